#!/bin/sh
# Measures every case on each board, checks its choices against the host's, and prints the tables.
set -eu
# shellcheck source=examples-c/boards/boards.sh
. ./boards.sh
# shellcheck source=examples-c/boards/bench/cases.sh
. bench/cases.sh

tables='equal8 equal32 equal128 biglittle halves star'
subjects="$policies c-hysteresis c-work-function"

# record LABEL ARGUMENT...: runs $image, and prints its lines after the label.
record() {
    label=$1
    shift
    run_image "$image" "$@" >"$image.out" || die "$label: $(tail -n 1 "$image.out")"
    sed "s/^/$label /" "$image.out"
}

measure_steps() {
    for table in $tables; do
        for subject in $subjects; do
            patterns='mild drift harsh'
            # These two are here for the kernels that the others do not reach.
            case $table.$subject in
            halves.auto | halves.tuned | star.auto | star.tuned) patterns=drift ;;
            halves.* | star.*) continue ;;
            esac
            [ "$table" != biglittle ] || patterns="load ${trace:+trace}"
            case $subject in auto | tuned | rhst) patterns="$patterns scatter chase" ;; esac
            link_case "$table" "$subject"
            # shellcheck disable=SC2086 # a list
            record "step $target $table $subject" "$(steps_for "$table" "$subject")" $patterns
        done
    done
}

measure_planning() {
    for table in equal8 biglittle equal32; do
        # Planning for 32 modes takes more RAM than the micro:bit has.
        [ "$table.$target" != equal32.thumbv6m-none-eabi ] || continue
        link_image "$out/$target/$table.planning" "-DTABLE_HEADER=\"$table.h\"" bench/planning.c
        record "planning $target $table" auto tuned rhst work-function
    done
}

# measure_footprint NAME START TABLE
measure_footprint() {
    image=$out/$target/footprint.$1
    # shellcheck disable=SC2086 # a list of flags
    gcc_for "-DSTART=$2" "-DPLAN_HEADER=\"$3.auto.h\"" bench/footprint.c "build/$target/libmts.a" \
        $memory -Wl,--gc-sections -o "$image"
    "${prefix}size" -A "$image" | awk -v label="flash $target $1" '
        { size[$1] = $2 }
        END { print label, size[".mts"] + 0, size[".helpers"] + 0 }'
}

measure_flash() {
    measure_footprint equal plan_load equal8
    measure_footprint biglittle plan_load biglittle
    measure_footprint load load_any equal8
    measure_footprint init_auto mts_init_auto equal8
    measure_footprint init mts_init equal8
    gcc_for -c bench/baselines.c -o "$out/$target/baselines.o"
    "${prefix}size" -A "$out/$target/baselines.o" | awk -v label="flash $target" '
        /^.text.hysteresis/ { hysteresis += $2 }
        /^.text.work_function/ { work_function += $2 }
        END { print label, "c-hysteresis", hysteresis; print label, "c-work-function", work_function }'
}

measure() {
    compile_harness
    {
        measure_steps
        measure_planning
        [ "$target" = host ] || measure_flash
    } >"$out/$target/results"
}

# A board's compilers sign its images.
describe_tools() {
    echo '<!-- begin tools -->'
    for each in $boards; do
        select_target "$each"
        rust=$("${prefix}readelf" -p .comment "$out/$target/footprint.load" | grep -o 'rustc version [0-9.]*')
        echo "Measured with $rust, $cc $("$cc" -dumpversion) and $("$qemu" --version | grep -o 'QEMU emulator version [0-9.]*')."
    done | sed 's/ emulator//; s/ version//g' | sort -u
    echo '<!-- end tools -->'
}

prepare bench
make_patterns
for table in $tables; do
    make_table "$table"
    for policy in $policies; do
        export_plan "$table" "$policy"
    done
done
boards=$targets targets="host $targets"
on_each_target measure

for each in $targets; do
    cat "$out/$each/results"
done >"$out/results"
awk -f bench/check.awk "$out/results"
awk -v targets="$boards" -f bench/markdown.awk -f bench/tables.awk "$out/results" >"$out/boards.md"
describe_tools >>"$out/boards.md"
grep -v '^<!--' "$out/boards.md"
