# Tabulates lines of "INSTRUCTIONS FUNCTION", the largest first. The log and the meter count in
# independent ways, so it fails unless their means agree.

{
    total += count[NR] = $1
    sub(/^[0-9]+ /, "")
    # Rust's hashes and crate name say nothing here.
    gsub(/::h[0-9a-f]+$|\[[0-9a-f]+\]/, "")
    gsub(/mts_core::/, "")
    function_name[NR] = $0
}

END {
    if (int(total / steps + 0.5) != metered) {
        print "the log has " total / steps " instructions a step, but the meter " metered > "/dev/stderr"
        exit 1
    }
    begin_table(name, title, 1, "function|instructions|share")
    for (line = 1; line <= NR; line++)
        row(sprintf("`%s`|%.1f|%.1f%%", function_name[line], count[line] / steps, 100 * count[line] / total))
    row(sprintf("all|%.1f|100.0%%", total / steps))
    end_table()
}
