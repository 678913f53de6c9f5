# shellcheck shell=sh
# What the archives and the images linked from them hold. Each check is a function of a file,
# and is also run on a file that has the fault, to show that it can fail.

# The functions that make a plan. Every other one counts as stepping.
planning='^mts_init'

exports_only() {
    symbols "$1" | awk '$1 == "defined" && $2 != "LOCAL" && $3 !~ /^mts_wrong_archive_/ { print $3 }' |
        sort -u | diff "$2" -
}

needs_only_borrowed_symbols() {
    sed 's/#.*//' "${root:?}/tools/borrowed-symbols.txt" | tr -s ' ' '\n' >allowed
    echo _GLOBAL_OFFSET_TABLE_ >>allowed # The linker makes it.
    symbols "$1" >listing
    [ -s listing ] && ! awk '$1 == "undefined" { print $3 }' listing | grep -vxFf allowed
}

has_no_panic() {
    symbols "$1" >listing
    lacks 'panic|unwind|unwrap_failed|expect_failed|_fail(17h|$)|personality' listing
}

has_no_formatting() {
    symbols "$1" >listing
    lacks '4core3fmt|core\.\.fmt' listing
}

# None of the targets has double-precision hardware, so all f64 arithmetic is a call.
has_no_f64() {
    symbols "$1" >listing
    lacks '__aeabi_(c?d[a-z2]+|[a-z]+2d)$|__[a-z]+df[a-z0-9]*$' listing
}

has_no_float_helper() {
    symbols "$1" >listing
    lacks '__aeabi_(c?[fd][a-z2]+|[a-z]+2[fd])$|__[a-z]+[sd]f[a-z0-9]*$|libm|5float' listing
}

has_no_fpu_instruction() {
    arm-none-eabi-objdump -d --no-show-raw-insn "$1" | awk -F '\t' 'NF > 1 { print $2 }' >listing
    lacks '^(v[a-z]|f[a-z]|mcr|mrc|ldc|stc)' listing
}

has_no_writable_data() {
    size -t "$1" | awk 'END { print "data and bss:", $2 + $3; exit !($1 > 0 && $2 + $3 == 0) }'
}

flash() {
    size "$1" | awk 'END { print $1 + $2 }'
}

exports_exactly_what_the_header_declares() {
    api >declared
    grep -x mts_step declared
    exports_only "$(archive "$1")" declared
    fails_with '> ' exports_only "$(raw_archive "$1")" declared
}

needs_nothing_but_libc_and_libgcc_basics() {
    needs_only_borrowed_symbols "$(archive "$1")"
    compile "$1" -c "${programs:?}/c_math.c"
    fails_with sqrtf needs_only_borrowed_symbols c_math.o
}

holds_no_panic_or_formatting_code() {
    has_no_panic "$(archive "$1")"
    has_no_formatting "$(archive "$1")"
    image "$1" "$(other_archive "$1")" other_share
    fails_with unwrap_failed has_no_panic image.elf
    fails_with 4core3fmt has_no_formatting image.elf
}

a_file_that_cannot_be_read_passes_no_check() {
    echo 'not an archive' >broken.a
    for property in has_no_panic has_no_formatting has_no_f64 has_no_float_helper has_no_fpu_instruction; do
        fails_with 'listing is empty' $property broken.a
    done
}

stepping_links_no_f64() {
    image "$1" "$(archive "$1")" "$(api | grep -vE "$planning")"
    has_no_f64 image.elf
    image "$1" "$(other_archive "$1")" other_share
    fails_with 'ddiv|divdf3' has_no_f64 image.elf
}

stepping_links_no_planner() {
    image "$1" "$(archive "$1")" "$(api)"
    symbols image.elf | grep -q '8mts_core7planner'
    everything=$(flash image.elf)
    image "$1" "$(archive "$1")" "$(api | grep -vE "$planning")"
    symbols image.elf >listing
    lacks '8mts_core7planner' listing
    [ "$(flash image.elf)" -lt "$everything" ]
}

