"""minimize_many gives the same result on any workers."""

import multiprocessing
import subprocess
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest

import cde
from tests.support import BOX, ENVIRONMENT, PYTHON

from .test_many import CENTRES, assert_same, distance, in_c, picky

pytestmark = pytest.mark.slow

DATA = np.resize(CENTRES, (40, 2))
DATA[7] = 1000
OPTIONS = {"seed": 1, "max_evals": 200, "x0": np.resize(CENTRES[::-1], (40, 2))}


@pytest.fixture(scope="module", params=["count", "threads", "processes", "dask"])
def workers(request):
    if request.param == "count":
        pytest.importorskip("loky")
        yield 2
    elif request.param == "threads":
        with ThreadPoolExecutor(3) as executor:
            yield executor
    elif request.param == "processes":
        with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as executor:
            yield executor
    else:
        distributed = pytest.importorskip("distributed")
        local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
        with (
            distributed.LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster,
            distributed.Client(cluster) as client,
        ):
            yield client


def test_a_closure_and_its_failures(workers):
    class Refusal(Exception):
        def __init__(self, row, *, why):
            super().__init__(f"{why} at {row}")

    def fun(x, row):
        if row[0] > 100 and x[0] > 4:
            raise Refusal(row[0], why="too far")
        return (x[0] - row[0]) ** 2 + (x[1] - row[1]) ** 2

    result = cde.minimize_many(fun, BOX, DATA, workers=workers, **OPTIONS)
    assert_same(result, cde.minimize_many(picky, BOX, DATA, **OPTIONS))
    assert list(result.errors) == [7]
    assert isinstance(result.errors[7], Refusal)
    assert str(result.errors[7]) == "too far at 1000.0"


def test_a_numba_function_with_args(workers):
    numba = pytest.importorskip("numba")
    fun = numba.njit(lambda x, row, scales: scales[0] * abs(x[0] - row[0]) + abs(x[1] - row[1]))
    options = OPTIONS | {"args": (np.array([2.0]),)}
    result = cde.minimize_many(fun, BOX, DATA, workers=workers, **options)
    assert_same(result, cde.minimize_many(fun.py_func, BOX, DATA, **options))


def test_a_c_function_runs_on_threads():
    result = cde.minimize_many(in_c(distance), BOX, DATA, workers=4, **OPTIONS)
    assert_same(result, cde.minimize_many(distance, BOX, DATA, **OPTIONS))


def test_two_threads_never_enter_numbas_own_pool():
    pytest.importorskip("numba")
    script = """
from concurrent.futures import ThreadPoolExecutor
import numba, numpy as np, cde
fun = numba.njit(parallel=True)(lambda x, row: np.sum((x[0] - row) ** 2))
with ThreadPoolExecutor(4) as pool:
    result = cde.minimize_many(fun, [(0, 2)], np.ones((12, 999)), max_evals=30, workers=pool)
print(result.nfev.sum())
"""
    environment = ENVIRONMENT | {"NUMBA_THREADING_LAYER": "workqueue"}
    assert subprocess.check_output([PYTHON, "-c", script], env=environment).strip() == b"360"
