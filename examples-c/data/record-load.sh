#!/bin/sh
# Records a Linux machine's CPU load as a trace for the examples: the percentage of all
# cores' time that was spent working, one sample a line.
#
# usage: record-load.sh SAMPLES [SECONDS_PER_SAMPLE] > load.csv
set -eu

samples=${1:?usage: record-load.sh SAMPLES [SECONDS_PER_SAMPLE]}
period=${2:-0.25}

# Time that a hypervisor took away is neither work nor rest, so it is left out.
read_ticks() {
    read -r _ user nice system idle iowait irq softirq _ </proc/stat
    busy=$((user + nice + system + irq + softirq))
    total=$((busy + idle + iowait))
}

echo load_percent
read_ticks
while [ "$samples" -gt 0 ]; do
    busy_before=$busy total_before=$total
    while [ "$total" -le "$total_before" ]; do
        sleep "$period"
        read_ticks
    done
    echo $((100 * (busy - busy_before) / (total - total_before)))
    samples=$((samples - 1))
done
