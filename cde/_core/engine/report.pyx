"""The population as a result shows it: with all that has been told, and with the best point."""

from libc.math cimport fabs
from libc.string cimport memcpy

from ..operators.selection cimport beats, no_score, score_of
from ..operators.violation cimport plain_violation
from ..run.space cimport point_of
from ..run.state cimport Score, State


cdef void report_population(
    const State* state, double* points, double* values, double* violations
) noexcept nogil:
    cdef size_t dim = state.space.dim, size = reported_size(state), leader = 0, i, k
    cdef Score score, record = no_score()
    cdef double* row
    for i in range(size):
        row, score, k = state.members.rows[i], score_of(&state.members, i), i - state.cursor
        if state.challenges and k < state.told and not beats(score, score_of(&state.batch, k)):
            row, score = state.batch.rows[k], score_of(&state.batch, k)
        score.violation = fabs(score.violation)
        if beats(score, record):
            record, leader = score, i
        memcpy(points + i * dim, point_of(state, row), dim * sizeof(double))
        values[i], violations[i] = state.sign * score.value, plain_violation(state, row, score)
    # A local search or an earlier episode may have found it outside the population.
    if size and beats(state.best, record):
        memcpy(points + leader * dim, point_of(state, state.best_row), dim * sizeof(double))
        values[leader], violations[leader] = state.sign * state.best.value, best_violation(state)


cdef double best_violation(const State* state) noexcept nogil:
    return plain_violation(state, state.best_row, state.best) if state.best.violation > 0 else 0.0
