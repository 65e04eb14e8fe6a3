#!/bin/sh
# usage: release_1.1.sh PREFIX
# A script written against brdenoise-mpi of release 1.1: the methods, options and formats that it
# added, and its own report members. It must pass unchanged with every later release.
set -eu
. tests/install/report.sh
use_prefix "$1"
mkdir "$scratch/tiles"
cp tests/fuzz/seeds/las/v12_format3.las "$scratch/tiles/a.las"
cd "$scratch"

on_two_ranks() {
    mpirun -n 2 brdenoise-mpi denoise "$@"
}

denoises_adaptively() {
    on_two_ranks tiles -o clean --report report.json
    grep '"strength": "auto"' report.json
    on_two_ranks tiles --strength smooth --height z --labels-only --confidence --report report.json
    for member in height disagreeing estimated_noise tiles ranks threads largest_share halo_points; do
        grep "\"$member\":" report.json
    done
}

votes_among_the_nearest() {
    on_two_ranks tiles --neighbors 3 --rule orthant -o clean --report report.json
    grep '"bytes_exchanged":' report.json
    brdenoise denoise tiles/a.las --neighbors 3 --rule orthant | cmp - clean/a.las
}

reads_and_writes_laz() {
    brdenoise denoise tiles/a.las --radius 0 -o a.laz
    on_two_ranks a.laz --radius 0 -o again.laz
    cmp a.laz again.laz
}

check 'denoises adaptively' denoises_adaptively
check 'votes among the nearest' votes_among_the_nearest
if [ -n "${BRD_TEST_NO_SKIP+set}${BRD_LASZIP:-}" ]; then
    check 'reads and writes LAZ' reads_and_writes_laz
else
    echo 'skipped LAZ: BRD_LASZIP is not set'
fi
finish 'release 1.1 on MPI'
