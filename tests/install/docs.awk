# Turns a Markdown page into a bash script; docs.sh gives the rules. Programs and their expected
# output go to files in the folder `blocks`, named for the line at which they start. Only blocks in
# `languages` are run.

BEGIN {
    compiler["c"] = "${CC:-cc} -std=c99"
    compiler["cpp"] = "${CXX:-c++} -std=c++11"
    count = split(languages, names, " ")
    for (i = 1; i <= count; i++) {
        wanted[names[i]] = 1
    }
    print "set -o pipefail"
    # Status 141 is a writer cut short by `head`, which is no failure.
    print "trap '[ $? = 141 ] || { echo \"$block failed: $BASH_COMMAND\"; exit 1; } >&2' ERR"
}

function open_block() {
    inside = 1
    indent = index($0, "`")
    language = substr($0, indent + 3)
    if (language != "text" && !(language in wanted)) {
        language = "skipped"
    }
    file = ""
    stem = blocks "/line" FNR
    if (language in wanted) {
        print "block=" FILENAME ":" FNR
    }
    if (language in compiler) {
        file = stem "." language
        printf "#line %d \"%s\"\n", FNR + 1, FILENAME > file
    } else if (language == "python") {
        file = stem ".py"
    } else if (language == "cmake") {
        system("mkdir '" stem "'")
        file = stem "/CMakeLists.txt"
        print "cmake_minimum_required(VERSION 3.13)\nproject(app CXX)" > file
        print "add_executable(app \"" last_cpp "\")" > file
    } else if (language == "text" && last_output != "") {
        file = stem ".txt"
    }
}

function close_block() {
    inside = 0
    if (language == "text" && file != "") {
        print "diff -u '" file "' '" last_output "'"
    }
    last_output = ""
    if (language in compiler) {
        last_output = stem ".out"
        print compiler[language] " $FLAGS '" file "' $LIBS -o '" stem "'"
        print "'" stem "' > '" last_output "'"
    } else if (language == "python") {
        last_output = stem ".out"
        print "$PYTHON -W error::UserWarning '" file "' > '" last_output "'"
    } else if (language == "cmake") {
        print "cmake -S '" stem "' -B '" stem "/build'"
        print "cmake --build '" stem "/build'"
        print "'" stem "/build/app'"
    }
    if (language == "cpp") {
        last_cpp = file
    }
}

/^ *```/ {
    if (inside) {
        close_block()
    } else {
        open_block()
    }
    next
}

inside && language == "sh" { print substr($0, indent) }
inside && file != "" { print substr($0, indent) > file }
!inside && NF > 0 { last_output = "" }

END {
    if (inside) {
        print FILENAME " ends inside a block" > "/dev/stderr"
        exit 1
    }
    print "exit 0"
}
