#!/bin/sh
# Checks that includes run one way, and that any two headers can meet. Every folder may use the
# public headers and its own.
set -eu
. tests/install/report.sh

# stray_includes FOLDER ALLOWED...: the includes in FOLDER of any other folder of src/.
stray_includes() {
    folder=$1
    shift
    forbidden='\.\.'
    for other in src/*/; do
        other=$(basename "$other")
        case " ${folder#src/} $* " in
        *" $other "*) ;;
        *) forbidden="$forbidden|$other" ;;
        esac
    done
    grep -rnE "^ *# *include *[\"<]($forbidden)/" "$folder"
}

may_use() {
    stray_free=$1
    shift
    check "$stray_free uses ${*:-only the public API}" nothing_from stray_includes "$stray_free" "$@"
}

for folder in src/*/ include/ examples/; do
    folder=${folder%/}
    case $folder in
    src/cloud) may_use "$folder" base ;;
    src/graph | src/learn) may_use "$folder" base cloud ;;
    src/dynamics | src/adaptive | src/sim) may_use "$folder" base cloud graph ;;
    *) may_use "$folder" ;;
    esac
done

# A module is a header with the source of its name. tsort names the members of any loop.
loops_of_modules() {
    grep -rE '^#include "' src |
        sed -E 's|^src/([^:]*)\.[ch]:#include "(.*)\.h".*|\1 \2|' | { tsort >/dev/null; } 2>&1
}
check "no modules include each other" nothing_from loops_of_modules

# The compiler objects only once some file includes both headers.
types_defined_twice() {
    grep -rhoE --include='*.h' '^\} [a-z0-9_]+;' src | sort | uniq -d
}
check "no two headers define a type of one name" nothing_from types_defined_twice
finish layers
