"""`cde run` and `cde list`."""

import json
import os
import shlex
import subprocess
import sys
from contextlib import suppress

import pytest

import cde
from cde._cli import main
from cde.methods._registry import METHODS
from tests.support import ENVIRONMENT, PYTHON

COMMAND = [PYTHON, "-m", "cde"]
MODEL = """\
import itertools, os
from math import hypot
from cde_test_neighbour import CENTRE

calls = itertools.count(1)

def loss(x):
    return ((x - CENTRE) ** 2).sum(axis=-1)

def fails(x):
    assert next(calls) <= 30, "two\\nlines"
    return loss(x)

def interrupted(x):
    if next(calls) > 30:
        raise KeyboardInterrupt
    return loss(x)

def chatty(x):
    print("from Python")
    os.system("echo from a program")
    return loss(x)

def undefined(x):
    return float("nan")

def silent(x):
    pass

if __name__ == "__main__":
    raise SystemExit("ran as a script")
"""


@pytest.fixture(autouse=True)
def _files(tmp_path, monkeypatch):
    (tmp_path / "my models").mkdir()
    for folder in (tmp_path, tmp_path / "my models"):
        (folder / "model.py").write_text(MODEL)
        (folder / "cde_test_neighbour.py").write_text("CENTRE = 2")
    (tmp_path / "broken.py").write_text("def loss(x) return 1")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", sys.path.copy())


@pytest.fixture
def cli(capfd):
    """Runs a command line, and gives its exit code, output and errors."""
    return lambda line: (main(shlex.split(line)), *capfd.readouterr())


@pytest.fixture
def report(cli):
    def run(line):
        code, out, err = cli(f"run {line} --json")
        assert (code, err) == (0, "")
        return json.loads(out)

    return run


def test_run_prints_the_result_and_the_instruction_set(cli):
    code, out, err = cli("run sphere --dim 3 --seed 1")
    sphere = cde.functions.sphere
    assert (code, err) == (0, "")
    assert out.startswith(repr(cde.minimize(sphere, sphere.bounds(3), seed=1)))
    assert f"simd: {cde.simd()}" in out


@pytest.mark.parametrize(
    ("flags", "options"),
    [
        ("--max-evals 1e3", {"max_evals": 1000}),
        ("--max-generations 3 --init latin", {"max_generations": 3, "init": "latin"}),
        ("--target 0.1 --x0 -1e-1 2", {"target": 0.1, "x0": [-0.1, 2]}),
        ("--patience 2 --maximize", {"patience": 2, "maximize": True}),
        ("--ftol 1e-3 --xtol 0 --max-time 600", {"ftol": 1e-3, "xtol": 0}),
        ("--method de --population-size 9", {"method": cde.DE(population_size=9)}),
        (
            "--method de:strategy=best/1,F=0.4..0.9,CR=1",
            {"method": cde.DE(strategy="best/1", F=(0.4, 0.9), CR=1)},
        ),
        ("--method wmwcde:dilate_phase=false", {"method": cde.WMWCDE(dilate_phase=False)}),
        *((f"--method {name}", {"method": name}) for name in METHODS),
    ],
)
def test_flags_give_the_run_that_python_gives(report, flags, options):
    printed = report(f"rastrigin --bounds -5:5 -1:3 --seed 4 {flags}")
    result = cde.minimize(cde.functions.rastrigin, [(-5, 5), (-1, 3)], seed=4, **options)
    assert printed["x"] == result.x.tolist()
    for name in ("fun", "success", "status", "message", "nfev", "nit", "seed", "evals_to_target"):
        assert printed[name] == getattr(result, name)


def test_the_printed_seed_repeats_the_run(report):
    first = report("ackley --max-evals 300")
    assert report(f"ackley --max-evals 300 --seed {first['seed']}") == first


@pytest.mark.parametrize(
    ("line", "x"),
    [
        ("model.py:loss --bounds -5:5 -2:-1", [2, -1]),
        ("model.py:loss --bounds -5,5 --bounds=-2,-1 --vectorized", [2, -1]),
        ("model.py:loss --bounds -5 5 -.2e1 -1", [2, -1]),
        ("'my models/model.py:loss' --bounds -5:5 --dim 3", [2, 2, 2]),
        ("model.py:loss --bounds -5:5 --x0 0 0", [2, 2]),
        ("sphere --x0 1 2 3", [0, 0, 0]),
    ],
)
def test_objectives_and_bounds_are_read_as_typed(report, line, x):
    assert report(f"{line} --seed 1")["x"] == pytest.approx(x, abs=1e-6)


def test_what_the_objective_prints_stays_out_of_the_json():
    words = shlex.split("run model.py:chatty --bounds 0:1 --max-evals 2 --json")
    child = subprocess.run(COMMAND + words, env=ENVIRONMENT, capture_output=True, text=True)
    assert json.loads(child.stdout)["nfev"] == 2
    assert child.stderr.count("from Python") == child.stderr.count("from a program") == 2


