"""Writes a run to its file."""

import json
from typing import TYPE_CHECKING

import numpy as np

from .._files import replacing
from .variables import describe_variables

if TYPE_CHECKING:
    from .._run import Run


def save(run: "Run", path: str) -> None:
    evaluations = run._engine.evaluations
    notes = {
        **describe_variables(run._space),
        "seed": hex(run._seed),
        "constraints": run._digests or [each.digest() for each in run._conditions],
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
