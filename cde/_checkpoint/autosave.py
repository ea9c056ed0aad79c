"""Keeps a file up to date with a run. Every decision of when to save is made here."""

import os
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING

from . import writing

if TYPE_CHECKING:
    from .._run import Run

INTERVAL_SECONDS = 2.0
SAVES_PER_INTERVAL = 200  # at least this many would fit, so that saving takes 0.5% of the time

_timers: dict[str, tuple[threading.Timer, "Autosave", "Run"]] = {}  # by path


def flush(path: str) -> None:
    """Makes a save that is waiting for its time, so that it cannot come after a newer one."""
    if (waiting := _timers.get(path)) is not None:
        timer, autosave, run = waiting
        # After a failure the run is still unsaved, so its next tell tries again and raises.
        with run._lock, suppress(OSError):
            timer.cancel()
            if _timers.pop(path, None):
                autosave._save(run)


class Autosave:
    def __init__(self, run: "Run", path: str) -> None:
        """Saves at once, which finds a path that cannot be written."""
        self._path, self._due_at = path, 0.0
        is_final = run.done and os.path.exists(path)
        self._saved = _progress_of(run) if is_final else None
        flush(path)
        self._save(run)

    @property
    def seconds_left(self) -> float:
        return max(self._due_at - time.monotonic(), 0.0)

    def save_if_due(self, run: "Run") -> None:
        if run.done or time.monotonic() >= self._due_at:
            self._save(run)

    def save_soon(self, run: "Run") -> None:
        """For ask and tell, whose next call may be hours away. Python waits for it at exit."""
        self.save_if_due(run)
        if self._saved != _progress_of(run) and self._path not in _timers:
            timer = threading.Timer(self.seconds_left, flush, [self._path])
            _timers[self._path] = timer, self, run
            timer.start()
        elif run.done:
            flush(self._path)

    @contextmanager
    def saving_last(self, run: "Run") -> Iterator[None]:
        """Saves however the block ends. A failure to do so hides no other exception."""
        try:
            yield
        except BaseException as error:
            try:
                self._save(run)
            except OSError as failure:
                if failure.args != error.args:
                    error.add_note(f"Also: {failure}")
            raise
        self._save(run)

    def _save(self, run: "Run") -> None:
        began = time.monotonic()
        if self._saved != _progress_of(run):
            writing.save(run, self._path)
            self._saved = _progress_of(run)
        ended = time.monotonic()
        self._due_at = ended + max(INTERVAL_SECONDS, SAVES_PER_INTERVAL * (ended - began))


def _progress_of(run: "Run") -> tuple[int, ...]:
    return run._engine.evaluations, len(run._ahead), run._asked, run._awaits_polish
