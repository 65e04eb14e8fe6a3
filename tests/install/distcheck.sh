#!/bin/sh
# usage: distcheck.sh TARBALL
# Installs the last commit twice: from the tarball with gcc, and from a clone with clang. It deletes
# the source, and then builds and runs a user's programs against each copy. The Python package
# is installed without a network, from a wheel the first time and from git the second.
# shellcheck disable=SC2046 # the flags from pkg-config are split on purpose
set -eu
. tests/install/report.sh

tarball=$(realpath "$1")
repository=$PWD
source=$scratch/source
consumer=$scratch/consumer
cp -R tests/install/consumer "$consumer"
cd "$scratch"

# Nothing of the calling make may reach these builds.
unset MAKEFLAGS MAKELEVEL BUILD CC CFLAGS LDFLAGS PREFIX DESTDIR BINDIR LIBDIR INCLUDEDIR MANDIR
unset PYTHONPATH
python=${PYTHON:-/usr/bin/python3}
build() {
    make -s -j "$(nproc)" -C "$source" WERROR=-Werror LDCONFIG=true "$@"
}

# As a distribution does it: its own flags, and the files staged in DESTDIR and then moved.
install_tarball() {
    mkdir "$source"
    tar -xzf "$tarball" -C "$source" --strip-components 1
    build install CC=gcc PREFIX="$prefix" DESTDIR="$scratch/staged" CPPFLAGS=-D_FORTIFY_SOURCE=2 \
        CFLAGS='-O2 -frecord-gcc-switches' LDFLAGS=-Wl,-z,now
    [ ! -e "$prefix" ]
    mv "$scratch/staged$prefix" "$prefix"
    nothing_from find "$scratch/staged" ! -type d
}

install_clone() {
    git -c advice.detachedHead=false clone -q "file://$repository" "$source"
    build install CC=clang PREFIX="$prefix" CFLAGS=-O0
    nothing_from git -C "$source" status --porcelain
}

flags_reach_the_build() {
    for file in "$prefix/lib/libbrdenoise.so" "$prefix/bin/brdenoise"; do
        readelf -p .GCC.command.line "$file" | grep -q -e -O2
        readelf -d "$file" | grep -q BIND_NOW
    done
}

clang_did_the_build() {
    readelf -p .comment "$prefix/lib/libbrdenoise.so" | grep -q clang
}

uninstall_leaves_no_file() {
    mkdir -p "$(dirname "$scratch/copy$prefix")"
    cp -a "$prefix" "$scratch/copy$prefix"
    build uninstall PREFIX="$prefix" DESTDIR="$scratch/copy"
    nothing_from find "$scratch/copy" ! -type d
}

dependencies_are_private() {
    set -- $(pkg-config --cflags --libs brdenoise)
    [ "$*" = "-I$prefix/include -L$prefix/lib -lbrdenoise" ]
}

needs() {
    readelf -d "$1" | sed -n 's/.*(NEEDED).*\[\(.*\)\]/\1/p'
}

unlisted_dependencies() {
    needs "$prefix/lib/libbrdenoise.so" |
        grep -Ev '^(lib(openblas|lapacke|nlopt|g?omp|m|c|pthread)\.|ld-)'
}

compile() {
    "$@" -Wall -Wextra -Wpedantic -Werror $(pkg-config --cflags brdenoise) \
        -c "$consumer/consumer.c" -o program.o
}

shared_consumer() {
    compile "$@"
    "$1" program.o $(pkg-config --libs brdenoise) -o program
    needs program | grep -qx libbrdenoise.so.1
    ./program
}

# Whichever compiler built the library, either must be able to link it.
static_consumer() {
    compile "$1"
    "$1" program.o $(pkg-config --static --libs brdenoise | sed 's/-lbrdenoise/-l:libbrdenoise.a/') \
        -o program
    [ "$(needs program | grep -c brdenoise)" -eq 0 ]
    env -u LD_LIBRARY_PATH ./program
}

# The installed tree has moved, so no path that was written into it holds.
cmake_consumers() {
    unset LD_LIBRARY_PATH PKG_CONFIG_PATH
    cmake -S "$consumer" -B "cmake-$origin" -DCMAKE_PREFIX_PATH="$prefix-moved"
    cmake --build "cmake-$origin"
    "cmake-$origin/c_consumer"
    "cmake-$origin/cpp_consumer"
}

# As CMake projects found release 1.0.
cmake_with_pkg_config() {
    unset LD_LIBRARY_PATH PKG_CONFIG_PATH
    cmake -S "$consumer/pkg-config" -B "pkg-config-$origin" -DCMAKE_PREFIX_PATH="$prefix"
    cmake --build "pkg-config-$origin"
    "pkg-config-$origin/consumer"
}

pip_install() {
    "$python" -m venv --system-site-packages --without-pip "$environment"
    "$environment/bin/python" -m pip install --no-index --no-build-isolation "$1"
}

python_from_tarball() {
    build wheel
    pip_install "$source"/build/wheel/brdenoise-*-py3-none-linux_*.whl
}

python_from_clone() {
    export CFLAGS=-O0 # pip builds in a clone of its own, and this is quickest
    pip_install "git+file://$source#subdirectory=src/python"
}

python_consumer() {
    unset LD_LIBRARY_PATH
    "$environment/bin/python" "$consumer/consumer.py" "$environment"
}

installed_program() {
    unset LD_LIBRARY_PATH
    "$prefix/bin/brdenoise" --version | grep -F "$(pkg-config --modversion brdenoise)"
    "$prefix/bin/brdenoise" simulate -o noisy.csv
    "$prefix/bin/brdenoise" denoise noisy.csv -o clean.csv
    "$prefix/bin/brdenoise" learn clean.csv --budget 30
    [ -s "$prefix/share/man/man1/brdenoise.1" ]
}

for origin in tarball clone; do
    prefix=$scratch/from-$origin
    environment=$scratch/python-$origin
    use_prefix "$prefix"
    check "$origin: builds without a warning, and installs" "install_$origin"
    if [ $origin = tarball ]; then
        check "$origin: CFLAGS and LDFLAGS reach the build" flags_reach_the_build
        check "$origin: uninstall leaves no file" uninstall_leaves_no_file
    else
        check "$origin: CC reaches the build" clang_did_the_build
    fi
    check "$origin: pip installs the Python package" "python_from_$origin"
    rm -rf "$source"
    check "$origin: pkg-config keeps the dependencies private" dependencies_are_private
    check "$origin: the library links only what it should" nothing_from unlisted_dependencies
    check "$origin: a C99 program" shared_consumer gcc -std=c99
    check "$origin: a C++11 program" shared_consumer g++ -x c++ -std=c++11
    check "$origin: a CMake project with pkg-config" cmake_with_pkg_config
    check "$origin: libbrdenoise.a with gcc" static_consumer gcc
    check "$origin: libbrdenoise.a with clang" static_consumer clang
    check "$origin: the installed program" installed_program
    mv "$prefix" "$prefix-moved"
    check "$origin: find_package, from C and from the C++ header" cmake_consumers
    rm -rf "$prefix-moved"
    check "$origin: the Python package" python_consumer
done
finish distcheck
