#!/bin/sh
# usage: interface.sh PREFIX NAME HEADER...
# Checks the installed library NAME against its headers, which are given relative to include/.
# shellcheck disable=SC2086 # lists of flags are split on purpose
set -eu
. tests/install/report.sh
export LC_ALL=C

prefix=$1
name=$2
shift 2
use_prefix "$prefix"
cflags=$(pkg-config --cflags "$name")

# Twice, which tries the include guard.
compiles_alone() {
    header=$1
    shift
    printf '#include <%s>\n#include <%s>\nint main(void) { return 0; }\n' "$header" "$header" |
        "$@" -Wall -Wextra -Wpedantic -Wconversion -Wundef -Werror $cflags -fsyntax-only -
}

# The functions that the first header declares, less those of the core in an add-on library.
declared() {
    pattern='brd_[a-z0-9_]*'
    [ "$name" = brdenoise ] || pattern="brd_${name#brdenoise-}_[a-z0-9_]*"
    echo "#include <$1>" | ${CC:-cc} $cflags -E -P -x c - | grep -o "\\<$pattern(" | tr -d '(' |
        sort -u
}

exports_equal_the_declarations() {
    nm -D --defined-only "$prefix/lib/lib$name.so" |
        awk '$2 != "A" { sub(/@.*/, "", $3); print $3 }' | sort | diff "$scratch/declared" -
}

the_export_list_equals_the_declarations() {
    sed -n 's/^ *\(brd_.*\);$/\1/p' "lib/$name.map" | sort | diff "$scratch/declared" -
}

# A header without extern "C" compiles as C++ and fails only here.
cxx_links_every_function() {
    {
        echo "#include <$1>"
        echo 'void (*functions[])() = {'
        sed 's/.*/reinterpret_cast<void (*)()>(&),/' "$scratch/declared"
        echo '}; int main() {}'
    } >"$scratch/all.cpp"
    libs=$(pkg-config --libs "$name")
    ${CXX:-c++} $cflags "$scratch/all.cpp" $libs -o "$scratch/all"
}

foreign_names() {
    nm -g --defined-only "$prefix/lib/lib$name.a" | awk 'NF == 3 && $3 !~ /^(brdi?_|[._])/'
}

calls_that_print_or_exit() {
    nm -D --undefined-only "$prefix/lib/lib$name.so" |
        grep -E ' _*(v?f?printf|f?puts|putchar|fwrite|perror|fopen(64)?|exit|abort|assert_fail)(_chk)?(@|$)'
}

declared "$1" >"$scratch/declared"
for header; do
    if [ "${header##*.}" = h ]; then
        check "$header compiles alone as C99" compiles_alone "$header" ${CC:-cc} -x c -std=c99
    fi
    check "$header compiles alone as C++11" compiles_alone "$header" ${CXX:-c++} -x c++ -std=c++11
done
check "the exports equal the headers' functions" exports_equal_the_declarations
check "lib/$name.map equals the headers' functions" the_export_list_equals_the_declarations
check "C++ links every function" cxx_links_every_function "$1"
check "the static library defines only brd_ and brdi_ names" nothing_from foreign_names
check "the library cannot print, use a stream, exit or abort" nothing_from calls_that_print_or_exit
finish interface
