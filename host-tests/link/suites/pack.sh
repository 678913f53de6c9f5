# shellcheck shell=sh
# The pack, used on a machine without Rust.

packed=${build:?}/pack/one_command_packs_every_archive

one_command_packs_every_archive() {
    mv "$("${root:?}/tools/pack.sh")" mts.tar.gz
    mkdir mts
    tar -C mts --strip-components=1 -xzf mts.tar.gz
    diff -r mts/include "$root/include"
    for each in host ${boards:?}; do
        cmp "mts/lib/$(triple "$each")/libmts.a" "$(archive "$each")"
    done
    ls mts/LICENSE-MIT mts/LICENSE-APACHE mts/licenses/libm-LICENSE*
}

# Puts programs that fail in front of Rust's.
without_rust() {
    mkdir no-rust
    ln -s /bin/false no-rust/cargo
    ln -s /bin/false no-rust/rustc
    PATH=$PWD/no-rust:$PATH
}

serves_find_package_and_pkg_config() {
    export PKG_CONFIG_PATH
    PKG_CONFIG_PATH=$packed/mts/lib/$(triple "$1")/pkgconfig
    without_rust
    consumer find_package
    configure "$1" -S . -B out "-Dmts_DIR=$packed/mts/lib/cmake/mts"
    cmake --build out
    works "$1" out/app
    # shellcheck disable=SC2046 # Lists of flags.
    compile "$1" main.c $(pkg-config --cflags --libs mts) -o app
    works "$1" ./app
}

serves_fetch_content() {
    without_rust
    consumer FetchContent-pack
    configure "$1" -S . -B out "-DMTS_PACK=$packed/mts.tar.gz"
    cmake --build out
    works "$1" out/app
}

names_its_targets_when_one_is_missing() {
    consumer FetchContent-pack
    fails_with 'no archive for thumbv8m.base-none-eabi here, only for .*thumbv6m' \
        configure host -S . -B out "-DMTS_PACK=$packed/mts.tar.gz" -DMTS_RUST_TARGET=thumbv8m.base-none-eabi
}

check one_command_packs_every_archive
for target in host $boards; do
    check serves_find_package_and_pkg_config "$target"
done
check serves_fetch_content host
check serves_fetch_content thumbv6m-none-eabi
check names_its_targets_when_one_is_missing
