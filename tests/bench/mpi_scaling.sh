#!/bin/sh
# Compares two ranks with one rank, and with the core library alone, each with one thread. The three
# take TURNS turns (3 unless set), and each one's median time is shown. It fails if the labels of a
# vote differ, or if the denoiser's errors are over twice the core's. So few remain here that
# they turn on the sample for the fit; mpi_quality.py is the test of quality.
set -eu

if [ $# -lt 2 ]; then
    echo "usage: $0 PROGRAM denoiser|radius|nearest [POINTS [DIM [DEGREE [ROUNDS]]]]" >&2
    exit 2
fi
launch="$(dirname "$0")/../mpi/mpirun.sh"
program=$1
turns=${TURNS:-3}
set -- "$2" "${3:-20000000}" "${4:-2}" "${5:-100}" "${6:-100}"
if [ "$1" = denoiser ]; then
    echo "$2 points in $3-D, the adaptive denoiser"
else
    echo "$2 points in $3-D, $4 neighbours ($1), $5 majority rounds"
fi

for _ in $(seq "$turns"); do
    echo "0 $("$launch" --bind-to core -n 1 "$program" plain "$@")"
    echo "1 $("$launch" --bind-to core -n 1 "$program" spread "$@")"
    echo "2 $("$launch" --bind-to core -n 2 "$program" spread "$@")"
done | sort -k1,1n -k2,2n | awk -v turns="$turns" -v method="$1" '
    NR == 1 { checksum = $4 ""; core_errors = $5 }
    NF != 6 || (method == "denoiser" ? $5 > 2 * core_errors : $4 "" != checksum) { wrong = 1 }
    (NR - 1) % turns == int(turns / 2) { seconds[$1] = $2; peak[$1] = $3; errors[$1] = $5; halo[$1] = $6 }
    END {
        split("core alone,one rank,two ranks", names, ",")
        for (row = 0; row < 3; row++)
            printf "%-11s %6.2f s %6d MiB %9d errors %9d halo points\n",
                names[row + 1], seconds[row], peak[row], errors[row], halo[row]
        if (wrong) { print "a run failed, or the labels differ"; exit 1 }
        for (row = 1; row >= 0; row--)
            printf "two ranks against %s: %.2f times as fast, %.2f of the memory each\n",
                names[row + 1], seconds[row] / seconds[2], peak[2] / peak[row]
    }'
if [ "$1" != denoiser ]; then
    printf 'two ranks: '
    "$launch" -n 2 "$program" traffic "$@"
fi
