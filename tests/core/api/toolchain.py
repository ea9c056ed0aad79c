"""Runs compilers and the programs that they make."""

import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import cde
from tests.support import ENVIRONMENT, PYTHON, SANITIZER

HERE = Path(__file__).parent
LIBRARIES = Path(cde.get_library_dir())
STRICT = ["-Wall", "-Wextra", "-Werror", "-pedantic"]
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="uses Linux's linker and tools")
unsanitized = pytest.mark.skipif(
    SANITIZER is not None, reason="a sanitizer brings libraries and symbols of its own"
)


def run(tool, *arguments, cwd=None, **variables):
    """The output of a command that must succeed."""
    if shutil.which(tool) is None:
        pytest.skip(f"{tool} is not installed")
    done = subprocess.run(
        [tool, *arguments], cwd=cwd, env=ENVIRONMENT | variables, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def config(*options):
    return shlex.split(run(PYTHON, "-m", "cde", "config", *options))


def build_c(source, program, *flags):
    """Builds a test program with the static library.

    CDE_TEST_CC, CDE_TEST_ARCHIVE and CDE_TEST_EMULATOR put another build to the test.
    """
    compiler = shlex.split(os.environ.get("CDE_TEST_CC", "cc"))
    archive = os.environ.get("CDE_TEST_ARCHIVE", LIBRARIES / "libcde.a")
    flags = ["-std=c99", "-ffp-contract=off", *STRICT, f"-I{cde.get_include()}", *flags]
    run(*compiler, *flags, HERE / source, archive, "-o", program)
    return [*shlex.split(os.environ.get("CDE_TEST_EMULATOR", "")), program]
