# Counts the instructions of each function in QEMU's log, within the calls that the meter measures.
# Also runs the command `disassemble`, and writes to the file `listing` each of its lines that ran,
# after how often it did in a step.
#
# A line of the log is: Trace CPU: HOST_ADDRESS [FLAGS/ADDRESS/FLAGS/FLAGS] FUNCTION

# The instruction that was logged last did not run, and will be logged again.
/^Stopped execution/ && inside {
    count[name]--
    visits[address]--
}

$1 == "Trace" {
    name = $5
    if (name == "subject_step" || name == "subject_charge")
        inside = 1
    else if (name == "meter_read")
        inside = 0
    if (inside) {
        split($4, field, "/")
        address = field[2]
        sub(/^0+/, "", address)
        count[name]++
        visits[address]++
    }
}

END {
    for (name in count)
        print count[name], name
    while ((disassemble | getline) > 0) {
        address = substr($1, 1, length($1) - 1)
        if (/>:$/)
            heading = "\n" $0 "\n"
        else if (/^ *[0-9a-f]+:/ && address in visits) {
            printf "%s%9.2f %s\n", heading, visits[address] / steps, $0 > listing
            heading = ""
        }
    }
}
