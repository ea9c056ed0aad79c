"""Auto: episodes of three kinds share the budget, and each ends with a descent."""

from libc.math cimport INFINITY, NAN, fabs, isfinite, isnan
from libc.stdint cimport int64_t
from libc.string cimport memcpy

from ..agreement cimport is_settled, note_episode
from ..convergence cimport Spread, extent_of, spread_of_values
from ..local.descent cimport accept_descent, begin_descent, propose_descent
from ..local.evolution cimport accept_evolution, begin_evolution, propose_evolution, usual_offspring
from ..local.search cimport is_integer, keep_if_better, scale_at, start_from, width_of
from ..mathx cimport scalar_power
from ..rng cimport uniform
from ..sampling cimport sample_magnitudes, sample_uniformly
from ..selection cimport beats, score_of, select_survivors, update_leader
from ..settings cimport JSO, LSHADE, Settings
from ..state cimport (
    CONVERGED, RUNNING, Layout, Score, State, Status, Variant, offer, swap_points,
)
from .history_based cimport (
    SMALLEST_POPULATION, Memory, Recipe, accept_into_memory, draw_to_pbest, lay_out_memory,
    propose_from_memory, recipe_of, reset_memory, shrink_population,
)
from .sweep cimport linear_size


cdef enum Kind:
    SCOUT  # a descent from the best of a few points
    POPULATION  # L-SHADE
    STRATEGY  # CMA-ES
    KINDS


cdef enum Stage:
    SAMPLING
    BREEDING
    ADAPTING
    DESCENDING


cdef struct Schedule:
    Memory memory
    Kind kind
    Stage stage
    Kind record_holder
    int64_t[KINDS] spent
    int64_t[KINDS] started
    int64_t began_at
    int64_t length  # of this episode, as planned
    size_t first_size
    size_t episode_size
    bint independent
    bint saw_slope
    Score best
    int64_t improved_at


cdef void lay_out(State* state, Layout* layout) noexcept nogil:
    lay_out_memory(state, layout, sizeof(Schedule))


cdef int64_t evaluations_planned(const State* state) noexcept nogil:
    cdef double left = state.max_evals - state.evaluations
    if not isnan(state.settings.max_generations):
        left = min(left, (state.settings.max_generations - state.generations) * state.size)
    return <int64_t>min(max(left, 1.0), 1e6 * state.dim)


cdef size_t population_for(size_t dim, double evaluations) noexcept nogil:
    return <size_t>min(max(0.3 * scalar_power(evaluations, 0.5) * scalar_power(dim, 0.25), 16.0), 1000.0)


cdef void begin_population(State* state, Schedule* s) noexcept nogil:
    cdef int64_t left = evaluations_planned(state), least = <int64_t>700.0 * state.dim
    s.length = min(left, max(<int64_t>(0.5 * left), least))
    if left - s.length < least // 2:
        s.length = left
    if isnan(state.settings.max_evals):  # start small, for the problem may be easy
        s.length = min(s.length, least << min(s.started[<int>POPULATION], 20))
    s.episode_size = min(population_for(state.dim, s.length), state.capacity)
    if not isnan(state.settings.population_size):
        s.episode_size = state.capacity


