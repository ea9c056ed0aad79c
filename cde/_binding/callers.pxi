# Part of extension.pyx: the evaluators that plug into the core's loop.
#
# Those for Python functions run with the GIL held, though the loop needs none. They leave an
# exception set, and the loop hands it on once it has told the values that came before.

cimport cython
from cpython.exc cimport PyErr_CheckSignals, PyErr_Fetch, PyErr_Restore
from cpython.float cimport PyFloat_AsDouble, PyFloat_Check
from cpython.object cimport PyObject

from libc.math cimport INFINITY
from libc.string cimport memcpy

from .._core.base.errors cimport ABORTED, OK, Error, ErrorCode
from .._core.base.pace cimport new_pacer
from .._core.engine.drive cimport Evaluate, Evaluator, Record, drive
from .._core.engine.exchange cimport Answers
from .._core.engine.objective cimport Functions, Objective, compiled_evaluator
from .._core.run.state cimport State

from types import FunctionType


cdef extern from "Python.h":
    """
    /* The head of an ndarray. It is part of NumPy's ABI, which spares the build its headers. */
    typedef struct {
        PyObject_HEAD
        double *data;
        int ndim;
        Py_ssize_t *shape, *strides;
        PyObject *base, *dtype;
        int flags;
        PyObject *weak_references;
    } cde_array_head;
    """
    ctypedef struct ArrayHead "cde_array_head":
        double* data
        int ndim
        Py_ssize_t* shape
        Py_ssize_t* strides
        PyObject* dtype
        int flags
        PyObject* weak_references

    Py_ssize_t Py_REFCNT(PyObject* object)
    object PyObject_CallFunctionObjArgs(object callable, ...)


cdef enum:
    DIRECT_ARGS = 3


cdef object FLOAT64 = np.dtype(float)


cdef bint knows_array_heads() except -1:
    array = empty(3)
    cdef ArrayHead* head = <ArrayHead*><PyObject*>array
    return head.data == data_of(array) and head.dtype == <PyObject*>FLOAT64


cdef bint reuses_arrays = knows_array_heads()


cdef class Caller:
    """If `record` is set, it gets the points, values and violations just before they are told."""

    cdef Evaluator evaluator
    cdef size_t dim
    cdef public object record

    cdef int drive(self, State* state, double pause_after, bint stepwise) except -1:
        cdef Error error
        if self.evaluator.evaluate == NULL:
            raise TypeError("Caller is only a base class.")
        self.evaluator.record = NULL if self.record is None else <Record><void*>record_rows
        self.evaluator.recorder = <void*>self
        cdef ErrorCode code = self.loop(state, pause_after, stepwise, &error)
        return check(code, &error)

    cdef ErrorCode loop(
        self, State* state, double pause_after, bint stepwise, Error* error
    ) except? ABORTED:
        return path.drive(state, &self.evaluator, pause_after, stepwise, error)


cdef copy_of(const double* numbers, size_t count):
    if numbers == NULL:
        return None
    copy = empty(count)
    memcpy(data_of(copy), numbers, count * sizeof(double))
    return copy


cdef ErrorCode record_rows(
    void* recorder, double** rows, const Answers* answers
) except ABORTED with gil:
    cdef PyObject* failure[3]
    cdef size_t count = answers.count
    PyErr_Fetch(&failure[0], &failure[1], &failure[2])
    try:
        (<Caller>recorder).record(array_of(rows, count, (<Caller>recorder).dim),
                                  copy_of(answers.values, count),
                                  copy_of(answers.violations, count))
    finally:
        PyErr_Restore(failure[0], failure[1], failure[2])
    return OK


@cython.final
cdef class CompiledCaller(Caller):
    """It releases the GIL."""

    cdef CompiledObjective fun
    cdef Objective objective
    cdef Functions functions

    def __cinit__(self, CompiledObjective fun not None):
        self.fun, self.objective, self.dim = fun, fun.objective, fun.objective.dim
        self.functions = Functions(&self.objective, NULL)
        self.evaluator = compiled_evaluator(&self.functions)

    cdef int drive(self, State* state, double pause_after, bint stepwise) except -1:
        with Alarm() as alarm:
            self.objective.alarm = &(<Alarm>alarm).raised
            return Caller.drive(self, state, pause_after, stepwise)

    cdef ErrorCode loop(
        self, State* state, double pause_after, bint stepwise, Error* error
    ) except? ABORTED:
        with nogil:
            return path.drive(state, &self.evaluator, pause_after, stepwise, error)


