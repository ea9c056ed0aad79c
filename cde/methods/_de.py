from dataclasses import dataclass
from typing import Literal

from ._method import Dither, Method, Updating


@dataclass(frozen=True, kw_only=True)
class DE(Method):
    """Classic differential evolution (Storn and Price, 1997).

    Parameters
    ----------
    strategy : str, default "rand/1"
        The mutant's base vector and number of differences: "rand/1", "best/1", "rand/2", "best/2",
        "current/1", "current-to-best/1" or "rand-to-best/1".
    crossover : "bin" or "exp"
        Take each coordinate from the mutant with probability CR, or one cyclic run of them.
    F : float or (low, high), default 0.5
        The scale of the differences, from 0 to 2. A pair draws it uniformly.
    CR : float, default 0.9
        The crossover rate.
    updating : "deferred" or "immediate"
        Replace members at the end of the generation, or after each trial.
    dither : "generation" or "member"
        How often F is drawn when it is a pair.
    population_size, repair
        See `Method`.
    """

    strategy: Literal[
        "rand/1", "best/1", "rand/2", "best/2", "current/1", "current-to-best/1", "rand-to-best/1"
    ] = "rand/1"
    crossover: Literal["bin", "exp"] = "bin"
    F: float | tuple[float, float] = 0.5
    CR: float = 0.9
    updating: Updating = "deferred"
    dither: Dither = "generation"