# An export names its parts with the mts_only_ functions, and earlier exports with the mts_part_ ones.
naming_fewer_parts_links_less() {
    image "$1" "$(archive "$1")" 'mts_load_parts mts_step'
    none=$(flash image.elf)
    image "$1" "$(archive "$1")" "mts_load_parts mts_step $(api | grep ^mts_only_)"
    all=$(flash image.elf)
    api | sed -n 's/^mts_part_//p' >parts
    grep -x network parts
    while read -r part; do
        image "$1" "$(archive "$1")" "mts_load_parts mts_step mts_only_$part"
        only=$(flash image.elf)
        [ "$none" -lt "$only" ]
        [ "$only" -lt "$all" ]
        symbols image.elf >"$part"
    done <parts
    grep 6policy7network network
    lacks 6policy7network guard
}

resuming_links_no_migration() {
    image "$1" "$(archive "$1")" 'mts_load_parts mts_save mts_restore'
    symbols image.elf | grep 8mts_core6legacy
    image "$1" "$(archive "$1")" 'mts_load_parts mts_save mts_resume mts_reseed mts_version'
    symbols image.elf >listing
    lacks 8mts_core6legacy listing
}

# With an FPU, floats would show as instructions and not as helpers.
the_governors_link_only_integer_code() {
    api | grep -E '^mts_(idle|signal)_' >governors
    grep -x mts_idle_begin governors
    grep -x mts_signal_step governors
    case $1 in *hf) has_no_float=has_no_fpu_instruction ;; *) has_no_float=has_no_float_helper ;; esac
    image "$1" "$(archive "$1")" "$(cat governors) mts_message"
    for property in has_no_float_helper $has_no_float has_no_panic has_no_formatting; do
        $property image.elf
    done
    image "$1" "$(archive "$1")" 'mts_load mts_step'
    fails_with 'fadd|addsf3|vadd' $has_no_float image.elf
}

# Unlike the images above, this has exported plans, the C library's start-up code and a `main`.
the_guides_governors_link_no_float_helper() {
    printf '%s\n' state,power_mw,energy_nj,exit_us wait,4,0,1 stop,0.1,900,50 >states.csv
    printf '%s\n' from,slow,fast slow,0,60 fast,20,0 >switch.csv
    printf '%s\n' signal,slow,fast 0,1,4 100,9,4 >model.csv
    eval "$(snippet export)"
    snippet governors >main.c
    compile "$1" main.c "$(archive "$1")" -Wl,--gc-sections -o app
    symbols app | grep -x 'defined GLOBAL mts_signal_step'
    if [ "$1" = host ]; then ./app; else has_no_float_helper app; fi
}

keeps_no_state_of_its_own() {
    has_no_writable_data "$(archive "$1")"
    echo 'int counter;' | compile "$1" -c -xc - -o counter.o
    fails_with 'data and bss: 4' has_no_writable_data counter.o
}

# A softfp firmware has a libc and a libgcc that may use the FPU, so the linked image counts.
soft_float_touches_no_fpu_register() {
    # Given -mfloat-abi twice, GCC would pick the libraries of neither.
    softfp=$(compile_flags "$1" | sed "s/=soft/=softfp -mfpu=$2/")
    # shellcheck disable=SC2317 # `image` calls it.
    compile_flags() { echo "$softfp"; }
    image "$1" "$(archive "$1")" "$(api)"
    has_no_fpu_instruction image.elf
    has_no_fpu_instruction "$(archive "$1")"
    fails_with vadd has_no_fpu_instruction "$(archive "$1hf")"
}

check a_file_that_cannot_be_read_passes_no_check
for target in host ${boards:?}; do
    check exports_exactly_what_the_header_declares "$target"
    check needs_nothing_but_libc_and_libgcc_basics "$target"
    check holds_no_panic_or_formatting_code "$target"
    check the_guides_governors_link_no_float_helper "$target"
done
for target in $boards; do
    check stepping_links_no_f64 "$target"
    check stepping_links_no_planner "$target"
    check the_governors_link_only_integer_code "$target"
    check keeps_no_state_of_its_own "$target"
done
check naming_fewer_parts_links_less thumbv7em-none-eabihf
check resuming_links_no_migration thumbv7em-none-eabihf
check soft_float_touches_no_fpu_register thumbv7em-none-eabi fpv4-sp-d16
check soft_float_touches_no_fpu_register thumbv8m.main-none-eabi fpv5-sp-d16
