"""Matches the bounds to the parameters in the model's signature."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from .._problem.bounds import read_points, read_rows
from .._problem.variables import Choice, Integer, Real
from .._util.checks import Array, as_flag, nearest_hint, shown, to_array, to_float

MAX_PARAMETERS = 1000
_WIDEST = 1e150  # squares must not overflow
_Kind = inspect.Parameter


class Parameters:
    """Names and limits, in the model's order."""

    def __init__(self, model: Callable[..., Any], bounds: Any) -> None:
        signature = _Signature(model)
        if isinstance(bounds, Mapping):
            self.names = signature.names_among(list(bounds))
            rows = [_fixed_if_number(bounds[name]) for name in self.names]
        else:
            rows = _rows(bounds, signature)
            self.names = signature.first_names(len(rows))
        if not 0 < len(rows) <= MAX_PARAMETERS:
            raise ValueError(
                f"bounds has {len(rows):,} rows. Pass one for each parameter, from 1 to "
                f"{MAX_PARAMETERS:,}."
            )
        self._positional = signature.count_positional(self.names)
        limits = np.array([_limits(name, row) for name, row in zip(self.names, rows, strict=True)])
        self.low: Array = limits[:, 0]
        self.high: Array = limits[:, 1]
        self.is_log = limits[:, 2] != 0
        self.is_free = self.low < self.high
        if not self.is_free.any():
            raise ValueError(
                "bounds fixes every parameter. Give at least one a low below its high."
            )

    def call(self, model: Callable[..., Any], x: Any, values: Array) -> Any:
        count = self._positional
        if count == len(values):
            return model(x, *values)
        named = dict(zip(self.names[count:], values[count:], strict=True))
        return model(x, *values[:count], **named)

    def completed(self, free_values: Array) -> Array:
        """All parameters, given those that are not fixed."""
        values = self.low.copy()
        values[self.is_free] = free_values
        return values

    def read_guess(self, p0: Any) -> Array:
        """The free parameters of a first guess."""
        if isinstance(p0, Mapping):
            needed = [name for name, free in zip(self.names, self.is_free, strict=True) if free]
            if not set(needed) <= set(p0) <= set(self.names):
                raise ValueError(f"p0 is {shown(p0)}. Pass a value for each of: {_listed(needed)}.")
            p0 = [p0.get(name, low) for name, low in zip(self.names, self.low, strict=True)]
        guess = read_points("p0", p0, len(self.names), ndim=1)
        for name, value, low, high in zip(self.names, guess, self.low, self.high, strict=True):
            if not low <= value <= high:
                raise ValueError(
                    f"p0 has {name} = {value}, outside its bounds ({low}, {high}). "
                    "Pass a value inside them, or widen them."
                )
        return guess[self.is_free]


class _Signature:
    """What the model takes after x."""

    def __init__(self, model: Callable[..., Any]) -> None:
        try:
            found = list(inspect.signature(model).parameters.values())
        except (TypeError, ValueError):  # a compiled function may have no signature
            found = [_Kind("p", _Kind.VAR_POSITIONAL)]
        if found and found[0].kind is not _Kind.VAR_POSITIONAL:
            del found[0]
        named = [p for p in found if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)]
        self.known = [p.name for p in named]
        self.positional = [p.name for p in named if p.kind is not p.KEYWORD_ONLY]
        self.required = [p.name for p in named if p.default is p.empty]
        self.star = next((p.name for p in found if p.kind is p.VAR_POSITIONAL), None)
        self.takes_any_keyword = any(p.kind is p.VAR_KEYWORD for p in found)

    def accepts(self, count: int) -> bool:
        fits = self.star is not None or count <= len(self.positional)
        return fits and set(self.required) <= set(self.positional[:count])

    def first_names(self, count: int) -> list[str]:
        if not self.accepts(count):
            raise ValueError(
                f"bounds has {count} rows, but after x the model takes: {_listed(self.known)}. "
                "Write it as model(x, a, b, ...), and pass a (low, high) pair for each parameter, "
                "in a list or in a dict by name."
            )
        extra = [f"{self.star}[{i}]" for i in range(count - len(self.positional))]
        return self.positional[:count] + extra

    def names_among(self, keys: list[Any]) -> list[str]:
        others = [key for key in keys if key not in self.known]
        for key in others:
            if not isinstance(key, str) or not (self.star or self.takes_any_keyword):
                raise ValueError(
                    f"bounds names {shown(key)}, which is not a parameter of the model."
                    f"{nearest_hint(str(key), self.known)} Use one of: {_listed(self.known)}."
                )
        missing = [name for name in self.required if name not in keys]
        if missing:
            raise ValueError(
                f"bounds lacks {_listed(missing)}. Add a (low, high) pair for each, or a number "
                "to fix it."
            )
        return [name for name in self.known if name in keys] + others

    def count_positional(self, names: list[str]) -> int:
        """How many of the names go by position. The rest go by keyword."""
        count = 0
        while count < min(len(names), len(self.positional)):
            if names[count] != self.positional[count]:
                return count
            count += 1
        if self.star is None or any(name in self.known for name in names[count:]):
            return count
        by_keyword = self.takes_any_keyword and f"{self.star}[0]" not in names
        return count if by_keyword else len(names)


