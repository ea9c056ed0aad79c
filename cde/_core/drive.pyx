"""The loop for compiled objectives."""

from libc.stdint cimport int64_t

from .clock cimport seconds
from .engine cimport ask, stop_run, tell
from .errors cimport NO_MEMORY, OK, Error, ErrorCode, fail
from .objective cimport Objective, borrow, evaluate_rows, give_back
from .state cimport MAX_TIME, RUNNING, State


cdef enum:
    CHUNK = 256
    MAX_PACE = 1024


cdef inline size_t adapted_pace(size_t pace, double interval) noexcept nogil:
    # Reading the clock costs as much as a cheap evaluation, so aim to read it every 0.1 to 1 ms.
    if interval < 1e-4:
        return min(4 * pace, <size_t>MAX_PACE)
    if interval > 1e-3:
        return max(<size_t>(pace * 1e-3 / interval), 1)
    return pace


cdef inline ErrorCode answer(
    State* state, const Objective* fun, const Objective* violation, double** rows, size_t count,
    Error* error,
) noexcept nogil:
    cdef double[2 * CHUNK] on_stack
    cdef double* values = borrow(2 * count, on_stack, 2 * CHUNK)
    if values == NULL:
        return fail(error, NO_MEMORY, "There is not enough memory for %zu values.", count)
    cdef double* violations = values + count if violation else NULL
    cdef ErrorCode code = evaluate_rows(fun, rows, &count, values, error)
    if violation and code == OK:
        code = evaluate_rows(violation, rows, &count, violations, error)
    elif violation:
        count = 0
    tell(state, values, violations, count)
    give_back(values, on_stack)
    return code


cdef ErrorCode drive(
    State* state, const Objective* fun, const Objective* violation, double pause_after,
    bint stepwise, Error* error,
) noexcept nogil:
    cdef double** rows
    cdef double began = seconds(), looked = began, now
    cdef int64_t generations = state.generations
    cdef size_t count, unclocked = 0, pace = 1  # evaluations between looks at the clock
    cdef ErrorCode code
    while state.status == RUNNING:
        count = ask(state, &rows)
        if not fun.of_batch:
            count = min(count, pace, <size_t>CHUNK)
        code = answer(state, fun, violation, rows, count, error)
        if code != OK:
            return code
        unclocked += count
        if unclocked >= pace or (stepwise and state.generations != generations):
            now = seconds()
            pace = adapted_pace(pace, now - looked)
            looked, unclocked = now, 0
            if now >= state.deadline:
                stop_run(state, MAX_TIME)
            if now - began >= pause_after or (stepwise and state.generations != generations):
                break
    return OK
