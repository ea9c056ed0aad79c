from dataclasses import dataclass, field
from typing import Any, Self

from ._method import Method, Repair, Updating


@dataclass(frozen=True, kw_only=True)
class GDE(Method):
    """Group-based DE: an inferior and an elite half (Han, Lin, Chang and Li).

    The worse half mutates as ``r0 + Fa (r1 - r2)`` (eq. 7), and the better half as
    ``best + Fb (r3 - r4)`` (eq. 8). Every `period` generations, Fa follows a falling schedule
    (eq. 9), and Fb moves with GSP, the rate at which the best improves (eqs. 10, 11).

    As printed, it ends far above its own results. The defaults depart from the print in
    `random_base`, which follows the paper's introduction, and in `min_Fb`. The paper says that CR
    adapts but gives no rule, so they use jDE's. `literal` makes none of these changes.

    Parameters
    ----------
    Fa, Fb, CR : float, default 0.9, 0.9 and 0.5
        The first values.
    period : int, default 20
        Generations between changes of Fa and Fb.
    threshold : float, default 0.2
        Fb grows when GSP is above this, and shrinks when it is below.
    average_gsp : bool, default True
        Divide GSP by the period, as printed.
    random_base : bool, default True
        With False, the worse half mutates from itself, as eq. 7 prints it.
    min_Fb : float, default 0.5
        The floor of Fb. The paper says 0.1; this value is fitted to its Table 2.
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
    average_gsp: bool = True
    tau_cr: float = 0.1
    updating: Updating = "deferred"
    random_base: bool = field(default=True, metadata={"before": False})
    min_Fb: float = field(default=0.5, metadata={"before": 0.1})

    @classmethod
    def literal(cls, **settings: Any) -> Self:
        """The method as printed: eq. 7's own base, Fb down to 0.1, and CR fixed."""
        return cls(**{"random_base": False, "min_Fb": 0.1, "tau_cr": 0.0, **settings})
