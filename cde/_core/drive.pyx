"""The loop for compiled objectives."""

from libc.stdint cimport int64_t

from .clock cimport seconds
from .engine cimport ask, stop_run, tell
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


cdef int drive(
    State* state, Objective* objective, double pause_after, bint stepwise
) noexcept nogil:
    cdef double[CHUNK] values
    cdef double** rows
    cdef double began = seconds(), looked = began, now
    cdef int64_t generations = state.generations
    cdef size_t count, unclocked = 0
    cdef int aborted
    while state.status == RUNNING:
        count = min(ask(state, &rows), objective.pace, <size_t>CHUNK)
        aborted = objective.evaluate(objective.data, rows, count, values)
        if aborted:
            return aborted
        tell(state, values, NULL, count)
        unclocked += count
        if unclocked >= objective.pace or (stepwise and state.generations != generations):
            now = seconds()
            objective.pace = adapted_pace(objective.pace, now - looked)
            looked, unclocked = now, 0
            if now >= state.deadline:
                stop_run(state, MAX_TIME)
            if now - began >= pause_after or (stepwise and state.generations != generations):
                break
    return 0
