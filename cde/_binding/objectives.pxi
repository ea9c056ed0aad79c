# Part of extension.pyx: the objectives that run without the GIL.

from cpython.pycapsule cimport (
    PyCapsule_CheckExact, PyCapsule_GetContext, PyCapsule_GetName, PyCapsule_GetPointer,
)
from libc.stdint cimport uintptr_t

from .._core.base.errors cimport Error, ErrorCode
from .._core.base.lanes cimport MAX_WIDTH
from .._core.engine.objective cimport BatchFunction, Objective, PointFunction, evaluate_rows
from .._core.functions.builtin cimport Builtin

import sys
from threading import get_ident


cdef dict alarms = {}  # the innermost Alarm of each thread that has one
cdef object earlier_hook = None


cdef class Alarm:
    """Raises, at the end of its block, an exception that a C callback could not pass on.

    ctypes, cffi, numba and Cython hand such an exception to sys.unraisablehook and then return 0
    or junk, which would pass for a value of the objective.
    """

    cdef bint raised
    cdef object exception
    cdef Alarm outer

    def __enter__(self):
        global earlier_hook
        if not alarms and sys.unraisablehook is not sound_alarm:
            earlier_hook, sys.unraisablehook = sys.unraisablehook, sound_alarm
        self.outer = alarms.get(get_ident())
        alarms[get_ident()] = self
        return self

    def __exit__(self, *_):
        if self.outer is None:
            del alarms[get_ident()]
        else:
            alarms[get_ident()] = self.outer
        if not alarms and sys.unraisablehook is sound_alarm:
            sys.unraisablehook = earlier_hook
        if self.raised:
            raise self.exception


def sound_alarm(report):
    cdef Alarm alarm = alarms.get(get_ident())
    # Others, such as a failing __del__, are not ours. numba and Cython give a string as the place.
    where = report.err_msg or ""
    from_callback = "ctypes callback" in where or "cffi callback" in where
    if alarm is None or not (from_callback or isinstance(report.object, str)):
        earlier_hook(report)
    elif not alarm.raised:
        alarm.raised, alarm.exception = True, report.exc_value


cdef evaluate_points(Objective objective, const double[:, ::1] points):
    cdef size_t count = points.shape[0], k
    cdef Error error
    cdef ErrorCode code
    if <size_t>points.shape[1] != objective.dim:
        raise ValueError(f"Expected {objective.dim} columns, not {points.shape[1]}.")
    values, addresses = empty(count), empty(count, np.uintp)
    cdef double* out = data_of(values)
    cdef double** rows = <double**>data_of(addresses)
    for k in range(count):
        rows[k] = <double*>&points[k, 0]
    with Alarm() as alarm:
        objective.alarm = &(<Alarm>alarm).raised
        with nogil:
            code = evaluate_rows(&objective, rows, &count, out, &error)
    check(code, &error)
    return values


cdef class CompiledObjective:
    """An objective that runs without the GIL. Several threads may call `evaluate` at once."""

    cdef Objective objective

    def __cinit__(self):
        if type(self) is CompiledObjective:
            raise TypeError("CompiledObjective is only a base class.")

    @property
    def dim(self):
        return self.objective.dim

    @property
    def takes_batches(self):
        return self.objective.of_batch != NULL

    def evaluate(self, const double[:, ::1] points not None):
        return evaluate_points(self.objective, points)


cdef class UserObjective(CompiledObjective):
    """A C function and its data, by address. It keeps their owners alive."""

    cdef object owners

    def __cinit__(self, uintptr_t address, bint takes_batches, uintptr_t data, size_t dim, owners):
        if address == 0:
            raise ValueError("fun is a null pointer. Pass a pointer to a function.")
        if takes_batches:
            self.objective.of_batch = <BatchFunction>address
        else:
            self.objective.of_point = <PointFunction>address
        self.objective.data, self.objective.dim, self.owners = <void*>data, dim, owners


cdef give_columns(Builtin* function):
    # Returns the owner of the function's new working space.
    space = empty((function.dim + 1) * MAX_WIDTH)
    function.columns = <double*>((<size_t>data_of(space) + 63) // 64 * 64)
    return space


cdef class BuiltinObjective(CompiledObjective):
    """A test function at one dimension. It has working space to drive one engine at a time."""

    cdef Builtin function
    cdef object columns
    cdef const double[::1] offset

    def __cinit__(self, str formula, size_t dim, offset=None, noise_seed=None, noise_drawn=0):
        self.function.formula = path.find_formula(formula.encode())
        if self.function.formula == NULL or dim == 0:
            raise ValueError(f"There is no formula {formula!r} in {dim} variables.")
        self.objective.dim = self.function.dim = dim
        self.columns = give_columns(&self.function)
        if offset is not None:
            self.offset = np.ascontiguousarray(np.broadcast_to(offset, dim))
            self.function.offset = &self.offset[0]
        if noise_seed is not None:
            self.function.noisy = True
            self.function.noise_seed, self.function.noise_drawn = noise_seed, noise_drawn
        self.objective.of_rows = path.evaluate_builtin
        self.objective.data = &self.function

    def evaluate(self, const double[:, ::1] points not None):
        cdef Builtin function = self.function
        cdef Objective objective = self.objective
        self.function.noise_drawn += points.shape[0]
        _columns = give_columns(&function)
        objective.data = &function
        return evaluate_points(objective, points)


def is_capsule(candidate):
    return PyCapsule_CheckExact(candidate)


def read_capsule(capsule):
    """Its name, pointer and context."""
    cdef const char* name = PyCapsule_GetName(capsule)
    return (
        name.decode(errors="replace") if name else "",
        <uintptr_t>PyCapsule_GetPointer(capsule, name),
        <uintptr_t>PyCapsule_GetContext(capsule),
    )
