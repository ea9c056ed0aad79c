"""The file format "cde-comparison": a NumPy .npz of a JSON header and plain arrays, no pickle.

Version 1 has grown by `floor`, `digests` and `run_lengths`. A file may lack them, and release 0.1.0
passes over them.
"""

import json
import zipfile
import zlib
from dataclasses import asdict
from typing import Any, TypeAlias

import numpy as np

from .._util.checks import as_count, as_flag, as_number, shown
from .._util.files import FilePath, read_path, refuse_special, replacing
from .contest import Contest
from .inputs import MAX_RUNS, read_alpha, read_floor, read_label
from .records import RECORD, Design, Goal, Records, with_run_lengths
from .runs import design_of, records_of

FORMAT = "cde-comparison"
VERSION = 1

Parts: TypeAlias = tuple[Design, Records, str, float, float | None]  # baseline, alpha, floor

_FIELDS = RECORD.names or ()
_DAMAGE = (KeyError, TypeError, ValueError, AttributeError, EOFError, MemoryError, RuntimeError)


def save(comparison: Contest, path: FilePath) -> None:
    design = design_of(comparison)
    header = {
        "format": FORMAT,
        "version": VERSION,
        "methods": design.methods,
        "problems": [asdict(goal) for goal in design.goals],
        "runs": comparison.runs,
        "seed": hex(design.seed),
        "stop_at_target": design.stop_at_target,
        "baseline": comparison.baseline,
        "alpha": comparison.alpha,
        "floor": comparison.floor,
    }
    arrays: dict[str, Any] = {name: records_of(comparison)[name] for name in _FIELDS}
    arrays["finished"] = comparison.finished  # a copy: runs may finish while the rest is written
    with replacing(read_path("path", path)) as file:
        np.savez_compressed(file, header=json.dumps(header), seeds=design.seeds, **arrays)


def load(path: FilePath) -> Parts:
    path = read_path("path", path)
    refuse_special(path)
    with open(path, "rb") as file:
        try:
            with np.lib.npyio.NpzFile(file, allow_pickle=False) as archive:
                header = json.loads(archive["header"].item())
                if header["format"] != FORMAT:
                    raise ValueError(f"its format is {shown(header['format'])}")
                if header["version"] == VERSION:
                    return _parts(header, archive)
        except (*_DAMAGE, OSError, zipfile.BadZipFile, zlib.error) as error:
            raise ValueError(
                f"{path} is damaged, or was not written by Comparison.save: {error}"
            ) from error
    raise ValueError(
        f"{path} is in version {shown(header['version'])} of the format, and this release reads "
        f"version {VERSION}. Upgrade cde-optimize."
    )


def _parts(header: dict[str, Any], archive: Any) -> Parts:
    methods = {label: str(method) for label, method in header["methods"].items()}
    goals = [
        Goal(
            name=str(goal["name"]),
            f_min=None if goal["f_min"] is None else as_number("f_min", goal["f_min"]),
            tolerance=as_number("tolerance", goal["tolerance"]),
            limits={name: as_number(name, limit) for name, limit in goal["limits"].items()},
            is_bare=as_flag("is_bare", goal.get("is_bare", False)),
            digests=None if goal.get("digests") is None else dict(goal["digests"]),
        )
        for goal in header["problems"]
    ]
    as_count("the number of runs", len(methods) * len(goals) * header["runs"], 1, MAX_RUNS)
    records = np.zeros((len(methods), len(goals), header["runs"]), RECORD)
    seeds = np.zeros(records.shape[1:], np.int64)
    fields = [name for name in _FIELDS if name != "run_lengths" or name in archive]
    for name, array in {"seeds": seeds, **{name: records[name] for name in fields}}.items():
        stored = archive[name]
        if stored.shape != array.shape:
            raise ValueError(f"{name} has shape {stored.shape}, not {array.shape}")
        np.copyto(array, stored, casting="equiv")
    if "run_lengths" not in fields:
        records = with_run_lengths(records, goals)
    design = Design(
        methods=methods,
        goals=goals,
        seed=int(header["seed"], 16),
        seeds=seeds,
        stop_at_target=as_flag("stop_at_target", header["stop_at_target"]),
    )
    baseline = read_label("baseline", header["baseline"], list(methods))
    return design, records, baseline, read_alpha(header["alpha"]), read_floor(header.get("floor"))
