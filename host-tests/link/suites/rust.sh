# shellcheck shell=sh
# The core, as Rust users get it.

the_core_packages_with_its_licences() {
    cargo package --quiet --allow-dirty --all-features --manifest-path "${root:?}/core/Cargo.toml" --target-dir .
    tar -xzf package/mts-core-*.crate
    cmp mts-core-*/LICENSE-MIT "$root/LICENSE-MIT"
    cmp mts-core-*/LICENSE-APACHE "$root/LICENSE-APACHE"
    grep 'readme = "README.md"' mts-core-*/Cargo.toml
}

the_firmware_example_builds_with_defmt_and_runs() {
    # Cargo finds the example's linker settings from the folder that it starts in.
    cd "$root/examples-rust" || return
    cargo fmt --check
    "$root/tools/cargo-for.sh" thumbv7em-none-eabihf build --quiet --release
    timeout 60 "$root/tools/cargo-for.sh" thumbv7em-none-eabihf run --quiet --release
    symbols "$CARGO_TARGET_DIR/thumbv7em-none-eabihf/release/governor" | grep '"package":"mts-core"'
}

check the_core_packages_with_its_licences
check the_firmware_example_builds_with_defmt_and_runs
