"""Orders points from best to worst, by steps that have no branch to mispredict."""

from libc.float cimport DBL_MAX
from libc.math cimport INFINITY
from libc.stdint cimport uint8_t, uint32_t, uint64_t
from libc.string cimport memset

from .lanes cimport (
    WIDTH, as_words, count_where, less, load, splat, store_words, vec, vectors_for, words,
)
from .state cimport Points, State, swap_points


cdef enum:
    SHORT_RANGE = 32


cdef struct Ranking:
    double* keys  # they move with their indices
    uint32_t* order
    size_t first  # the places that must end up sorted; if there are none, the one split
    size_t last


cdef inline size_t partition(
    Ranking r, size_t start, size_t end, double pivot, bint with_ties
) noexcept nogil:
    cdef size_t front = start, k
    cdef uint32_t index
    cdef double key
    for k in range(start, end):
        key, index = r.keys[k], r.order[k]
        r.keys[k], r.order[k] = r.keys[front], r.order[front]
        r.keys[front], r.order[front] = key, index
        front += key <= pivot if with_ties else key < pivot
    return front


cdef inline double middle_of_three(const double* keys, size_t count) noexcept nogil:
    cdef double a = keys[count // 4], b = keys[count // 2], c = keys[count - 1 - count // 4]
    return max(min(a, b), min(max(a, b), c))


cdef void sort_short(double* keys, uint32_t* order, size_t count) noexcept nogil:
    # A key's place is the number of smaller ones.
    cdef uint64_t[SHORT_RANGE] places
    cdef double[SHORT_RANGE] old_keys
    cdef uint32_t[SHORT_RANGE] old_order
    cdef uint8_t[SHORT_RANGE] ties
    cdef size_t block, k, place
    cdef words smaller
    cdef vec mine
    memset(ties, 0, SHORT_RANGE)
    for block in range(vectors_for(count)):
        mine, smaller = load(keys + block * WIDTH), as_words(splat(0.0))
        for k in range(count):
            smaller = count_where(less(splat(keys[k]), mine), smaller)
        store_words(&places[block * WIDTH], smaller)
    for k in range(count):
        old_keys[k], old_order[k] = keys[k], order[k]
    for k in range(count):
        place = places[k] + ties[places[k]]
        ties[places[k]] += 1
        keys[place], order[place] = old_keys[k], old_order[k]


cdef void arrange(Ranking r, size_t start, size_t end) noexcept nogil:
    cdef size_t split
    cdef double pivot
    while start < r.last and r.first < end:
        if end - start <= SHORT_RANGE:
            sort_short(r.keys + start, r.order + start, end - start)
            return
        pivot = middle_of_three(r.keys + start, end - start)
        split = partition(r, start, end, pivot, False)
        if split == start:  # the pivot is the best of the range, so it and its ties are in place
            start = partition(r, start, end, pivot, True)
        elif split - start < end - split:  # the shorter side recurses, which bounds the depth
            arrange(r, start, split)
            start = split
        else:
            arrange(r, split, end)
            end = split


cdef inline double key_of(double value) noexcept nogil:
    cdef double finite = min(value, DBL_MAX)
    return finite if value == value else INFINITY


cdef void rank(
    State* state, const Points* points, uint32_t* order, size_t count, size_t first, size_t last
) noexcept nogil:
    cdef const double* violations = points.violations
    cdef const double* values = points.values
    cdef double* keys = state.keys
    cdef size_t infeasible = 0, start = 0, end, k
    cdef double violation
    for k in range(count):
        order[k], keys[k] = k, key_of(values[k])
        infeasible += violations[k] > 0
    if not infeasible:
        arrange(Ranking(keys, order, first, last), 0, count)
        return
    for k in range(count):
        keys[k] = max(violations[k], 0.0)
    arrange(Ranking(keys, order, 0, count), 0, count)
    while start < last:  # each run of equal violations goes by value
        violation, end = keys[start], start
        while end < count and keys[end] == violation:
            keys[end] = key_of(values[order[end]])
            end += 1
        if end - start > 1:
            arrange(Ranking(keys, order, first, last), start, end)
        start = end


cdef void split_off_best(
    State* state, const Points* points, uint32_t* order, size_t count, size_t top
) noexcept nogil:
    rank(state, points, order, count, top, top)


cdef void sort_best(
    State* state, const Points* points, uint32_t* order, size_t count, size_t top
) noexcept nogil:
    rank(state, points, order, count, 0, top)


cdef void gather_best(
    State* state, Points* points, uint32_t* order, size_t count, size_t top
) noexcept nogil:
    cdef size_t risen = 0, dropped = top, k
    if top == count:
        return
    split_off_best(state, points, order, count, top)
    for k in range(top):
        order[risen] = order[k]
        risen += order[k] >= top
    for k in range(top, count):
        order[dropped] = order[k]
        dropped += order[k] < top
    for k in range(risen):
        swap_points(points, order[top + k], points, order[k])
