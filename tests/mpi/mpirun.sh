#!/bin/sh
# mpirun for tests and benchmarks.
exec "$(dirname "$0")/local.sh" mpirun "$@"
