from dataclasses import dataclass

from ._method import Method, Repair


@dataclass(frozen=True, kw_only=True)
class ConvexDE(Method):
    """DE with convex mutation (Yan, Guo and Gong).

    DE/rand/1/bin (eq. 3) in which some mutants are instead a point in the triangle of their three
    donors (eq. 4, Algorithm 1). The paper leaves the weights and the repair open: weights uniform
    on the simplex and "redraw" reproduce its tables.

    Parameters
    ----------
    F, CR : float, default 0.5 and 0.9
        As in `DE`.
    convex_rate : float, default 0.05
        The chance of a convex mutant.
    population_size, repair
        See `Method`.
    """

    repair: Repair = "redraw"
    F: float = 0.5
    CR: float = 0.9
    convex_rate: float = 0.05


@dataclass(frozen=True, kw_only=True)
class JDE(Method):
    """jDE: each member adapts its own F and CR (Brest et al., 2006).

    Before each DE/rand/1/bin trial, F may be redrawn from [0.1, 1] and CR from [0, 1]. New values
    survive with their trial. The default repair is the one that reproduces the jDE column of Yan,
    Guo and Gong's Table IV.

    Parameters
    ----------
    F, CR : float, default 0.5 and 0.9
        Every member's first values.
    tau_f, tau_cr : float, default 0.1
        The chances of redrawing F and CR.
    population_size, repair
        See `Method`.
    """

    repair: Repair = "redraw"
    F: float = 0.5
    CR: float = 0.9
    tau_f: float = 0.1
    tau_cr: float = 0.1


@dataclass(frozen=True, kw_only=True)
class ConvexJDE(JDE):
    """jDE with convex mutation (Yan, Guo and Gong, section IV-E).

    The mutation of `ConvexDE` (eq. 4) on `JDE`. The paper does not say what a convex trial does to
    its member's F: here a redrawn F survives with it, although the trial did not use it.

    Parameters
    ----------
    convex_rate : float, default 0.05
        The chance of a convex mutant.
    F, CR, tau_f, tau_cr, population_size, repair
        See `JDE`.
    """

    convex_rate: float = 0.05
