#!/bin/sh
# Alters the API in copies of the source, and shows that `make abi-check` refuses each break by
# name and lets each compatible change pass.
set -eu
. tests/install/report.sh
unset MAKEFLAGS BUILD

# edit FILE EXPRESSION: sed in place, failing if nothing changed.
edit() {
    before=$(cksum <"$1")
    sed -i "$2" "$1"
    [ "$(cksum <"$1")" != "$before" ]
}

build() {
    make -s -j "$(nproc)" CFLAGS='-O0 -g' "$@"
}

# Built once, so that a copy compiles only what its change touches.
build_original() {
    mkdir "$scratch/original"
    cp -R Makefile .ci docs examples include pkgconfig src tests "$scratch/original"
    mkdir "$scratch/original/lib"
    cp lib/brdenoise* "$scratch/original/lib"
    cd "$scratch/original"
    build abi-check
}

build_changed() {
    copy=$(mktemp -d "$scratch/copy.XXXXXX")
    cp -a "$scratch/original/." "$copy"
    cd "$copy"
    "$1"
    build lib/libbrdenoise.so
}

# refused CHANGE NAME
refused() {
    build_changed "$1"
    if build abi-check >report 2>&1; then
        return 1
    fi
    grep "$2" report
}

accepted() {
    build_changed "$1"
    build abi-check
}

remove_function() {
    edit lib/brdenoise.map '/brd_cpu_level;/d'
}

change_result() {
    for file in include/brdenoise/graph.h src/graph/graph.c; do
        edit $file 's/uint64_t brd_graph_arc_count(/double brd_graph_arc_count(/'
    done
}

change_parameter() {
    for file in include/brdenoise/dynamics.h $(grep -rl 'brd_status brd_dynamics_set_seed' src); do
        edit "$file" '/brd_status brd_dynamics_set_seed(/s/uint64_t/uint32_t/'
    done
}

renumber_enumerator() {
    edit include/brdenoise/dynamics.h 's/BRD_RULE_WEIGHTED = 1/BRD_RULE_WEIGHTED = 9/'
}

remove_enumerator() {
    for file in include/brdenoise/learner.h $(grep -rl BRD_STRATEGY_PAPER src); do
        edit "$file" 's/BRD_STRATEGY_PAPER/BRD_STRATEGY_PUBLISHED/g'
    done
}

change_macro() {
    edit include/brdenoise/common.h 's/BRD_UNLABELED INT32_MIN/BRD_UNLABELED INT32_MAX/'
}

grow() {
    edit "$(grep -rl '^struct brd_graph {' src)" '/^struct brd_graph {/a double added_field;'
    edit include/brdenoise/dynamics.h 's/BRD_RULE_WEIGHTED = 1,/& BRD_RULE_ADDED = 99,/'
    echo 'BRD_API int brd_added(void); int brd_added(void) { return 1; }' >>src/base/version.c
    echo 'BRDENOISE_99.0 { global: brd_added; } BRDENOISE_1.0;' >>lib/brdenoise.map
}

check "accepted: the source as it is" build_original
check "accepted: a new function, enumerator and field of an opaque type" accepted grow
check "refused: a removed function" refused remove_function brd_cpu_level
check "refused: a changed result" refused change_result brd_graph_arc_count
check "refused: a changed parameter" refused change_parameter brd_dynamics_set_seed
check "refused: a renumbered enumerator" refused renumber_enumerator BRD_RULE_WEIGHTED
check "refused: a removed enumerator" refused remove_enumerator BRD_STRATEGY_PAPER
check "refused: a changed macro" refused change_macro BRD_UNLABELED
finish abi-demo
