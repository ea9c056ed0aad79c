"""Gives rows their values, and the sums of their violations."""

from libc.stdint cimport int64_t
from libc.string cimport memset

from ..base.errors cimport NO_MEMORY, OK, Error, ErrorCode, fail
from ..base.memory cimport borrow, give_back
from ..base.pace cimport new_pacer
from .drive cimport Evaluator
from .objective cimport Objective, Tally, add_component, evaluate_excess, evaluate_rows


cdef enum:
    STACK_VALUES = 256


cdef void multiply(const double* x, size_t _dim, void* data, Tally* tally) noexcept nogil:
    # Terms are added in order, so dense and sparse matrices give the same bits on any processor.
    cdef const Matrix* matrix = <Matrix*>data
    cdef double total
    cdef size_t i
    cdef int64_t k
    for i in range(matrix.height):
        total = 0
        for k in range(matrix.starts[i], matrix.starts[i + 1]):
            total += x[matrix.columns[k]] * matrix.weights[k]
        add_component(tally, total)


cdef ErrorCode sum_violations(
    const Functions* functions, double** rows, size_t* count, double* violations, Error* error
) noexcept nogil:
    cdef double[STACK_VALUES] on_stack
    cdef double* excesses = borrow(count[0], on_stack, STACK_VALUES)
    cdef const Condition* each
    cdef ErrorCode code = OK
    cdef size_t c = 0, k
    if excesses == NULL:
        code = fail(error, NO_MEMORY, "There is not enough memory for the violations.")
    while c < functions.condition_count and code == OK:
        each, c = functions.conditions + c, c + 1
        code = evaluate_excess(&each.g, &each.limits, each.name, rows, count,
                               violations if c == 1 else excesses, error)
        for k in range(0 if c == 1 else count[0]):
            violations[k] += excesses[k]
    if c < functions.condition_count:
        count[0] = 0
    give_back(excesses, on_stack)
    return code


cdef ErrorCode score_together(
    const Functions* functions, double** rows, size_t* count, double* values, double* violations,
    Error* error,
) noexcept nogil:
    cdef ErrorCode code
    if functions.fun_first:
        code = evaluate_rows(functions.fun, rows, count, values, error)
        if code == OK:
            return sum_violations(functions, rows, count, violations, error)
    else:
        code = sum_violations(functions, rows, count, violations, error)
        if code == OK and functions.fun != NULL:
            return evaluate_rows(functions.fun, rows, count, values, error)
    if code != OK:
        count[0] = 0
    return code


cdef ErrorCode score_rows(
    void* data, double** rows, size_t* count, double* values, double* violations, Error* error
) noexcept nogil:
    cdef const Functions* functions = <Functions*>data
    cdef ErrorCode code
    cdef size_t one = 1, k
    if functions.condition_count == 0:
        return evaluate_rows(functions.fun, rows, count, values, error)
    if not functions.point_by_point:
        return score_together(functions, rows, count, values, violations, error)
    for k in range(count[0]):
        code = score_together(functions, rows + k, &one, values + k, violations + k, error)
        if code != OK:
            count[0] = k
            return code
    return OK


cdef ErrorCode score_built_in(
    void* data, double** rows, size_t* count, double* values, double* _violations, Error* _error
) noexcept nogil:
    # A shortcut, which shows when batches have one row.
    cdef const Objective* fun = (<Functions*>data).fun
    fun.of_rows(fun.data, rows, count[0], values)
    return OK


cdef Evaluator evaluator_for(Functions* functions) noexcept nogil:
    cdef const Objective* fun = functions.fun
    cdef Evaluator evaluator
    memset(&evaluator, 0, sizeof(Evaluator))
    evaluator.evaluate, evaluator.data = score_rows, functions
    if fun.of_rows != NULL and fun.choices.count == 0 and functions.condition_count == 0:
        evaluator.evaluate = score_built_in
    evaluator.gives_violations = functions.condition_count > 0
    evaluator.takes_batches = fun.of_batch != NULL and not functions.point_by_point
    evaluator.pacer = new_pacer(5e-4, 1024)
    return evaluator
