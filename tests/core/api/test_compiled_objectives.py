"""Users' compiled objectives: every kind of pointer, its data, its failures and its lifetime."""

import ctypes
import gc
import sys
import threading
import time
import weakref
from concurrent.futures import ThreadPoolExecutor
from ctypes import CFUNCTYPE, POINTER, c_double, c_int, c_size_t, c_void_p

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import LowLevelCallable

import cde
from cde._problem.builtin import compile_builtin
from cde._problem.calls import Call
from cde._problem.compiled import compile_objective
from cde._problem.space import Space
from tests.core.test_equal_bits import assert_same
from tests.support import BOX, NO_CONVERGENCE, PYTHON, bowl, every_method

from .toolchain import HERE, on_linux, run

cffi = pytest.importorskip("cffi")
numba = pytest.importorskip("numba")
pytestmark = [pytest.mark.slow, on_linux]

DOUBLES = POINTER(c_double)
OF_POINT = CFUNCTYPE(c_double, DOUBLES, c_size_t, c_void_p)
OF_BATCH = CFUNCTYPE(c_int, DOUBLES, c_size_t, c_size_t, DOUBLES, c_void_p)
NUMBA_POINT = "float64(CPointer(float64), uintp, voidptr)"
NUMBA_BATCH = "intc(CPointer(float64), uintp, uintp, CPointer(float64), voidptr)"
C_POINT = b"double (const double *, size_t, void *)"
CYTHON_BATCH = b"int (double const *, size_t, size_t, double *, void *)"
SHORT = {"seed": 5, "max_evals": 1203}

ffi = cffi.FFI()
ffi.cdef("""
    double bowl(const double *x, size_t dim, void *centre);
    int bowls(const double *x, size_t n, size_t dim, double *out, void *centre);
""")
make_capsule = ctypes.PYFUNCTYPE(ctypes.py_object, c_void_p, ctypes.c_char_p, c_void_p)(
    ("PyCapsule_New", ctypes.pythonapi)
)


def capsule(pointer, name):
    return make_capsule(ctypes.cast(pointer, c_void_p), name, None)


@numba.njit
def jitted_bowl(x):
    return (x[0] - 1) * (x[0] - 1) + (x[1] - 1) * (x[1] - 1)


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    path = tmp_path_factory.mktemp("objectives") / "objectives.so"
    run("cc", "-shared", "-fPIC", "-ffp-contract=off", HERE / "objectives.c", "-o", path)
    return ctypes.CDLL(str(path))


@pytest.fixture(scope="module")
def bowls(library):
    @numba.cfunc(NUMBA_POINT)
    def of_point(x, dim, data):
        return jitted_bowl(numba.carray(x, dim))

    @numba.cfunc(NUMBA_BATCH)
    def of_batch(x, n, dim, out, data):
        for i in range(n):
            out[i] = jitted_bowl(numba.carray(x, (n, dim))[i])
        return 0

    point, batch = OF_POINT(("bowl", library)), OF_BATCH(("bowls", library))
    opened = ffi.dlopen(library._name)
    declared = library["bowl"]
    declared.restype = c_double
    declared.argtypes = [np.ctypeslib.ndpointer(float), ctypes.c_ssize_t, DOUBLES]
    return {
        "njit": jitted_bowl,
        "cfunc": of_point,
        "cfunc batch": of_batch,
        "ctypes": point,
        "ctypes batch": batch,
        "ctypes argtypes": declared,
        "cffi": opened.bowl,
        "cffi batch": opened.bowls,
        "capsule": capsule(point, C_POINT),
        "capsule batch": capsule(batch, CYTHON_BATCH),
        "SciPy": LowLevelCallable(point),
        "SciPy numba": LowLevelCallable(of_batch.ctypes),
        "SciPy cffi": LowLevelCallable(opened.bowl),
    }


@every_method
def test_every_kind_gives_the_bits_of_python(bowls, method):
    expected = method.minimize(bowl, BOX, record=True, **SHORT)
    for fun in bowls.values():
        assert_same(method.minimize(fun, BOX, **SHORT), expected)
        recorded = method.minimize(fun, BOX, record=True, **SHORT)
        assert_array_equal(recorded.history.points, expected.history.points)


def test_no_kind_calls_python_for_an_evaluation(bowls):
    for name, fun in bowls.items():
        assert Call(fun, Space(BOX)).compiled is not None, name
    calls = []
    sys.setprofile(lambda frame, event, _: calls.append(event))
    try:
        result = cde.DE().minimize(bowls["cfunc"], BOX, max_evals=200_000, **NO_CONVERGENCE)
    finally:
        sys.setprofile(None)
    assert len(calls) < result.nfev / 50


def test_importing_cde_imports_none_of_their_packages():
    code = "import cde, sys; cde.minimize(sum, [(0, 1)]); print(*sys.modules)"
    assert not {"numba", "cffi", "_cffi_backend", "scipy"} & set(run(PYTHON, "-c", code).split())