def test_no_finite_value_is_a_failure_in_valid_json(cli):
    code, out, _ = cli("run model.py:undefined --bounds 0:1 --json")
    printed = json.loads(out)
    assert (code, printed["fun"], printed["status"]) == (1, None, "no_finite_value")


@pytest.mark.parametrize(
    ("line", "complaint"),
    [
        ("rn sphere", "Did you mean 'run'?"),
        ("run", "required: function"),
        ("run rastrign", "Did you mean 'rastrigin'?"),
        ("run absent.py:loss", "no file absent.py"),
        ("run model.py:los", "Did you mean 'loss'?"),
        ("run model.py:CENTRE", "no function 'CENTRE'"),
        ("run broken.py:loss", "SyntaxError"),
        ("run model.py:loss", "--bounds is missing"),
        ("run sphere --bounds 5:-5", "low above high"),
        ("run sphere --bounds -inf:0", "finite"),
        ("run sphere --bounds 0:one", "LOW:HIGH"),
        ("run sphere --bounds 0 1 2", "LOW:HIGH"),
        ("run sphere --bounds ''", "LOW:HIGH"),
        ("run sphere --bounds 0:1 0:1 --dim 3", "2 pairs for 3 variables"),
        ("run sphere --dim 0", "--dim is 0"),
        ("run sphere --dim 99999999999", "1,000,000"),
        ("run easom --dim 3", "takes 2 variables"),
        ("run sphere --x0 1 2 --dim 3", "x0 has shape (2,)"),
        ("run sphere --seed -1", "seed is -1"),
        ("run sphere --seed one", "--seed"),
        ("run sphere --max-evals nan", "max_evals is nan"),
        ("run sphere --population-size 2", "population_size is 2"),
        ("run sphere --method wmcde", "Did you mean 'wmwcde'?"),
        ("run sphere --method de:cr=1", "Did you mean 'CR'?"),
        ("run sphere --method de:CR=2", "CR is 2"),
        ("run sphere --colour", "--colour"),
    ],
)
def test_bad_input_gets_one_line_and_exit_code_2(cli, line, complaint):
    code, out, err = cli(line)
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert err.startswith("cde: error: ")
    assert complaint in err


@pytest.mark.parametrize(
    ("function", "complaint"),
    [
        ("fails", " (model.py, line 11) with AssertionError: two lines"),
        ("silent", " with TypeError: fun returned None"),
        ("hypot", " with TypeError"),
    ],
)
def test_a_failing_objective_gets_one_line_and_exit_code_1(cli, function, complaint):
    code, _, err = cli(f"run model.py:{function} --bounds 0:1 0:1")
    assert (code, err.count("\n")) == (1, 1)
    assert err.startswith(f"cde: error: model.py:{function} failed{complaint}")


@pytest.mark.parametrize(("function", "expected"), [("fails", 1), ("interrupted", 130)])
def test_the_best_point_is_printed_when_a_run_is_cut_short(cli, function, expected):
    code, out, _ = cli(f"run model.py:{function} --bounds 0:1 --json")
    printed = json.loads(out)
    assert (code, printed["status"], printed["nfev"]) == (expected, "interrupted", 30)
    assert printed["fun"] == pytest.approx((printed["x"][0] - 2) ** 2)


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
@pytest.mark.parametrize(
    ("size", "flags", "shown"),
    [((24, 100), "", True), ((0, 0), "", True), ((24, 100), "--no-progress", False)],
)
def test_progress_shows_on_a_terminal(size, flags, shown):
    import termios

    screen, terminal = os.openpty()
    termios.tcsetwinsize(terminal, size)
    words = shlex.split(f"run sphere --max-evals 500 --json {flags}")
    out = subprocess.check_output(COMMAND + words, env=ENVIRONMENT, stderr=terminal, timeout=60)
    os.close(terminal)
    drawn = b""
    with open(screen, "rb", buffering=0) as stream, suppress(OSError):  # Linux's end of input
        while chunk := stream.read(4096):
            drawn += chunk
    assert (f"best {json.loads(out)['fun']:.6g}" in drawn.decode()) == shown


def test_list_shows_every_method_and_function(cli):
    code, out, err = cli("list")
    names = {line.split()[0] for line in out.splitlines() if line}
    assert (code, err) == (0, "")
    assert names >= {*METHODS, "sphere", "rosenbrock", "schwefel_2_26"}


@pytest.mark.parametrize("line", ["", "--help", "run --help", "list --help", "--version"])
def test_help_and_version_exit_cleanly(line, capsys):
    with pytest.raises(SystemExit) as caught:
        main(line.split())
    assert caught.value.code == 0
    assert capsys.readouterr().out.startswith(("usage: cde", f"cde {cde.__version__}"))
