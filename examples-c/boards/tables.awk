# Prints the switch table that the variable `table` names, as CSV.

function distance(from, to) {
    return from < to ? to - from : from - to
}

function cost(from, to) {
    if (table ~ /^equal/)
        return 1000
    # Two clusters of five.
    if (table == "biglittle")
        return int(from / 5) == int(to / 5) ? 300 : 1500
    # Pairs, pairs of pairs and so on: the most branches that a tree can have.
    if (table == "halves")
        return int(from / 2) == int(to / 2) ? 200 : int(from / 4) == int(to / 4) ? 1000 : 5000
    # Sleep states: each has its own cost to leave and to enter.
    if (table == "star")
        return 37.3 * (from + 1) * (from + 1) + 211.7 * to
    # A voltage ramp, slower up than down. It is nearly a line, and far from any tree.
    if (table == "ramp")
        return 20.9 + (to > from ? 310.1 : 190.7) * distance(from, to)
}

BEGIN {
    size["biglittle"] = 10
    size["halves"] = 8
    size["star"] = 6
    size["ramp"] = 7
    modes = table ~ /^equal[0-9]+$/ ? substr(table, 6) + 0 : size[table]
    if (modes < 2) {
        print "there is no table called " table > "/dev/stderr"
        exit 1
    }
    printf "from"
    for (to = 0; to < modes; to++)
        printf ",m%d", to
    for (from = 0; from < modes; from++) {
        printf "\nm%d", from
        for (to = 0; to < modes; to++)
            printf ",%s", from == to ? 0 : cost(from, to)
    }
    print ""
}
