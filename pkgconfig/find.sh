#!/bin/sh
# usage: find.sh cflags|libs 'PACKAGE...' COMPILER [FLAG...]
# Prints the flags for these libraries. It asks pkg-config, and where that does not know one, tries
# the compiler on the places that other systems use. Include folders become system folders, so that
# their headers raise no warnings.
# shellcheck disable=SC2086 # lists of flags are split on purpose
set -u
kind=$1
packages=$2
shift 2
: "${PKG_CONFIG:=pkg-config}"

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

ask() {
    $PKG_CONFIG "--$1" "$2" 2>/dev/null
}

# The folder of openblas/cblas.h on the compiler's search path, as on Fedora.
openblas_folder() {
    echo '#include <openblas/cblas.h>' | "$@" -M -x c - 2>/dev/null |
        sed -n 's|\(.* \)\{0,1\}\(/[^ ]*/openblas\)/cblas\.h.*|-I\2|p'
}

# links HEADER FUNCTION FLAGS COMPILER...: whether a program that uses the function links.
links() {
    printf '#include <%s>\nint main(void) { void (*volatile f)(void) = (void (*)(void))%s; return !f; }\n' \
        "$1" "$2" >"$scratch/probe.c"
    probe_flags=$3
    shift 3
    "$@" -w "$scratch/probe.c" $probe_flags -o "$scratch/probe" 2>/dev/null
}

# conda-forge's and Fedora's OpenBLAS hold LAPACKE; Debian's does not.
openblas_has_lapacke() {
    links lapacke.h LAPACKE_dsyev_work \
        "$(ask cflags openblas || openblas_folder "$@") $(ask libs openblas || echo -lopenblas)" "$@"
}

guess() {
    case $kind:$package in
    cflags:openblas) openblas_folder "$@" ;;
    libs:lapacke) openblas_has_lapacke "$@" || echo -llapacke ;;
    # GNU libiconv's header, which conda-forge installs beside the others, hides the C library's.
    libs:iconv) links iconv.h iconv_open "$(cflags_of_all)" "$@" || echo -liconv ;;
    *:openblas | *:lapacke | *:iconv) [ "$kind" = cflags ] || echo "-l$package" ;;
    *)
        $PKG_CONFIG --print-errors --exists "$package" >&2
        echo "pkg-config cannot give the flags of $package: see docs/building.md" >&2
        [ "$kind" = cflags ] || echo "-l$package"
        ;;
    esac
}

cflags_of_all() {
    for other in openblas lapacke nlopt $packages; do
        ask cflags "$other"
    done | tr '\n' ' '
}

for package in $packages; do
    ask "$kind" "$package" || guess "$@"
done | tr '\n' ' ' | sed -E 's/(^| )-I/\1-isystem /g'
