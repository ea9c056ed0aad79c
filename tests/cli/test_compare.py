import csv
import io
import sys
from pathlib import Path

import pytest
from matplotlib import pyplot

import cde
from cde._cli import main

QUICK = "--runs 3 --seed 1 --max-evals 200"
MODEL = """
from pathlib import Path

calls = 0

def loss(x):
    Path("called").touch()
    print("noise")
    return x @ x + 1

def corner(fun, bounds, max_evals, seed):
    print("noise")
    fun([high for low, high in bounds])

def tiring(x):
    global calls
    calls += 1
    return x @ x / (calls <= 500 or None)
"""
COMPILED = """
from ctypes import CFUNCTYPE, POINTER, c_double, c_size_t, c_void_p

loss = CFUNCTYPE(c_double, POINTER(c_double), c_size_t, c_void_p)(lambda x, dim, _: x[0] * dim)
"""


@pytest.fixture(autouse=True)
def in_a_folder_with_a_model(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "path", [str(Path(cde.__file__).parents[1]), *sys.path])
    monkeypatch.setenv("PYTHONPATH", sys.path[0])
    monkeypatch.chdir(tmp_path)
    Path("model.py").write_text(MODEL)
    yield
    pyplot.close("all")


def run(words):
    return main(f"compare {words} {QUICK}".split())


def test_it_prints_what_python_returns(capsys):
    assert run("wmwc8 step --dim 3 --methods de de:F=0.9 --baseline de:F=0.9 --tolerance 5") == 0

    methods = {"de": cde.DE(), "de:F=0.9": cde.DE(F=0.9)}
    options = {"dim": 3, "runs": 3, "seed": 1, "max_evals": 200, "baseline": 1, "tolerance": 5}
    assert capsys.readouterr().out == cde.compare(methods, ["wmwc8", "step"], **options).to_text()


@pytest.mark.parametrize("workers", [1, 2])
def test_a_function_from_a_file(capfd, workers):
    own = "model.py:loss --bounds -1:1 --dim 2 --f-min 1"
    assert run(f"{own} --methods de --format runs-csv --workers {workers}") == 0

    rows = list(csv.DictReader(io.StringIO(capfd.readouterr().out)))
    problem = cde.Problem("model.py:loss", lambda x: x @ x + 1, [(-1, 1)] * 2, 1)
    expected = cde.compare("de", problem, runs=3, seed=1, max_evals=200, workers=1)
    assert [float(row["error"]) for row in rows] == expected.errors.ravel().tolist()


def test_a_compiled_function_from_a_file_stays_compiled(capsys):
    Path("compiled.py").write_text(COMPILED)
    assert run("compiled.py:loss --bounds 2:2 0:1 --methods de --format runs-csv") == 0

    rows = csv.DictReader(io.StringIO(capsys.readouterr().out))
    assert [row["value"] for row in rows] == ["4"] * 3


def test_files():
    outputs = "--output t.tex --save runs.npz --plot c.png --plot-ranks r.pdf"
    assert run(f"sphere --methods de jde {outputs}") == 0

    assert Path("t.tex").read_text() == cde.Comparison.load("runs.npz").to_latex()
    assert Path("c.png").read_bytes().startswith(b"\x89PNG")
    assert Path("r.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize("workers", [1, 2])
def test_a_solver_from_a_file_in_a_wide_table_with_a_checkpoint(capfd, workers):
    words = f"sphere --dim 3 --methods de model.py:corner --workers {workers} --checkpoint k.npz"
    assert run(f"{words} --wide --no-holm --floor 0.5 --plot-ecdf e.png") == 0
    kept = cde.Comparison.load("k.npz")

    assert (kept.values[1] == 3 * 100**2).all()
    assert capfd.readouterr().out == kept.to_text(wide=True, holm=False, floor=0.5)
    assert Path("e.png").read_bytes().startswith(b"\x89PNG")
    assert run(words) == 0
    assert "noise" not in capfd.readouterr().err


@pytest.mark.parametrize(
    "flag", ["--output", "--save", "--checkpoint", "--plot", "--plot-ranks", "--plot-ecdf"]
)
@pytest.mark.parametrize("name", ["model.py", "solver.py", "neighbour.py"])
def test_no_output_overwrites_the_code_under_any_name(capsys, flag, name):
    Path("solver.py").write_text("from neighbour import solve")
    Path("neighbour.py").write_text("def solve(*_): pass")
    before, alias = Path(name).read_text(), Path("alias.png" if "plot" in flag else "alias")
    alias.hardlink_to(name)
    words = "model.py:loss --bounds -1:1 --f-min 1 --methods de solver.py:solve --workers 1"

    codes = [run(f"{words} {flag} {path}") for path in (name, alias)]

    del sys.modules["neighbour"]
    assert codes == [2, 2]
    assert "would overwrite the code" in capsys.readouterr().err
    assert Path(name).read_text() == before


def test_a_failing_objective_still_gives_the_finished_runs(capsys):
    assert run("model.py:tiring --bounds -1:1 --methods de --workers 1") == 1

    out, err = capsys.readouterr()
    assert "INCOMPLETE: 2 of 3" in out
    assert "TypeError" in err
    assert "In run 2 of de on model.py:tiring" in err


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--output missing/t.csv", "Cannot write missing/t.csv"),
        ("--save .", "Cannot write ."),
        ("--output t.md --plot c.doc", "the suffix of c.doc"),
        ("--output a.png --plot ./a.png", "same path"),
        ("--plot-ranks r.png", "two or more methods"),
        ("--output t.xlsx", "no .xlsx file"),
        ("--output t.ods --format csv", "no .ods file"),
        ("--save t.xlsx", "no .xlsx file"),
        ("--checkpoint t.csv", "no .csv file"),
        ("--save a.npz --checkpoint a.npz", "same path"),
        ("--plot-ecdf e.png", "Pass --f-min"),
        ("--wide --columns mean", "Leave --columns out"),
        ("--wide --format csv", "Leave it out for CSV"),
        ("--floor -1", "floor is -1"),
        ("--methods model.py:loss", "solver(fun, bounds, max_evals, seed)"),
        ("--methods model.py:coner", "Did you mean 'corner'"),
        ("--columns maen", "Did you mean 'mean'"),
        ("--methods de", "twice"),
        ("--baseline gde", "baseline is 'gde'"),
        ("--stop", "unrecognized arguments: --stop"),
        ("--workers 0", "workers is 0"),
    ],
)
def test_bad_input_is_found_before_the_runs(capsys, words, message):
    assert run(f"model.py:loss --bounds -1:1 --methods de {words}") == 2

    assert message in capsys.readouterr().err
    assert {path.name for path in Path().iterdir()} <= {"model.py", "__pycache__"}
