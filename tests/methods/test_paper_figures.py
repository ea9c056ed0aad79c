"""Each method against figures from its paper, or from an independent implementation of it."""

import numpy as np
import pytest
from scipy import stats

import cde
from bench import numpy_functions, twins
from bench.outside import load_check
from cde import functions
from tests.support import NO_CONVERGENCE, SHARED, engine_of, needs_shared

pytestmark = pytest.mark.slow

YAO = dict(enumerate(functions.suite("yao13"), start=1))
ALI = {problem.name: problem for problem in functions.suite("ali50")}
WMWC = functions.suite("wmwc8")


def results(method, problem, seeds, **options):
    options = {**NO_CONVERGENCE, **options}
    return [method.minimize(problem.fun, problem.bounds, seed=s, **options) for s in range(seeds)]


def median_error(method, problem, seeds, **options):
    return np.median([r.fun for r in results(method, problem, seeds, **options)]) - problem.f_min


def moved(problem):
    """With its optimum up to 40% of the way to the bounds, differently in each variable."""
    high = np.array(problem.bounds)[:, 1]
    offset = np.random.default_rng(0).uniform(-0.4, 0.4, len(high)) * high
    return problem._replace(fun=problem.fun.shifted(offset))


# Yan, Guo and Gong, Tables II and IV: evaluations to 1e-8 on f01, f02, f06, f10 and f12.
@pytest.mark.parametrize(
    ("method", "published", "tolerance"),
    [
        (cde.DE(), [105_000, 176_000, 38_300, 163_000, 96_200], 0.10),
        (cde.DE(repair="redraw"), [105_000, 176_000, 38_300, 163_000, 96_200], 0.10),
        (cde.ConvexDE(), [49_900, 73_700, 17_800, 77_600, 42_000], 0.10),
        (cde.JDE(), [58_900, 80_900, 22_100, 89_300, 53_300], 0.10),
        (cde.ConvexJDE(), [46_500, 67_500, 17_200, 71_100, 40_700], 0.15),
    ],
    ids=["DE", "DE-redraw", "ConvexDE", "JDE", "ConvexJDE"],
)
def test_evaluations_to_the_target_match_the_convex_paper(method, published, tolerance):
    for number, expected in zip((1, 2, 6, 10, 12), published, strict=True):
        runs = results(method, YAO[number], 50, target=1e-8, max_evals=300_000)
        counts = [run.evals_to_target for run in runs if run.success]
        assert len(counts) >= 45
        assert np.mean(counts) == pytest.approx(expected, rel=tolerance)


WMWC_GENERATIONS = (25, 60, 200, 20, 20, 100, 500, 500)  # Lai, Yeung and Leung, Table 2
WMWC_MEDIANS = (590, 0.30, None, None, None, 1.6, None, None)  # of a separate implementation


@pytest.mark.parametrize(
    ("problem", "generations", "F", "reference"),
    list(zip(WMWC, WMWC_GENERATIONS, (0.85, *[0.5] * 7), WMWC_MEDIANS, strict=True)),
    ids=[problem.name for problem in WMWC],
)
def test_wmwcde_is_ahead_of_standard_de(problem, generations, F, reference):
    methods = cde.WMWCDE(), cde.DE(F=F, CR=0.5, population_size=100)
    wavelet, standard = (
        median_error(m, problem, 101, max_generations=generations) for m in methods
    )
    if wavelet == standard == 0:  # on Easom both end at the minimum, so the first there is ahead
        limits = {"max_generations": generations, "target": problem.f_min + 1e-8}
        wavelet, standard = (
            np.median([run.nfev for run in results(m, problem, 101, **limits)]) for m in methods
        )
    assert wavelet < standard
    if reference is not None:
        assert reference / 3 < wavelet < reference * 3


@pytest.mark.parametrize("problem", [moved(YAO[9]), moved(YAO[10]), YAO[8]], ids=lambda p: p.name)
def test_wmwcde_solves_rugged_functions_wherever_their_optimum_is(problem):
    assert median_error(cde.WMWCDE(), problem, 11, max_evals=300_000) < 1e-6


@needs_shared
@pytest.mark.parametrize("name", ["BoxBOD", "Chwirut1", "DanWood", "Eckerle4"])
def test_wmwcde_solves_four_nist_fits(name):
    fit = load_check(SHARED, "nist").load(SHARED / "data" / "nist" / f"{name}.dat")[1]
    runs = [cde.WMWCDE().minimize(fit.rss, fit.bounds, seed=seed) for seed in range(5)]
    assert sum(fit.solved(run.x) for run in runs) >= 3


def hde_and_de(problem):
    loop = {"updating": "immediate", "repair": "redraw", "population_size": 50}
    return (median_error(kind(**loop), problem, 9, max_evals=150_000) for kind in (cde.HDE, cde.DE))


