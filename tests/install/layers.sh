#!/bin/sh
# usage: COMPILE='cc FLAGS' layers.sh OBJECT...
# Checks that includes and calls run one way, that any two headers can meet, and that no folder is
# crowded. Every folder may use the public headers and its own.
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
    src/cloud | src/mpi) may_use "$folder" base ;;
    src/graph | src/learn | src/assess) may_use "$folder" base cloud ;;
    src/dynamics | src/surround | src/sim) may_use "$folder" base cloud graph ;;
    src/adaptive) may_use "$folder" base cloud graph surround ;;
    src/review) may_use "$folder" base cloud graph surround adaptive assess ;;
    *) may_use "$folder" ;;
    esac
done

# The program's folders, from the bottom up. Each may use those before it.
program_layers='util io formats args report plot answers serve commands mpi'

# includes_in PATH PATTERN: the includes below PATH of the folders of src/cli that match.
includes_in() {
    grep -rnE "^ *# *include *\"cli/($2)/" "$1"
}

upward_includes() {
    above=$(echo "$program_layers" | tr ' ' '|')
    for layer in $program_layers; do
        above=${above#"$layer"}
        above=${above#|}
        [ -z "$above" ] || includes_in "src/cli/$layer" "$above"
    done
    for folder in src/cli/*/; do
        case " $program_layers " in
        *" $(basename "$folder") "*) ;;
        *) echo "$folder has no place among the layers" ;;
        esac
    done
}
check "each folder of src/cli uses only those below it" nothing_from upward_includes

includes_between_formats() {
    for format in src/cli/formats/*/; do
        includes_in "$format" 'formats/[a-z]+' | grep -v "\"${format#src/}"
    done
}
check "no file format uses another" nothing_from includes_between_formats

# A module is a header with the source of its name. tsort names the members of any loop.
loops_of_modules() {
    grep -rE '^#include "' src |
        sed -E 's|^src/([^:]*)\.[ch]:#include "(.*)\.h".*|\1 \2|' | { tsort >/dev/null; } 2>&1
}
check "no modules include each other" nothing_from loops_of_modules

# Sources that share one header can call each other in a circle, which only their symbols show.
loops_of_objects() {
    [ $# -gt 0 ] || echo "no objects were given"
    nm -A -P -g "$@" | awk '
        $3 == "U" { users[++count] = $1; wanted[count] = $2; next }
        { owner[$2] = $1 }
        END { for (i = 1; i <= count; i++) if (wanted[i] in owner) print users[i], owner[wanted[i]] }' |
        { tsort >/dev/null; } 2>&1
}
check "no objects call each other in a circle" nothing_from loops_of_objects "$@"

crowded_folders() {
    find src -name '*.c' | sed 's|/[^/]*$||' | sort | uniq -c | awk '$1 > ($2 == "src/cli" ? 3 : 24)'
}
check "no folder holds more than 24 sources" nothing_from crowded_folders

# A source that has a header of its name is described there.
undescribed_modules() {
    find src -name '*.[ch]' | while read -r file; do
        head -n 1 "$file" | grep -q '^/\*' || { [ "${file%.c}" != "$file" ] && [ -f "${file%.c}.h" ]; } ||
            echo "$file"
    done
}
check "each module opens with a comment on its job" nothing_from undescribed_modules

# A file without an include guard is a part of the sources that include it. The headers of the MPI
# parts join in when the flags find MPI.
headers_compile_together() {
    left_out=/mpi/
    if echo '#include <mpi.h>' | $COMPILE -E -x c - >/dev/null 2>&1; then
        left_out='^$'
    fi
    grep -rlE --include='*.h' '^#ifndef [A-Z0-9_]+_H$' src | grep -v "$left_out" | sort |
        sed -E 's|^src/(.*)|#include "\1"|' >"$scratch/headers.c"
    [ -s "$scratch/headers.c" ]
    $COMPILE -Werror -fsyntax-only "$scratch/headers.c"
}
check "all headers compile together" headers_compile_together
finish layers
