"""Selection, a vector of members at a time."""

from ..base.lanes cimport (
    WIDTH, choose, lane_bits, lanes_below, load, mask, splat, store, swap_rows_where, vec,
    vectors_for,
)
from ..run.state cimport Points, Score, State, points_from, swap_points


cdef inline void swap_where(mask wins, double* a, double* b) noexcept nogil:
    cdef vec first = load(a), second = load(b)
    store(a, choose(wins, second, first))
    store(b, choose(wins, first, second))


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
    while i < end:
        value, violation = load(trials.values + i), load(trials.violations + i)
        held_value, held_violation = load(holders.values + i), load(holders.violations + i)
        if ties_win:
            wins = no_worse(value, violation, held_value, held_violation)
        else:
            wins = ~no_worse(held_value, held_violation, value, violation)
        outcome = choose(wins, splat(1.0), splat(0.0))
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


cdef Py_ssize_t find_better(const Points* points, size_t count, Score* record) noexcept nogil:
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
