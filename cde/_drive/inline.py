"""The evaluator for the caller's own thread: it hands the problem to the core's loop."""

from types import FunctionType

from .._binding import Caller
from .._problem.prepared import PreparedProblem
from .._run.state import RunState

SIGNAL_INTERVAL = 0.05  # seconds that a compiled run may keep Ctrl-C waiting


class Inline:
    def __init__(self, run: RunState, problem: PreparedProblem) -> None:
        self._run, self._problem = run, problem
        self._caller = self._new_caller()
        call = problem.objective
        self._is_compiled = problem.is_direct and call.compiled is not None
        # An objective written in C runs no bytecode, so other threads get a turn when we return.
        self._may_keep_gil = problem.is_direct and not (
            self._is_compiled or isinstance(call.fun, FunctionType)
        )

    def advance(self, pause_after: float, stepwise: bool) -> None:
        engine = self._run.engine
        if engine.early_count:  # workers left gaps in the batch, and the noise must skip with us
            self._seek()
            engine.drive(self._caller, 0, stepwise)
            self._seek()
        elif self._is_compiled:
            engine.drive(self._caller, min(pause_after, SIGNAL_INTERVAL), stepwise)
        else:
            engine.drive(self._caller, pause_after, stepwise or self._may_keep_gil)

    def _seek(self) -> None:
        self._problem.seek(self._run.engine.evaluations)
        self._caller = self._new_caller()

    def _new_caller(self) -> Caller:
        caller = self._problem.caller()
        if self._run.recording is not None:
            caller.record = self._run.record
        return caller
