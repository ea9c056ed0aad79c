"""The rule, the tables, the figures and the command."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import cde
from cde._cli import main
from cde._reproduce import figures
from cde._reproduce.measures import Measurer, printed_figures, printed_orders, read_figure
from cde._reproduce.papers import PAPERS
from cde._reproduce.published import PrintedRow, read_table
from cde._reproduce.rule import FLOORS, VERDICTS, Figure, Row, mark, order_figure
from cde._reproduce.trials import QUICK_RUNS, Setup, Trials
from cde.functions import suite

pytestmark = pytest.mark.slow

TABLES = {f"{paper}: {table.title}": table for paper in PAPERS for table in PAPERS[paper]}
SPHERE = suite("yao13", 5)[0]


def exact(value):
    return Figure.exact(str(value), value)


def setup_of(methods, max_evals=5000):
    return Setup(methods, SPHERE, {"max_evals": max_evals}, 1e-8, 20)


def printed(cells, floor=1e-14):
    return printed_figures(PrintedRow("f1", {}, cells), setup_of({}), floor)


class ShortTrials(Trials):
    """The real experiments, cut to two runs of two generations."""

    def run(self, setup):
        return super().run(setup._replace(limits={"max_generations": 2}, runs=2))


@pytest.mark.parametrize(
    ("measure", "published", "ours", "expected"),
    [
        ("mean", 140, 270, "ok"),
        ("mean", 140, 290, "high"),
        ("mean", 140, 69, "low"),
        ("mean", 1e-10, 1.9e-9, "ok"),
        ("mean", 1e-10, 2.1e-9, "high"),
        ("mean", 1e-42, 1e-14, "high"),
        ("fe", 1000, 1099, "ok"),
        ("SP", 1000, 1101, "high"),
        ("fo", 1000, 900, "low"),
        ("Sr", 1, 0.92, "ok"),
        ("sr", 100, 89, "low"),
        ("rank", 2.54, 2, "low"),
        ("order", 1, 1, "ok"),
        ("order", 1, 0, "differs"),
        ("std", 1, 1, ""),
        ("fe", 1000, math.nan, ""),
    ],
)
def test_margins(measure, published, ours, expected):
    assert mark(measure, exact(published), exact(ours)) == expected


@given(st.floats(1e-300, 1e30), st.floats(1e-300, 1e30))
def test_an_error_agrees_with_itself_and_a_mark_points_the_right_way(published, ours):
    assert mark("mean", exact(published), exact(published)) == "ok"
    assert mark("mean", exact(published), exact(ours)) != ("low" if ours > published else "high")


@pytest.mark.parametrize(
    ("figure", "order", "verdict"),
    [
        (1, 1, "holds"),
        (9, 1, "order only"),
        (1, 0, "figures only"),
        (9, 0, "fails"),
        (1, math.nan, "holds"),
        (math.nan, 0, "fails"),
        (math.nan, math.nan, "fails"),
    ],
)
def test_verdicts(figure, order, verdict):
    reference = {("A", "mean"): exact(1), ("A", "order"): exact(1)}
    ours = {("A", "mean"): exact(figure), ("A", "order"): exact(order)}
    assert Row("f1", reference, ours).verdict == verdict


@pytest.mark.parametrize("text", ["?", "5481?", "NA"])
def test_lost_and_doubtful_cells_are_shown_but_not_judged(text):
    figure = read_figure("fe", text)
    assert figure.text == text
    assert mark("fe", figure, exact(5481)) == ""


def test_printed_orders():
    means = {"own": "1e-20", "floor": "4e-15", "far": "1", "marked": "0"}
    cells = {(label, "mean"): text for label, text in means.items()} | {("marked", "order"): "win"}
    orders = printed_orders(printed(cells), "own", "mean")
    assert [orders[label, "order"].value for label in ("floor", "far")] == [0, 1]
    assert math.isnan(orders["marked", "order"].value)

    counts = {"own": "100", "near": "105", "fewer": "80", "none": "NA", "lost": "?"}
    orders = printed_orders(printed({(k, "fe"): text for k, text in counts.items()}), "own", "fe")
    assert {label: order.text for (label, _), order in orders.items()} == {
        "fewer": "loss",
        "none": "win",
    }


def test_a_printed_deviation_widens_its_mean():
    figure = printed({("A", "mean"): "10", ("A", "std"): "2"})["A", "mean"]
    reach = stats.norm.isf(0.005) * 2 / math.sqrt(20)
    assert (figure.low, figure.high) == pytest.approx((10 - reach, 10 + reach), rel=1e-3)


def test_our_figures_are_those_of_compare():
    methods = {"slow": cde.DE(population_size=40), "fast": cde.DE(population_size=25)}
    both = cde.compare(methods, SPHERE, runs=20, seed=3, max_evals=5000)
    quoted = {("weak", "mean"): exact(1), ("strong", "mean"): exact(1e-200)}
    measurer = Measurer(Trials(seed=3).run(setup_of(methods)), "fast", "mean", 1e-300, quoted)
    columns = [("fast", measure) for measure in ("mean", "worst", "Sr", "SP", "AR")]
    mean, worst, rate, performance, acceleration = measurer.figures(columns).values()
    assert mean.value == pytest.approx(both.mean[1, 0], rel=1e-12, abs=0)
    assert both.best[1, 0] <= mean.low < mean.value < mean.high <= both.worst[1, 0]
    assert float(worst.text) == pytest.approx(both.worst[1, 0], rel=0.01, abs=0)
    assert rate.value == pytest.approx(both.success_rate[1, 0])
    assert performance.low < both.success_performance[1, 0] < performance.high
    assert acceleration.text == f"{both.acceleration_rate[1, 0]:.2f}"

    orders = measurer.figures([(label, "order") for label in ("slow", "weak", "strong")])
    assert [order.value for order in orders.values()] == [both.wilcoxon().outcomes[1, 0], 1, -1]


@pytest.mark.parametrize(("lead", "outcome"), [("mean", "tie"), ("SP", "win")])
def test_errors_at_the_floor_tie_but_speed_still_ranks(lead, outcome):
    methods = {"slow": cde.DE(population_size=100), "fast": cde.DE(population_size=50)}
    runs = Trials(quick=True).run(setup_of(methods, 30_000))
    assert runs["fast"].runs == QUICK_RUNS
    (order,) = Measurer(runs, "fast", lead, 1e-8, {}).figures([("slow", "order")]).values()
    assert order.text == outcome


@pytest.mark.parametrize("title", TABLES)
def test_every_row_gets_a_verdict_from_a_judged_cell(title):
    table = TABLES[title]
    rows = list(table.rows(ShortTrials(workers=1)))
    assert len(rows) == table.size
    if "Shifted" not in title:
        for row, source in zip(rows, read_table(table.data).rows, strict=True):
            assert row.name.startswith(source.name)
            assert set(source.cells) <= set(row.ours)
    for row in rows:
        assert any(row.marks.values())
        assert row.verdict in VERDICTS
        quoted = {label for (label, _), figure in row.ours.items() if figure.text == "quoted"}
        assert quoted <= {"ALEP", "BestLevy", "RTEP"}


def test_floors_name_problems_that_are_run():
    experiments = (
        each for table in TABLES.values() if table.data != "gde-4" for each in table._experiments()
    )
    assert set(FLOORS) <= {setup.problem.name for _, setup in experiments}


def test_a_published_row_holds():
    row = next(TABLES["convex: Table II"].rows(Trials(quick=True)))
    assert (row.name, row.verdict) == ("f01", "holds")


def test_the_shifted_test_exposes_the_pull_to_the_origin():
    row = next(TABLES["hde: Shifted"].rows(Trials(quick=True)))
    assert [row.marks[label, "SP"] for label in ("DE", "HDE")] == ["ok", "high"]


def test_convex_mutants_fill_their_triangle_evenly():
    points = figures.triangle_mutants(cde.ConvexDE(CR=1, convex_rate=1))
    corners = np.vstack([figures.TRIANGLE.T, np.ones(3)])
    weights = np.linalg.solve(corners, np.vstack([points.T, np.ones(len(points))]))
    assert weights.min() > -1e-12
    for weight in weights:
        assert stats.kstest(weight, stats.beta(1, 2).cdf).pvalue > 1e-3


def test_mutants_follow_the_density_of_a_sum_of_three_uniforms():
    edges = np.linspace(-1, 2, 31)
    middles = (edges[1:] + edges[:-1]) / 2
    density = figures.mutant_density(middles)
    np.testing.assert_allclose(density, stats.irwinhall(3, loc=-1).pdf(middles))
    heights, _ = np.histogram(figures.uniform_mutants(), edges, density=True)
    np.testing.assert_allclose(heights, density, atol=0.03)


@pytest.mark.parametrize("paper", figures.FIGURES)
def test_figures_are_saved(paper, tmp_path):
    assert (tmp_path / figures.save_figure(paper, tmp_path)).read_bytes().startswith(b"\x89PNG")


def test_the_command_writes_what_it_prints_and_repeats(tmp_path, capsys):
    folder = tmp_path / "new" / "folder"
    assert main(["reproduce", "wmwc", "--quick", "--output", str(folder)]) == 0
    text = capsys.readouterr().out
    report = (folder / "report.md").read_text("utf-8")
    assert "(morlet-dilations.png)" in report
    assert (folder / "morlet-dilations.png").exists()
    for table in PAPERS["wmwc"]:
        assert f"## wmwc: {table.title}\n" in report
    assert report.count(" ok") == text.count(" ok") > 50

    assert main(["reproduce", "wmwc", "--quick", "--workers", "1"]) == 0
    assert capsys.readouterr().out == text


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["convx"], "Did you mean 'convex'?"),
        (["hde", "--seed", "-1"], "--seed is -1"),
        (["hde", "--workers", "0"], "workers is 0"),
        (["hde", "--output", __file__], "test_reproduce.py"),
    ],
)
def test_bad_input_is_refused_before_any_run(arguments, message, capsys):
    assert main(["reproduce", *arguments]) == 2
    output = capsys.readouterr()
    assert message in output.err
    assert not output.out


def test_each_row_that_does_not_hold_has_a_cause_or_says_that_none_was_found():
    from cde._reproduce.causes import _CAUSES, explain

    assert _CAUSES.keys() <= TABLES.keys()
    order = ("GDE", "order")
    rows = [
        Row(name, {order: order_figure(1)}, {order: order_figure(outcome)})
        for name, outcome in (("f1", 1), ("f2", 0), ("f3", 1), ("f7", 0), ("f11", -1))
    ]
    stuck, unknown = explain("gde: Table 2", rows)
    assert stuck.startswith("Cause for f7, f11: A few stuck runs")
    assert unknown == "No cause was found for f2."
