"""Calls one of the user's functions at the engine's points, in the form that it takes."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeAlias

from .._binding import CompiledObjective
from .._util.checks import Array, shown
from .._util.seeds import Noise
from .builtin import Function, compile_builtin, is_noisy
from .compiled import compile_objective
from .space import Space

Objective: TypeAlias = Callable[..., Any]


class Call:
    """The function gets a copy of each point. A Call pickles if its function and args do."""

    def __init__(
        self,
        fun: Objective,
        space: Space,
        args: tuple[Any, ...] = (),
        vectorized: bool = False,
        noise: Noise | None = None,
    ) -> None:
        self.fun, self.space, self.args, self.vectorized = fun, space, args, vectorized
        self.noise = noise
        self.is_noisy = is_noisy(fun)
        self.compiled: CompiledObjective | None
        if isinstance(fun, Function):
            if args:
                raise TypeError(f"args is {shown(args)}, but {fun.name} takes none. Leave it out.")
            self.compiled = compile_builtin(fun, space.dim, noise)
        else:
            self.compiled = compile_objective(fun, space.dim, args, vectorized)
        if self.compiled is not None and space.non_numeric:
            raise TypeError(
                f"fun is compiled, but {space.place('bounds', space.non_numeric[0])} holds other "
                "things than numbers. Use cde.Integer, and look the option up in the function."
            )
        self.takes_rows = vectorized or self.compiled is not None
        self.wants_batches = vectorized or bool(self.compiled and self.compiled.takes_batches)
        self._by_name = fun
        if args and space.names is not None and self.compiled is None:
            self._by_name = _with_args(fun, args, space.names)

    def __reduce__(self) -> tuple[Any, ...]:
        return Call, (self.fun, self.space, self.args, self.vectorized, self.noise)

    def with_noise(self, noise: Noise) -> "Call":
        return Call(self.fun, self.space, self.args, self.vectorized, noise)

    def at_point(self, point: Array) -> Any:
        if self.compiled is not None:
            return self.at_rows(point[None])[0]
        if self.space.is_plain:
            return self.fun(point.copy(), *self.args)
        if self.space.names is None:
            return self.fun(self.space.decode(point[None])[0], *self.args)
        return self._by_name(**self.space.params(point))

    def at_rows(self, points: Array) -> Any:
        if self.compiled is not None:
            return self.compiled.evaluate(self.space.numbers(points))
        if self.space.names is None:
            return self.fun(self.space.decode(points.copy()), *self.args)
        return self._by_name(**self.space.columns(points))


def _with_args(fun: Objective, args: tuple[Any, ...], names: tuple[str, ...]) -> Objective:
    """`args` fill the parameters that the bounds do not name, wherever those stand."""
    import inspect

    try:
        parameters = inspect.signature(fun).parameters.values()
    except (TypeError, ValueError):
        return partial(fun, *args)
    unnamed = [each for each in parameters if each.name not in names][: len(args)]
    keywords = [
        each.name
        for each in unnamed
        if each.kind in (each.POSITIONAL_OR_KEYWORD, each.KEYWORD_ONLY)
    ]
    if len(keywords) < len(args):
        return partial(fun, *args)
    return partial(fun, **dict(zip(keywords, args, strict=True)))
