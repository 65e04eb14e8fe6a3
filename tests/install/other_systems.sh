#!/bin/sh
# Checks the flags that the build picks on other systems, by imitating their folders.
set -eu
. tests/install/report.sh
unset MAKEFLAGS MAKELEVEL PKG_CONFIG_PATH
export PKG_CONFIG_LIBDIR="$scratch/pkgconfig"
mkdir -p "$scratch/pkgconfig" "$scratch/include/openblas" "$scratch/lib"

# make_openblas FOLDER FUNCTION: an OpenBLAS that defines one function, with its headers in FOLDER.
make_openblas() {
    echo 'void LAPACKE_dsyev_work(void);' | tee "$1/cblas.h" >"$1/lapacke.h"
    echo "void $2(void) {}" | cc -shared -fPIC -x c - -o "$scratch/lib/libopenblas.so"
}

# finds KIND PACKAGES FLAGS: these are the flags found, but for spaces.
finds() {
    found=$(pkgconfig/find.sh "$1" "$2" cc -isystem "$scratch/include" -L"$scratch/lib" | xargs)
    echo "found: $found"
    [ "$found" = "$3" ]
}

fedora() {
    make_openblas "$scratch/include/openblas" LAPACKE_dsyev_work
    finds cflags 'openblas lapacke' "-isystem $scratch/include/openblas"
    finds libs 'lapacke openblas iconv' -lopenblas
}

lapacke_apart() {
    make_openblas "$scratch/include/openblas" cblas_dsyrk
    finds libs 'lapacke openblas' '-llapacke -lopenblas'
}

conda_forge() {
    mkdir "$scratch/conda"
    make_openblas "$scratch/conda" LAPACKE_dsyev_work
    printf 'Name: a\nDescription: b\nVersion: 1\nCflags: -I%s\nLibs: -lopenblas\n' "$scratch/conda" \
        >"$scratch/pkgconfig/openblas.pc"
    printf '#define iconv_open libiconv_open\nvoid iconv_open(void);\n' >"$scratch/conda/iconv.h"
    finds libs 'lapacke openblas iconv' '-lopenblas -liconv'
}

sse_flags_for() {
    make -n -B CC="clang --target=$1" DEP_CFLAGS= build/obj/src/base/version.o | grep -e -mfpmath=sse
}

# No libmicrohttpd is among the scratch folder's packages.
page_names_what_it_lacks() {
    objects=$scratch/build/obj
    make BUILD="$scratch/build" LEAFLET_DIR="$scratch/none" CFLAGS=-O0 DEP_CFLAGS= CLI_CFLAGS= \
        "$objects/src/cli/serve/server.o" "$objects/page/files.o"
    grep -q 'libmicrohttpd-dev and libjs-leaflet' "$objects/src/cli/serve/server.o" &&
        ! nm "$objects/src/cli/serve/server.o" | grep MHD_
}

check "Fedora: OpenBLAS has no .pc file, and holds LAPACKE" fedora
check "LAPACKE is a library of its own, without a .pc file" lapacke_apart
check "conda-forge: LAPACKE has no .pc file, and iconv is GNU's" conda_forge
check "32-bit x86 uses SSE2" sse_flags_for i686-linux-gnu
check "AArch64 gets no flag of x86" nothing_from sse_flags_for aarch64-linux-gnu
check "without its packages the page still builds, and names them" page_names_what_it_lacks
finish other-systems
