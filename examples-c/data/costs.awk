# Writes costs.csv: what each period of the load costs at each speed, in microjoules, as in ../cpu_model.c.
#
# usage: awk -f costs.awk clock-speeds.csv load.csv
BEGIN { FS = ","; period_ms = 250; missing_mhz_cost = 200 }

function cell(speed, text) { printf "%s%s", text, (speed < speeds ? "," : "\n") }

NR == FNR { if (FNR > 1) { name[++speeds] = $1; mhz[speeds] = $2; milliwatts[speeds] = $3 }; next }

FNR == 1 { for (speed = 1; speed <= speeds; speed++) cell(speed, name[speed]); next }

{
    for (speed = 1; speed <= speeds; speed++) {
        missing = $1 * mhz[speeds] - 100 * mhz[speed]
        cell(speed, milliwatts[speed] * period_ms + (missing > 0 ? missing * missing_mhz_cost / 100 : 0))
    }
}
