"""Writes a run to its file, once or as it goes."""

import json
import os
import time
from typing import TYPE_CHECKING

import numpy as np

from .._files import replacing
from .variables import describe_variables

if TYPE_CHECKING:
    from .._run import Run

INTERVAL_SECONDS = 2.0
_SAVES_PER_INTERVAL = 100  # at least this many would fit, so that saving takes 1% of the time


def save(run: "Run", path: str) -> None:
    evaluations = run._engine.evaluations
    notes = {
        **describe_variables(run._space),
        "seed": hex(run._seed),
        "constraints": run._constraint_count,
        "asked": run._asked,
    }
    ahead = [(n - evaluations, *score) for n, score in run._ahead.items() if n >= evaluations]
    attachments = {"run": json.dumps(notes).encode(), "ahead": np.array(ahead, "<f8").tobytes()}
    if run._recording is not None:
        table = run._recording.table()[:evaluations]
        attachments["record"] = table.astype("<f8", copy=False).tobytes()
    data = run._engine.checkpoint(attachments)
    try:
        with replacing(path) as file:
            file.write(data)
    except OSError as error:
        if error.filename is None:
            raise
        raise OSError(
            error.errno,
            f"The checkpoint cannot be written ({error.strerror}), so any earlier one stands. Make "
            "room, or pass a path in a folder that exists and is writable",
            path,
        ) from None


class Autosave:
    """Keeps a file up to date with a run."""

    def __init__(self, run: "Run", path: str) -> None:
        """Saves at once, which finds a path that cannot be written."""
        self._path, self._is_closed, self._due_at = path, False, 0.0
        is_final = run.done and os.path.exists(path)
        self._saved = _progress_of(run) if is_final else None
        self._save(run)

    @property
    def seconds_left(self) -> float:
        return max(self._due_at - time.monotonic(), 0.0)

    def save_if_due(self, run: "Run") -> None:
        if not self._is_closed and (run.done or time.monotonic() >= self._due_at):
            self._save(run)

    def close(self, run: "Run") -> None:
        """Saves for the last time."""
        is_closed, self._is_closed = self._is_closed, True
        if not is_closed:
            self._save(run)

    def _save(self, run: "Run") -> None:
        began = time.monotonic()
        if self._saved != _progress_of(run):
            save(run, self._path)
            self._saved = _progress_of(run)
        ended = time.monotonic()
        self._due_at = ended + max(INTERVAL_SECONDS, _SAVES_PER_INTERVAL * (ended - began))


def _progress_of(run: "Run") -> tuple[int, int, bool]:
    return run._engine.evaluations, len(run._ahead), run._awaits_polish
