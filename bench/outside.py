"""Loads a scoring script that is not part of this project."""

import argparse
import importlib
import sys
from pathlib import Path
from types import ModuleType

DEFAULT_FOLDER = Path(__file__).resolve().parents[2] / "shared"


def add_folder_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--references", type=Path, default=DEFAULT_FOLDER, help="holds checks/ and data/"
    )


def load_check(folder: Path, name: str) -> ModuleType:
    script = folder / "checks" / f"{name}.py"
    if not script.is_file():
        raise SystemExit(f"Skipped: {script} is absent. Pass its folder as --references.")
    sys.dont_write_bytecode = True
    sys.path.insert(0, str(script.parent))
    return importlib.import_module(name)
