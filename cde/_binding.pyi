from collections.abc import Callable
from typing import Any, TypedDict

import numpy as np
from numpy.typing import NDArray

_Array = NDArray[np.float64]

MAX_DIM: int
MAX_POPULATION: int
MAX_COORDINATES: int

def simd() -> str: ...
def random_blocks(seed: int, count: int) -> NDArray[np.uint64]: ...

class Settings:
    def __init__(self, method: str) -> None: ...
    def choices_for(self, name: str) -> list[str]: ...
    def set_number(self, name: str, value: float) -> None: ...
    def set_choice(self, name: str, value: str) -> None: ...
    def leave_polish_to_caller(self) -> None: ...
    def converge_by_deviation(self, atol: float, rtol: float) -> None: ...
    def forgive_no_violation(self) -> None: ...
    def check_method(self) -> None: ...

class CompiledObjective:
    @property
    def dim(self) -> int: ...
    @property
    def takes_batches(self) -> bool: ...
    def evaluate(self, points: _Array) -> _Array: ...

class BuiltinObjective(CompiledObjective):
    def __init__(
        self,
        formula: str,
        dim: int,
        offset: _Array | None = None,
        noise_seed: int | None = None,
        noise_drawn: int = 0,
    ) -> None: ...

class UserObjective(CompiledObjective):
    def __init__(
        self, address: int, takes_batches: bool, data: int, dim: int, owners: object
    ) -> None: ...

def is_capsule(candidate: object) -> bool: ...
def read_capsule(capsule: object) -> tuple[str, int, int]: ...

class _Snapshot(TypedDict):
    x: _Array
    population: _Array
    population_values: _Array
    population_violations: _Array
    violation: float
    history_nfev: NDArray[np.int64]
    history_best: _Array
    out_of_bounds: int
    evals_to_target: int | None
    nan_count: int
    free_variables: int
    values_differed: bool
    episodes: int
    agreeing_episodes: int
    refuted: bool

class Engine:
    def __init__(
        self,
        settings: Settings,
        seed: int,
        box: _Array,
        x0: _Array | None,
        init: _Array | None,
        init_values: _Array | None,
        init_violations: _Array | None = None,
        kinds: NDArray[np.intc] | None = None,
    ) -> None: ...
    @property
    def status(self) -> int: ...
    @property
    def generations(self) -> int: ...
    @property
    def evaluations(self) -> int: ...
    @property
    def max_evals(self) -> int: ...
    @property
    def size(self) -> int: ...
    @property
    def best_value(self) -> float: ...
    @property
    def pending(self) -> int: ...
    def ask(self, limit: int) -> _Array: ...
    def tell(self, values: _Array, violations: _Array | None = None) -> None: ...
    def replace(self, points: _Array) -> None: ...
    @property
    def polishing(self) -> bool: ...
    def resume_polish(self, point: _Array | None) -> None: ...
    def stop(self, status: int) -> None: ...
    def drive_compiled(
        self, fun: CompiledObjective, pause_after: float, stepwise: bool
    ) -> None: ...
    def drive_python(
        self,
        fun: Callable[..., object],
        args: tuple[object, ...],
        as_value: Callable[[object], float],
        pause_after: float,
        stepwise: bool,
    ) -> None: ...
    def snapshot(self) -> _Snapshot: ...
    def draws(self) -> dict[str, NDArray[Any]]: ...

class RowRuns:
    def __init__(
        self,
        settings: Settings,
        fun: UserObjective,
        box: _Array,
        kinds: NDArray[np.intc] | None,
        init: _Array | None,
        seeds: NDArray[np.uint64],
        starts: _Array | None,
        rows: NDArray[np.uintp],
        table: NDArray[np.uintp] | None,
        x: _Array,
        endings: NDArray[np.void],
    ) -> None: ...
    @property
    def finished(self) -> int: ...
    def advance(self, pause_after: float) -> Exception | None: ...
