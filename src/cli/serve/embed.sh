#!/bin/sh
# usage: embed.sh FILE...
# Prints the C source of page_files.h for these files.
set -eu

echo '#include "cli/serve/page_files.h"'
echo 'const page_file PAGE_FILES[] = {'
for file; do
    case $file in
    *.html) type=text/html ;;
    *.css) type=text/css ;;
    *) type=text/javascript ;;
    esac
    echo "{\"${file##*/}\", \"$type; charset=utf-8\", (const unsigned char[]){"
    od -An -v -tu1 "$file" | sed 's/[0-9][0-9]*/&,/g'
    echo "}, $(wc -c <"$file")},"
done
echo '{0}};'
