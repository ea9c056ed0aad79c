"""Orders points from best to worst, by partitions that have no branch to mispredict."""

from libc.stdint cimport uint32_t

from .selection cimport beats, score_of
from .state cimport Points, Score, swap_points


cdef enum:
    SHORT_RANGE = 3


cdef inline size_t partition(
    Points points, uint32_t* order, size_t start, size_t end, Score pivot, bint with_ties
) noexcept nogil:
    cdef size_t front = start, k
    cdef uint32_t index
    for k in range(start, end):
        index = order[k]
        order[k] = order[front]
        order[front] = index
        if with_ties:
            front += not beats(pivot, score_of(&points, index))
        else:
            front += beats(score_of(&points, index), pivot)
    return front


cdef Score middle_of_three(
    const Points* points, const uint32_t* order, size_t start, size_t end
) noexcept nogil:
    cdef size_t quarter = (end - start) // 4
    cdef Score low = score_of(points, order[start + quarter])
    cdef Score middle = score_of(points, order[(start + end) // 2])
    cdef Score high = score_of(points, order[end - 1 - quarter])
    if beats(high, low):
        low, high = high, low
    if beats(middle, low):
        return low
    return high if beats(high, middle) else middle


cdef void split_off_best(
    const Points* points, uint32_t* order, size_t count, size_t top
) noexcept nogil:
    cdef size_t start = 0, end = count, split, k
    cdef Score pivot
    for k in range(count):
        order[k] = k
    while start < top < end:
        pivot = middle_of_three(points, order, start, end)
        split = partition(points[0], order, start, end, pivot, False)
        if split == start:  # the pivot is the best of the range, so it and its ties are in place
            start = partition(points[0], order, start, end, pivot, True)
        elif top <= split:
            end = split
        else:
            start = split


cdef inline void order_pair(const Points* points, uint32_t* pair) noexcept nogil:
    cdef uint32_t change = (pair[1] - pair[0]) * beats(score_of(points, pair[1]),
                                                       score_of(points, pair[0]))
    pair[0] += change
    pair[1] -= change


cdef void sort_range(
    const Points* points, uint32_t* order, size_t start, size_t end
) noexcept nogil:
    cdef size_t split, k
    cdef Score pivot
    while end - start > SHORT_RANGE:
        pivot = middle_of_three(points, order, start, end)
        split = partition(points[0], order, start, end, pivot, False)
        if split == start:
            start = partition(points[0], order, start, end, pivot, True)
        elif split - start < end - split:  # the shorter side recurses, which bounds the depth
            sort_range(points, order, start, split)
            start = split
        else:
            sort_range(points, order, split, end)
            end = split
    for split in reversed(range(start + 1, end)):
        for k in range(start, split):
            order_pair(points, order + k)


cdef void sort_best(
    const Points* points, uint32_t* order, size_t count, size_t top
) noexcept nogil:
    split_off_best(points, order, count, top)
    sort_range(points, order, 0, top)


cdef void gather_best(Points* points, uint32_t* order, size_t count, size_t top) noexcept nogil:
    cdef size_t dropped = top, k
    split_off_best(points, order, count, top)
    for k in range(top):
        if order[k] >= top:
            while order[dropped] >= top:
                dropped += 1
            swap_points(points, order[dropped], points, order[k])
            dropped += 1
