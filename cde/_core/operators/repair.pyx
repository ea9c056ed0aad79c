"""What happens to a mutant that leaves the box."""

from ..base.lanes cimport WIDTH, choose, clamp, equal, lesser, load, store, vec
from ..base.rng cimport fill_uniform
from ..run.settings cimport CLIP, MIDPOINT, REDRAW, REFLECT, REGENERATE
from ..run.state cimport State
from .mutation cimport build_trials


cdef enum:
    MAX_MUTANTS = 20  # for one trial; in many dimensions nearly all may leave the box


cdef inline void repair_row(State* state, size_t i, int mode) noexcept nogil:
    cdef double* trial = state.trials.rows[i]
    cdef const double* parent = state.parents[i]
    cdef const double* lows = state.low
    cdef const double* highs = state.high
    cdef double* draws = state.scratch
    cdef size_t dim = state.dim, j = 0
    cdef vec x, low, high, nearest, moved
    if mode == REDRAW:
        fill_uniform(&state.rng, draws, dim)
    while j < dim:
        x, low, high = load(trial + j), load(lows + j), load(highs + j)
        nearest = clamp(x, low, high)  # also of a mutant that overflowed
        if mode == MIDPOINT:
            moved = load(parent + j) + 0.5 * (nearest - load(parent + j))
        elif mode == CLIP:
            moved = nearest
        elif mode == REDRAW:
            moved = lesser(low + load(draws + j) * (high - low), high)
        else:
            moved = clamp(folded(x, low, high, mode == REFLECT), low, high)
        store(trial + j, choose(equal(x, nearest), x, moved))
        j += WIDTH


cdef void repair_trial(State* state, size_t i, int mode) noexcept nogil:
    repair_row(state, i, mode)


cdef void make_trials(State* state, size_t first, size_t count) noexcept nogil:
    cdef int mode = state.settings.repair
    cdef size_t strays = build_trials(state, &state.plan, first, count), mutants = 1, k
    state.out_of_bounds += strays
    while mode == REGENERATE and strays and mutants < MAX_MUTANTS:
        state.method.draw(state, &state.retries, strays)
        strays = build_trials(state, &state.retries, 0, strays)
        state.out_of_bounds += strays
        mutants += 1
    for k in range(strays):
        if mode == MIDPOINT or mode == REGENERATE:
            repair_row(state, state.retries.targets[k], MIDPOINT)
        else:
            repair_row(state, state.retries.targets[k], mode)
