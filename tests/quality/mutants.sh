#!/bin/bash
# mutants.sh SCRATCH [FILE_PATTERN]: plants each fault of mutants.txt in a copy of the tree, one at
# a time, and fails unless the tests that it names notice.
set -euo pipefail
scratch=$1 pattern=${2:-}
faults=$(realpath "$(dirname "$0")/mutants.txt")

mkdir -p "$scratch"
# Its objects are kept from run to run, but not a source that has since been moved.
rm -rf "${scratch:?}"/{include,src,tests}
cp -a Makefile .ci docs examples include pkgconfig src tests "$scratch"
cd "$scratch"
export OPENBLAS_NUM_THREADS=1 OMP_WAIT_POLICY=passive

build() {
    make -s BUILD=build CFLAGS=-O1 WERROR= "${@/#/build/tests/}" >build.log 2>&1 ||
        { cat build.log && exit 1; }
}

# A test that spins or hangs has noticed too.
passes() {
    for test; do
        (ulimit -t 20 && exec timeout 300 "build/tests/$test") >test.log 2>&1 </dev/null || return 1
    done
}

# What was built from the fault goes too, since the next copy brings back the file's old date.
restore() {
    printf '%s\n' "$original" >"$file"
    rm -rf "build/obj/${file%.c}.o" lib/libbrdenoise.a build/tests
    trap - EXIT
}

# A test that fails as it is would seem to catch everything.
declare -A sound
require_sound() {
    for test; do
        if [ -z "${sound[$test]:-}" ]; then
            build "$test"
            passes "$test" || { cat test.log && echo "$test fails with no fault planted" && exit 1; }
            sound[$test]=yes
        fi
    done
}

# The shell picks the descriptor, because make -j passes its own down from 3.
exec {list}< <(grep -v -e '^#' -e '^$' "$faults")
caught=0 planted=0
while read -r -u "$list" file names && read -r -u "$list" _ old && read -r -u "$list" _ new; do
    [[ $file == *"$pattern"* ]] || continue
    read -ra tests <<<"$names"
    require_sound "${tests[@]}"
    original=$(<"$file")
    if [[ $original != *"$old"* || $original == *"$old"*"$old"* ]]; then
        echo "$file must hold this exactly once: $old"
        exit 1
    fi
    trap restore EXIT
    printf '%s\n' "${original/"$old"/"$new"}" >"$file"
    build "${tests[@]}"
    planted=$((planted + 1))
    if passes "${tests[@]}"; then
        echo "SURVIVED  $file: $new"
    else
        caught=$((caught + 1))
        echo "caught    $file: $new"
    fi
    restore
done
echo "$caught of $planted planted faults were caught"
[ "$planted" -gt 0 ] && [ "$caught" -eq "$planted" ]
