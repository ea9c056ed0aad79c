"""Each paper's settings, and its tables."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from .. import functions
from ..functions import Problem, suite
from ..functions._suites import problem_of
from ..methods import DE, DEPC, DERL, GDE, HDE, JDE, NSDE, WMWCDE, ConvexDE, ConvexJDE, Method, SaDE
from .published import PrintedRow
from .tables import RankTable, Table
from .trials import Setup

_DEPC_MOST_EVALUATIONS = 2_000_000  # the paper has no limit; its largest mean is 1,336,570


def _setup(methods: dict[str, Method], problem: Problem, runs: int, **limits: float) -> Setup:
    tolerance = 1e-2 if problem.fun is functions.noisy_quartic else 1e-8  # as Yan, Guo and Gong
    return Setup(methods, problem, limits, tolerance, runs)


def _sized(methods: dict[str, Method], size: int) -> dict[str, Method]:
    return {label: replace(method, population_size=size) for label, method in methods.items()}


def _numbered(problems: list[Problem], row: PrintedRow) -> Problem:
    return problems[int(row.name.removeprefix("f")) - 1]


def _wmwc(reading: Callable[..., WMWCDE], row: PrintedRow) -> Setup:
    methods: dict[str, Method] = {
        "DE": DE(F=row.settings["F"], CR=0.5),
        "WM-DE": reading(wavelet_crossover=False),
        "WMWC-DE": reading(),
    }
    problem = _numbered(suite("wmwc8"), row)
    return _setup(_sized(methods, 100), problem, 50, max_generations=row.settings["generations"])


_HDE = HDE(population_size=50, updating="immediate", repair="redraw")
_HDE_TABLE_1 = {"DE": DE(population_size=50, updating="immediate", repair="redraw"), "HDE": _HDE}
_SELF_ADAPTIVE = _sized({"SaDE": SaDE(repair="redraw"), "NSDE": NSDE(repair="redraw")}, 100)


def _hde(methods: dict[str, Method], row: PrintedRow) -> Setup:
    problem = _numbered([*suite("yao13")[:7], problem_of(functions.schwefel_sine)], row)
    return _setup(methods, problem, 30, max_evals=row.settings["evaluations"])


_CONVEX = {"DE": DE(repair="redraw"), "Convex-DE": ConvexDE()}
_CONVEX_JDE: dict[str, Method] = {"jDE": JDE(), "Convex-jDE": ConvexJDE()}
_MEMBERS = {30: 100, 100: 400}  # by dimension, in the papers on Convex-DE and GDE


def _convex(methods: dict[str, Method], dim: int, row: PrintedRow) -> Setup:
    problem = _numbered(suite("yao13", dim), row)
    return _setup(_sized(methods, _MEMBERS[dim]), problem, 50, max_evals=10_000 * dim)


def _real_world(row: PrintedRow) -> Setup:
    (problem,) = (each for each in suite("realworld") if each.name == row.name.split()[0])
    return _setup(_sized(_CONVEX, 100), problem, 50, max_evals=row.settings["evaluations"])


_CLASSIC: dict[str, Method] = {
    "rand/1": DE(repair="redraw"),
    "best/1": DE(strategy="best/1", F=0.8, repair="redraw"),
    "rand-to-best/1": DE(strategy="rand-to-best/1", F=0.8, repair="redraw"),
}
_GDE_STARTS: dict[str, Method] = {
    f"F={F} CR={CR}": GDE(Fa=F, Fb=F, CR=CR)
    for F, CR in ((0.1, 0.1), (0.1, 0.5), (0.5, 0.5), (0.5, 0.9), (0.9, 0.5), (0.9, 0.9))
}


def _gde(methods: dict[str, Method], dim: int, row: PrintedRow, stepped: bool = False) -> Setup:
    yao = suite("yao13", dim)
    smooth = problem_of(functions.sphere.shifted(-0.5), dim)._replace(name="sphere + 0.5")
    problem = _numbered([*yao[:4], yao[5] if stepped else smooth, yao[6], yao[4], *yao[7:]], row)
    generations = row.settings["generations"]
    return _setup(_sized(methods, _MEMBERS[dim]), problem, 50, max_generations=generations)


def _depc(depc: DEPC, row: PrintedRow) -> Setup:
    (problem,) = (each for each in suite("ali50") if each.name == row.name)
    methods = {"DE": DE(CR=0.5, repair="regenerate"), "DERL": DERL(), "DEPC": depc}
    limits = {"ftol": 1e-4, "max_evals": _DEPC_MOST_EVALUATIONS}
    return Setup(_sized(methods, 10 * len(problem.bounds)), problem, limits, 0.009, 100)


def _papers() -> dict[str, list[Table]]:
    wmwc = Table("Orders", "wmwc", partial(_wmwc, WMWCDE.paper), "WMWC-DE", lead="SP")
    hde = Table("Table 1", "hde-1", partial(_hde, _HDE_TABLE_1), "HDE")
    with_centered = {**_HDE_TABLE_1, "HDE, centered": replace(_HDE, centered=True)}
    convex = Table("Table II", "convex-2", partial(_convex, _CONVEX, 30), "Convex-DE")
    convex_jde = Table("Table IV", "convex-4", partial(_convex, _CONVEX_JDE, 30), "Convex-jDE")
    gde = Table("Table 2", "gde-2", partial(_gde, {"GDE": GDE(), **_CLASSIC}, 30), "GDE")
    gde_100 = Table("Table 3", "gde-3", partial(_gde, {"GDE": GDE(), **_CLASSIC}, 100), "GDE")
    adaptive = {"GDE": GDE(), "jDE": JDE(), **_SELF_ADAPTIVE}
    literal = {"GDE": GDE.literal(), **_CLASSIC}
    depc = Table("Table 1", "depc-1", partial(_depc, DEPC()), "DEPC", lead="fe")
    likely = partial(_depc, DEPC(best_base=True, F=0.5))
    return {
        "wmwc": [
            wmwc,
            replace(wmwc, title="Orders, literal reading", setup=partial(_wmwc, WMWCDE.literal)),
            replace(wmwc, title="Orders, default settings", setup=partial(_wmwc, WMWCDE)),
            wmwc.shifted(),
        ],
        "hde": [
            hde,
            Table("Table 2", "hde-2", partial(_hde, {**_SELF_ADAPTIVE, "HDE": _HDE}), "HDE"),
            replace(hde, setup=partial(_hde, with_centered)).shifted(),
        ],
        "convex": [
            convex,
            Table("Table III", "convex-3", partial(_convex, _CONVEX, 100), "Convex-DE"),
            convex_jde,
            Table("Table V", "convex-5", _real_world, "Convex-DE"),
            convex.shifted("Shifted, Convex-DE"),
            convex_jde.shifted("Shifted, Convex-jDE"),
        ],
        "gde": [
            gde,
            gde_100,
            RankTable("Table 4", "gde-4", gde.setup, "GDE", ranked=(gde, gde_100)),
            Table("Table 5", "gde-5", partial(_gde, adaptive, 30, stepped=True), "GDE"),
            Table("Table 6", "gde-6", partial(_gde, _GDE_STARTS, 30), subject=""),
            replace(gde, title="Table 2, literal reading", setup=partial(_gde, literal, 30)),
            gde.shifted(),
        ],
        "depc": [depc, replace(depc, title="Table 1, best base", setup=likely), depc.shifted()],
    }


PAPERS = _papers()
