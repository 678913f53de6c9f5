# Turns the results of bench.sh into tables, for the boards in the variable `targets`.

BEGIN {
    GOAL_BOARD = "thumbv7em-none-eabihf"
    title["thumbv6m-none-eabi"] = "M0"
    title["thumbv7em-none-eabi"] = "M4"
    title[GOAL_BOARD] = "M4F"
    title["riscv32imac-unknown-none-elf"] = "RV32"
    boards = split(targets, board, " ")
    tables = split("equal8 equal32 equal128 biglittle halves star", table, " ")
    split("8 32 128 10 8 6", modes, " ")
    subjects = split("auto tuned rhst work-function hysteresis greedy c-work-function c-hysteresis", subject, " ")
    patterns = split("mild drift harsh load trace scatter chase", pattern, " ")
    footprints = split("equal biglittle load init_auto init", footprint, " ")
    purpose["equal"] = "ready-made `auto`, equidistant (`mts_load_parts`)"
    purpose["biglittle"] = "ready-made `auto`, biglittle (`mts_load_parts`)"
    purpose["load"] = "any ready-made plan (`mts_load`)"
    purpose["init_auto"] = "planning `auto` (`mts_init_auto`)"
    purpose["init"] = "planning any policy (`mts_init`)"
}

$1 == "step" && $2 != "host" {
    key = $2 SUBSEP $3 SUBSEP $4 SUBSEP $5
    mean[key] = $9
    worst[key] = $10
    moves[$3, $4, $5] = sprintf("%.1f%%", 100 * $8 / $7)
    if ($11 > stack[$2, $4])
        stack[$2, $4] = $11
    ram[$2, $3, $4] = $12
    constants[$3, $4] = $13
    if ($10 / $9 > spread[$2, $4]) {
        spread[$2, $4] = $10 / $9
        spread_case[$2, $4] = $3 ", " $5
    }
}

$1 == "planning" {
    planning[$2, $3, $4] = $6
    if ($7 > planning_stack[$2])
        planning_stack[$2] = $7
    planning_ram[$2, $3] = $8
}

$1 == "flash" {
    flash[$2, $3] = $4
    helpers[$2, $3] = $5
}

function goal(what, limit, value, format) {
    row(what "|" (format ? sprintf(format, limit) "|" sprintf(format, value) : grouped(limit) "|" grouped(value)) \
        "|" (value <= limit ? "met" : "MISSED"))
}

function ratio_goals(policy, limits,    limit, t, p, text, ratio, met) {
    split(limits, limit, " ")
    for (t = 1; t <= 3; t++) {
        text = "`" policy "`|" modes[t] "|" limit[t]
        for (p = 1; p <= 3; p++) {
            ratio = mean[GOAL_BOARD, table[t], policy, pattern[p]]
            ratio /= mean[GOAL_BOARD, table[t], "c-work-function", pattern[p]]
            text = text sprintf("|%.3f %s", ratio, ratio <= limit[t] + 0 ? "met" : "MISSED")
        }
        row(text)
    }
}

function goals(    b, f, p, s, t) {
    b = GOAL_BOARD
    begin_table("ratios", "M4F: mean instructions of a whole step on equidistant modes, over the C work function's.", \
                1, "policy|modes|target|mild|drift|harsh")
    ratio_goals("tuned", "1.00 0.35 0.10")
    ratio_goals("auto", "1.50 0.50 0.15")
    end_table()

    begin_table("targets", "M4F: the other targets.", 1, "figure|at most|measured|verdict")
    for (p = 6; p <= 7; p++)
        goal("instructions, elementary task, `tuned`, 8 modes (" pattern[p] ")", 500, mean[b, "equal8", "tuned", pattern[p]])
    for (p = 4; p <= 5; p++)
        if ((b, "biglittle", "auto", pattern[p]) in mean)
            goal("instructions, `auto` on biglittle (" pattern[p] ")", 3000, mean[b, "biglittle", "auto", pattern[p]])
    for (s = 1; s <= 6; s++)
        goal("worst step over the mean, `" subject[s] "` (" spread_case[b, subject[s]] ")", 4, spread[b, subject[s]], "%.2f")
    for (s = 1; s <= 6; s++)
        goal("stack bytes for a step, `" subject[s] "`", 256, stack[b, subject[s]])
    for (f = 1; f <= footprints; f++)
        goal("flash bytes with helpers, " purpose[footprint[f]], 1024 * (footprint[f] ~ /^init/ ? 24 : 6), \
             flash[b, footprint[f]] + helpers[b, footprint[f]])
    for (t = 1; t <= tables; t++)
        goal("RAM bytes, ready-made `auto`, " table[t], 48 * modes[t] + 128, ram[b, table[t], "auto"])
    end_table()
}

