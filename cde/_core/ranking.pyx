"""Orders points from best to worst, by partitions that have no branch to mispredict."""

from libc.stdint cimport uint32_t

from .selection cimport beats, score_of
from .state cimport Points, Score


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
