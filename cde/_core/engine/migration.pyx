"""How an island takes in another's best point."""

from libc.math cimport NAN
from libc.string cimport memcmp, memcpy

from ..operators.relaxation cimport forgive
from ..operators.selection cimport beats, score_of, update_leader
from ..operators.violation cimport weigh_violations
from ..run.state cimport EVOLVING, RUNNING, Points, Score, State


cdef void take_migrant(State* state, const Migrant* migrant) noexcept nogil:
    cdef double* row = migrant.row
    cdef Score score = migrant.score
    cdef size_t worst = 0, i
    # Restarts count as evidence only while they are independent.
    if state.method.is_confirmed or state.status != RUNNING or state.phase != EVOLVING:
        return
    if migrant.outputs != state.space.outputs:  # one of the two has evaluated no point yet
        return
    weigh_violations(state, Points(&row, &score.value, &score.violation), 1)
    for i in range(state.size):
        if memcmp(state.members.rows[i], row, state.dim * sizeof(double)) == 0:
            return
        if beats(score_of(&state.members, worst), score_of(&state.members, i)):
            worst = i
    if score.violation < 0 or not beats(score, score_of(&state.members, worst)):
        return
    memcpy(state.members.rows[worst], row, state.stride * sizeof(double))
    state.members.values[worst], state.members.violations[worst] = score.value, score.violation
    if state.relaxation.slack > 0:
        forgive(state.members.violations + worst, 1, state.relaxation.slack)
    update_leader(state, worst, 1)
    if beats(score, state.best):
        memcpy(state.best_row, row, state.stride * sizeof(double))
        state.best, state.best_error, state.improved_at = score, NAN, state.generations
