from dataclasses import dataclass

from ._method import Method


@dataclass(frozen=True, kw_only=True)
class SaDE(Method):
    """Self-adaptive DE, which learns its strategy and CR (Qin and Suganthan, 2005).

    A member uses rand/1 or current-to-best/1, with chances set every 50 generations by their
    success rates. Its CR is normal, redrawn every 5 generations about a mean that is learnt every
    25. F is normal (0.5, 0.3); values outside (0, 2] are redrawn. The paper's local search is left
    out.

    Parameters
    ----------
    population_size, repair
        See `Method`.
    """


@dataclass(frozen=True, kw_only=True)
class NSDE(Method):
    """DE with neighbourhood search (Yang, He and Yao, 2008).

    DE/rand/1/bin in which each trial's F is normal (0.5, 0.5) or standard Cauchy, with equal
    chance, and its CR is uniform. The 0.5 of the normal is read as its standard deviation.

    Parameters
    ----------
    population_size, repair
        See `Method`.
    """
