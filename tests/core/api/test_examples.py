"""Builds and runs the examples that ship with the package, as their comments say to."""

import math
import re
import shlex
import shutil
from pathlib import Path

import pytest

import cde
from tests.support import PYTHON, SANITIZER

from .toolchain import STRICT, config, on_linux, run

pytestmark = pytest.mark.slow

EXAMPLES = Path(cde.__file__).with_name("_examples")


def directory(option):
    return run(PYTHON, "-m", "cde", "config", option).strip()


@on_linux
@pytest.mark.parametrize("route", ["--libs", "--static-libs", "pkg-config"])
def test_the_c_program_runs_without_python(route, tmp_path):
    if route == "pkg-config":
        path = directory("--pkgconfig-dir")
        flags = shlex.split(run("pkg-config", "--cflags", "--libs", "cde", PKG_CONFIG_PATH=path))
    else:
        flags = config("--cflags", route)
    program = tmp_path / "rosenbrock"
    run("cc", "-std=c99", *STRICT, EXAMPLES / "c/rosenbrock.c", *flags, "-o", program)

    assert "x = 1.0000 1.0000 1.0000 1.0000" in run("env", "-i", program)
    if not SANITIZER:  # which brings libraries of its own
        loaded = set(re.findall(r"(\S+) =>", run("ldd", program)))
        assert loaded == ({"libc.so.6"} if route == "--static-libs" else {"libc.so.6", "libcde.so"})


@on_linux
@pytest.mark.parametrize("target", ["cde::cde", "cde::static"])
def test_the_cpp_program_builds_with_cmake(target, tmp_path):
    settings = [f"-Dcde_DIR={directory('--cmake-dir')}", f"-DCDE_TARGET={target}"]
    run("cmake", "-S", EXAMPLES / "cmake", "-B", tmp_path, *settings)
    run("cmake", "--build", tmp_path)
    radius = (500 / math.pi) ** (1 / 3)  # the best can is as tall as it is wide
    assert f"radius {radius:.2f} cm, height {2 * radius:.2f} cm" in run(tmp_path / "can")


def test_the_cython_package_builds_with_no_link_flags(tmp_path):
    pytest.importorskip("Cython")
    package = shutil.copytree(EXAMPLES / "cython_package", tmp_path / "package")
    run(PYTHON, "setup.py", "build_ext", "--inplace", cwd=package, CFLAGS="-O0")
    energy = run(PYTHON, "-c", "import clusters; print(clusters.lowest_energy(3))", cwd=package)
    assert float(energy) == pytest.approx(-3, abs=1e-4)  # a triangle: three bonds of depth 1


def test_the_numba_fit_recovers_its_parameters():
    pytest.importorskip("numba")
    assert run(PYTHON, EXAMPLES / "numba_fit.py") == "amplitude 2.0, decay 0.3, frequency 4.0\n"
