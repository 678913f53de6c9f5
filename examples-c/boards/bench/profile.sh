#!/bin/sh
# Says which functions a step's instructions belong to, from QEMU's log of every instruction.
#
# usage: profile.sh TABLE:SUBJECT:PATTERN...
#
#   STEPS  how many steps to follow (default: 300)
set -eu
# shellcheck source=examples-c/boards/boards.sh
. ./boards.sh
# shellcheck source=examples-c/boards/bench/cases.sh
. bench/cases.sh

[ $# -gt 0 ] || die "usage: profile.sh TABLE:SUBJECT:PATTERN..."
steps=${STEPS:-300}
prepare profile
make_patterns

for each in $targets; do
    select_target "$each"
    compile_harness
    for case in "$@"; do
        IFS=: read -r table subject pattern <<END
$case
END
        make_table "$table"
        export_plan "$table" "$subject"
        link_case "$table" "$subject"

        # QEMU 8.1 renamed the option.
        qemu_options=-singlestep
        if "$qemu" -help | grep -q one-insn-per-tb; then qemu_options='-accel tcg,one-insn-per-tb=on'; fi
        qemu_options="$qemu_options -d exec,nochain -D /dev/fd/3"
        { run_image "$image" "$steps" "$pattern" 3>&1 >"$image.out" || touch "$image.failed"; } |
            awk -v steps="$steps" -v listing="$image.$pattern.txt" -f bench/profile.awk \
                -v disassemble="${prefix}objdump -dC --no-show-raw-insn $image" >"$image.counts"
        [ ! -e "$image.failed" ] || die "$case: $(tail -n 1 "$image.out")"

        "${prefix}c++filt" <"$image.counts" | sort -rn |
            awk -v steps="$steps" -v metered="$(cut -d' ' -f5 "$image.out")" -v name="profile $case" \
                -v title="\`$subject\` on $table, $pattern tasks, $target: the mean of $steps steps." \
                -f bench/markdown.awk -f bench/profile-table.awk >>"$out/profile.md"
    done
done
grep -v '^<!--' "$out/profile.md"
echo "How often each instruction ran is in $out/TARGET/TABLE.SUBJECT.PATTERN.txt."
