"""What the tests of workers share. Other processes import it, so it stays light."""

import ctypes
import os
import threading
import time
from pathlib import Path

import numpy as np

import cde

_OF_POINT = ctypes.CFUNCTYPE(
    ctypes.c_double, ctypes.POINTER(ctypes.c_double), ctypes.c_size_t, ctypes.c_void_p
)


def c_function(fun):
    return _OF_POINT(lambda x, dim, data: fun(np.array(x[:dim])))


def worker_threads():
    return [thread for thread in threading.enumerate() if thread.name.startswith("cde.")]


def note(path, word="x"):
    with open(path, "a") as file:
        print(word, file=file)


def notes(path):
    return Path(path).read_text().split() if Path(path).exists() else []


def wait_until(condition, seconds=30):
    end = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < end
        time.sleep(0.01)


class Cargo:
    """10 MB that note each process in which they are unpickled."""

    def __init__(self, log):
        self.log, self.array = log, np.ones(1_250_000)

    def __setstate__(self, state):
        vars(self).update(state)
        note(self.log, os.getpid())


def scenarios():
    """Arguments of `minimize` that reach every way of calling an objective."""
    box, noisy, lift = [(-2, 2)] * 3, cde.functions.noisy_quartic, 0.5
    de = {"bounds": box, "method": cde.DE(population_size=9), "max_evals": 103}

    def squares(x):
        return ((x - lift) ** 2).sum(axis=-1)

    def solver(objective, x, bounds):
        return min((x + step for step in (0.01, -0.01)), key=objective)

    mixed = {"a": cde.Real(1e-3, 10, log=True), "n": cde.Integer(0, 5), "c": cde.Choice([0.5, 3])}
    ring = cde.Constraint(lambda x: (x * x).sum(axis=-1), 1, 2)
    return {
        "closure": de | {"fun": squares, "record": True},
        "target": de | {"fun": squares, "target": 2.0},
        "maximize": de | {"fun": lambda x: np.nan if x[0] < 0 else -x @ x, "maximize": True},
        "constraints": de | {"fun": squares, "constraints": ring},
        "vectorized": de | {"fun": squares, "constraints": ring, "vectorized": True},
        "dict": de | {"fun": lambda k, a, n, c: k * a + n + c, "bounds": mixed, "args": (2,)},
        "noise": de | {"fun": noisy, "polish": solver},
        "noise and constraint": de | {"fun": noisy, "constraints": ring},
        "wrapped noise": de | {"fun": lambda x: noisy(x), "polish": solver},
        "noise in rows": de | {"fun": lambda x: noisy(x), "vectorized": True},
        "callback": de | {"fun": squares, "callback": lambda result: result.nit == 3},
        "auto": {"fun": squares, "bounds": box, "max_evals": 250},
    }