def _listed(names: Sequence[str]) -> str:
    return ", ".join(names) or "none"


def _fixed_if_number(row: Any) -> Any:
    return row if to_float(row) is None else (row, row)


def _rows(bounds: Any, signature: _Signature) -> list[Any]:
    if hasattr(bounds, "lb") and hasattr(bounds, "ub"):
        rows = _from_two_sides(bounds.lb, bounds.ub, signature)
    elif isinstance(bounds, list | tuple) or np.ndim(bounds) > 0:
        rows = list(bounds if isinstance(bounds, list | tuple) else np.asarray(bounds))
        is_list_of_tuples = isinstance(bounds, list) and all(isinstance(r, tuple) for r in rows)
        if len(rows) == 2 and not (is_list_of_tuples and len(rows[0]) == len(rows[1]) == 2):
            return _pairs_or_sides(rows, signature)
    else:
        rows = None
    return read_rows(bounds)[1] if rows is None else rows


def _from_two_sides(lower: Any, upper: Any, signature: _Signature) -> list[Any] | None:
    """Rows from lows and highs. As in SciPy, a lone number stands for every parameter."""
    lows, highs = to_array(lower), to_array(upper)
    if lows is None or highs is None or max(lows.ndim, highs.ndim) > 1:
        return None
    sizes = {lows.size, highs.size} - {1}
    if len(sizes) > 1:
        return None
    if not sizes and signature.star is not None and min(lows.ndim, highs.ndim) == 0:
        raise ValueError(
            f"bounds is one range, and the model takes *{signature.star}, so the number of "
            "parameters is unknown. Pass a list with a (low, high) pair for each."
        )
    count = sizes.pop() if sizes else len(signature.required) or len(signature.positional) or 1
    columns = (np.broadcast_to(side, count).tolist() for side in (lows, highs))
    return list(zip(*columns, strict=True))


def _pairs_or_sides(rows: list[Any], signature: _Signature) -> list[Any]:
    """Two items may be two (low, high) pairs, or SciPy's (lows, highs)."""
    sides = _from_two_sides(rows[0], rows[1], signature)
    if sides is None:
        return rows
    if np.shape(rows[0]) != (2,) or np.shape(rows[1]) != (2,):
        return sides
    pairs = list(zip(*sides, strict=True))
    if any(low > high for low, high in sides) or pairs == sides:
        return pairs
    if any(low > high for low, high in pairs):
        return sides
    raise ValueError(
        "bounds could be two (low, high) pairs, or SciPy's (lows, highs). Pass a dict by name, or "
        f"a list of tuples: {pairs} for the first reading, {sides} for the second."
    )


def _limits(name: str, row: Any) -> tuple[float, float, bool]:
    """The low, the high, and whether the scale is logarithmic."""
    got = f"The bounds of {name} are {shown(row)}"
    if isinstance(row, Integer | Choice):
        raise TypeError(
            f"{got}, but curve_fit takes only real parameters. Fit once for each value, or pass "
            "the sum of squares to cde.minimize."
        )
    is_log = isinstance(row, Real) and as_flag("log", row.log)
    ends = to_array((row.low, row.high) if isinstance(row, Real) else row)
    if ends is None or ends.shape != (2,):
        raise ValueError(f"{got}. Pass a (low, high) pair of numbers, or a cde.Real.")
    low, high = ends.tolist()
    if not (abs(low) <= _WIDEST and abs(high) <= _WIDEST):
        raise ValueError(
            f"{got}, but the search samples the whole range. Pass finite limits within "
            f"±{_WIDEST:g}; they may be far too wide."
        )
    if low > high:
        raise ValueError(f"{got}, which is reversed. Pass ({high}, {low}).")
    if is_log and low <= 0:
        raise ValueError(f"{got}, but a log scale cannot reach 0. Pass a low above 0.")
    return low, high, is_log
