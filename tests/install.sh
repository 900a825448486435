#!/bin/sh
# Builds the tarball and a clone of HEAD, installs each, and uses what was installed from another
# folder once the sources are gone.
set -eu

checkout=$PWD
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
export OMP_NUM_THREADS=1
# If ccache is there, only the first of the builds compiles anything. Given the cache and the flags
# of an earlier build, none does. Nothing here depends on speed, so by default they barely optimise.
export PATH="/usr/lib/ccache:$PATH" CCACHE_DIR="${CCACHE_DIR:-$work/ccache}" CCACHE_NOHASHDIR=1
export CFLAGS="${CFLAGS:--O1}"
unset MAKEFLAGS MAKELEVEL

fail() {
    echo "test-install: $*" >&2
    exit 1
}

make_in() {
    folder=$1
    shift
    ${MAKE:-make} --silent --no-print-directory -C "$folder" BUILD=build "$@" >/dev/null
}

run_a_case() {
    prefix=$1
    "$prefix/bin/curvlb" run "$prefix/share/doc/curvlb/examples/annulus.ini" --out "$2" >/dev/null
    [ -s "$2/final.csv" ] || fail "the installed command wrote no final.csv"
}

build_programs() {
    prefix=$1
    export PKG_CONFIG_PATH="$prefix/lib/pkgconfig"
    strict="-Wall -Wextra -Wpedantic -Werror $(pkg-config --cflags curvlb)"
    for example in "$prefix"/share/doc/curvlb/examples/*.c; do
        library=curvlb
        ! grep -q curvlb_io.h "$example" || library=curvlb-io
        ${CC:-cc} -std=c99 $strict "$example" $(pkg-config --libs $library) -lm -o shared
        readelf -d shared | grep -q "NEEDED.*lib$library\.so\.[0-9]*]" || fail "no soname"
        LD_LIBRARY_PATH="$prefix/lib" ./shared
        ${CC:-cc} -std=c99 $strict "$example" \
            $(pkg-config --static --libs $library | sed 's/-l\(curvlb[-a-z]*\)/-l:lib\1.a/g') -o static
        ./static >/dev/null
    done
    printf '#include <curvlb_io.h>\n#include <cstdio>\nint main() { std::puts(clb_version()); }\n' >v.cpp
    ${CXX:-c++} -std=c++11 $strict v.cpp $(pkg-config --libs curvlb) -o version
    [ "$(LD_LIBRARY_PATH="$prefix/lib" ./version)" = "$(pkg-config --modversion curvlb)" ] ||
        fail "the library's version is not the pkg-config file's"
}

use_mpi() {
    mpicc -std=c99 -Wall -Werror "$1/share/doc/curvlb/examples/mpi/couette.c" \
        $(pkg-config --cflags --libs curvlb-mpi) -lm -o ranks
    launch="mpirun --allow-run-as-root --oversubscribe --mca pml ob1 --mca btl self,vader -n 2"
    LD_LIBRARY_PATH="$1/lib" $launch ./ranks
    $launch "$1/bin/curvlb" run "$1/share/doc/curvlb/examples/annulus.ini" --out on-ranks >/dev/null
    grep -q '"ranks":.2' on-ranks/summary.json || fail "the installed command did not use MPI"
}

check_symbols() {
    cat "$1"/include/curvlb/*.h | grep -v '^typedef' | grep -o 'clb_[a-z0-9_]*(' | tr -d '(' | sort -u >declared
    nm -D --defined-only "$1/lib/libcurvlb.so" "$1/lib/libcurvlb-io.so" |
        awk 'NF == 3 && $3 !~ /^[_.]/ { print $3 }' | sort >exported
    diff declared exported || fail "the shared libraries' symbols are not the headers'"
    ! readelf -d "$1/lib/libcurvlb.so" | grep NEEDED | grep -Ev 'lib(c|m|g?omp)\.so|ld-linux' ||
        fail "the core library needs more than libm and OpenMP"
}

check_man_page() {
    "$1/bin/curvlb" --help | sed -n 's/^  \([a-z][a-z]*\) .*/\1/p' | while read -r command; do
        grep -q "^\.SS \"curvlb $command" "$1/share/man/man1/curvlb.1" ||
            fail "the man page lacks the command $command"
        "$1/bin/curvlb" "$command" --help | sed -n 's/^  --\([a-z-]*\) .*/\1/p' |
            while read -r option; do
                sed 's/\\-/-/g' "$1/share/man/man1/curvlb.1" | grep -q -e "--$option" ||
                    fail "the man page lacks $command --$option"
            done
    done
}

use_from_python() {
    python3 -m venv --clear venv
    venv/bin/pip install --quiet --disable-pip-version-check --no-compile "$1"
    venv/bin/curvlb mesh naca0012 >/dev/null
    venv/bin/python -c 'import curvlb
assert curvlb.polar("naca0012", 20, 0, cells_around=48)[0]["cd"] > 1'
    [ -e venv/lib/*/site-packages/curvlb/py.typed ] || fail "the package is not marked as typed"
}

cd "$work"

echo "test-install: from the tarball"
make_in "$checkout" dist DISTDIR="$work"
tar -xzf curvlb-*.tar.gz
rm curvlb-*.tar.gz
mv curvlb-* unpacked
# A tilde that the shell leaves alone, and a setting that `make install` must remember.
make_in unpacked all LIKWID=0
(HOME=$work && make_in unpacked install 'PREFIX=~/usr')
"$work/usr/bin/curvlb" list --json | grep -q '"likwid":false' || fail "make install rebuilt with likwid"
grep -qx 'libdir=${prefix}/lib' usr/lib/pkgconfig/curvlb.pc || fail "curvlb.pc ignores its prefix"
make_in unpacked install PREFIX=/opt/curvlb DESTDIR="$work/staged here"
grep -qx 'prefix=/opt/curvlb' "staged here/opt/curvlb/lib/pkgconfig/curvlb.pc" ||
    fail "DESTDIR reached the pkg-config file"
make_in unpacked uninstall PREFIX=/opt/curvlb DESTDIR="$work/staged here"
[ -z "$(find "staged here" ! -type d)" ] || fail "uninstall left files behind"
make_in unpacked dist
rm unpacked/curvlb-*.tar.gz unpacked/MANIFEST
make_in unpacked wheel 2>wheel.log || fail "$(cat wheel.log)"
mv unpacked moved
use_from_python moved/build/dist/curvlb-*.whl
! ldd venv/lib/*/site-packages/curvlb/lib/libcurvlb-io.so.0 | grep hdf5 | grep -v site-packages ||
    fail "the wheel does not carry its libraries"
run_a_case "$work/usr" from-tarball
build_programs "$work/usr"
use_mpi "$work/usr"
check_symbols "$work/usr"
check_man_page "$work/usr"

if [ -e "$checkout/.git" ]; then
    echo "test-install: from a git clone"
    git -c advice.detachedHead=false clone --quiet "$checkout" clone
    use_from_python "git+file://$work/clone"
    make_in clone install PREFIX="$work/my programs"
    rm -rf clone
    run_a_case "$work/my programs" from-clone
fi
echo "test-install: passed"
