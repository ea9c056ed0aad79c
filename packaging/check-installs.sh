#!/usr/bin/env bash
# check-installs.sh OLDEST_PYTHON NEWER_PYTHON
# Installs the last commit as a wheel, an sdist and a git URL, each into two fresh environments
# outside the checkout, and runs the examples there. The first gets the oldest NumPy allowed.
set -euo pipefail
checkout=$(cd "$(dirname "$0")/.." && pwd)
oldest_python=$1 newer_python=$2
unset PYTHONPATH
export PIP_QUIET=1 PIP_DISABLE_PIP_VERSION_CHECK=1

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
git clone --quiet "$checkout" source
oldest_numpy=$(sed -n 's/^dependencies = \["numpy>=\([0-9.]*\)".*/numpy==\1/p' source/pyproject.toml)

"$oldest_python" -m venv tools
tools/bin/pip install build auditwheel patchelf abi3audit
tools/bin/python -m build --outdir built source >build.log 2>&1 || { cat build.log; exit 1; }
PATH="$PWD/tools/bin:$PATH" auditwheel repair --wheel-dir repaired built/*.whl
wheel=$(echo repaired/*-abi3-*manylinux*.whl)
tools/bin/abi3audit --strict "$wheel"

tools/bin/python - "$wheel" $(git -C source ls-files cde) <<'PYTHON'
import sys, zipfile
shipped = zipfile.ZipFile(sys.argv[1]).namelist()
core_sources = (".pyx", ".pxd", ".pxi", ".h")
missing = [name for name in sys.argv[2:] if name not in shipped and not name.endswith(core_sources)]
sys.exit(f"The wheel lacks {missing}" if missing else 0)
PYTHON

mkdir user
cp -r source/tests source/docs/examples/eckerle4.py user
sed -n '/^```python$/,/^```$/{/^```/!p}' source/README.md >user/readme.py

try() {
    local python=$1 numpy=$2 package=$3
    rm -rf venv
    "$python" -m venv venv
    venv/bin/pip install --no-cache-dir "$numpy" "$package"
    (cd user && ../venv/bin/python readme.py && ../venv/bin/python eckerle4.py) >/dev/null
    venv/bin/cde config --cflags --libs >/dev/null
    venv/bin/pip install --no-compile "$numpy" numba Cython setuptools pytest hypothesis
    (cd user && ../venv/bin/pytest -q tests/core/api/test_{examples,library}.py) | tee tests.log
    if grep -q skipped tests.log; then exit 1; fi
    echo "passed: $package, $(venv/bin/python -V), $(venv/bin/pip freeze | grep ^numpy)"
}

for package in "$wheel" built/*.tar.gz "git+file://$scratch/source"; do
    try "$oldest_python" "$oldest_numpy" "$package"
    try "$newer_python" numpy "$package"
done
