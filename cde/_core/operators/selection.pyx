"""Selection, a vector of members at a time."""

from ..base.lanes cimport (
    WIDTH, all_lanes, as_vec, as_words, choose, equal, highest_lane, lane_bits,
    lanes_below, lesser, load, lowest_bit, mask, ones_where, splat, store, swap_rows_where,
    swap_where, vec, vectors_for,
)
from ..run.state cimport Points, Score, State, points_from, swap_points


cdef inline size_t challenge_feasible(
    double* won, Points holders, Points trials, size_t end, bint ties_win
) noexcept nogil:
    # The usual case, for as many whole vectors as have no violation. Returns where they end.
    cdef size_t i = 0
    cdef vec value, held_value
    cdef mask wins
    while i + WIDTH <= end and all_lanes(equal(splat(0.0), as_vec(
        as_words(load(trials.violations + i)) | as_words(load(holders.violations + i))
    ))):
        value, held_value = load(trials.values + i), load(holders.values + i)
        wins = no_higher(value, held_value) if ties_win else ~no_higher(held_value, value)
        store(won + i, ones_where(wins))
        swap_where(wins, holders.values + i, trials.values + i)
        swap_rows_where(wins, holders.rows + i, trials.rows + i)
        i += WIDTH
    return i


cdef inline void challenge(
    State* state, Points holders, size_t first, size_t count, bint ties_win
) noexcept nogil:
    cdef Points trials = state.trials
    cdef double* won = state.won
    cdef size_t i = first - first % WIDTH, end = first + count
    cdef vec value, violation, held_value, held_violation, outcome
    cdef mask wins, in_range
    if count == 1:  # loading a vector over a number just stored would stall
        won[first] = (not beats(score_of(&holders, first), score_of(&trials, first)) if ties_win
                      else beats(score_of(&trials, first), score_of(&holders, first)))
        if won[first]:
            swap_points(&holders, first, &trials, first)
        return
    if first == 0:
        i = challenge_feasible(won, holders, trials, end, ties_win)
    while i < end:
        value, violation = load(trials.values + i), load(trials.violations + i)
        held_value, held_violation = load(holders.values + i), load(holders.violations + i)
        if ties_win:
            wins = no_worse(value, violation, held_value, held_violation)
        else:
            wins = ~no_worse(held_value, held_violation, value, violation)
        outcome = ones_where(wins)
        if i < first or i + WIDTH > end:
            in_range = lanes_below(<double>end - i) & ~lanes_below(<double>first - i)
            wins = wins & in_range
            outcome = choose(in_range, outcome, load(won + i))
        store(won + i, outcome)
        swap_where(wins, holders.values + i, trials.values + i)
        swap_where(wins, holders.violations + i, trials.violations + i)
        swap_rows_where(wins, holders.rows + i, trials.rows + i)
        i += WIDTH


cdef void select_survivors(State* state, size_t first, size_t count) noexcept nogil:
    challenge(state, state.members, first, count, True)


cdef void select_better(
    State* state, const Points* holders, size_t first, size_t count
) noexcept nogil:
    challenge(state, holders[0], first, count, False)


cdef inline Py_ssize_t find_lower(const double* values, size_t count, double record) noexcept nogil:
    # The first of the lowest values if it is below the record, else -1. No block takes a branch.
    cdef size_t last = count - WIDTH, i, k
    cdef vec least = lesser(load(values + last), splat(record))
    cdef vec[4] lows  # whose chains overlap
    for k in range(4):
        lows[k] = least
    for i in range(count // (4 * WIDTH)):
        for k in range(4):
            lows[k] = lesser(load(values + (4 * i + k) * WIDTH), lows[k])
    for i in range(count // (4 * WIDTH) * 4, count // WIDTH):
        least = lesser(load(values + i * WIDTH), least)
    least = lesser(lesser(lows[0], lows[1]), lesser(lesser(lows[2], lows[3]), least))
    if all_lanes(equal(least, splat(record))):
        return -1
    least, i = splat(-highest_lane(-least)), 0
    while not lane_bits(equal(load(values + i), least)):
        i = min(i + WIDTH, last)
    return i + lowest_bit(lane_bits(equal(load(values + i), least)))


cdef Py_ssize_t find_better(const Points* points, size_t count, Score* record) noexcept nogil:
    cdef Py_ssize_t lowest
    if count >= WIDTH and record.violation <= 0 and record.value == record.value:
        lowest = find_lower(points.values, count, record.value)
        if lowest < 0:
            return -1
        if points.violations[lowest] <= 0:
            record[0] = score_of(points, lowest)
            return lowest
    cdef Score best = record[0]
    cdef Py_ssize_t found = -1
    cdef size_t block, start, i
    for block in range(vectors_for(count)):
        start = block * WIDTH
        if count == 1 or lane_bits(~no_worse(
            splat(best.value), splat(best.violation), load(points.values + start),
            load(points.violations + start),
        )):
            for i in range(start, min(start + WIDTH, count)):
                if beats(score_of(points, i), best):
                    best, found = score_of(points, i), i
    record[0] = best
    return found


cdef void update_leader(State* state, size_t first, size_t count) noexcept nogil:
    cdef Score record = score_of(&state.members, state.leader)
    cdef Points candidates = points_from(&state.members, first)
    cdef Py_ssize_t found = find_better(&candidates, count, &record)
    if found >= 0:
        state.leader = first + found