cdef void begin_strategy(State* state, Schedule* s) noexcept nogil:
    # By turns: a wide search with ever more offspring, and a narrow one around the record.
    cdef int64_t turn = s.started[<int>STRATEGY]
    cdef size_t offspring = usual_offspring(state.dim), j
    cdef double narrowing = scalar_power(0.01, uniform(&state.rng))
    cdef Score nothing
    nothing.value, nothing.violation = NAN, INFINITY
    s.independent = turn % 2 == 0
    s.stage = ADAPTING
    if s.independent:
        sample_uniformly(state, &state.local.row, 1)
        start_from(state, state.local.row, nothing, evaluations_planned(state))
        offspring = <size_t>min(offspring * scalar_power(3.0, turn // 2),
                                max(evaluations_planned(state) / (100.0 + 5.0 * state.dim), offspring), state.local.max_offspring)
    else:
        start_from(state, state.best_row, state.best, evaluations_planned(state))
    for j in range(state.dim):
        state.local.spread[j] = 0.2 * width_of(state, j)
        if not s.independent:
            state.local.spread[j] = narrowing * min(0.1 * width_of(state, j), max(fabs(state.best_row[j]), 1e-3 * width_of(state, j)) * 1.0)
    begin_evolution(state, offspring, 1e-11)


cdef Kind next_kind(const State* state, const Schedule* s) noexcept nogil:
    # The kind that is furthest behind its share. The one that holds the record gets more.
    cdef double[KINDS] shares
    shares[0], shares[1], shares[2] = 0.15, 1.0, 0.5
    cdef Kind chosen = POPULATION
    cdef int kind
    cdef double[KINDS] due
    shares[<int>s.record_holder] *= 3.0
    if not state.settings.polish:
        return POPULATION
    for kind in range(KINDS):
        due[kind] = (s.spent[kind] + (100.0 * state.dim if kind == POPULATION else 0)) / shares[kind]
    if due[<int>SCOUT] < due[<int>chosen]:
        chosen = SCOUT
    if state.local.evolution and due[<int>STRATEGY] < due[<int>chosen]:
        chosen = STRATEGY
    return chosen


cdef void begin_episode(State* state, Schedule* s, Kind kind) noexcept nogil:
    s.kind, s.stage, s.began_at = kind, SAMPLING, state.evaluations
    s.independent, s.saw_slope = True, False
    if kind == SCOUT:
        s.episode_size = min(<size_t>(2.0 * state.dim + 10), state.trial_capacity)
    elif kind == POPULATION:
        begin_population(state, s)
    else:
        begin_strategy(state, s)
    s.started[<int>kind] += 1


cdef void end_episode(State* state, Schedule* s) noexcept nogil:
    s.spent[<int>s.kind] += state.evaluations - s.began_at + 1
    if note_episode(state, s.independent, s.kind != SCOUT and s.saw_slope):
        s.record_holder = s.kind
    begin_episode(state, s, next_kind(state, s))


cdef void descend(State* state, Schedule* s) noexcept nogil:
    s.stage = DESCENDING
    start_from(state, state.local.row, state.local.score, <int64_t>(max(200.0, 0.03 * evaluations_planned(state) / state.dim) * (state.dim + 2)))
    if not (state.settings.polish and begin_descent(state)):
        end_episode(state, s)


cdef void begin_breeding(State* state, Schedule* s) noexcept nogil:
    cdef Recipe recipe = recipe_of(JSO if 0.0 else LSHADE)
    recipe.archive_ratio = 1.0
    if not 0.0:
        recipe.greedy_share, recipe.first_CR = 0.15, 0.8 if s.started[<int>POPULATION] % 2 else 0.8
    reset_memory(state, recipe)
    s.stage, s.improved_at, state.leader = BREEDING, state.generations, 0
    s.best.value, s.best.violation = NAN, INFINITY


cdef void start(State* state) noexcept nogil:
    cdef Schedule* s = <Schedule*>state.own
    update_leader(state, 0, state.size)
    state.agreement.first_value = state.best.value if isfinite(state.best.value) else 0.0
    if state.settings.polish:
        s.kind, s.independent, s.started[<int>SCOUT] = SCOUT, True, 1
        start_from(state, state.best_row, state.best, 0)
        descend(state, s)
    else:
        begin_episode(state, s, POPULATION)
        s.episode_size = state.size
        begin_breeding(state, s)


cdef inline double progress_of(const State* state, const Schedule* s) noexcept nogil:
    return min(<double>(state.evaluations - s.began_at) / (0.95 * s.length), 1.0)


cdef void propose(State* state, size_t room) noexcept nogil:
    cdef Schedule* s = <Schedule*>state.own
    cdef size_t spread_out
    if s.stage == SAMPLING:
        # Every other episode draws some of its points by magnitude, for boxes that are far too wide.
        spread_out = s.episode_size if s.started[<int>s.kind] % 2 else <size_t>(s.episode_size * (0.0 if s.kind == SCOUT else 0.3))
        sample_uniformly(state, state.trials.rows, spread_out)
        sample_magnitudes(state, state.trials.rows + spread_out, s.episode_size - spread_out)
        offer(state, state.trials, min(s.episode_size, room))
    elif s.stage == BREEDING:
        if isnan(state.settings.population_size):
            shrink_population(state, linear_size(s.episode_size, min(s.episode_size, max(<size_t>(0.5 * state.dim), 6)),
                                                 progress_of(state, s)))
        propose_from_memory(state, room, progress_of(state, s))
    elif s.stage == ADAPTING:
        propose_evolution(state, room)
    else:
        propose_descent(state, room)


cdef bint accept_sample(State* state, Schedule* s, size_t count) noexcept nogil:
    cdef size_t i
    if count < s.episode_size:
        return False
    if s.kind == SCOUT:
        start_from(state, state.trials.rows[0], score_of(&state.trials, 0), 0)
        keep_if_better(state, count)
        descend(state, s)
    else:
        for i in range(count):
            swap_points(&state.members, i, &state.trials, i)
        state.size = count
        begin_breeding(state, s)
    return True


cdef bint has_gathered(const State* state, double share, bint at_record) noexcept nogil:
    cdef const double* leader = state.members.rows[state.leader]
    cdef double tight
    cdef size_t j
    for j in range(state.dim):
        tight = share * scale_at(state, leader, j)
        if extent_of(state, j, tight) > tight or (
            at_record and fabs(leader[j] - state.agreement.row[j]) > max(tight, 1.0 * is_integer(state, j))
        ):
            return False
    return True


cdef bint breeding_is_over(State* state, Schedule* s) noexcept nogil:
    cdef Spread spread = spread_of_values(state)
    state.leader = 0
    update_leader(state, 0, state.size)
    if beats(score_of(&state.members, state.leader), s.best):
        s.best, s.improved_at = score_of(&state.members, state.leader), state.generations
    s.saw_slope |= spread.span > 0
    state.convergence.first_span = max(state.convergence.first_span, spread.span)
    return (
        progress_of(state, s) == 1
        or state.generations - s.improved_at > <int64_t>(50.0 + 10 * state.dim)
        or (s.saw_slope and spread.all_finite and spread.span <= spread.rounding)
        or has_gathered(state, 1e-09, False)
        or (state.agreement.episodes and has_gathered(state, 0.001, True))
    )


cdef bint accept(State* state, size_t count) noexcept nogil:
    cdef Schedule* s = <Schedule*>state.own
    cdef size_t k
    if s.stage == SAMPLING:
        return accept_sample(state, s, count)
    if s.stage == BREEDING:
        if not accept_into_memory(state, count):
            return False
        if breeding_is_over(state, s):
            start_from(state, state.members.rows[state.leader], s.best, 0)
            descend(state, s)
    elif s.stage == ADAPTING:
        for k in range(1, count):
            s.saw_slope |= fabs(state.trials.values[k] - state.trials.values[0]) > 0
        if not accept_evolution(state, count):
            return False
        if state.local.done:
            descend(state, s)
    else:
        if not accept_descent(state, count):
            return False
        if state.local.done:
            end_episode(state, s)
    return True


cdef void describe_auto(Variant* variant, const Settings* settings) noexcept nogil:
    variant.default_population = min(5 * variant.dim + 10, 100)
    variant.largest_population = population_for(variant.dim, variant.max_evals if variant.max_evals < 1e18 else 1e4 * variant.dim)
    variant.spare_members = 1
    variant.restarts = True
    variant.lay_out = lay_out
    variant.start = start
    variant.draw = draw_to_pbest
    variant.propose = propose
    variant.accept = accept
