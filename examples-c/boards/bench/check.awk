# Fails if a board's choices or certificates differ from the host's, or a C baseline's choices from
# those of the library's policy of the same name. The host's results come first.

$1 == "step" || $1 == "planning" {
    subject = $4
    sub(/^c-/, "", subject)
    key = $1 " " $3 " " subject ($1 == "step" ? " " $5 : "")
    answer = $1 == "step" ? $6 : $5
    if ($2 == "host" && subject == $4)
        expected[key] = answer
    else if (expected[key] "" != answer "") {
        print "WRONG RESULT, unlike the library's on the host: " $0 > "/dev/stderr"
        wrong = 1
    }
}

END { exit wrong }
