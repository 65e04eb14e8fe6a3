#!/bin/sh
# usage: docs.sh PREFIX PACKAGE PAGE...
# Runs the code in each Markdown page, in order and in one empty folder, against an installed copy.
#   ```c, ```cpp   is compiled with the pkg-config flags of PACKAGE, and run
#   ```python      is run by $PYTHON
#   ```cmake       builds the last C++ program as the target `app`, which is then run
#   ```text        straight after such a program, is what the program must print
#   ```sh          is run by bash, and no command in it may fail
# LANGUAGES picks the blocks to run, and EXTRA_FLAGS is passed to the compilers.
set -eu
. tests/install/report.sh

use_prefix "$1"
FLAGS="-Wall -Wextra -Wpedantic -Werror $(pkg-config --cflags "$2") ${EXTRA_FLAGS:-}"
LIBS="$(pkg-config --libs "$2") -lm"
export FLAGS LIBS CMAKE_PREFIX_PATH="$1"
languages=${LANGUAGES:-c cpp sh}
shift 2

run_page() {
    blocks=$(mktemp -d "$scratch/page.XXXXXX")
    awk -v blocks="$blocks" -v languages="$languages" -f tests/install/docs.awk "$1" >"$blocks/script"
    mkdir "$blocks/folder"
    cd "$blocks/folder"
    bash ../script
}

for page; do
    if grep -Eq "^ *\`\`\`($(echo "$languages" | tr ' ' '|'))\$" "$page"; then
        check "$page" run_page "$page"
    fi
done
finish docs
