# shellcheck shell=sh disable=SC2046,SC2086 # Lists of flags.
# The two headers: no warning from either, and what mts.hpp adds to mts.h.

cpp=${programs:?}/cpp
warnings='-Wall -Wextra -Wpedantic -Wconversion -Wsign-conversion -Wshadow -Wundef -Werror'
kinds='EXPORTED TABLE AUTO TREE CACHE LINE'

# strictly gcc|clang TARGET STANDARD [ARGUMENT...]: compiles C or C++, whatever a file's name, where any warning is an error.
strictly() {
    strict_compiler=$1 strict_target=$2 strict_standard=$3
    shift 3
    case $strict_standard in
    c++98) set -- -xc++ "$@" ;; # It has no nullptr, and its macros cast as C's do.
    c++*) set -- -xc++ -fno-exceptions -fno-rtti -Wold-style-cast -Wzero-as-null-pointer-constant "$@" ;;
    *) set -- -xc "$@" ;;
    esac
    # An export of the first release is not clean under these warnings, so it counts as a system header.
    set -- "-std=$strict_standard" $warnings -I"${root:?}/include" -isystem "$root/cli/tests/fixtures" "$@"
    case $strict_compiler:$strict_target in
    gcc:*) binutil "$strict_target" gcc $(compile_flags "$strict_target") "$@" ;;
    clang:host) clang-19 "$@" ;;
    clang:*) clang-19 "--target=$(clang_target "$strict_target")" $(fact "$strict_target.cpu") -ffreestanding "$@" ;;
    esac
}

every_macro_is_clean() {
    # In C++98, the boards' C libraries have no UINT32_MAX.
    case $2 in host) oldest=c++98 ;; *) oldest= ;; esac
    for standard in c99 c17 $oldest c++11 c++17 c++20; do
        strictly "$1" "$2" $standard -c "$programs/macros.c"
        # A static initialiser must need no code.
        readelf -SW macros.o >sections
        lacks 'init_array|\.ctors' sections
    done
    printf '%s\n' 'extern "C" {' '#include <mts.h>' '}' 'mts_node node = MTS_GROUP(0u, 1.0f);' >wrapped.cpp
    case $1 in gcc) useless=-Wuseless-cast ;; *) useless= ;; esac
    strictly "$1" "$2" c++17 $useless -c wrapped.cpp
}

no_macro_is_left_untried() {
    grep -oE '^#define MTS_\w+(\(|_DEFAULT)' "$root/include/mts.h" | cut -d ' ' -f 2 | grep -vE 'CAST|CLASH|LACKS' >macros
    grep -x MTS_TASK_DEFAULT macros
    while read -r macro; do grep -qF "$macro" "$programs/macros.c"; done <macros
}

# asserts_every_code HEADER: compiles an assertion that mts.hpp has each code of the header, under the code's name.
asserts_every_code() {
    awk 'BEGIN {
            print "#include <mts.hpp>"
            split("ERR Result POLICY Policy TREE Construction NODE Algorithm FOLLOWING Following", words)
            for (word = 1; word in words; word += 2) type[words[word]] = words[word + 1]
        }
        $1 == "#define" && $3 ~ /^[0-9]+$/ && split($2, parts, "_") > 2 && parts[2] in type && $2 != "MTS_NODE_MODE" {
            name = tolower(substr($2, length(parts[2]) + 6))
            printf "static_assert(static_cast<int>(mts::%s::%s) == %s);\n", type[parts[2]], name == "auto" ? "automatic" : name, $3
        }' "$1" >codes.cpp
    strictly gcc host c++17 -fsyntax-only codes.cpp
}

the_enums_miss_no_code() {
    for family in ERR POLICY TREE NODE FOLLOWING; do
        echo "#define MTS_${family}_BRAND_NEW 77" >later.h
        fails_with 'brand_new. is not a member' asserts_every_code later.h
    done
    asserts_every_code "$root/include/mts.h"
    grep Policy::network codes.cpp
}

# An export's loader stands for mts_load and mts_load_parts.
the_twins_miss_no_call_on_a_scheduler() {
    cc -E -P "$root/include/mts.h" | tr -d '\n' | tr ';' '\n' | grep 'mts_scheduler \*' |
        grep -oE 'mts_\w+\(' | tr -d '(' | grep -v '^mts_load' >wanted
    grep -x mts_reseed wanted
    for kind in $kinds; do
        strictly gcc host c++17 "-DKIND=$kind" -c "$cpp/twin.cpp"
        symbols twin.o | awk '$1 == "undefined" { print $3 }' >>called
    done
    [ "$(grep -cvxFf called wanted)" = 0 ]
}

# twins gcc|clang TARGET KIND [FLAG...]: links `c` and `cpp`. GCC's C driver links both, so there is no C++ library.
twins() {
    twin_compiler=$1 twin_target=$2 twin_kind=$3
    shift 3
    [ -f twin_main.o ] || compile "$twin_target" -c "$cpp/twin_main.c"
    strictly "$twin_compiler" "$twin_target" c99 "-DKIND=$twin_kind" "$@" -c "$cpp/twin.c" -o c.o
    strictly "$twin_compiler" "$twin_target" c++17 "-DKIND=$twin_kind" "$@" -nostdinc++ -c "$cpp/twin.cpp" -o cpp.o
    for twin in c cpp; do
        compile "$twin_target" twin_main.o $twin.o "$(archive "$twin_target")" -Wl,--gc-sections,-z,noexecstack -o $twin
    done
}

