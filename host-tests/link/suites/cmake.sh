# shellcheck shell=sh
# Every way to get mts::mts from source, with the CMake code that the guide shows.

through_add_subdirectory() {
    consumer add_subdirectory
    mkdir third_party
    ln -s "${root:?}" third_party/mts
    configure "$1" -S . -B out
    cmake --build out --parallel 2
    works "$1" out/app
    rm third_party/mts
}

commit_origin() {
    git -C origin init --quiet --initial-branch=main
    git -C origin add --all
    git -C origin -c user.name=test -c user.email=test@localhost commit --quiet --message 'The tree under test'
}

# Git for Windows has this setting by default.
with_autocrlf() {
    export GIT_CONFIG_COUNT=1 GIT_CONFIG_KEY_0=core.autocrlf GIT_CONFIG_VALUE_0=true
}

a_clone_with_autocrlf_has_the_same_bytes() {
    copy_source origin
    commit_origin
    git clone --quiet --config core.autocrlf=true origin clone
    diff -rq --exclude=.git origin clone
    git -C origin rm --quiet .gitattributes
    commit_origin
    git clone --quiet --config core.autocrlf=true origin careless
    fails_with 'build-archive.sh differ' diff -rq --exclude=.git origin careless
}

through_fetch_content() {
    copy_source origin
    commit_origin
    with_autocrlf
    consumer FetchContent
    # As for a user, cargo builds inside CMake's folder.
    unset CARGO_TARGET_DIR
    configure "$1" -S . -B out "-DMTS_GIT_URL=file://$PWD/origin"
    cmake --build out
    works "$1" out/app
    CARGO_TARGET_DIR=$PWD/out/_deps/mts-build/cargo out/_deps/mts-src/tools/build-archive.sh "$1" by-script
    cmp by-script/libmts.a out/_deps/mts-build/libmts.a
}

# Installs into ./moved, by way of another folder: nothing may depend on the first.
install_mts() {
    install_target=$1
    shift
    configure "$install_target" -S "$root" -B mts-out "-DCMAKE_INSTALL_PREFIX=$PWD/first" "$@"
    cmake --build mts-out
    cmake --install mts-out
    mv first moved
    rm -r mts-out
}

through_find_package_and_pkg_config() {
    install_mts "$1" "-DCMAKE_INSTALL_LIBDIR=$2"
    diff -r moved/include "$root/include"
    consumer find_package
    configure "$1" -S . -B out "-DCMAKE_PREFIX_PATH=$PWD/moved"
    cmake --build out
    works "$1" out/app

    export PKG_CONFIG_PATH="$PWD/moved/$2/pkgconfig"
    # shellcheck disable=SC2046 # Lists of flags.
    binutil "$1" gcc $(compile_flags "$1") $(link_flags "$1") main.c $(pkg-config --cflags --libs mts) -o app
    works "$1" ./app
}

the_guides_install_commands_work() {
    snippet program >main.c
    ln -s "$root" mts
    snippet install >commands
    PREFIX=$PWD/prefix sh -ex commands
    works host ./app
    rm mts
}

find_package_refuses_another_target_or_a_later_version() {
    install_mts host
    consumer find_package
    fails_with 'no archive for thumbv6m-none-eabi here, only for host' \
        configure thumbv6m-none-eabi -S . -B cross "-DCMAKE_PREFIX_PATH=$PWD/moved"
    sed -i 's/find_package(mts [0-9.]*/find_package(mts 99/' CMakeLists.txt
    fails_with 'compatible with requested version' configure host -S . -B later "-DCMAKE_PREFIX_PATH=$PWD/moved"
}

every_route_states_one_version_and_meets_earlier_requests() {
    install_mts host -DCMAKE_INSTALL_LIBDIR=lib
    export PKG_CONFIG_PATH="$PWD/moved/lib/pkgconfig"
    version=$(pkg-config --modversion mts)
    pkg-config --exists 'mts >= 0.1' 'mts >= 0.1.0'
    number=$(echo "$version" | awk -F . '{ print 10000 * $1 + 100 * $2 + $3 }')
    printf '%s\n' '#include <mts.h>' "int main(void) { return MTS_VERSION != $number || mts_version() != $number; }" >version.c
    # shellcheck disable=SC2046 # A list of flags.
    cc version.c $(pkg-config --cflags --libs mts) -o version
    ./version

    consumer find_package
    for request in 0.1.0 '0.1 EXACT' '0.1.0 EXACT' "$version EXACT"; do
        echo "find_package(mts $request REQUIRED)" >>CMakeLists.txt
    done
    configure host -S . -B out "-DCMAKE_PREFIX_PATH=$PWD/moved"
    echo 'find_package(mts 0.0.9 EXACT REQUIRED)' >>CMakeLists.txt
    fails_with 'exactly matches requested version "0.0.9"' configure host -S . -B out
}

a_second_build_links_nothing_again() {
    printf '%s\n' 'cmake_minimum_required(VERSION 3.16)' 'project(app CXX)' "add_subdirectory(\"$root\" mts)" \
        "add_executable(app \"$root/examples-c/radio.cpp\")" 'target_compile_features(app PRIVATE cxx_std_17)' \
        'target_link_libraries(app PRIVATE mts::mts)' >CMakeLists.txt
    cmake -S . -B 'out dir'
    cmake --build 'out dir' | grep Linking
    'out dir/app'
    cmake --build 'out dir' >second
    lacks Linking second
}

for target in host ${boards:?}; do
    check through_add_subdirectory "$target"
done
for target in host thumbv6m-none-eabi riscv32imc-unknown-none-elf; do
    check through_find_package_and_pkg_config "$target" lib
done
check through_find_package_and_pkg_config host "lib/$(cc -print-multiarch)"
check through_fetch_content host
check a_clone_with_autocrlf_has_the_same_bytes
check the_guides_install_commands_work
check find_package_refuses_another_target_or_a_later_version
check every_route_states_one_version_and_meets_earlier_requests
check a_second_build_links_nothing_again