def test_other_threads_keep_running(library):
    flags, fun = np.zeros(2), OF_POINT(("waits_for_python", library))

    def answer():
        while not flags[0]:
            time.sleep(0.001)
        flags[1] = 1

    threading.Thread(target=answer, daemon=True).start()
    assert cde.minimize(fun, BOX, args=(flags,), max_evals=1).fun >= 0


def test_ctrl_c_ends_an_endless_run_and_keeps_the_result(library):
    fun = OF_POINT(("presses_ctrl_c", library))
    with pytest.raises(KeyboardInterrupt) as caught:
        cde.DE().minimize(fun, BOX, args=(np.array([5000.0]),), max_evals=10**15, **NO_CONVERGENCE)
    assert caught.value.cde_result.nfev >= 5000
    assert caught.value.cde_result.fun < 1e-6


def test_data_arrives_in_every_form(bowls):
    three = c_double(3)
    forms = [np.array([3.0]), three, ctypes.byref(three), ctypes.pointer(three), (c_double * 1)(3)]
    forms += [c_void_p(ctypes.addressof(three)), capsule(ctypes.pointer(three), None)]
    forms += [ffi.new("double *", 3), ffi.new("double[]", [3])]
    bound = LowLevelCallable(bowls["ctypes"], c_void_p(ctypes.addressof(three)))
    expected = cde.minimize(lambda x: ((x - 3) ** 2).sum(), BOX, **SHORT)
    assert_same(cde.minimize(bound, BOX, **SHORT), expected)
    for data in forms:
        for kind in ("ctypes", "cffi batch", "SciPy"):
            assert_same(cde.minimize(bowls[kind], BOX, args=(data,), **SHORT), expected)
    with pytest.raises(TypeError, match="already has its data"):
        cde.minimize(bound, BOX, args=(three,))


@pytest.mark.parametrize(
    "args", [(3,), (3.0,), ([3.0],), (np.ones(4)[::2],), (np.array([None]),), (None, None)], ids=str
)
def test_data_that_is_no_block_of_memory_is_refused(bowls, args):
    with pytest.raises(TypeError, match=r"^args "):
        cde.minimize(bowls["ctypes"], BOX, args=args)


WRONG = {
    "no data": lambda f: ctypes.cast(f, CFUNCTYPE(c_double, DOUBLES, c_size_t)),
    "int size": lambda f: ctypes.cast(f, CFUNCTYPE(c_double, DOUBLES, c_int, c_void_p)),
    "void": lambda f: ctypes.cast(f, CFUNCTYPE(None, DOUBLES, c_size_t, c_void_p)),
    "needs GIL": lambda f: ctypes.cast(f, ctypes.PYFUNCTYPE(c_double, *f.argtypes)),
    "undeclared": lambda f: ctypes.CDLL(None).abs,
    "floats": lambda f: ffi.callback("double(float *, size_t, void *)", min),
    "no function": lambda f: ffi.new("double *"),
    "unnamed": lambda f: capsule(f, None),
    "quad": lambda f: LowLevelCallable(f, signature="double (int, double *)"),
    "scalar": lambda f: numba.cfunc("float64(float64)")(lambda x: x),
    "array": lambda f: numba.cfunc("float64(float64[:])")(lambda x: x[0]),
}


@pytest.mark.parametrize("make", WRONG.values(), ids=list(WRONG))
def test_a_wrong_signature_is_refused_with_the_right_one(bowls, make):
    with pytest.raises(TypeError, match=r"double f\(const double \*x, size_t dim, void \*data\)"):
        cde.minimize(make(bowls["ctypes"]), BOX)


def test_a_null_pointer_is_refused():
    for null in (OF_POINT(), ffi.cast("double(*)(double *, size_t, void *)", 0)):
        with pytest.raises(ValueError, match="null pointer"):
            cde.minimize(null, BOX)


@pytest.mark.parametrize(("members", "dim"), [(700, 2), (30, 5000)])
@pytest.mark.parametrize("extra", [{}, {"constraints": cde.Constraint(jitted_bowl, upper=99)}])
def test_a_batch_function_gets_whole_batches(members, dim, extra):
    batches = []

    @OF_BATCH
    def fun(x, n, dim, out, data):
        batches.append(np.ctypeslib.as_array(x, (n, dim)).copy())
        np.ctypeslib.as_array(out, (n,))[:] = bowl(batches[-1])
        return 0

    method, options = cde.DE(population_size=members), {"seed": 1, "max_generations": 2}
    method.minimize(fun, [(-5, 5)] * dim, **options, **extra)
    expected = method.minimize(bowl, [(-5, 5)] * dim, record=True, **options)
    assert [len(batch) for batch in batches] == [members] * 3
    assert_array_equal(np.concatenate(batches), expected.history.points)


@pytest.mark.parametrize("record", [False, True])
def test_a_batch_function_aborts_with_its_code_and_the_result(bowls, record):
    codes = iter([0, 0, -3])
    fun = OF_BATCH(lambda *arguments: bowls["ctypes batch"](*arguments) or next(codes))
    with pytest.raises(RuntimeError, match="returned -3") as caught:
        cde.DE(population_size=10).minimize(fun, BOX, record=record)
    result = caught.value.cde_result
    assert (result.nfev, result.status, result.fun) == (20, "interrupted", bowl(result.x))


