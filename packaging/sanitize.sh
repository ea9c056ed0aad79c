#!/usr/bin/env bash
# sanitize.sh PYTHON address|thread ARGUMENT...
# Builds a copy of the checkout with GCC's sanitizers, and runs `PYTHON ARGUMENT...` in that copy.
# `address` includes UBSan. A report from any process, workers included, is a failure.
set -euo pipefail
cd "$(dirname "$0")/.."
python=$1
kind=$2
shift 2

case $kind in
    address) checks=address,undefined,float-cast-overflow runtime=libasan.so ;;
    thread) checks=thread runtime=libtsan.so ;;
    *) echo "The sanitizer is '$kind'. Pass address or thread." >&2 && exit 2 ;;
esac

# The copy keeps its build folder and the files' times, so that only what changed is rebuilt.
copy=$PWD/build/sanitize/$kind
tools=$copy/build/tools
reports=$copy/build/reports
mkdir -p "$tools"
find "$copy" -mindepth 1 -maxdepth 1 ! -name build -exec rm -r {} +
tar -c --exclude=__pycache__ --exclude='*.so' --exclude=cde/lib \
    bench cde docs packaging tests CONTRIBUTING.md LICENSE README.md pyproject.toml setup.py | tar -x -C "$copy"
ln -sfn "$PWD/../shared" "$copy/../shared"
rm -rf "$reports"
mkdir "$reports"

# The tests compile programs too. These flags come last, to override those of setup.py.
wrap() {
    cat >"$tools/$1" <<END
#!/bin/sh
unset LD_PRELOAD
exec $(command -v "$2") "\$@" -O1 -g1 -fsanitize=$checks -fno-sanitize-recover=all
END
    chmod +x "$tools/$1"
}
wrap cc gcc
wrap c++ g++
export PATH=$tools:$PATH CC=cc CXX=c++ LDSHARED="cc -shared" PYTHONPATH=$copy
cd "$copy"
"$python" setup.py -q build_ext --inplace

# Python never frees some of its memory, so only the C test programs look for leaks.
common=log_path=$reports/report:allocator_may_return_null=1:hard_rss_limit_mb=8000
export ASAN_OPTIONS=$common:detect_leaks=0:malloc_context_size=8
export UBSAN_OPTIONS=$common:print_stacktrace=1
export TSAN_OPTIONS=$common CDE_TEST_EMULATOR="env ASAN_OPTIONS=detect_leaks=1"
export CDE_TEST_SANITIZER=$kind PYTHONMALLOC=malloc
# The runtime looks for C++'s exception handling as it starts, and numba needs that later.
status=0
LD_PRELOAD="$(gcc -print-file-name=$runtime) $(gcc -print-file-name=libstdc++.so)" \
    "$python" "$@" || status=$?

if grep -rqE 'SUMMARY|runtime error' "$reports"; then
    cat "$reports"/*
    exit 1
fi
exit $status
