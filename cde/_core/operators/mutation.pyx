"""Differential mutation (Storn and Price 1997)."""

from libc.stdint cimport int8_t, uint32_t, uint8_t
from libc.string cimport strlen

from ..base.debug cimport IS_DEBUG, ensure
from ..base.lanes cimport (
    WIDTH, all_lanes, choose, equal, greater, held, held_index, is_within, lesser, load, load_flags,
    load_words, mask, splat, step_past, store, store_words, vec, vectors_for, words,
)
from ..base.rng cimport fill_below
from ..run.settings cimport BEST_1, BEST_2, CURRENT_1, CURRENT_TO_BEST_1, RAND_1, RAND_2
from ..run.state cimport MAX_DONORS, Plan, State, member_rows


cdef enum:
    SHORT_ROW = 4  # vectors
    CALM = 4  # builds in a row
    FEWEST = 16  # mutants, for a shared test
    MOST = 256


cdef enum Shape:
    ONE_DIFFERENCE
    TWO_DIFFERENCES
    PULLED  # two, with plan.pulls_parent: the parent is read once, not three times


cdef inline void decode_ranks(const Plan* plan, size_t count, size_t picks) noexcept nogil:
    # Pick p is a rank among the members not yet taken. Decoding the ranks backwards, as for a
    # Lehmer code, needs neither rejection nor sorting. The arrays have room for a last vector.
    cdef words[MAX_DONORS] ranks
    cdef words pick
    cdef uint32_t* places[MAX_DONORS]
    cdef const uint32_t* targets = plan.targets
    cdef size_t block, k, p, back
    for p in range(picks):
        places[p] = plan.picks[p]
    for block in range(vectors_for((count + 1) // 2)):
        k = 2 * WIDTH * block
        for p in range(picks):
            pick = ranks[p] = load_words(places[p] + k)
            for back in range(p):
                pick = step_past(pick, ranks[p - 1 - back])
            store_words(places[p] + k, step_past(pick, load_words(targets + k)))


cdef void pick_members(
    State* state, Plan* plan, size_t count, size_t picks, size_t extra
) noexcept nogil:
    cdef size_t p
    for p in range(picks):
        fill_below(&state.rng, plan.picks[p], count, state.size - 1 - p + extra * (p == picks - 1))
    if picks == 2:
        decode_ranks(plan, count, 2)
    elif picks == 3:
        decode_ranks(plan, count, 3)
    else:
        decode_ranks(plan, count, min(picks, <size_t>MAX_DONORS))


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


cdef enum Test:  # of whether mutants leave the box
    EACH_COORDINATE
    EACH_EXTREME  # a mutant's least and greatest coordinate, in a cube
    ALL_AT_ONCE


cdef struct Stretch:  # of the columns, in vectors
    size_t first
    size_t count
    vec* low  # the box or, for ALL_AT_ONCE, the least and the greatest so far
    vec* high


cdef struct Sources:  # of one trial
    const double* parent
    const double* donor[5]
    const int8_t* crossed
    double* trial
    vec F
    vec G


cdef inline vec cross(const Sources* row, size_t block, Shape shape) noexcept nogil:
    # Writes one vector of the trial, and returns that of the mutant.
    cdef size_t j = block * WIDTH
    cdef vec mutant = row.F * (load(row.donor[1] + j) - load(row.donor[2] + j))
    if shape != ONE_DIFFERENCE:
        mutant = mutant + row.G * (load(row.donor[3] + j) - load(row.donor[4] + j))
    mutant = load(row.donor[0] + j) + mutant
    store(row.trial + j, choose(load_flags(row.crossed + j), mutant, load(row.parent + j)))
    return mutant


cdef inline void build(
    State* state, Plan plan, size_t first, size_t count, Shape shape, Stretch stretch,
    bint in_order, Test test,
) noexcept nogil:
    # Constant arguments give each case a loop of its own.
    cdef double** rows = state.members.rows
    cdef double** parents = state.parents
    cdef double** trials = state.trials.rows
    cdef const int8_t* all_crossed = state.crossed + stretch.first * WIDTH
    cdef uint8_t* strayed = state.strayed
    cdef size_t dim = state.dim, skip = stretch.first * WIDTH, k, j, i, block
    cdef Sources row
    cdef vec mutant, other, least, greatest, low = splat(state.low[0]), high = splat(state.high[0])
    cdef mask inside
    row.donor[3] = row.donor[4] = NULL
    row.G = splat(0.0)

    k, row.crossed = first, all_crossed + first * dim - dim
    while k < first + count:
        k = held_index(k)
        i = k if in_order else plan.targets[k]
        row.parent, row.trial = held(parents[i] + skip), held(trials[i] + skip)
        row.crossed = row.crossed + dim if in_order else all_crossed + i * dim
        for j in range(3 if shape == ONE_DIFFERENCE else 5):
            row.donor[j] = (row.parent if shape == PULLED and j % 4 == 0
                            else rows[plan.donors[j][k]] + skip)
        row.F = splat(plan.F[k])
        if shape != ONE_DIFFERENCE:
            row.G = splat(plan.G[k])
        inside = equal(splat(0.0), splat(0.0))
        if test == EACH_EXTREME:  # the last vector has padding, so it takes the usual test
            least, greatest, block = low, high, 0
            while block + 2 < stretch.count:
                mutant, other = cross(&row, block, shape), cross(&row, block + 1, shape)
                least = lesser(least, lesser(mutant, other))
                greatest = greater(greatest, greater(mutant, other))
                block += 2
            if block + 1 < stretch.count:
                mutant, block = cross(&row, block, shape), block + 1
                least, greatest = lesser(least, mutant), greater(greatest, mutant)
            inside = equal(least, low) & equal(greatest, high) & is_within(
                cross(&row, block, shape), stretch.low[block], stretch.high[block]
            )
        for block in range(0 if test == EACH_EXTREME else stretch.count):
            mutant = cross(&row, block, shape)
            if test == EACH_COORDINATE:
                inside = inside & is_within(mutant, stretch.low[block], stretch.high[block])
            else:
                stretch.low[block] = lesser(stretch.low[block], mutant)
                stretch.high[block] = greater(stretch.high[block], mutant)
        if test != ALL_AT_ONCE:
            strayed[k] = not all_lanes(inside)
        k += 1


cdef inline bint build_short(
    State* state, Plan plan, size_t first, size_t count, Shape shape, size_t start, size_t vectors,
    Test test,
) noexcept nogil:
    # A local copy of the box stays in registers. Returns whether nothing has widened it.
    cdef vec[SHORT_ROW] low, high
    cdef mask same = equal(splat(0.0), splat(0.0))
    cdef size_t block
    for block in range(vectors):
        low[block] = load(state.low + (start + block) * WIDTH)
        high[block] = load(state.high + (start + block) * WIDTH)
    build(state, plan, first, count, shape, Stretch(start, vectors, &low[0], &high[0]), True,
          test)
    for block in range(vectors):
        same = same & equal(low[block], load(state.low + (start + block) * WIDTH))
        same = same & equal(high[block], load(state.high + (start + block) * WIDTH))
    return all_lanes(same)


cdef inline bint build_by_length(
    State* state, Plan plan, size_t first, size_t count, Shape shape, size_t start, size_t vectors,
    Test test,
) noexcept nogil:
    if vectors == 1:
        return build_short(state, plan, first, count, shape, start, 1, test)
    if vectors == 2:
        return build_short(state, plan, first, count, shape, start, 2, test)
    if vectors == 3:
        return build_short(state, plan, first, count, shape, start, 3, test)
    return build_short(state, plan, first, count, shape, start, SHORT_ROW, test)


cdef inline void build_in_cube(
    State* state, Plan plan, size_t first, size_t count, size_t vectors
) noexcept nogil:
    build(state, plan, first, count, ONE_DIFFERENCE,
          Stretch(0, vectors, <vec*>state.low, <vec*>state.high), True, EACH_EXTREME)


cdef inline bint build_shape(
    State* state, Plan plan, size_t first, size_t count, Shape shape
) noexcept nogil:
    # Returns true if it knows that no mutant has strayed; else state.strayed tells.
    cdef size_t vectors = vectors_for(state.dim), last = first + count - 1, start = SHORT_ROW
    cdef bint is_calm
    cdef Stretch whole = Stretch(0, vectors, <vec*>state.low, <vec*>state.high)
    if plan.targets[first] != first or plan.targets[last] != last:  # they only ever ascend
        build(state, plan, first, count, shape, whole, False, EACH_COORDINATE)
        return False
    # The quicker tests would miss a NaN, which two differences may give.
    if shape == ONE_DIFFERENCE and state.is_cube and SHORT_ROW < vectors <= 2 * SHORT_ROW:
        if vectors == 5:
            build_in_cube(state, plan, first, count, 5)
        elif vectors == 6:
            build_in_cube(state, plan, first, count, 6)
        elif vectors == 7:
            build_in_cube(state, plan, first, count, 7)
        else:
            build_in_cube(state, plan, first, count, 8)
        return False
    # Once mutants have stopped straying, one test serves them all, and a few columns at a time
    # keep the donors in the nearest cache. The rare failure costs a second build.
    if shape == ONE_DIFFERENCE and state.calm_builds >= CALM and FEWEST <= count <= MOST:
        is_calm = build_by_length(state, plan, first, count, shape, 0, vectors, ALL_AT_ONCE)
        while is_calm and start < vectors:
            is_calm = build_by_length(state, plan, first, count, shape, start, vectors - start,
                                      ALL_AT_ONCE)
            start += SHORT_ROW
        if is_calm:
            return True
    if vectors <= SHORT_ROW:
        build_by_length(state, plan, first, count, shape, 0, vectors, EACH_COORDINATE)
    elif shape == ONE_DIFFERENCE and state.is_cube:
        build_in_cube(state, plan, first, count, vectors)
    else:
        build(state, plan, first, count, shape, whole, True, EACH_COORDINATE)
    return False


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
    cdef bint is_calm
    if plan.follows_leader:
        for k in range(first, first + count):
            plan.leaders[k] = state.leader
    if IS_DEBUG:
        check_plan(state, plan, first, count)
    if count == 0:
        return 0
    if plan.differences == 1:
        is_calm = build_shape(state, plan[0], first, count, ONE_DIFFERENCE)
    elif plan.pulls_parent:
        is_calm = build_shape(state, plan[0], first, count, PULLED)
    else:
        is_calm = build_shape(state, plan[0], first, count, TWO_DIFFERENCES)
    for k in range(first, first if is_calm else first + count):
        stray_count += strayed[k]
    state.calm_builds = 0 if stray_count else state.calm_builds + 1
    k = first
    while listed < stray_count:
        strays[listed] = targets[k]  # always written, so that there is no branch to mispredict
        listed += strayed[k]
        k += 1
    return stray_count
