"""The private modules that pickles from release 0.1.0 name, and that have since moved."""

import sys
from functools import partial
from importlib import import_module
from types import ModuleType

_NEW_HOMES = {
    "_constraints": "_problem.constraints",
    "_locations": "_util.locations",
    "_variables": "_problem.variables",
    "functions._function": "_problem.builtin",
    "methods._classic": "methods._de",
    "methods._grouped": "methods._gde",
    "methods._hybrid": "methods._hde",
    "methods._modern": "methods._shade",
    "methods._preferential": "methods._depc",
    "methods._self_adaptive": "methods._sade",
    "methods._wavelet": "methods._wmwc",
}


def _forward(home: str, name: str) -> object:
    if name.startswith("_"):  # tools that go through sys.modules must not set off imports
        raise AttributeError(name)
    return getattr(import_module(home), name)


def leave_forwarding_addresses(package: str) -> None:
    for old, new in _NEW_HOMES.items():
        module = sys.modules[f"{package}.{old}"] = ModuleType(f"{package}.{old}")
        vars(module)["__getattr__"] = partial(_forward, f"{package}.{new}")
