# Checks that each row of the example's table shows what its scene is there to teach.
{ print }
$NF == "MHz" { stop = $(NF - 3); standby = $(NF - 2); mhz = $(NF - 1) }
/^no constraints/ { shown += standby > 0 && mhz == 8 }
/^standby locked/ { shown += standby == 0 && stop > 0 }
/^wake within 50 us/ { shown += standby == 0 && stop == 0 }
/^60 MHz of work/ { shown += mhz >= 60 }
/^no work again/ { shown += stop > 0 && mhz == 8 }
END {
    print (shown == 5 ? "ok:" : "FAILED:"), shown + 0, "of the example's 5 scenes show what they should"
    exit shown != 5
}
