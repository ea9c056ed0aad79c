"""What happens to a mutant that leaves the box."""

from .lanes cimport WIDTH, choose, clamp, is_within, load, store, vec
from .mutation cimport build_trials
from .rng cimport fill_uniform
from .settings cimport CLIP, MIDPOINT, REDRAW, REFLECT, REGENERATE
from .state cimport State


cdef enum:
    MAX_MUTANTS = 20  # for one trial; in many dimensions nearly all may leave the box


cdef inline void repair_row(State* state, size_t i, int mode) noexcept nogil:
    cdef double* trial = state.trials.rows[i]
    cdef const double* parent = state.parents[i]
    cdef size_t dim = state.dim, j = 0
    cdef vec x, low, high, moved
    if mode == REDRAW:
        fill_uniform(&state.rng, state.scratch, dim)
    while j < dim:
        x, low, high = load(trial + j), load(state.low + j), load(state.high + j)
        if mode == MIDPOINT:
            moved = load(parent + j) + 0.5 * (clamp(x, low, high) - load(parent + j))
        elif mode == CLIP:
            moved = x
        elif mode == REDRAW:
            moved = low + load(state.scratch + j) * (high - low)
        else:
            moved = folded(x, low, high, mode == REFLECT)
        # The clamp also catches rounding, and a mutant that overflowed.
        store(trial + j, choose(is_within(x, low, high), x, clamp(moved, low, high)))
        j += WIDTH


cdef void repair_trial(State* state, size_t i, int mode) noexcept nogil:
    repair_row(state, i, mode)


cdef void make_trials(State* state, size_t first, size_t count) noexcept nogil:
    cdef int mode = state.settings.repair
    cdef size_t strays = build_trials(state, &state.plan, first, count), mutants = 1, k
    state.out_of_bounds += strays
    while mode == REGENERATE and strays and mutants < MAX_MUTANTS:
        state.variant.draw(state, &state.retries, strays)
        strays = build_trials(state, &state.retries, 0, strays)
        state.out_of_bounds += strays
        mutants += 1
    for k in range(strays):
        if mode == MIDPOINT or mode == REGENERATE:
            repair_row(state, state.retries.targets[k], MIDPOINT)
        else:
            repair_row(state, state.retries.targets[k], mode)
