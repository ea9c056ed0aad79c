from dataclasses import dataclass

from ._method import Method, Repair


@dataclass(frozen=True, kw_only=True)
class JADE(Method):
    """Adaptive DE with an archive (Zhang and Sanderson, 2009).

    current-to-pbest/1/bin, towards one of the best 5%, with an archive of beaten parents. F and CR
    are drawn about means that move a tenth of the way to each generation's successes.

    Parameters
    ----------
    population_size, repair
        See `Method`. The default is 100 members.
    """


@dataclass(frozen=True, kw_only=True)
class SHADE(Method):
    """JADE with a history of successes (Tanabe and Fukunaga, 2013).

    It keeps 100 pairs of means, weights each success by its improvement, and draws each member's
    greed. An improvement from an infinite, NaN or infeasible parent counts as the generation's
    largest.

    Parameters
    ----------
    population_size, repair
        See `Method`. The default is 100 members.
    """


@dataclass(frozen=True, kw_only=True)
class LSHADE(Method):
    """SHADE with a population that shrinks (Tanabe and Fukunaga, 2014).

    The population falls linearly to 4 as the budget is spent, so give it the budget that you mean
    to use. It keeps 6 pairs of means, follows the best 11%, and archives 2.6 parents a member.

    Parameters
    ----------
    population_size, repair
        See `Method`. The size is the first one: by default, 18 for each variable.
    """


@dataclass(frozen=True, kw_only=True)
class JSO(Method):
    """jSO: L-SHADE with schedules for F, CR and greed (Brest, Maucec and Boskovic, 2017).

    The share of best members that it follows falls from 0.25 to 0.125, as in the authors' code.

    Parameters
    ----------
    population_size, repair
        See `Method`. The size is the first one: by default, 25 ln(D) sqrt(D), with D at least 2.
    """


@dataclass(frozen=True, kw_only=True)
class LSRTDE(Method):
    """L-SRTDE: F and greed follow the success rate (Stanovov and Semenkin, 2024).

    It breeds from the newest successes and from the best points so far, which are the population
    that a result reports. Both sets shrink to 4 as the budget is spent. A generation is one batch,
    so a success joins the newest set only at its end.

    Parameters
    ----------
    population_size, repair
        See `Method`. The size is the first one: by default, 20 for each variable.
    """

    repair: Repair = "redraw"
