"""What all methods share."""

from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, ClassVar, Literal, TypeAlias, Unpack

from .._binding import Settings
from .._bounds import Bounds
from .._calls import Objective
from .._checks import as_number, shown
from .._options import Options, RunOptions, set_choice, set_flag, set_number
from .._result import Result
from .._run import Run
from .._solve import solve

Repair: TypeAlias = Literal["midpoint", "clip", "reflect", "wrap", "redraw", "regenerate"]
Updating: TypeAlias = Literal["deferred", "immediate"]
Dither: TypeAlias = Literal["generation", "member"]


@dataclass(frozen=True, kw_only=True)
class Method:
    """The base of all methods.

    Parameters
    ----------
    population_size : int, optional
        The number of members. By default it follows from the dimension and the budget.
    repair : str
        Where a coordinate that leaves the box goes: "midpoint" (halfway from the parent to the
        bound), "clip", "reflect", "wrap" or "redraw" (uniformly). "regenerate" draws up to 20 whole
        mutants, then falls back on the midpoint.
    """

    population_size: int | None = None
    repair: Repair = "midpoint"

    _core_name: ClassVar[str | None] = None
    _takes_F_range: ClassVar[bool] = False

    def __post_init__(self) -> None:
        F: Any = getattr(self, "F", None)
        if self._takes_F_range and (isinstance(F, tuple | list) or getattr(F, "ndim", 0) > 0):
            if len(F) != 2:
                raise ValueError(f"F is {shown(F)}. Pass a number or a (low, high) pair.")
            object.__setattr__(self, "F", tuple(as_number("F", end) for end in F))
        self._settings().check_method()
        if self.population_size is not None:
            object.__setattr__(self, "population_size", int(self.population_size))

    def minimize(self, fun: Objective, bounds: Bounds, **options: Unpack[Options]) -> Result:
        """Searches the box with this method. `cde.minimize` describes the options."""
        return solve(self, fun, bounds, options)

    def start(self, bounds: Bounds, **options: Unpack[RunOptions]) -> Run:
        """Begins a run whose points the caller evaluates."""
        return Run._start(self, bounds, options)

    def _minimize_past_target(
        self, fun: Objective, bounds: Bounds, **options: Unpack[Options]
    ) -> Result:
        """Notes `evals_to_target` and runs on, as the papers' experiments do."""
        return solve(self, fun, bounds, options, stop_at_target=False)

    def __getstate__(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def _settings(self) -> Settings:
        return self._own_settings.copy()

    @cached_property
    def _own_settings(self) -> Settings:
        if self._core_name is None:
            raise TypeError("Method is only a base class. Use one such as cde.DE or cde.WMWCDE.")
        settings = Settings(self._core_name)
        for field in fields(self):
            value = getattr(self, field.name)
            if isinstance(field.default, bool):
                set_flag(settings, field.name, value)
            elif field.name == "F" and self._takes_F_range and isinstance(value, tuple):
                set_number(settings, "F", value[1])  # first under the name that the user knows
                set_number(settings, "F", value[0])
                set_number(settings, "F_high", value[1])
            elif value is not None or field.default is not None:
                setter = set_choice if settings.choices_for(field.name) else set_number
                setter(settings, field.name, value)
        return settings
