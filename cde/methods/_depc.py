from dataclasses import dataclass

from ._method import Method, Repair


@dataclass(frozen=True, kw_only=True)
class _SignedScale(Method):
    repair: Repair = "regenerate"
    F: float | tuple[float, float] = (0.4, 1.0)
    CR: float = 0.5


@dataclass(frozen=True, kw_only=True)
class DEPC(_SignedScale):
    """DE with preferential crossover (Ali, 2007).

    Each member first crosses with a point of an auxiliary set (eq. 16). Only if that fails does it
    get a DE/rand/1/bin trial (eq. 17), which may enter the auxiliary set if it fails too. The two
    attempts run as two batches, not member by member. The first population costs two evaluations
    a member. The paper's stopping test is ``ftol=1e-4``.

    Parameters
    ----------
    F : float or (low, high), default (0.4, 1)
        The size of each mutant's scale. Its sign is random.
    CR : float, default 0.5
        The rate of both crossovers.
    population_size, repair
        See `Method`. The default is 10 members for each variable. The paper regenerates a mutant
        until it is inside the box; here the tries are bounded.
    best_base : bool, default False
        Mutate from the best of the three donors, as `DERL` does. The paper says otherwise, but with
        ``F=0.5`` this comes nearer to its counts: see docs/reproduction.md.
    """

    best_base: bool = False


@dataclass(frozen=True, kw_only=True)
class DERL(_SignedScale):
    """DE with random localisation (Kaelo and Ali, 2006).

    DE/rand/1/bin whose base vector is the best of its three donors, with the settings that Ali
    (2007, section 6) uses for it as the baseline of `DEPC`.

    Parameters
    ----------
    F, CR, population_size, repair
        See `DEPC`.
    """
