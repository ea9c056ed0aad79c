"""CMA-ES until the noise stops it, a regression, a race against the luckiest point, and a mean.

The winner of the race has been lucky too, so the reported mean is of yet other evaluations.
"""

from libc.math cimport INFINITY, fabs, isfinite, isnan
from libc.stdint cimport int64_t
from libc.string cimport memcpy, memset

from ..base.archive cimport MAX_COUNT, Archive, store_any, stored_whole
from ..base.mathx cimport scalar_root
from ..operators.selection cimport beats
from ..operators.spread cimport extent_of, width_of
from ..run.space cimport decode_rows
from ..run.state cimport Layout, LocalSearch, State, offer, take, take_doubles
from ..run.storage cimport store_rows
from .cmaes cimport MAX_CMAES_DIM, cmaes, level_of, noisy_offspring, store_cmaes
from .regression cimport adopt_frame, frame_level, lay_out_regression, regression
from .search cimport sample_with


cdef enum:
    ADAPTING
    FITTING
    RACING
    AVERAGING


cdef enum:
    FEWEST_REPEATS = 10
    MOST_REPEATS = 200


cdef struct Tally:
    double count
    double mean
    double squares  # about the mean
    double violation


cdef struct Estimate:
    int stage
    int64_t end_at  # a count of evaluations
    int64_t repeats  # for each mean
    double* luckiest
    Tally[2] tallies  # at state.local.row, and at the luckiest point


cdef void lay_out_estimate(State* state, Layout* layout) noexcept nogil:
    state.local.estimate = take(layout, 1, sizeof(Estimate))
    cdef double* luckiest = take_doubles(layout, state.stride)
    if state.local.estimate:
        (<Estimate*>state.local.estimate).luckiest = luckiest
    if state.dim <= MAX_CMAES_DIM:
        lay_out_regression(state, layout)


cdef inline void add_value(Tally* tally, double value, double violation) noexcept nogil:
    cdef double gap = value - tally.mean
    tally.violation = max(tally.violation, fabs(violation))
    if not isnan(value):
        tally.count += 1
        tally.mean += gap / tally.count
        tally.squares += gap * (value - tally.mean)


cdef inline double variance_of_mean(const Tally* tally) noexcept nogil:
    return tally.squares / ((tally.count - 1) * tally.count) if tally.count > 1 else INFINITY


cdef void begin_race(State* state, Estimate* e) noexcept nogil:
    memcpy(e.luckiest, state.best_row, state.stride * sizeof(double))
    decode_rows(state, &state.local.row, 1)
    memset(e.tallies, 0, sizeof(e.tallies))
    e.stage = RACING


cdef void begin_fit(State* state, Estimate* e) noexcept nogil:
    e.stage, state.local.is_adapting = FITTING, False
    if not regression().start(state):
        begin_race(state, e)


