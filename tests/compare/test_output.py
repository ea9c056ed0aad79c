"""Tables, plots and files."""

import csv
import io
import json
import math
import re
import shutil
import subprocess
import sys

import numpy as np
import pytest
from matplotlib import pyplot
from numpy.testing import assert_allclose, assert_array_equal

import cde
from cde import Comparison, Problem
from cde._compare.plots import cliques
from cde.functions import sphere
from tests.support import DATA

BOX = [(-5, 5)] * 2
NAMES = ["=1+1", "a_b & c", "[x]|<b>*y*</b>", r"_$\bad{$ 5% #~^", " @A1", '-"a",\nb\x1b[0m']
VERSION_1 = DATA / "comparison-v1.npz"


@pytest.fixture(autouse=True)
def close_figures():
    yield
    pyplot.close("all")


@pytest.fixture(scope="module")
def plain():
    return cde.compare(["de", "jde"], ["sphere", "step"], dim=2, runs=7, seed=1, max_evals=3000)


@pytest.fixture(scope="module")
def awkward():
    problems = [Problem(name, sphere, BOX, 0) for name in NAMES]
    return cde.compare(dict.fromkeys(NAMES, "de"), problems, runs=2, seed=1, max_evals=200)


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text)))


@pytest.mark.parametrize("form", ["text", "markdown", "latex"])
def test_a_row_holds_its_own_figures(plain, form, tmp_path):
    text = getattr(plain, f"to_{form}")(tmp_path / "table", columns=["mean", "mean_nfev"])

    row = next(line for line in text.splitlines() if "JDE" in line)
    outcome = ["tie", "win", "loss"][plain.wilcoxon().outcomes[1, 0]]
    assert re.findall(r"[^\s|&\\]+", row) == ["JDE", f"{plain.mean[1, 0]:.2e}", "3,000", outcome]
    assert (tmp_path / "table").read_text() == text


def test_csv_keeps_every_digit(plain):
    summary, runs = rows_of(plain.to_csv()), rows_of(plain.to_csv(per_run=True))

    assert [float(row["std"]) for row in summary] == plain.std.T.ravel().tolist()
    assert float(summary[1]["p_value"]) == plain.wilcoxon().p_values[1, 0]
    assert len(runs) == plain.values.size
    for row in runs:
        at = (
            plain.methods.index(row["method"]),
            plain.problems.index(row["problem"]),
            int(row["run"]),
        )
        assert float(row["error"]) == plain.errors[at]
        assert int(row["seed"]) == plain.seeds[at[1:]]


@pytest.mark.parametrize("per_run", [False, True])
def test_names_are_not_formulas_in_csv(awkward, per_run):
    rows = rows_of(awkward.to_csv(per_run=per_run))
    expected = {"'=1+1", *NAMES[1:4], "' @A1", r"""'-"a",\nb\x1b[0m"""}
    assert {row["problem"] for row in rows} == {row["method"] for row in rows} == expected


def test_names_stay_text_in_markdown_and_on_a_terminal(awkward):
    assert "\x1b" not in repr(awkward)
    table = awkward.to_markdown(columns=["mean"]).split("\n\n")[0].splitlines()
    assert len(table) == 2 + len(NAMES) ** 2
    for line, name in zip(table[2:], NAMES[:4], strict=False):
        method = re.split(r"(?<!\\)\|", line)[2].strip()
        assert re.sub(r"\\(.)", r"\1", method) == name
        assert not set(re.sub(r"\\.", "", method)) & set("_&[]<>*$~")


def test_names_stay_text_in_latex(awkward):
    text = awkward.to_latex()
    assert r"a\_b \& c" in text
    assert r"\_\$\textbackslash{}bad\{\$ 5\% \#\textasciitilde{}\textasciicircum{}" in text


@pytest.mark.skipif(
    not shutil.which("pdflatex"), reason="no LaTeX engine: pdflatex is not installed"
)
@pytest.mark.parametrize("wide", [False, True])
def test_latex_compiles(tmp_path, wide):
    alphabets = "".join(map(chr, [*range(32, 0x180), *range(0x391, 0x3CA)]))
    names = [*NAMES, r"\end{tabular}\input{absent}", "差分 😀 ≤ 1\u2212x\u0301", alphabets]
    problems = [Problem(name, sphere, BOX, 0) for name in names]
    found = cde.compare(dict.fromkeys(names, "de"), problems, runs=2, seed=1, max_evals=20)
    found.to_latex(tmp_path / "table.tex", wide=wide)
    document = r"\documentclass{article}\usepackage{booktabs}\begin{document}\input{table}"
    (tmp_path / "paper.tex").write_text(document + r"\end{document}")

    subprocess.run(["pdflatex", "-halt-on-error", "paper"], cwd=tmp_path, check=True)

    assert (tmp_path / "paper.pdf").exists()
    assert b"Missing character" not in (tmp_path / "paper.log").read_bytes()


@pytest.mark.parametrize(
    ("write", "name"),
    [("to_csv", "t.xlsx"), ("to_latex", "t.PDF"), ("to_text", "t.npz"), ("save", "t.csv")],
)
def test_a_suffix_of_another_format_is_refused(plain, tmp_path, write, name):
    with pytest.raises(ValueError, match="Pass a name that ends in"):
        getattr(plain, write)(tmp_path / name)
    assert list(tmp_path.iterdir()) == []


