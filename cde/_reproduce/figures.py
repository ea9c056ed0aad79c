"""The papers' explanatory figures. The mutants in them come from the compiled methods."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from .._util.checks import Array
from ..methods import DE, ConvexDE, Method

if TYPE_CHECKING:
    from matplotlib.figure import Figure

TRIANGLE = np.array([(1.0, 1.0), (6.0, 2.0), (5.0, 7.0)])


def mutants(method: Method, members: Array, box: tuple[float, float], generations: int) -> Array:
    """The trials of a population that never changes, in shape (generations, members, D)."""
    bounds = [box] * members.shape[1]
    run = method.start(bounds, init=members, seed=0, max_generations=generations, ftol=0, xtol=0)
    run.tell(np.zeros(len(run.ask())))
    trials = []
    while not run.done:
        trials.append(run.ask())
        run.tell(np.ones(len(members)))
    return np.array(trials)


def triangle_mutants(method: Method) -> Array:
    """Mutants of the three corners: those of a fourth member, who has no others to draw."""
    members = np.vstack([TRIANGLE, TRIANGLE.mean(axis=0)])
    return mutants(method, members, (-20, 20), 1000)[:, -1]


def uniform_mutants() -> Array:
    """Coordinates of mutants with F = 1, from members uniform in [0, 1]."""
    members = np.random.default_rng(0).random((1000, 100))
    return mutants(DE(F=1, CR=1), members, (-1, 2), 1).ravel()


def mutant_density(z: Array) -> Array:
    """Ali (2007), eq. 13."""
    return np.select([z < 0, z < 1], [(1 + z) ** 2 / 2, 0.5 + z - z * z], (2 - z) ** 2 / 2)


def _morlet(figure: "Figure") -> None:
    wavelets, schedule = figure.subplots(1, 2)
    x = np.linspace(-12, 12, 2000)
    for a in (1, 2, 5, 20):
        wavelet = np.exp(-((x / a) ** 2) / 2) * np.cos(5 * x / a) / np.sqrt(a)  # eq. 14
        wavelets.plot(x, wavelet, label=f"a = {a}")
    wavelets.set(title="Dilations of the Morlet wavelet (Fig. 4)", xlabel="x")
    spent = np.linspace(0, 1, 500)
    for shape in (0.2, 0.5, 1, 2, 5):
        schedule.semilogy(spent, 1e4 ** (1 - (1 - spent) ** shape), label=f"shape = {shape}")
    schedule.set(title="The dilation during a run (Fig. 5)", xlabel="t / T", ylabel="a")
    wavelets.legend()
    schedule.legend(fontsize="small")


def _triangle(figure: "Figure") -> None:
    methods = {
        "DE/rand/1, with F from 0 to 1 (Fig. 1a)": DE(F=(0, 1), CR=1),
        "Convex mutation (Fig. 1b)": ConvexDE(CR=1, convex_rate=1),
    }
    panels = figure.subplots(1, 2, sharex=True, sharey=True)
    for ax, (title, method) in zip(panels, methods.items(), strict=True):
        ax.scatter(*triangle_mutants(method).T, s=3)
        ax.fill(*TRIANGLE.T, fill=False)
        ax.set(title=title, xlabel="x1", ylabel="x2")


def _density(figure: "Figure") -> None:
    ax = figure.subplots()
    drawn, z = uniform_mutants(), np.linspace(-1, 2, 301)
    outside = np.mean((drawn < 0) | (drawn > 1))
    ax.axvspan(0, 1, color="0.9", label="the box")
    ax.hist(drawn, bins=60, density=True, alpha=0.6, label=f"mutants, {outside:.1%} outside")
    ax.plot(z, mutant_density(z), color="black", label="eq. 13")
    ax.set(title="A mutant's coordinate, with F = 1 (Fig. 1)", ylabel="density")
    ax.legend()


FIGURES: dict[str, tuple[str, Callable[["Figure"], None]]] = {
    "wmwc": ("morlet-dilations.png", _morlet),
    "convex": ("convex-mutants.png", _triangle),
    "depc": ("mutant-density.png", _density),
}


def save_figure(paper: str, folder: Path) -> str:
    """Draws the paper's figure into the folder, and returns the file's name."""
    from matplotlib.figure import Figure

    name, draw = FIGURES[paper]
    figure = Figure(figsize=(9, 4), layout="constrained")
    draw(figure)
    figure.savefig(folder / name, dpi=150)
    return name
