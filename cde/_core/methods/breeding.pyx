"""Auto's population episode: L-SHADE, until it gathers or stalls."""

from libc.math cimport fabs, isnan
from libc.stdint cimport int64_t

from ..base.archive cimport Archive
from ..operators.relaxation cimport RELAXED_SHARE, begin_relaxation, tighten
from ..operators.selection cimport beats, find_leader, no_score, score_of
from ..operators.spread cimport Spread, extent_of, is_integer, scale_at, spread_of_values
from ..run.state cimport State
from .schedule cimport BREEDING, Schedule, handover_share, precision_of, relies_on_sqp, seems_rugged
from .shade cimport (
    Recipe, accept_into_memory, lshade_recipe, propose_from_memory, reset_memory, shrink_population,
    store_memory,
)
from .sweep cimport linear_size


cdef inline double progress_of(const State* state, const Schedule* s) noexcept nogil:
    # The last twentieth is left for the descent.
    return min((state.evaluations - s.began_at) / (0.95 * s.length), 1.0)


cdef Recipe breeding_recipe(const State* state, const Schedule* s) noexcept nogil:
    cdef Recipe recipe = lshade_recipe()
    recipe.archive_ratio, recipe.greedy_share, recipe.first_CR = 1.0, 0.15, 0.8
    if seems_rugged(state, s):  # L-SHADE's own
        recipe.first_CR = 0.5
    return recipe


cdef void begin_breeding(State* state, Schedule* s) noexcept nogil:
    reset_memory(state, breeding_recipe(state, s))
    begin_relaxation(state)
    s.stage, s.best, s.improved_at = BREEDING, no_score(), state.generations


cdef void propose_breeding(State* state, const Schedule* s) noexcept nogil:
    cdef size_t last_size = min(max(state.dim // 2, 6), s.size)
    if isnan(state.settings.population_size):
        shrink_population(state, linear_size(s.size, last_size, progress_of(state, s)))
    propose_from_memory(state, progress_of(state, s))


cdef bint has_gathered(const State* state, double share, const double* place) noexcept nogil:
    cdef const double* leader = state.members.rows[state.leader]
    cdef double tight
    cdef size_t j
    for j in range(state.dim):
        tight = share * scale_at(state, leader, j)
        if extent_of(state, j, tight) > tight:
            return False
        if fabs(leader[j] - place[j]) > (1.0 if is_integer(state, j) else tight):
            return False
    return True


cdef bint accept_breeding(State* state, Schedule* s) noexcept nogil:
    accept_into_memory(state)
    tighten(state, progress_of(state, s) / RELAXED_SHARE)
    if state.relaxation.slack > 0:  # so `tighten` has just found the leader
        if not (relies_on_sqp(state, s) and has_gathered(state, handover_share(state, s),
                                                         state.members.rows[state.leader])):
            return False
        tighten(state, 1)
    cdef Spread spread = spread_of_values(state)
    find_leader(state)
    if beats(score_of(&state.members, state.leader), s.best):
        s.best, s.improved_at = score_of(&state.members, state.leader), state.generations
    s.saw_slope |= spread.span > 0
    # The record needs no second refining.
    s.took_shortcut = (
        state.settings.polish and state.agreement.resolution > 0 and not s.shortcuts_mislead
        and has_gathered(state, 1e-3, state.agreement.row)
    )
    return (
        s.took_shortcut or progress_of(state, s) == 1
        or state.generations - s.improved_at > <int64_t>(50 + 10 * state.dim)
        or (s.saw_slope and spread.all_finite
            and (spread.span <= spread.rounding or spread.span <= state.settings.ftol))
        or has_gathered(state, max(10 * precision_of(state), handover_share(state, s)),
                        state.members.rows[state.leader])
    )


cdef void store_breeding(State* state, Archive* archive) noexcept nogil:
    store_memory(state, archive, breeding_recipe(state, <Schedule*>state.own))