def test_names_stay_text_in_plots(awkward):
    curves, ranks = awkward.plot_convergence(NAMES[3]), awkward.plot_ranks()
    for figure in (curves, ranks, awkward.plot_ecdf()):
        figure.savefig(io.BytesIO())

    assert [text.get_text() for text in curves.legends[0].get_texts()][:5] == NAMES[:5]
    for text in ranks.axes[0].texts:
        box = text.get_window_extent()
        assert 0 <= box.x0 < box.x1 <= ranks.bbox.width


def test_the_curve_is_the_median(plain):
    [ax] = plain.plot_convergence("sphere").axes

    counts, errors = plain.convergence("JDE", "sphere")
    assert_allclose(ax.lines[1].get_xydata().T, [counts, np.median(errors, axis=0)])
    assert ax.get_yscale() == "log"


def test_plots_take_any_values():
    funs = [lambda x, value=value: value for value in (0, -1, 5e-324, 1e308, math.inf, math.nan)]
    funs.append(lambda x: 10.0 ** (60 * x[0]))
    problems = [Problem("p", fun, BOX, 0) for fun in funs]
    found = cde.compare(["de", "jde"], problems, runs=2, seed=1, max_evals=200, workers=1)

    figure = found.plot_convergence()
    figure.savefig(io.BytesIO())

    assert [ax.get_yscale() for ax in figure.axes[:2]] == ["linear", "linear"]


def test_bars_join_the_methods_that_cannot_be_told_apart():
    assert cliques([1, 2.31, 3.15, 3.54], 1.3) == [(2.31, 3.54)]
    assert cliques([1, 2, 3, 5], 1.5) == [(1, 2), (2, 3)]
    assert cliques([1.5, 1.5, 3], 1.5) == [(1.5, 1.5)]


def test_without_scipy_only_the_tests_are_missing(plain, monkeypatch):
    monkeypatch.setitem(sys.modules, "scipy", None)

    assert "pip install scipy" in repr(plain)
    assert f"{plain.mean[0, 0]:.2e}" in repr(plain)
    assert "pip install scipy" in plain.to_text(wide=True)
    assert rows_of(plain.to_csv())[1]["p_value"] == ""
    with pytest.raises(ImportError, match="pip install scipy"):
        plain.friedman()


def test_a_path_may_begin_at_home(plain, tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    plain.save("~/runs.npz")
    Comparison.load("~/runs.npz").to_csv("~/runs.csv")

    assert (tmp_path / "runs.csv").read_text() == plain.to_csv()


def test_a_saved_comparison_comes_back_whole(awkward, tmp_path):
    saved = awkward.against(1, alpha=0.2).with_floor(0.5)
    saved.save(tmp_path / "runs")

    loaded = Comparison.load(tmp_path / "runs")

    assert [path.name for path in tmp_path.iterdir()] == ["runs"]
    assert repr(loaded) == repr(saved)
    assert loaded.to_csv(per_run=True) == saved.to_csv(per_run=True)
    assert_array_equal(loaded.run_lengths, saved.run_lengths)
    assert loaded.run_options(2, 1) == saved.run_options(2, 1)
    assert_array_equal(loaded.convergence(1, 2)[1], saved.convergence(1, 2)[1])


def test_version_1_stays_readable():
    loaded = Comparison.load(VERSION_1)

    assert (loaded.methods, loaded.problems) == (("classic", "jde"), ("sphere", "no minimum"))
    assert (loaded.runs, loaded.seed, loaded.baseline, loaded.alpha) == (3, 7, "jde", 0.1)
    assert loaded.run_options(0, 2)["max_evals"] == 1500
    with np.load(VERSION_1) as arrays:
        assert_array_equal(loaded.values, arrays["value"])
        assert_array_equal(loaded.successes, arrays["evals_to_target"] >= 0)
    counts, curves = loaded.convergence(0, 0)
    firsts = np.where(curves[..., None] <= loaded.targets, counts[:, None], np.nan)
    exact = loaded.evals_to_target[0, 0, :, None]
    assert_array_equal(loaded.run_lengths[0, 0], np.fmin(np.fmin.reduce(firsts, axis=1), exact))


def test_version_1_with_its_later_fields_stays_readable():
    loaded = Comparison.load(file := DATA / "comparison-v1-run-lengths.npz")

    assert (loaded.methods, loaded.floor) == (("sampler", "sampler #2"), 1e-6)
    with np.load(file) as arrays:
        assert_array_equal(np.nan_to_num(loaded.run_lengths, nan=-1), arrays["run_lengths"])


@pytest.mark.parametrize(
    ("header", "arrays", "message"),
    [
        ({"version": 2}, {}, "version 2"),
        ({"format": "other"}, {}, "its format is 'other'"),
        ({"runs": 10**12}, {}, "number of runs"),
        ({"runs": 4}, {}, "has shape"),
        ({}, {"value": np.array([{}])}, "allow_pickle"),
    ],
)
def test_other_files_are_refused(tmp_path, header, arrays, message):
    with np.load(VERSION_1) as stored:
        text = json.dumps(json.loads(stored["header"].item()) | header)
        np.savez(tmp_path / "odd.npz", **{**stored, **arrays, "header": text})

    with pytest.raises(ValueError, match=message):
        Comparison.load(tmp_path / "odd.npz")


@pytest.mark.parametrize("kept", [0, 100, -30])
def test_a_truncated_file_is_refused(tmp_path, kept):
    (tmp_path / "cut").write_bytes(VERSION_1.read_bytes()[:kept])
    with pytest.raises(ValueError, match="damaged"):
        Comparison.load(tmp_path / "cut")
