"""Keeps a file up to date with a run. Every decision of when to save is made here."""

import os
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from .._run.checkpoint import writing
from .._run.state import RunState

INTERVAL_SECONDS = 2.0
SAVES_PER_INTERVAL = 200  # at least this many would fit, so that saving takes 0.5% of the time

_timers: dict[str, tuple[threading.Timer, "Autosave"]] = {}  # by path


def flush(path: str) -> None:
    """Makes a save that is waiting for its time, so that it cannot come after a newer one."""
    if (waiting := _timers.get(path)) is not None:
        timer, autosave = waiting
        # After a failure the run is still unsaved, so its next tell tries again and raises.
        with autosave.run.lock, suppress(OSError):
            timer.cancel()
            if _timers.pop(path, None):
                autosave.save()


class Autosave:
    def __init__(self, run: RunState, path: str) -> None:
        """Saves at once, which finds a path that cannot be written."""
        self.run, self._path, self._due_at = run, path, 0.0
        is_final = run.done and os.path.exists(path)
        self._saved = _progress_of(run) if is_final else None
        flush(path)
        self.save()

    @property
    def seconds_left(self) -> float:
        return max(self._due_at - time.monotonic(), 0.0)

    def save_if_due(self) -> None:
        if self.run.done or time.monotonic() >= self._due_at:
            self.save()

    def save_soon(self) -> None:
        """For ask and tell, whose next call may be hours away. Python waits for it at exit."""
        self.save_if_due()
        if self._saved != _progress_of(self.run) and self._path not in _timers:
            timer = threading.Timer(self.seconds_left, flush, [self._path])
            _timers[self._path] = timer, self
            timer.start()
        elif self.run.done:
            flush(self._path)

    @contextmanager
    def saving_last(self) -> Iterator[None]:
        """Saves however the block ends. A failure to do so hides no other exception."""
        try:
            yield
        except BaseException as error:
            try:
                self.save()
            except OSError as failure:
                if failure.args != error.args:
                    error.add_note(f"Also: {failure}")
            raise
        self.save()

    def save(self) -> None:
        began = time.monotonic()
        if self._saved != _progress_of(self.run):
            writing.save(self.run, self._path)
            self._saved = _progress_of(self.run)
        ended = time.monotonic()
        self._due_at = ended + max(INTERVAL_SECONDS, SAVES_PER_INTERVAL * (ended - began))


def _progress_of(run: RunState) -> tuple[int, ...]:
    return run.engine.evaluations, run.engine.early_count, run.asked, run.awaits_polish
