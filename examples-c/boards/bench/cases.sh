# shellcheck shell=sh
# What the benchmark and the profile share: the inputs, and an image for each case.
# A subject is a policy of the library, or a baseline: c-hysteresis or c-work-function.

: "${root:?boards.sh comes first}"
trace=${MTS_WORKLOADS:+$MTS_WORKLOADS/biglittle-asg/costs.csv}

make_patterns() {
    initialisers <../data/load.csv >"${out:?}/load.inc"
    [ -n "$trace" ] || return 0
    [ -f "$trace" ] || die "$trace is missing. Correct MTS_WORKLOADS, or unset it."
    initialisers <"$trace" >"$out/trace.inc"
}

# export_plan TABLE SUBJECT
export_plan() {
    case $2 in
    c-*) ;;
    *) "$MTS" export "$out/$1.csv" --policy "$2" --c "$out/$1.$2.h" >/dev/null ;;
    esac
}

# link_case TABLE SUBJECT: builds $image.
link_case() {
    table=$1 subject=$2
    case $subject in
    c-hysteresis) set -- bench/plain_c.c -DWORK_FUNCTION=0 ;;
    c-work-function) set -- bench/plain_c.c -DWORK_FUNCTION=1 ;;
    *) set -- bench/ready_made.c "-DPLAN_HEADER=\"$table.$subject.h\"" ;;
    esac
    # The real trace would not fit in the smallest board's flash beside a large plan.
    if [ "$table" = biglittle ] && [ -n "$trace" ]; then
        set -- "$@" "$out/${target:?}/patterns-with-trace.o"
    else
        set -- "$@" "$out/$target/patterns.o"
    fi
    link_image "$out/$target/$table.$subject" "-DTABLE_HEADER=\"$table.h\"" "$out/$target/step.o" "$@"
}

compile_harness() {
    compile bench/meter.c bench/baselines.c
    gcc_for -c bench/step.c -o "$out/$target/step.o"
    gcc_for -c bench/patterns.c -o "$out/$target/patterns.o"
    [ -z "$trace" ] || gcc_for -DWITH_TRACE -c bench/patterns.c -o "$out/$target/patterns-with-trace.o"
}

# steps_for TABLE SUBJECT. Some policies are too slow to emulate for long on a large table.
steps_for() {
    case $1.$2 in
    biglittle.*) echo 4000 ;;
    equal32.*work-function | equal32.rhst) echo 200 ;;
    equal128.*work-function | equal128.rhst) echo 40 ;;
    equal128.*) echo 1000 ;;
    *) echo 2000 ;;
    esac
}