@pytest.mark.parametrize("number", [1, 3, 4])
def test_hde_gains_ten_orders_when_the_optimum_is_the_origin(number):
    hybrid, plain = hde_and_de(YAO[number])
    assert hybrid < 1e-10 * plain


@pytest.mark.parametrize("number", [3, 4])
def test_hde_gains_nothing_once_the_optimum_moves(number):
    hybrid, plain = hde_and_de(moved(YAO[number]))
    assert plain / 10 < hybrid < plain * 10


def test_gde_solves_the_sphere_and_beats_de_on_two_rugged_functions():
    assert median_error(cde.GDE(), YAO[1], 11, max_generations=1500) < 1e-10
    for problem in (YAO[8], YAO[9]):
        grouped, plain = (
            median_error(method, problem, 51, max_generations=1500)
            for method in (cde.GDE(), cde.DE(repair="redraw"))
        )
        assert 100 * grouped <= plain


def ali_runs(kind, name, seeds, **settings):
    """The successful runs under the stopping test of Ali (2007)."""
    problem = ALI[name]
    method = kind(population_size=10 * len(problem.bounds), **settings)
    runs = results(method, problem, seeds, ftol=1e-4, max_evals=500_000)
    return [run for run in runs if run.fun - problem.f_min <= 0.009]


ALI_DE = {"F": 0.5, "CR": 0.5, "repair": "regenerate"}
ALI_TABLE_1 = {"ACK": 26_112, "AP": 676, "CM": 2_219, "EXP": 9_955, "NF3": 83_783, "PP": 14_559}
ALI_TABLE_1 |= {"RG": 96_839, "SWF": 29_233}


@pytest.mark.parametrize(("name", "published"), ALI_TABLE_1.items())
def test_de_matches_the_depc_paper(name, published):
    counts = [run.nfev for run in ali_runs(cde.DE, name, 50, **ALI_DE)]
    assert np.mean(counts) == pytest.approx(published, rel=0.10)


def test_depc_needs_under_half_of_the_evaluations_of_de_on_rastrigin():
    depc, de = ali_runs(cde.DEPC, "RG", 30), ali_runs(cde.DE, "RG", 30, **ALI_DE)
    assert np.mean([run.nfev for run in depc]) < np.mean([run.nfev for run in de]) / 2


def test_depc_sends_fewer_mutants_outside_than_derl():
    strays = []
    for name in ALI:
        both = ali_runs(cde.DEPC, name, 3), ali_runs(cde.DERL, name, 3)
        if all(both):
            strays.append([np.mean([run.out_of_bounds for run in runs]) for runs in both])
    assert len(strays) >= 40
    depc, derl = np.sum(strays, axis=0)
    assert depc < derl


def test_mutants_of_a_uniform_population_have_the_density_that_ali_derives():
    run = cde.DE(F=1, CR=1, repair="clip", population_size=30_000).start(
        [(0, 1)], seed=1, max_generations=1
    )
    x = run.ask()[:, 0]
    run.tell(x)
    base, plus, minus = x[engine_of(run).draws()["donors"].T]
    assert run.result().out_of_bounds == pytest.approx(10_000, rel=0.03)
    # Eq. 13 is the density of a sum of three uniforms, moved down by 1.
    assert stats.kstest((base + plus - minus)[:3000], stats.irwinhall(3, loc=-1).cdf).pvalue > 1e-3


TWINS = {
    "de": cde.DE(population_size=100),
    "wmwc": cde.WMWCDE(population_size=100, local_finish=False),
    "hde": cde.HDE(population_size=50),
    "convex_de": cde.ConvexDE(population_size=100),
    "gde": cde.GDE(population_size=100),
    "depc": cde.DEPC(population_size=60),
}
TWIN_FUNCTIONS = ("sphere", "rosenbrock", "rastrigin", "ackley", "griewank")


@pytest.mark.parametrize("name", TWIN_FUNCTIONS)
@pytest.mark.parametrize("twin", TWINS)
def test_a_rank_test_cannot_tell_a_method_from_its_numpy_twin(twin, name):
    fun, seeds, budget = getattr(functions, name), 40, 6500
    problem = cde.Problem(name, fun, fun.bounds(6))
    ours = results(TWINS[twin], problem, seeds, max_evals=budget)
    solve = getattr(twins, twin)
    theirs = [
        solve(getattr(numpy_functions, name), problem.bounds, max_evals=budget, seed=seed)
        for seed in range(seeds)
    ]
    comparisons = 2 * len(TWINS) * len(TWIN_FUNCTIONS)
    for field in ("fun", "out_of_bounds"):
        samples = ([getattr(run, field) for run in runs] for runs in (ours, theirs))
        assert stats.mannwhitneyu(*samples).pvalue > 0.05 / comparisons, field
