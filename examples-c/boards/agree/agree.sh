#!/bin/sh
# Records the host's decisions, and checks that each board makes the same ones.
set -eu
# shellcheck source=examples-c/boards/boards.sh
. ./boards.sh

# Two clusters give Softmin under TwoStable, and the paper's Combined. Three modes give the linear
# kernel, and the star gives Softmin with unequal switch costs. On the ramp, `auto` guards with the
# work function, and `rhst` embeds.
tables='biglittle equal3 star ramp'
seed=20030101

# A slower clock than the benchmark's, so that the timer ticks about every 10,000 instructions.
icount_shift=3

write_plans() {
    scenarios=''
    for table in $tables; do
        make_table "$table" "$table"
        echo "#include \"$table.h\""
        for policy in $policies; do
            name=${table}_$(echo "$policy" | tr - _)
            "$MTS" export "$out/$table.csv" --policy "$policy" --seed $seed --prefix "$name" --c "$out/$name.h" >/dev/null
            echo "#include \"$name.h\""
            scenarios="$scenarios TABLE_SCENARIO($table, \"$policy\", ${name}_words)"
        done
    done
    echo "#define PLAN_SEED $seed"
    echo "#define TABLE_SCENARIOS $scenarios"
}

build() {
    compile agree/main.c agree/decide.c agree/scenarios.c
    link_image "$out/$target/agree"
}

# run_suite ordinary|extreme [flushed]
run_suite() {
    log=$out/$target/$1${2:+-$2}.log
    run_image "$image" "$out/$1" "$@" >"$log" || die "$target, $*: $(tail -n 1 "$log")"
}

# must_pass CLAIM SUITE...
must_pass() {
    claim=$1
    shift
    run_suite "$@"
    awk -v claim="$target: $claim" '
        { steps += $(NF - 3) }
        END { print claim " (" NR " schedulers, " steps / NR " steps each)" }' "$log"
}

# must_differ TRANSCRIPT COMPLAINT
must_differ() {
    log=$out/$target/$1.log
    if run_image "$image" "$out/$1" ordinary >"$log" || ! grep -q "$2" "$log"; then
        die "$target should have said '$2' about $out/$1, but said: $(tail -n 1 "$log")"
    fi
    echo "$target: notices a transcript that was spoilt on purpose ($1)"
}

# spoil NAME OFFSET: copies the ordinary transcript, with the lowest bit of one byte flipped.
spoil() {
    cp "$out/ordinary" "$out/$1"
    byte=$(od -An -tu1 -j "$2" -N 1 "$out/$1")
    printf '%b' "\\0$(printf %o $((byte ^ 1)))" | dd of="$out/$1" bs=1 seek="$2" conv=notrunc 2>/dev/null
}

check_board() {
    build
    must_differ wrong-mode 'step 100: FAILED: the mode differs'
    must_differ wrong-last-bit 'step 100: FAILED: a probability differs'
    must_pass 'equals the host bit for bit, before and after its snapshot' ordinary
    must_pass 'equals it on denormal, -0 and 1e38 costs' extreme
    case $target in *hf)
        must_pass 'equals it with flush-to-zero on' ordinary flushed
        must_pass 'stays sound on those extreme costs with flush-to-zero on' extreme flushed
        ;;
    esac
}

prepare agree
write_plans >"$out/plans.h"
grep -o 'mts_part_[a-z_]*(' "$root/include/mts.h" | tr -d '(' | while read -r part; do
    grep -q -w "$part" "$out"/*.h || die "no plan here runs $part. Add a table whose plan does."
done
select_target host
build
run_suite ordinary
run_suite extreme

# A transcript opens with a certificate of 8 bytes. Each `struct decision` then takes 56.
spoil wrong-mode $((8 + 100 * 56))
spoil wrong-last-bit $((8 + 100 * 56 + 8))

on_each_target check_board
echo "Every board agrees with the host. Each scheduler's steps are listed in $out/TARGET/*.log."
