from dataclasses import dataclass
from typing import Any, Self

from ._method import Method, Repair, Updating


@dataclass(frozen=True, kw_only=True)
class GDE(Method):
    """Group-based DE: an inferior and an elite half (Han, Lin, Chang and Li).

    The worse half mutates as ``x + Fa (r1 - r2)`` (eq. 7), and the better half as
    ``best + Fb (r3 - r4)`` (eq. 8). Every `period` generations, Fa follows a falling schedule
    (eq. 9), and Fb moves with GSP, the rate at which the best improves (eqs. 10, 11).

    The paper averages GSP over the period, which sinks Fb and stalls the search, so the default
    sums it. It also says that CR adapts but gives no rule, so the default uses jDE's. `literal`
    makes neither change.

    Parameters
    ----------
    Fa, Fb, CR : float, default 0.9, 0.9 and 0.5
        The first values.
    period : int, default 20
        Generations between changes of Fa and Fb.
    threshold : float, default 0.2
        Fb grows when GSP is above this, and shrinks when it is below.
    average_gsp : bool, default False
        Divide GSP by the period.
    tau_cr : float, default 0.1
        The chance of redrawing a member's CR for a trial; 0 keeps it fixed.
    updating : "deferred" or "immediate"
        As in `DE`.
    population_size, repair
        See `Method`.
    """

    repair: Repair = "redraw"
    Fa: float = 0.9
    Fb: float = 0.9
    CR: float = 0.5
    period: int = 20
    threshold: float = 0.2
    average_gsp: bool = False
    tau_cr: float = 0.1
    updating: Updating = "deferred"

    @classmethod
    def literal(cls, **settings: Any) -> Self:
        """The method as printed: GSP averaged, and CR fixed."""
        return cls(**{"average_gsp": True, "tau_cr": 0.0, **settings})
