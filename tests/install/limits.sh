#!/bin/bash
# usage: limits.sh PREFIX
# Runs the installed program under caps on its address space, and under OpenBLAS's settings.
set -eu
. tests/install/report.sh
use_prefix "$1"
cd "$scratch"
export OPENBLAS_NUM_THREADS=2 OMP_NUM_THREADS=2
brdenoise simulate --quiet --points 2000 --boundary sine --rate 0.1 -o small.csv

# The caps rise from one that the dynamic loader cannot meet until the command succeeds.
finishes_or_says_why() {
    for ((mib = 20; mib < 2000; mib += 12)); do
        status=0
        timeout 60 prlimit --as=$((mib << 20)) brdenoise "$@" >out 2>err || status=$?
        echo "under $mib MiB: status $status: $(cat err)"
        case $status in
        0) return ;;
        1) grep -qiE 'memory|thread creation failed' err ;;
        127) grep -qE 'loading shared libraries|cannot allocate' err ;;
        *) return 1 ;;
        esac
    done
    return 1
}

learn_with_blas_threads() {
    OPENBLAS_NUM_THREADS=$1 brdenoise learn small.csv --quiet --budget 200 --kernel gaussian -o "$1.model" >queries
}

the_model_ignores_blas_threads() {
    learn_with_blas_threads 1
    learn_with_blas_threads 2
    cmp 1.model 2.model
}

check "--version under any cap" finishes_or_says_why --version
check "denoise under any cap" finishes_or_says_why denoise small.csv
check "learn under any cap" finishes_or_says_why learn small.csv --budget 20 --kernel gaussian
check "review under any cap" finishes_or_says_why review small.csv --budget 10 --answers truth
check "OpenBLAS's thread count does not change a model" the_model_ignores_blas_threads
finish limits
