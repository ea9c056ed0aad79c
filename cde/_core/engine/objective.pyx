"""Calls compiled functions. A user's gets a copy of the points, as numba cannot promise const."""

from libc.math cimport NAN

from ..base.errors cimport ABORTED, NO_MEMORY, OK, Error, ErrorCode, fail
from ..base.memory cimport borrow, give_back
from ..base.pace cimport new_pacer
from ..run.state cimport set_all
from .drive cimport Evaluator


cdef enum:
    STACK_COORDINATES = 4096


cdef inline ErrorCode check_alarm(const Objective* objective, Error* error) noexcept nogil:
    if objective.alarm and objective.alarm[0]:
        return fail(error, ABORTED, "A compiled function raised an exception.")
    return OK


cdef ErrorCode call_on_batch(
    const Objective* objective, const double* points, size_t count, double* values, Error* error
) noexcept nogil:
    set_all(values, count, NAN)  # a value that is left out must not pass for a good one
    cdef int returned = objective.of_batch(points, count, objective.dim, values, objective.data)
    if returned:
        return fail(error, ABORTED, "A compiled batch function returned %d, which aborts the run. "
                    "It must return 0 to go on.", returned)
    return check_alarm(objective, error)


cdef ErrorCode evaluate_rows(
    const Objective* objective, double** rows, size_t* count, double* values, Error* error
) noexcept nogil:
    cdef double[STACK_COORDINATES] on_stack
    cdef size_t total = count[0], dim = objective.dim, good = 0
    cdef ErrorCode code = OK
    if total == 0:
        return OK
    if objective.of_rows:
        objective.of_rows(objective.data, rows, total, values)
        return OK

    cdef double* copy = borrow(
        total * dim if objective.of_batch else dim, on_stack, STACK_COORDINATES
    )
    if copy == NULL:
        code = fail(error, NO_MEMORY, "There is not enough memory for a copy of the points.")
    elif objective.of_batch:
        pack_rows(copy, rows, total, dim)
        code = call_on_batch(objective, copy, total, values, error)
        good = total if code == OK else 0
    else:
        while good < total and code == OK:
            pack_rows(copy, rows + good, 1, dim)
            values[good] = objective.of_point(copy, dim, objective.data)
            code = check_alarm(objective, error)
            good += code == OK
    give_back(copy, on_stack)
    count[0] = good
    return code


cdef ErrorCode evaluate_functions(
    void* data, double** rows, size_t* count, double* values, double* violations, Error* error
) noexcept nogil:
    cdef Functions* functions = <Functions*>data
    cdef ErrorCode code = evaluate_rows(functions.fun, rows, count, values, error)
    if violations and code == OK:
        return evaluate_rows(functions.violation, rows, count, violations, error)
    if violations:
        count[0] = 0
    return code


cdef ErrorCode evaluate_built_in(
    void* data, double** rows, size_t* count, double* values, double* _violations, Error* _error
) noexcept nogil:
    # A shortcut, which shows when batches have one row.
    cdef const Objective* fun = (<Functions*>data).fun
    fun.of_rows(fun.data, rows, count[0], values)
    return OK


cdef Evaluator compiled_evaluator(Functions* functions) noexcept nogil:
    cdef Evaluator evaluator
    evaluator.evaluate = evaluate_functions
    if functions.fun.of_rows != NULL and functions.violation == NULL:
        evaluator.evaluate = evaluate_built_in
    evaluator.record, evaluator.recorder = NULL, NULL
    evaluator.data = functions
    evaluator.gives_violations = functions.violation != NULL
    evaluator.takes_batches = functions.fun.of_batch != NULL
    evaluator.pacer = new_pacer(5e-4, 1024)
    return evaluator