# A cell for each board: values[board, rest].
function across(values, rest,    b, text) {
    for (b = 1; b <= boards; b++)
        text = text "|" grouped(values[board[b] (rest == "" ? "" : SUBSEP rest)])
    return text
}

function steps(name, what, first, last,    t, p, s, b, key, text) {
    begin_table(name, "Instructions for " what ": mean / worst. `moves` is the share of steps that switch.", \
                3, "table|tasks|policy|moves" board_titles)
    for (t = 1; t <= tables; t++)
        for (p = first; p <= last; p++)
            for (s = 1; s <= subjects; s++) {
                key = table[t] SUBSEP subject[s] SUBSEP pattern[p]
                if (!(key in moves))
                    continue
                text = table[t] "|" pattern[p] "|" subject[s] "|" moves[key]
                for (b = 1; b <= boards; b++)
                    text = text "|" grouped(mean[board[b], key]) " / " grouped(worst[board[b], key])
                row(text)
            }
    end_table()
}

function memory(    b, f, s, t, text) {
    begin_table("stack", "Bytes of stack: the most that any table and tasks took.", 1, "call" board_titles)
    for (s = 1; s <= subjects; s++)
        row("a step, " subject[s] across(stack, subject[s]))
    row("planning" across(planning_stack, ""))
    end_table()

    begin_table("flash", "Bytes of flash, with `mts_step` and without the plan: the library + helpers from libgcc and libc.", 1, "code" board_titles)
    for (f = 1; f <= footprints; f++) {
        text = purpose[footprint[f]]
        for (b = 1; b <= boards; b++)
            text = text "|" grouped(flash[board[b], footprint[f]]) " + " grouped(helpers[board[b], footprint[f]])
        row(text)
    }
    for (s = 7; s <= 8; s++)
        row(subject[s] ", without helpers" across(flash, subject[s]))
    end_table()

    text = ""
    for (t = 1; t <= tables; t++)
        text = text "|" table[t]
    begin_table("ram", "Bytes of RAM with a ready-made plan / bytes of that plan in flash. They are the same on every board.", \
                1, "policy" text)
    for (s = 1; s <= subjects; s++) {
        text = subject[s]
        for (t = 1; t <= tables; t++)
            text = text "|" grouped(ram[board[1], table[t], subject[s]]) " / " grouped(constants[table[t], subject[s]])
        row(text)
    }
    end_table()
}

function plans(    t, s, b, bytes) {
    begin_table("planning", "Planning on the device: bytes of `MTS_STORAGE`, and instructions of `mts_init`.", \
                2, "table|policy|RAM" board_titles)
    for (t = 1; t <= tables; t++) {
        bytes = ""
        for (b = 1; b <= boards; b++)
            if ((board[b], table[t]) in planning_ram)
                bytes = planning_ram[board[b], table[t]]
        for (s = 1; s <= 4 && bytes != ""; s++)
            row(table[t] "|" subject[s] "|" grouped(bytes) across(planning, table[t] SUBSEP subject[s]))
    }
    end_table()
}

END {
    for (each = 1; each <= boards; each++)
        board_titles = board_titles "|" title[board[each]]
    steps("whole", "a whole task", 1, 5)
    steps("elementary", "an elementary task", 6, 7)
    plans()
    memory()
    if ((GOAL_BOARD, "load") in flash)
        goals()
}
