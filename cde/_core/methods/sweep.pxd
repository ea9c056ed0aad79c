# A generation that gives each member one trial: all in one batch, or one by one when updating is
# immediate. The method plans the whole generation when state.cursor is 0.

from libc.math cimport isnan
from libc.stdio cimport snprintf

from ..base.archive cimport Archive, store_any, store_flags, store_indices
from ..operators.mutation cimport cast_donors, picks_needed
from ..operators.repair cimport make_trials
from ..operators.selection cimport select_survivors, update_leader
from ..run.settings cimport IMMEDIATE
from ..run.state cimport State, offer, points_from
from ..run.storage cimport expect_batch, expect_in_run, is_offering


cdef inline size_t sweep_size(const State* state) noexcept nogil:
    return 1 if state.settings.updating == IMMEDIATE else state.size


cdef inline void offer_sweep(State* state) noexcept nogil:
    offer(state, points_from(&state.trials, state.cursor), sweep_size(state))
    state.challenges = True


cdef inline void propose_sweep(State* state) noexcept nogil:
    make_trials(state, state.cursor, sweep_size(state))
    offer_sweep(state)


cdef inline bint accept_sweep(State* state) noexcept nogil:
    select_survivors(state, state.cursor, state.batch_size)
    if state.plan.follows_leader:
        update_leader(state, state.cursor, state.batch_size)
    state.cursor += state.batch_size
    return state.cursor == state.size


cdef inline void store_sweep(State* state, Archive* archive) noexcept nogil:
    expect_in_run(archive, "cursor", state.cursor + sweep_size(state) <= state.size)
    if is_offering(state):
        expect_batch(state, archive, sweep_size(state))
        offer_sweep(state)


cdef inline void store_plan(State* state, Archive* archive, int strategy) noexcept nogil:
    # Only immediate updating goes back to its plan after a batch.
    cdef char[7] name
    cdef size_t p
    if state.settings.updating != IMMEDIATE or not (state.cursor or is_offering(state)):
        return
    for p in range(picks_needed(strategy)):
        snprintf(name, sizeof(name), "picks%c", <int>(c"0" + p))
        store_indices(archive, name, state.plan.picks[p], state.size, state.size)
    store_any(archive, "F", state.plan.F, state.size)
    store_any(archive, "shared_F", &state.shared_F, 1)
    store_crossed(state, archive)
    if archive.loading:
        cast_donors(&state.plan, strategy)


cdef inline void store_crossed(State* state, Archive* archive) noexcept nogil:
    store_flags(archive, "crossed", state.crossed, state.size * state.dim, 0xFF)


cdef inline double share_spent(const State* state) noexcept nogil:
    # t / T, for schedules: the share spent of whichever budget runs out first.
    cdef double first = state.capacity
    cdef double share = (state.evaluations - first) / max(state.max_evals - first, 1.0)
    if not isnan(state.settings.max_generations):
        share = max(share, state.generations / state.settings.max_generations)
    return min(max(share, 0.0), 1.0)  # a resumed run may be past its new limit


cdef inline size_t linear_size(size_t first, size_t last, double progress) noexcept nogil:
    return <size_t>(first + (<double>last - first) * progress + 0.5)
