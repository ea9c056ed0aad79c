"""Says which constraints are active at the best point, or could not be met."""

from typing import TYPE_CHECKING

import numpy as np

from .._util.checks import Array
from .told import TOLD

if TYPE_CHECKING:
    from .._binding.extension import Snapshot

_MOST_NAMED = 8
_NEAR = 1e-6  # of a component's spread


def describe_constraints(facts: "Snapshot", names: list[str]) -> str:
    if facts["is_skipped"]:
        return "Every point broke a constraint with keep_feasible=True, so fun was never called."
    if facts["components"] is None:
        return ""
    values, parts, spreads = facts["components"]
    low, high, tolerances, _, is_held, owners = parts.T
    if (is_broken := ~((low <= values) & (values <= high))).any():
        if facts["violation"] == 0:  # they are unknown
            return ""
        found = [
            f"{_name(i, owners, names)} is {values[i]:.6g}, outside [{low[i]:.6g}, {high[i]:.6g}]"
            for i in np.flatnonzero(is_broken)[: _MOST_NAMED + 1]
        ]
        return f"Not met: {_listed(found, is_broken.sum(), '; ')}."
    with np.errstate(invalid="ignore", over="ignore"):
        is_near = np.minimum(values - low, high - values) <= _NEAR * spreads
        is_active = is_near | (tolerances > 0) | (high - low <= 1e-2 * spreads)
    found = [
        _name(i, owners, names)
        + f" (to tol={tolerances[i]:.2g})" * bool(tolerances[i] and not is_held[i])
        for i in np.flatnonzero(is_active)[: _MOST_NAMED + 1]
    ]
    return f"Active at x: {_listed(found, is_active.sum(), ', ')}." if found else ""


def _name(i: int, owners: Array, names: list[str]) -> str:
    owner, siblings = owners[i], np.flatnonzero(owners == owners[i]).tolist()
    name = "violations" if owner == TOLD else dict(enumerate(names)).get(owner)
    name = name or f"constraints[{owner:.0f}]"
    return f"{name} component {siblings.index(i)}" if len(siblings) > 1 else name


def _listed(found: list[str], count: int, separator: str) -> str:
    more = f" and {count - _MOST_NAMED} more" if count > _MOST_NAMED else ""
    return separator.join(found[:_MOST_NAMED]) + more
