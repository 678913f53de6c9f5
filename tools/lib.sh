# shellcheck shell=sh
# Shared by the project's scripts, which set $root to the top of the source tree first.

die() {
    printf '%s: %s\n' "${0##*/}" "$*" >&2
    exit 1
}

# Prints the value of a name in targets.mk, or nothing.
fact() {
    awk -v name="$1" '$1 == name { sub(/^[^=]*= */, ""); print }' "${root:?}/tools/targets.mk"
}

# need COMMAND ADVICE: stops with the advice unless the command exists.
need() {
    command -v "$1" >/dev/null 2>&1 || die "$1 is missing. $2"
}

need_rust() {
    for tool in "${CARGO:-cargo}" "${RUSTC:-rustc}"; do
        need "$tool" "Install Rust (https://rustup.rs, or on Debian: apt-get install rustc-web cargo-web)."
    done
}

host_triple() {
    "${RUSTC:-rustc}" -vV | sed -n 's/^host: //p'
}

# Sets $work to a new folder inside $1, which goes when the script ends. A file moved from it
# into $1 appears whole or not at all.
make_work_folder() {
    mkdir -p -- "$1"
    work=$(mktemp -d "$1/.work.XXXXXX")
    trap 'rm -rf "$work"' EXIT
    trap 'exit 1' HUP INT TERM
}
