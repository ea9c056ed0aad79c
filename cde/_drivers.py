"""The loops that evaluate an objective for an engine: compiled, point by point, or in batches."""

import sys
from collections.abc import Callable
from functools import partial
from types import FunctionType
from typing import Any, TypeAlias

from ._binding import CompiledObjective, Engine
from ._checks import Array, shown, to_array, to_float
from ._compiled import compile_objective
from ._recording import Recording
from ._seeds import Noise
from .functions import Function

Objective: TypeAlias = Callable[..., Any]
# Advances the run. It returns after about the given seconds and, if the flag is set, at the end of
# each generation; it may return sooner.
Driver: TypeAlias = Callable[[float, bool], None]

_SIGNAL_INTERVAL = 0.05  # seconds that a compiled run may keep Ctrl-C waiting


def choose_driver(
    engine: Engine,
    fun: Objective,
    *,
    dim: int,
    args: tuple[Any, ...],
    vectorized: bool,
    noise: Noise,
    recording: Recording | None,
) -> Driver:
    compiled: CompiledObjective | None = compile_objective(fun, dim, args, vectorized)
    if isinstance(fun, Function):
        if args:
            raise TypeError(f"args is {shown(args)}, but {fun.name} takes none. Leave it out.")
        compiled = fun._compile(dim, noise)
    if compiled is not None:
        if recording is None:
            return lambda pause_after, stepwise: engine.drive_compiled(
                compiled, min(pause_after, _SIGNAL_INTERVAL), stepwise
            )
        fun, args, vectorized = compiled.evaluate, (), True
    if vectorized:
        return lambda _pause_after, _stepwise: _drive_batch(engine, fun, args, recording)
    if recording is not None:
        fun = partial(_recorded_call, fun, recording)
    # An objective written in C runs no bytecode, so other threads get a turn only when we return.
    may_keep_gil = not isinstance(fun, FunctionType)
    return lambda pause_after, stepwise: engine.drive_python(
        fun, args, as_value, pause_after, stepwise or may_keep_gil
    )


def as_value(returned: object) -> float:
    value = to_float(returned)
    if value is not None:
        return value
    array = to_array(returned)
    if array is None or array.size != 1:
        raise (TypeError if array is None else ValueError)(
            f"fun returned {shown(returned)}, but one real number was expected for the point. "
            "Return a single number, such as a sum of squares."
        )
    return float(array.item())


def as_values(returned: object, points_shape: tuple[int, ...]) -> Array:
    count = points_shape[0]
    values = to_array(returned)
    if values is not None and values.size == count and values.shape[1:] in ((), (1,)):
        return values.reshape(-1)
    got = shown(returned) if values is None else f"shape {values.shape}"
    raise (TypeError if values is None else ValueError)(
        f"fun returned {got} for points of shape {points_shape}, but real numbers in shape "
        f"({count},) were expected. With vectorized=True, each row is a point."
    )


def _recorded_call(fun: Objective, recording: Recording, x: Array, *args: Any) -> float:
    value = as_value(fun(x.copy(), *args))
    recording.add(x, [value])
    return value


def _drive_batch(
    engine: Engine, fun: Objective, args: tuple[Any, ...], recording: Recording | None
) -> None:
    points = engine.ask(sys.maxsize)
    shape = points.shape
    values = as_values(fun(points, *args), shape)
    if recording is not None:
        recording.add(engine.ask(sys.maxsize), values)  # fun may have overwritten its copy
    engine.tell(values)