def test_values_that_are_left_out_count_as_nan():
    result = cde.minimize(OF_BATCH(lambda *_: 0), BOX, max_evals=100)
    assert (result.status, result.nan_count) == ("no_finite_value", 100)


@pytest.mark.parametrize("wrap", [OF_POINT, ffi.callback("double(double *, size_t, void *)")])
@pytest.mark.parametrize("error", [KeyError("lost"), KeyboardInterrupt()], ids=repr)
def test_an_exception_that_the_wrapper_swallows_is_raised(wrap, error):
    values, hook = iter(range(100, 50, -1)), sys.unraisablehook

    def fun(x, dim, data):
        for value in values:
            return value
        raise error

    with pytest.raises(type(error)) as caught:
        cde.minimize(wrap(fun), BOX)
    assert caught.value is error
    assert (error.cde_result.nfev, error.cde_result.fun) == (50, 51)
    assert sys.unraisablehook is hook


def test_an_exception_in_numba_is_no_minimum():
    fun = numba.njit(lambda x: 1 + 1 / max(x[0], 0.0))
    with pytest.raises(ZeroDivisionError) as caught:
        cde.minimize(fun, BOX, x0=[1, 0], seed=1)
    assert caught.value.cde_result.fun > 1


def test_other_unraisable_exceptions_go_to_their_own_hook(monkeypatch):
    class Faulty:
        def __del__(self):
            raise OSError

    reports = []
    monkeypatch.setattr(sys, "unraisablehook", lambda report: reports.append(report.exc_type))
    assert cde.minimize(OF_POINT(lambda *_: bool(Faulty())), BOX, max_evals=3).nfev == 3
    assert reports == [OSError] * 3


def test_a_failure_stays_in_its_own_thread():
    meeting = threading.Barrier(2, timeout=60)

    def fun(x, dim, data):
        meeting.wait()
        try:
            return 1 / x[0]
        finally:
            meeting.wait()

    objective = compile_objective(OF_POINT(fun), 1)
    with ThreadPoolExecutor(2) as pool:
        bad, good = (pool.submit(objective.evaluate, np.array([[x]])) for x in (0.0, 4.0))
    assert isinstance(bad.exception(), ZeroDivisionError)
    assert good.result() == [0.25]


def test_threads_can_share_an_objective(bowls):
    blocks = np.random.default_rng(0).normal(size=(8, 50_000, 2))
    shared = [compile_objective(bowls[kind], 2) for kind in ("ctypes", "ctypes batch")]
    with ThreadPoolExecutor(4) as pool:
        for objective in [*shared, compile_builtin(cde.functions.sphere.shifted(1), 2, None)]:
            assert_array_equal(list(pool.map(objective.evaluate, blocks)), bowl(blocks))


def test_the_objective_may_overwrite_its_point():
    @numba.njit
    def vandal(x):
        value = jitted_bowl(x)
        x[:] = 99
        return value

    assert_same(cde.minimize(vandal, BOX, **SHORT), cde.minimize(bowl, BOX, **SHORT))


def test_jitted_functions_of_other_shapes_go_through_python():
    expected = cde.minimize(bowl, BOX, **SHORT)
    scaled = numba.njit(lambda x, scale: scale * jitted_bowl(x))
    assert_same(cde.minimize(scaled, BOX, args=(1.0,), **SHORT), expected)
    with pytest.raises(ValueError, match="one real number"):
        cde.minimize(numba.njit(lambda x: x), BOX)


def test_the_objective_keeps_its_owners_alive_and_no_longer():
    def fun(x, dim, data):
        return x[0] + ctypes.cast(data, DOUBLES)[0]

    data = np.array([10.0])
    watched = [weakref.ref(fun), weakref.ref(data)]
    objective = compile_objective(OF_POINT(fun), 1, (data,))
    del fun, data
    gc.collect()
    assert all(owner() is not None for owner in watched)
    assert objective.evaluate(np.array([[1.0]])) == [11]
    del objective
    gc.collect()
    assert all(owner() is None for owner in watched)


def test_a_run_outlives_the_callers_reference():
    def make():
        return LowLevelCallable(OF_POINT(lambda x, *_: bowl(np.array(x[:2]))))

    options = {"seed": 1, "max_generations": 3}
    result = cde.DE().minimize(make(), BOX, callback=lambda _: gc.collect() < 0, **options)
    assert_same(result, cde.DE().minimize(bowl, BOX, **options))


@pytest.mark.parametrize("kind", ["njit", "capsule", "cffi batch"])
def test_compare_runs_them_on_threads(bowls, kind):
    def table(fun, workers):
        problem = cde.Problem("bowl", fun, BOX, 0)
        return str(cde.compare(["de", "jde"], [problem], runs=3, workers=workers, **SHORT))

    assert table(bowls[kind], 2) == table(bowl, 1)