cpp_decides_as_c_does() {
    for kind in $kinds; do
        twins "$1" host "$kind" -O2
        ./c >c.txt
        ./cpp >cpp.txt
        [ "$(head -n 1 c.txt)" = 0: ]
        diff c.txt cpp.txt
    done
}

# is_no_larger OBJECT OTHER SPARE: the object takes nothing from a library that the other does not, no more RAM, and
# at most SPARE more bytes of flash. The linker's padding would blur a comparison of whole images.
is_no_larger() {
    for object in "$1" "$2"; do symbols "$object" | grep '^undefined' | sort >"$object.needs"; done
    size "$1" "$2" | awk -v spare="$3" '{ print }
        NR == 2 { flash = $1 + $2 - spare; ram = $2 + $3 } NR == 3 { exit flash > $1 + $2 || ram > $2 + $3 }' &&
        [ "$(grep -cvxFf "$2.needs" "$1.needs")" = 0 ]
}

# cpp_costs_no_more_than_c gcc|clang TARGET OPTIMISATION SPARE
cpp_costs_no_more_than_c() {
    # Clang's default for bare metal differs from that of GCC's libraries.
    case $1 in clang) enums=-fshort-enums ;; *) enums= ;; esac
    for kind in $kinds; do
        twins "$1" "$2" "$kind" "$3" -ffunction-sections -fdata-sections $enums
        is_no_larger cpp.o c.o "$4"
    done
    strictly "$1" "$2" c++17 -DKIND=LINE -O0 -c "$cpp/twin.cpp" -o unoptimised.o
    fails_with unoptimised.o is_no_larger unoptimised.o c.o "$4"
}

the_types_keep_their_promises() {
    for standard in c++17 c++20; do
        strictly "$1" host $standard -O2 "$cpp/types.cpp" -xnone "$(archive host)" -o app
        ./app
    done
}

mistakes_do_not_compile() {
    strictly "$1" host c++17 -fsyntax-only '-DMISTAKE=(void)table.step(Array<float, 3>(), chosen)' "$cpp/mistake.cpp"
    while IFS='#' read -r complaint mistake; do
        fails_with "$complaint" strictly "$1" host c++17 -fsyntax-only "-DMISTAKE=$mistake" "$cpp/mistake.cpp"
    done <<'MISTAKES'
wrong length#(void)table.step(two, chosen)
wrong length#(void)table.step(four, chosen)
wrong length#(void)table.step({{1, 2}}, chosen)
wrong length#(void)table.step(Array<float, 2>(), chosen)
wrong length#(void)table.step_with(two, {}, chosen)
wrong length#(void)table.probabilities(two)
wrong length#(void)table.init(three, settings)
wrong length#(void)tree.init({{mts::Node::root(1), mts::Node::mode(0)}}, mts::Construction::rhst, settings)
neither a built-in array#(void)table.step(Vector<float, 3>(), chosen)
conver.*Exactly|Exactly.*conver#(void)table.step(pointer, chosen)
Exactly#(void)table.step({1, 2}, chosen)
convert|incompatible#decltype(table)::StepOptions options; options.forbidden = &two_words
unused-result|unused-value#table.step(three, chosen)
unused-result|unused-value#tree.init(nodes_of_tree, mts::Construction::rhst, settings)
deleted#auto copy = table
deleted#auto moved = static_cast<decltype(table) &&>(table)
Policy.*Construction|Construction.*Policy#(void)tree.init(nodes_of_tree, mts::Policy::tuned, settings)
Policy#settings.policy = MTS_TREE_RHST
bool#if (table.reset(0)) return false
mts::Node#mts::Node node{0, MTS_NODE_MODE}
at least a root#mts::TreeScheduler<3, 2> swapped
MISTAKES
}

the_guides_program_links_only_its_plans_parts() {
    printf '%s\n' from,low,high low,0,5 high,5,0 >switch.csv
    eval "$(snippet export-cpp)"
    snippet cpp >main.cpp
    strictly gcc "$1" c++17 -Os -c main.cpp
    compile "$1" main.o "$(archive "$1")" -Wl,--gc-sections -o app
    works "$1" ./app
    symbols app >listing
    lacks '8mts_core7planner|mts_init|mts_load$|mts_(part|only)_odd_exponent' listing
}

check no_macro_is_left_untried
check the_enums_miss_no_code
check the_twins_miss_no_call_on_a_scheduler
for compiler in gcc clang; do
    for target in host thumbv7em-none-eabihf riscv32imc-unknown-none-elf; do
        check every_macro_is_clean $compiler $target
    done
    check cpp_decides_as_c_does $compiler
    check cpp_costs_no_more_than_c $compiler thumbv6m-none-eabi -Os 0
    # With more registers to choose from, the compilers' choices alone move the size either way.
    check cpp_costs_no_more_than_c $compiler thumbv7em-none-eabihf -O2 12
    check the_types_keep_their_promises $compiler
    check mistakes_do_not_compile $compiler
done
for target in host thumbv6m-none-eabi riscv32imc-unknown-none-elf; do
    check the_guides_program_links_only_its_plans_parts $target
done