cdef bint start(State* state) noexcept nogil:
    cdef Estimate* e = <Estimate*>state.local.estimate
    cdef int64_t allowance = state.local.stop_at - state.evaluations
    cdef size_t j, i
    e.end_at = state.local.stop_at
    e.repeats = min(max(e.end_at // 200, <int64_t>FEWEST_REPEATS), <int64_t>MOST_REPEATS,
                    allowance // 3)
    state.local.stop_at, state.local.done = e.end_at - 3 * e.repeats, False
    if allowance < 2:
        return False
    if state.local.cmaes == NULL or allowance < 3 * e.repeats + <int64_t>noisy_offspring(state.dim):
        for j in range(state.dim):  # the members' centre averages the noise too
            state.local.row[j] = state.members.rows[0][j]
            for i in range(1, state.size):
                state.local.row[j] += (state.members.rows[i][j] - state.local.row[j]) / (i + 1)
            state.local.row[j] = min(max(state.local.row[j], state.low[j]), state.high[j])
        begin_race(state, e)
    elif state.local.is_adapting and beats(level_of(state), frame_level(state)):
        e.stage = ADAPTING  # it goes on with the method's own
    elif isfinite(frame_level(state).value):
        begin_fit(state, e)
    else:
        for j in range(state.dim):
            state.local.spread[j] = max(0.25 * extent_of(state, j, INFINITY),
                                        1e-3 * width_of(state, j))
        sample_with(state, noisy_offspring(state.dim), 1, 1e-12)
        e.stage = ADAPTING
        cmaes().start(state)
    return True


cdef inline int64_t left_to_race(const State* state, const Estimate* e) noexcept nogil:
    return e.end_at - state.evaluations - max(e.repeats, 2)


cdef void propose(State* state) noexcept nogil:
    cdef Estimate* e = <Estimate*>state.local.estimate
    if e.stage == ADAPTING:
        cmaes().propose(state)
        if state.evaluations + <int64_t>state.batch_size > state.local.stop_at:
            offer(state, state.trials, 0)
        return
    if e.stage == FITTING:
        regression().propose(state)
        return
    cdef int64_t left = e.end_at - state.evaluations
    if e.stage == RACING:
        left = left_to_race(state, e)
    cdef size_t count = min(max(left, 0), <int64_t>state.trial_capacity // 2 * 2), k
    for k in range(count):
        memcpy(state.trials.rows[k], e.luckiest if e.stage == RACING and k % 2 else state.local.row,
               state.stride * sizeof(double))
    offer(state, state.trials, count)


cdef void end_race(State* state, Estimate* e) noexcept nogil:
    # The luckiest point has to win clearly.
    cdef const Tally* ours = &e.tallies[0]
    cdef const Tally* its = &e.tallies[1]
    cdef double margin = 2 * scalar_root(variance_of_mean(ours) + variance_of_mean(its))
    if (ours.violation > 0 or not isfinite(ours.mean) or not isfinite(margin)
            or its.mean + margin < ours.mean):
        memcpy(state.local.row, e.luckiest, state.stride * sizeof(double))
    memset(e.tallies, 0, sizeof(e.tallies))
    e.stage = AVERAGING


cdef void report(State* state, const Tally* tally) noexcept nogil:
    state.local.done = True
    if tally.count and isfinite(tally.mean):
        memcpy(state.best_row, state.trials.rows[0], state.stride * sizeof(double))
        state.best.value, state.best.violation = tally.mean, tally.violation
        state.best_error = scalar_root(variance_of_mean(tally))


cdef bint accept(State* state) noexcept nogil:
    cdef Estimate* e = <Estimate*>state.local.estimate
    cdef size_t k
    if e.stage == ADAPTING:
        if state.batch_size == 0 or (cmaes().accept(state) and state.local.done):
            adopt_frame(state)
            begin_fit(state, e)
    elif e.stage == FITTING:
        if regression().accept(state) and state.local.done:
            begin_race(state, e)
    else:
        for k in range(state.batch_size):
            add_value(&e.tallies[k % 2 if e.stage == RACING else 0], state.trials.values[k],
                      state.trials.violations[k])
        if e.stage == RACING and left_to_race(state, e) <= 0:
            end_race(state, e)
        elif e.stage == AVERAGING and state.evaluations >= e.end_at:
            report(state, &e.tallies[0])
            return True
    state.local.done = False
    return False


cdef void store_search(State* state, Archive* archive) noexcept nogil:
    cdef Estimate* e = <Estimate*>state.local.estimate
    archive.group = "estimate"
    e.stage = stored_whole(archive, "stage", e.stage, 0 if state.local.cmaes else RACING, AVERAGING)
    e.end_at = stored_whole(archive, "end_at", e.end_at, 0, MAX_COUNT)
    e.repeats = stored_whole(archive, "repeats", e.repeats, 0, MOST_REPEATS)
    store_rows(state, archive, &e.luckiest, 1)
    store_any(archive, "tallies", &e.tallies[0].count, 8)
    if e.stage == ADAPTING and not archive.failed:
        archive.group = "estimate.cma"
        store_cmaes(state, archive)


cdef LocalSearch estimate() noexcept nogil:
    return LocalSearch(start, propose, accept, store_search)
