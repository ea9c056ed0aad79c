# A generation that gives each member one trial: all in one batch, or one by one when updating is
# immediate. The variant plans the whole generation when state.cursor is 0.

from libc.math cimport isnan

from ..repair cimport make_trials
from ..selection cimport select_survivors, update_leader
from ..settings cimport IMMEDIATE
from ..state cimport State, offer, points_from


cdef inline size_t sweep_size(const State* state, size_t room) noexcept nogil:
    return 1 if state.settings.updating == IMMEDIATE else min(state.size, room)


cdef inline void propose_sweep(State* state, size_t room) noexcept nogil:
    cdef size_t count = sweep_size(state, room)
    make_trials(state, state.cursor, count)
    offer(state, points_from(&state.trials, state.cursor), count)


cdef inline bint accept_sweep(State* state, size_t count) noexcept nogil:
    select_survivors(state, state.cursor, count)
    if state.plan.follows_leader:
        update_leader(state, state.cursor, count)
    state.cursor += count
    return state.cursor == state.size


cdef inline double share_spent(const State* state) noexcept nogil:
    # t / T, for schedules: the share spent of whichever budget runs out first.
    cdef double first = state.capacity
    cdef double share = (state.evaluations - first) / max(state.max_evals - first, 1.0)
    if not isnan(state.settings.max_generations):
        share = max(share, state.generations / state.settings.max_generations)
    return max(share, 0.0)


cdef inline size_t linear_size(size_t first, size_t last, double progress) noexcept nogil:
    return <size_t>(first + (<double>last - first) * progress + 0.5)
