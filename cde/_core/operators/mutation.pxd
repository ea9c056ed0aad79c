from ..run.state cimport Plan, State


# Fills plan.picks[:picks] with members that differ from each other and from their target. The last
# pick also ranges over `extra` indices past the population.
cdef extern void pick_members(
    State* state, Plan* plan, size_t count, size_t picks, size_t extra
) noexcept nogil

cdef extern size_t picks_needed(int strategy) noexcept nogil

# Says which picks play which part in a classic strategy.
cdef extern void cast_donors(Plan* plan, int strategy) noexcept nogil

# Draws the donors of a classic strategy. It uses plan.F for both differences.
cdef extern void draw_donors(State* state, Plan* plan, size_t count, int strategy) noexcept nogil

# Builds the trials of plan[first:first + count], each a cross of its member and its mutant.
# Lists the members whose mutants left the box in state.retries.targets, and returns their number.
cdef extern size_t build_trials(State* state, Plan* plan, size_t first, size_t count) noexcept nogil


cdef inline void scale_by_member(Plan* plan, size_t count, const double* scales) noexcept nogil:
    cdef size_t k
    for k in range(count):
        plan.F[k] = scales[plan.targets[k]]
