"""Edited copies of the sources, built as a contributor would."""

import os
import shutil
import subprocess

import pytest

from .run.checkpoint.format import read_fields
from .support import DATA, PYTHON, ROOT, SANITIZER

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(not (ROOT / "setup.py").exists(), reason="the sources are absent"),
    pytest.mark.skipif(bool(SANITIZER), reason="it runs the compiler"),
]


@pytest.fixture
def copy(tmp_path):
    """It keeps the files' times and what was built, so that only the edit is compiled."""
    built = shutil.ignore_patterns("__pycache__", "*.so", "lib")
    for name in "cde", "packaging", "build/cython", "build/objects":
        if (ROOT / name).exists():
            shutil.copytree(ROOT / name, tmp_path / name, ignore=built)
    for name in "setup.py", "pyproject.toml", "README.md", "LICENSE":
        shutil.copy2(ROOT / name, tmp_path)
    return tmp_path


def edit(file, old, new):
    text = file.read_text()
    assert text.count(old) == 1
    file.write_text(text.replace(old, new))


def run(folder, *words):
    environment = {**os.environ, "PYTHONPATH": str(folder)}
    return subprocess.run(
        [PYTHON, *words], cwd=folder, env=environment, capture_output=True, text=True
    )


def build(folder):
    return run(folder, "setup.py", "-q", "build_ext", "--inplace")


@pytest.mark.parametrize(
    ("file", "old", "new", "lacking"),
    [
        ("_core/methods/table.h", "    ROW(gde) \\\n", "", "ROW(gde) in"),
        ("_core/methods/gde.pyx", "public void describe_gde", "void unlisted", "describe_gde"),
        ("methods/_gde.py", "class GDE(", "class _GDE(", "its class"),
    ],
)
def test_a_method_that_lacks_a_part_fails_the_build(copy, file, old, new, lacking):
    edit(copy / "cde" / file, old, new)
    done = build(copy)
    assert done.returncode == 1
    assert "The method gde lacks" in done.stderr
    assert lacking in done.stderr


RESUME = """
import sys, cde
run = cde.Run.load(sys.argv[1])
run.tell(run.ask().sum(axis=1))
run.save("again.cde")
"""


def test_an_old_file_opens_after_a_method_gains_a_setting_and_a_field(copy):
    gde, old = copy / "cde/_core/methods/gde.pyx", DATA / "checkpoints-v1/gde.converging.main.cde"
    edit(gde, "cdef struct Tuning:\n", "cdef struct Tuning:\n    double novelty\n")
    edit(gde, "cdef struct Groups:\n", "cdef struct Groups:\n    int64_t tally\n")
    edit(gde, "    cdef Groups groups\n", "    cdef Groups groups\n    groups.tally = 7\n")
    rule = '    chance_rule(rule, "novelty", &tuning.novelty, 0.25)\n'
    edit(gde, "    updating_rule(", f"{rule}    updating_rule(")
    edit(gde, "archive cimport Archive,", "archive cimport Archive, has_field,")
    field = 'groups.tally = stored_count(archive, "tally", groups.tally)'
    stored = f'    if has_field(archive, "tally"):\n        {field}\n'
    edit(gde, "    store_trait(state", f"{stored}    store_trait(state")

    assert build(copy).returncode == 0
    assert run(copy, "-c", RESUME, old).stderr == ""

    before, after = read_fields(old.read_bytes()), read_fields((copy / "again.cde").read_bytes())
    assert not {"settings.novelty", "method.tally"} & before.keys()
    assert (after["settings.novelty"][0], after["method.tally"][0]) == (0.25, 7)
    assert after["run.evaluations"][0] > before["run.evaluations"][0]
