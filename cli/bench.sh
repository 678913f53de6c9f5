#!/bin/sh
# Measures the time and the peak memory of `mts replay` on long traces of 10 modes.
#
# The baseline is awk adding up the same file. Each line is the fastest of three tries.
# It needs GNU time (on Debian: apt-get install time).
set -eu
root=$(CDPATH='' cd -- "$(dirname -- "$0")/.." && pwd)
env time -f '' true 2>/dev/null || {
    echo "bench.sh needs GNU time (on Debian: apt-get install time)" >&2
    exit 1
}
target_dir=${CARGO_TARGET_DIR:-$root/target}
cargo build --quiet --release --manifest-path "$root/cli/Cargo.toml" --target-dir "$target_dir"
mts=$(cd "$target_dir" && pwd)/release/mts

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
trap 'exit 1' HUP INT TERM
cd "$work"

# Two clusters of five speeds.
modes=m0,m1,m2,m3,m4,m5,m6,m7,m8,m9
awk -v modes=$modes 'BEGIN {
    print "from," modes
    for (from = 0; from < 10; from++) {
        row = "m" from
        for (to = 0; to < 10; to++) row = row "," (from == to ? 0 : (from < 5) == (to < 5) ? 300 : 1500)
        print row
    }
}' >switch.csv

# The recorded load, over and over. A speed costs its power, and a price for the load it leaves.
trace() {
    awk -v modes=$modes -v rows="$1" 'NR > 1 {
        for (mode = 0; mode < 10; mode++) {
            left = $1 - 10 * (mode + 1)
            row[NR - 2] = row[NR - 2] (mode ? "," : "") (40 + 8 * mode * mode + (left > 0 ? 30 * left : 0))
        }
    } END {
        print modes
        for (step = 0; step < rows; step++) print row[step % (NR - 1)]
    }' "$root/examples-c/data/load.csv" >costs.csv
}

measure() {
    label=$1
    shift
    : >tries
    for _ in 1 2 3; do env time -a -o tries -f '%e %U %S %M' "$@" >/dev/null; done
    sort -n tries | awk -v label="$label" 'NR == 1 { printf "%-42s %6.2f %6.2f %6.1f\n", label, $1, $2 + $3, $4 / 1024 }'
}

printf '%-42s %6s %6s %6s\n' '' 'wall s' 'CPU s' MiB
trace 1000000
# shellcheck disable=SC2016 # the dollar is awk's
measure '1,000,000 rows, awk' awk -F, '{ for (i = 1; i <= NF; i++) sum += $i } END { print sum }' costs.csv
measure '1,000,000 rows, greedy' "$mts" replay switch.csv costs.csv --policy greedy
measure '1,000,000 rows, auto' "$mts" replay switch.csv costs.csv --policy auto
measure '1,000,000 rows, auto, plot and decisions' "$mts" replay switch.csv costs.csv --policy auto --plot p.svg --decisions d.csv
measure '1,000,000 rows, all policies' "$mts" replay switch.csv costs.csv
trace 100000
measure '100,000 rows, auto, plot and decisions' "$mts" replay switch.csv costs.csv --policy auto --plot p.svg --decisions d.csv
