# shellcheck shell=sh
# The known ways in which linking Rust into C firmware goes wrong. Formatting, panic and f64
# code are in symbols.sh.

# with_app TARGET [ARGUMENT...]: links the guide's program, as `app`.
with_app() {
    snippet program >main.c
    compile "$@" main.c "$(archive "$1")" -lm -o app
}

links_beside_another_rust_library() {
    other=$(other_archive "$1")
    # The other library is not prelinked, and has a stack note that bare-metal ld warns about.
    flags=-Wl,-u,other_share,-u,mts_step,--gc-sections,-z,noexecstack
    with_app "$1" $flags "$other"
    works "$1" ./app
    symbols app | grep -x 'defined GLOBAL other_share'
    with_app "$1" $flags "$(archive "$1")" "$other"
    works "$1" ./app
    fails_with 'multiple definition' compile "$1" main.c \
        -Wl,--whole-archive "$(raw_archive "$1")" "$other" -Wl,--no-whole-archive
}

# takes_nothing_from TARGET ARCHIVE PATTERN [FLAG]: the firmware's own arithmetic links, and the
# archive supplies none of the symbols that match.
takes_nothing_from() {
    snippet program >main.c
    compile "$1" -fno-builtin -c "${programs:?}/c_math.c" &&
        symbols c_math.o | awk '$1 == "undefined" { print "-Wl,-y," $3 }' | grep -E "$3" >traced &&
        compile "$1" @traced main.c c_math.o "$2" -lm -Wl,--no-fatal-warnings ${4:+"$4"} -o app 2>trace &&
        grep 'definition of' trace >definitions &&
        lacks 'libmts\.a' definitions
}

leaves_the_c_math_library_in_place() {
    takes_nothing_from "$1" "$(archive "$1")" 'sqrt|floor|fmod|exp|log'
    fails_with 'libmts\.a.*definition of' takes_nothing_from "$1" "$(raw_archive "$1")" 'sqrt|floor|fmod|exp|log' \
        -Wl,--defsym=rust_eh_personality=main
}

leaves_libgcc_in_place_for_c_that_uses_doubles() {
    takes_nothing_from "$1" "$(archive "$1")" ',__'
    fails_with 'libmts\.a.*definition of|multiple definition' takes_nothing_from "$1" "$(raw_archive "$1")" ',__'
}

links_on_the_host_without_special_flags() {
    snippet program >main.c
    for flag in '' -no-pie -static; do
        cc $flag -I"${root:?}/include" main.c "$(archive host)" -o app 2>warnings
        [ ! -s warnings ]
        works host ./app
    done
    cc -shared -fPIC -Wl,-z,defs,-z,text -I"$root/include" main.c "$(archive host)" -o libapp.so
    readelf -lW libapp.so | grep 'GNU_STACK.* RW '
    fails_with rust_eh_personality cc -I"$root/include" main.c -Wl,--whole-archive "$(raw_archive host)" -Wl,--no-whole-archive
}

states_its_float_abi() {
    readelf -hA "$(archive "$1")" >attributes
    case $1 in
    *eabihf) grep 'Tag_ABI_VFP_args: VFP registers' attributes ;;
    *eabi) lacks 'Tag_ABI_VFP_args: VFP|Tag_FP_arch' attributes ;;
    *) grep 'soft-float ABI' attributes ;;
    esac
}

the_wrong_float_abi_does_not_link() {
    fails_with 'uses VFP register arguments' image thumbv7em-none-eabi "$(archive thumbv7em-none-eabihf)" mts_step \
        -xc "${programs:?}/c_math.c" -xnone
    fails_with 'uses VFP register arguments' image thumbv7em-none-eabihf "$(archive thumbv7em-none-eabi)" mts_step \
        -xc "$programs/c_math.c" -xnone
}

# An enum may name constants, but no field, parameter or result may have one as its type.
uses_no_enum_type() {
    cc -E -P -I"${root:?}/include" "$1" | tr -s '\n ' '  ' | tr ';' '\n' >declarations
    lacks 'typedef enum|enum \w+( [^{]|[,)*])' declarations
}

the_size_of_an_enum_does_not_matter() {
    for flag in -fshort-enums -fno-short-enums; do
        # The C library is built one way only, and ld warns about the program's other way.
        case $1 in thumb*) quiet=-Wl,--no-enum-size-warning ;; *) quiet= ;; esac
        with_app "$1" $flag $quiet
        works "$1" ./app
        binutil "$1" objdump -d app >"code$flag"
    done
    cmp code-fshort-enums code-fno-short-enums
}

the_header_passes_no_enum() {
    uses_no_enum_type "$root/include/mts.h"
    echo 'enum colour { RED }; void paint(enum colour colour);' >careless.h
    fails_with paint uses_no_enum_type careless.h
}

storage_is_aligned_and_a_misaligned_buffer_is_refused() {
    compile "$1" "$programs/alignment.c" "$(archive "$1")" -o app
    [ "$1" != host ] || ./app
}

initialises_in_place() {
    compile host "$programs/init_stack.c" "$(archive host)" -Wl,-z,now -o app
    ./app
}

# defmt's symbols and sections need a linker script that C firmware does not have.
needs_no_linker_script_for_defmt() {
    readelf -sSW "$(archive "$1")" >listing
    lacks defmt listing
    with_app "$1" -Wl,--whole-archive "$(archive "$1")" -Wl,--no-whole-archive
}

for target in host ${boards:?}; do
    check links_beside_another_rust_library "$target"
    check leaves_the_c_math_library_in_place "$target"
    check the_size_of_an_enum_does_not_matter "$target"
    check storage_is_aligned_and_a_misaligned_buffer_is_refused "$target"
    check needs_no_linker_script_for_defmt "$target"
done
for target in $boards; do
    check leaves_libgcc_in_place_for_c_that_uses_doubles "$target"
    check states_its_float_abi "$target"
done
check links_on_the_host_without_special_flags
check the_wrong_float_abi_does_not_link
check the_header_passes_no_enum
check initialises_in_place
