"""Differential mutation (Storn and Price 1997)."""

from libc.stdint cimport int16_t, int32_t, uint32_t, uint8_t
from libc.string cimport strlen

from ..base.debug cimport IS_DEBUG, ensure
from ..base.lanes cimport (
    WIDTH, all_lanes, choose, equal, is_within, load, load_flags, mask, splat, store, vec,
    vectors_for,
)
from ..base.rng cimport fill_below
from ..run.settings cimport BEST_1, BEST_2, CURRENT_1, CURRENT_TO_BEST_1, RAND_1, RAND_2
from ..run.state cimport Plan, State, member_rows


cdef enum:
    SHORT_ROW = 3  # vectors


cdef enum Shape:
    ONE_DIFFERENCE
    TWO_DIFFERENCES
    PULLED  # two, with plan.pulls_parent: the parent is read once, not three times


cdef inline void step_over(uint32_t* picks, const uint32_t* taken, size_t count) noexcept nogil:
    cdef size_t k
    for k in range(count):
        picks[k] += <int32_t>picks[k] >= <int32_t>taken[k]  # x86 has no unsigned vector compare


cdef void pick_members(
    State* state, Plan* plan, size_t count, size_t picks, size_t extra
) noexcept nogil:
    # Pick p is a rank among the members not yet taken. Decoding the ranks backwards, as for a
    # Lehmer code, needs neither rejection nor sorting.
    cdef size_t p, earlier
    for p in range(picks):
        fill_below(&state.rng, plan.picks[p], count, state.size - 1 - p + extra * (p == picks - 1))
    for p in reversed(range(picks)):
        for earlier in reversed(range(p)):
            step_over(plan.picks[p], plan.picks[earlier], count)
        step_over(plan.picks[p], plan.targets, count)


cdef const char* donor_roles(int strategy) noexcept nogil:
    # In the order of Plan.donors: x is the target, b the best member, and a digit a random pick.
    if strategy == RAND_1:
        return "012"
    if strategy == BEST_1:
        return "b01"
    if strategy == RAND_2:
        return "01234"
    if strategy == BEST_2:
        return "b0123"
    if strategy == CURRENT_1:
        return "x01"
    if strategy == CURRENT_TO_BEST_1:
        return "xbx01"
    return "0b012"


cdef size_t picks_needed(int strategy) noexcept nogil:
    cdef const char* roles = donor_roles(strategy)
    return roles[strlen(roles) - 1] - c"0" + 1


cdef void cast_donors(Plan* plan, int strategy) noexcept nogil:
    cdef const char* roles = donor_roles(strategy)
    cdef size_t donors = strlen(roles), p
    plan.differences = donors // 2
    plan.G = plan.F
    for p in range(donors):
        if roles[p] == c"x":
            plan.donors[p] = plan.targets
        elif roles[p] == c"b":
            plan.donors[p] = plan.leaders
            plan.follows_leader = True
        else:
            plan.donors[p] = plan.picks[roles[p] - c"0"]


cdef void draw_donors(State* state, Plan* plan, size_t count, int strategy) noexcept nogil:
    pick_members(state, plan, count, picks_needed(strategy), 0)
    cast_donors(plan, strategy)


cdef inline void build(
    State* state, Plan plan, size_t first, size_t count, Shape shape, size_t vectors,
    const double* low, const double* high,
) noexcept nogil:
    cdef double** rows = state.members.rows
    cdef double** parents = state.parents
    cdef double** trials = state.trials.rows
    cdef const int16_t* all_crossed = state.crossed
    cdef uint8_t* strayed = state.strayed
    cdef size_t dim = state.dim, k, j, i, block
    cdef const double* parent
    cdef const double* donor[5]
    cdef const int16_t* crossed
    cdef double* trial
    cdef vec F, G = splat(0.0), mutant
    cdef mask inside
    donor[3] = donor[4] = NULL

    for k in range(first, first + count):
        i = plan.targets[k]
        parent, trial, crossed = parents[i], trials[i], all_crossed + i * dim
        for j in range(3 if shape == ONE_DIFFERENCE else 5):
            donor[j] = parent if shape == PULLED and j % 4 == 0 else rows[plan.donors[j][k]]
        F = splat(plan.F[k])
        if shape != ONE_DIFFERENCE:
            G = splat(plan.G[k])
        inside = equal(splat(0.0), splat(0.0))
        for block in range(vectors):
            j = block * WIDTH
            mutant = F * (load(donor[1] + j) - load(donor[2] + j))
            if shape != ONE_DIFFERENCE:
                mutant = mutant + G * (load(donor[3] + j) - load(donor[4] + j))
            mutant = load(donor[0] + j) + mutant
            inside = inside & is_within(mutant, load(low + j), load(high + j))
            store(trial + j, choose(load_flags(crossed + j), mutant, load(parent + j)))
        strayed[k] = not all_lanes(inside)


cdef inline void build_by_length(
    State* state, Plan plan, size_t first, size_t count, Shape shape
) noexcept nogil:
    # Constant arguments give each case a loop of its own. A short row then needs no inner one, and
    # a local copy of its box stays in registers.
    cdef size_t vectors = vectors_for(state.dim), block
    cdef vec[SHORT_ROW] lows, highs
    cdef double* low = <double*>&lows[0]
    cdef double* high = <double*>&highs[0]
    for block in range(SHORT_ROW):
        lows[block] = load(state.low + block * WIDTH)
        highs[block] = load(state.high + block * WIDTH)
    if vectors == 1:
        build(state, plan, first, count, shape, 1, low, high)
    elif vectors == 2:
        build(state, plan, first, count, shape, 2, low, high)
    elif vectors == SHORT_ROW:
        build(state, plan, first, count, shape, SHORT_ROW, low, high)
    else:
        build(state, plan, first, count, shape, vectors, state.low, state.high)


cdef void check_plan(
    const State* state, const Plan* plan, size_t first, size_t count
) noexcept nogil:
    cdef size_t k, p
    ensure(first + count <= state.capacity)
    for k in range(first, first + count):
        ensure(plan.targets[k] < state.size)
        for p in range(2 * <size_t>plan.differences + 1):
            ensure(plan.donors[p][k] < member_rows(state))


cdef size_t build_trials(State* state, Plan* plan, size_t first, size_t count) noexcept nogil:
    cdef const uint32_t* targets = plan.targets
    cdef const uint8_t* strayed = state.strayed
    cdef uint32_t* strays = state.retries.targets
    cdef uint32_t stray_count = 0
    cdef size_t listed = 0, k
    if plan.follows_leader:
        for k in range(first, first + count):
            plan.leaders[k] = state.leader
    if IS_DEBUG:
        check_plan(state, plan, first, count)
    if plan.differences == 1:
        build_by_length(state, plan[0], first, count, ONE_DIFFERENCE)
    elif plan.pulls_parent:
        build_by_length(state, plan[0], first, count, PULLED)
    else:
        build_by_length(state, plan[0], first, count, TWO_DIFFERENCES)
    for k in range(first, first + count):
        stray_count += strayed[k]
    k = first
    while listed < stray_count:
        strays[listed] = targets[k]  # always written, so that there is no branch to mispredict
        listed += strayed[k]
        k += 1
    return stray_count