@cython.final
cdef class RowsCaller(Caller):
    """`score` takes rows of points, and returns their values and their violations or None."""

    cdef object score

    def __cinit__(self, score, size_t dim, bint gives_violations, bint takes_batches):
        self.score, self.dim = score, dim
        self.evaluator.evaluate, self.evaluator.data = <Evaluate><void*>score_rows, <void*>self
        self.evaluator.gives_violations = gives_violations
        self.evaluator.takes_batches = takes_batches
        self.evaluator.pacer = new_pacer(2e-3, 1 if takes_batches else 2**20)


cdef int copy_into(double* target, const double[::1] numbers, size_t count) except -1:
    if numbers is None or <size_t>numbers.shape[0] != count:
        raise ValueError(f"Expected {count} numbers.")
    memcpy(target, &numbers[0], count * sizeof(double))
    return 0


cdef ErrorCode score_rows(
    void* data, double** rows, size_t* count, double* values, double* violations, Error* _error
) except ABORTED:
    cdef size_t total = count[0]
    count[0] = 0
    scores = (<RowsCaller>data).score(array_of(rows, total, (<RowsCaller>data).dim))
    copy_into(values, scores[0], total)
    if violations:
        copy_into(violations, scores[1], total)
    count[0] = total
    return OK


@cython.final
cdef class PointCaller(Caller):
    """`fun` returns what `as_value` makes a float of or, if that is None, a value and a violation.

    Making an array costs more than calling a small function, so x is used again unless the
    function has kept it or changed more than its numbers.
    """

    cdef object fun, as_value, x
    cdef tuple args
    cdef PyObject* direct[DIRECT_ARGS]  # the args, then NULL
    cdef bint direct_only
    cdef bint checks_signals  # as bytecode does
    cdef double* data
    cdef int flags

    def __cinit__(self, fun, tuple args not None, as_value, size_t dim):
        self.fun, self.args, self.as_value, self.dim = fun, args, as_value, dim
        for k, arg in enumerate(args[:DIRECT_ARGS]):
            self.direct[<size_t>k] = <PyObject*>arg
        self.checks_signals = isinstance(fun, FunctionType)
        self.direct_only = len(args) <= DIRECT_ARGS
        self.evaluator.evaluate, self.evaluator.data = <Evaluate><void*>score_points, <void*>self
        self.evaluator.gives_violations = as_value is None
        self.evaluator.pacer = new_pacer(2e-4, 1)
        self.renew()

    cdef int drive(self, State* state, double pause_after, bint stepwise) except -1:
        # The next call may take hours, however quick the last ones were.
        self.evaluator.pacer.most = (
            1 if state.deadline < INFINITY else 32 if pause_after < INFINITY else 256
        )
        return Caller.drive(self, state, pause_after, stepwise)

    cdef int renew(self) except -1:
        self.x = empty(self.dim)
        self.data = data_of(self.x)
        if reuses_arrays:
            self.flags = (<ArrayHead*><PyObject*>self.x).flags
        return 0

    cdef inline bint is_untouched(self) noexcept:
        cdef ArrayHead* head = <ArrayHead*><PyObject*>self.x
        return (
            reuses_arrays and Py_REFCNT(<PyObject*>head) == 1 and head.weak_references == NULL
            and head.data == self.data and head.flags == self.flags
            and head.dtype == <PyObject*>FLOAT64 and head.ndim == 1
            and <size_t>head.shape[0] == self.dim and head.strides[0] == sizeof(double)
        )

    cdef inline int evaluate(self, const double* point, double* value, double* violation) except -1:
        memcpy(self.data, point, self.dim * sizeof(double))
        if self.direct_only:
            returned = PyObject_CallFunctionObjArgs(self.fun, <PyObject*>self.x, self.direct[0],
                                                    self.direct[1], self.direct[2], NULL)
        else:
            returned = self.fun(self.x, *self.args)
        if violation:
            returned, violation[0] = returned
        elif not PyFloat_Check(returned):
            returned = self.as_value(returned)
        value[0] = PyFloat_AsDouble(returned)
        if not self.is_untouched():
            self.renew()
        return 0


cdef ErrorCode score_points(
    void* data, double** rows, size_t* count, double* values, double* violations, Error* _error
) except ABORTED:
    cdef size_t total = count[0], k
    for k in range(total):
        count[0] = k
        (<PointCaller>data).evaluate(rows[k], values + k, violations + k if violations else NULL)
    count[0] = total
    if not (<PointCaller>data).checks_signals:
        PyErr_CheckSignals()
    return OK
