from dataclasses import dataclass, field
from typing import Any, Self

from ._method import Dither, Method


@dataclass(frozen=True, kw_only=True)
class WMWCDE(Method):
    """DE with wavelet mutation and wavelet crossover (Lai, Yeung and Leung, 2009).

    DE/rand/1/bin whose F is drawn from a Morlet wavelet (eq. 14) that flattens as the budget is
    spent (eq. 15). A second wavelet then moves some coordinates of each trial (eq. 16). The
    defaults depart from the print in `wavelet_rate` and `dilate_phase`; `literal` does not.

    The wavelets help on rugged, separable functions, and stall in curved valleys. So by default a
    local search finishes the run, unless `max_generations` is set or it is part of a `compare`.

    Parameters
    ----------
    CR : float, default 0.5
        The crossover rate.
    max_dilation, shape : float, default 1e4 and 0.1
        The final dilation g, and the exponent of its schedule. A lower one delays F's decay.
    wavelet_mutation, wavelet_crossover : bool, default True
        With both off, this is DE/rand/1/bin.
    wavelet_rate : float, optional
        The chance that the wavelet crossover moves a coordinate; by default 1 / (4 D). The paper
        moves all of them, which keeps the search from converging.
    F : float, default 0.5
        The scale, when `wavelet_mutation` is off.
    dilate_phase : bool, default True
        Widen the range of the phase with the dilation, which keeps the draws' mean at zero
        (eq. 20). As printed, late draws are all positive and push trials to the upper bound.
    dither : "member" or "generation"
        How often F is drawn.
    local_finish : bool, default True
        With a third of the budget left, run a descent and CMA-ES from the best point. The search
        then goes on with what they leave. ``polish=False`` also turns this off.
    population_size, repair
        See `Method`.
    """

    CR: float = 0.5
    max_dilation: float = 1e4
    shape: float = 0.1
    wavelet_mutation: bool = True
    wavelet_crossover: bool = True
    wavelet_rate: float | None = None
    F: float = 0.5
    dilate_phase: bool = True
    dither: Dither = "member"
    local_finish: bool = field(default=True, metadata={"before": False})

    @classmethod
    def paper(cls, **settings: Any) -> Self:
        """Our reading of the paper, at the settings of its experiments and with no finish."""
        return cls(**{"shape": 1.0, "local_finish": False, **settings})

    @classmethod
    def literal(cls, **settings: Any) -> Self:
        """The method as printed: the phase in [-2.5, 2.5], and every coordinate moved."""
        return cls.paper(**{"dilate_phase": False, "wavelet_rate": 1.0, **settings})
