# Part of _binding.pyx: the loop around a Python function of one point.

cimport cython
from cpython.float cimport PyFloat_AsDouble, PyFloat_Check
from cpython.object cimport PyObject

from ._core.clock cimport rough_seconds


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
    CHUNK = 256
    DIRECT_ARGS = 3
    FAST_COUNT = 256  # evaluations within one tick of the rough clock
    FAST_STRIDE = 32


cdef object FLOAT64 = np.dtype(float)


cdef bint knows_array_heads() except -1:
    array = empty(3)
    cdef ArrayHead* head = <ArrayHead*><PyObject*>array
    return head.data == data_of(array) and head.dtype == <PyObject*>FLOAT64


cdef bint reuses_arrays = knows_array_heads()


@cython.final
cdef class PointCaller:
    """Making an array costs more than calling a small function, so x is used again unless the
    function has kept it or changed more than its numbers."""

    cdef object fun, as_value, x
    cdef tuple args
    cdef PyObject* direct[DIRECT_ARGS]  # the args, then NULL
    cdef bint direct_only
    cdef double* data
    cdef Py_ssize_t dim
    cdef int flags

    def __cinit__(self, fun, tuple args not None, as_value, Py_ssize_t dim):
        self.fun, self.args, self.as_value, self.dim = fun, args, as_value, dim
        for k, arg in enumerate(args[:DIRECT_ARGS]):
            self.direct[<size_t>k] = <PyObject*>arg
        self.direct_only = len(args) <= DIRECT_ARGS
        self.renew()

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
            and head.shape[0] == self.dim and head.strides[0] == sizeof(double)
        )

    cdef inline int evaluate(self, const double* point, double* value) except -1:
        memcpy(self.data, point, self.dim * sizeof(double))
        if self.direct_only:
            returned = PyObject_CallFunctionObjArgs(self.fun, <PyObject*>self.x, self.direct[0],
                                                    self.direct[1], self.direct[2], NULL)
        else:
            returned = self.fun(self.x, *self.args)
        if not PyFloat_Check(returned):
            returned = self.as_value(returned)
        value[0] = PyFloat_AsDouble(returned)
        if not self.is_untouched():
            self.renew()
        return 0


cdef struct Watch:
    double pause_at
    double deadline
    double last_tick
    size_t since_tick  # evaluations
    size_t stride  # evaluations between looks at the clock


cdef inline bint is_time_to_leave(Watch* watch) noexcept:
    # Even the rough clock would show beside a trivial function, which therefore skips most looks.
    if watch.deadline < INFINITY:
        return seconds() >= min(watch.deadline, watch.pause_at)
    if watch.pause_at == INFINITY:
        watch.stride = CHUNK
        return False
    cdef double now = rough_seconds()
    watch.since_tick = watch.since_tick + watch.stride if now == watch.last_tick else 0
    watch.last_tick = now
    watch.stride = FAST_STRIDE if watch.since_tick > FAST_COUNT else 1
    return now >= watch.pause_at


cdef int drive_points(
    State* state, PointCaller caller, double pause_after, bint stepwise
) except -1:
    cdef int64_t generations = state.generations
    cdef Watch watch = Watch(seconds() + pause_after, state.deadline, 0, 0, 1)
    cdef bint is_due = False
    cdef double[CHUNK] values
    cdef double** rows
    cdef size_t count, ready
    while state.status == RUNNING and not is_due:
        count, ready = 0, min(path.ask(state, &rows), <size_t>CHUNK)
        try:
            while count < ready and not is_due:
                for _ in range(min(watch.stride, ready - count)):
                    caller.evaluate(rows[count], &values[count])
                    count += 1
                is_due = is_time_to_leave(&watch)
        finally:
            path.tell(state, values, NULL, count)
        PyErr_CheckSignals()
        is_due |= stepwise and state.generations != generations
    if seconds() >= state.deadline:
        path.stop_run(state, MAX_TIME)
    return 0
