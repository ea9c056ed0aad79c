"""Auto: episodes of three kinds share the budget, and each ends with a descent."""

from libc.math cimport INFINITY, fabs, isfinite, isnan
from libc.stdint cimport int64_t

from ..agreement cimport is_near_miss, note_episode
from ..archive cimport (
    MAX_COUNT, Archive, expect_field, store_counts, stored_count, stored_flag, stored_whole,
)
from ..convergence cimport Spread, extent_of, spread_of_values
from ..local.descent cimport accept_descent, begin_descent, propose_descent, store_descent
from ..local.evolution cimport (
    accept_evolution, begin_evolution, has_narrowed, propose_evolution, store_evolution,
    usual_offspring,
)
from ..local.search cimport is_integer, keep_if_better, scale_at, start_from, width_of
from ..mathx cimport scalar_power, scalar_root
from ..relaxation cimport RELAXED_SHARE, begin_relaxation, tighten
from ..rng cimport uniform
from ..sampling cimport sample_magnitudes, sample_uniformly
from ..selection cimport beats, find_leader, no_score, score_of
from ..settings cimport LSHADE, Settings, spends_budget
from ..state cimport (
    SMALLEST_POPULATION, Agreement, Layout, Score, State, Variant, offer, swap_points,
)
from ..storage cimport expect_batch, is_offering, store_score
from .history_based cimport (
    Memory, Recipe, accept_into_memory, draw_to_pbest, lay_out_memory, propose_from_memory,
    recipe_of, reset_memory, shrink_population, store_memory,
)
from .sweep cimport linear_size


cdef enum:
    # In evaluations for each variable.
    SHORTEST_BREEDING = 700
    HEAD_START = 100  # of the cheaper kinds over the first population episode
    SHORTEST_DESCENT = 200
    SHORTEST_STRATEGY = 1000
    USUAL_BUDGET = 10_000


cdef enum Kind:
    SCOUT  # the best of a few random points
    POPULATION  # L-SHADE
    STRATEGY  # CMA-ES


cdef enum:
    KINDS = 3  # Cython 3.1 sizes an array only by an unnamed enum


cdef enum Stage:
    SAMPLING
    BREEDING
    ADAPTING
    DESCENDING


cdef struct Schedule:
    Memory memory
    int64_t[KINDS] spent
    int64_t[KINDS] started
    int record_holder
    bint constrained  # as far as the first population shows

    # The present episode.
    int kind
    int stage
    int64_t began_at
    int64_t length  # as planned, in evaluations
    size_t size  # of its sample
    bint independent  # of the earlier ones
    bint saw_slope
    bint refined
    bint cut_short
    Score best  # while breeding
    int64_t improved_at


cdef inline double precision_of(const State* state) noexcept nogil:
    # An episode must end somewhere, even when the run's own test is off.
    return state.settings.xtol if state.settings.xtol > 0 else 1e-10


cdef int64_t evaluations_planned(const State* state) noexcept nogil:
    cdef double left = state.max_evals - state.evaluations
    if not isnan(state.settings.max_generations):
        left = min(left, (state.settings.max_generations - state.generations) * state.capacity)
    return <int64_t>min(max(left, 1.0), 100.0 * USUAL_BUDGET * state.dim)


cdef size_t population_for(size_t dim, double evaluations) noexcept nogil:
    return <size_t>min(max(0.3 * scalar_root(evaluations * scalar_root(dim)), 16.0), 1000.0)


cdef void plan_population(State* state, Schedule* s) noexcept nogil:
    cdef int64_t left = evaluations_planned(state), shortest = SHORTEST_BREEDING * state.dim
    if s.constrained:
        shortest *= 2
    s.length = max(left // 2, shortest)
    if left - s.length < shortest // 2:
        s.length = left
    if not spends_budget(&state.settings):  # start small, for the problem may be easy
        s.length = min(s.length, shortest << min(s.started[<int>POPULATION], 20))
    s.size = state.capacity
    if isnan(state.settings.population_size):
        s.size = min(population_for(state.dim, s.length), state.capacity)


cdef void begin_strategy(State* state, Schedule* s) noexcept nogil:
    # By turns, as in BIPOP (Hansen 2009): a wide search with ever more offspring, and a narrow one
    # around the best point.
    cdef int64_t turn = s.started[<int>STRATEGY], left = evaluations_planned(state)
    cdef double offspring = usual_offspring(state.dim)
    cdef double affordable = max(left / (100 + 5.0 * state.dim), offspring)
    cdef double narrowing = scalar_power(0.01, uniform(&state.rng)), width
    # On a curved ridge or constraint it would crawl through the whole budget.
    cdef int64_t allowance = max(left // (10 if s.constrained else 3),
                                 <int64_t>(SHORTEST_STRATEGY * state.dim))
    cdef size_t j
    s.stage, s.independent = ADAPTING, turn % 2 == 0
    if s.independent:
        sample_uniformly(state, &state.local.row, 1)
        start_from(state, state.local.row, no_score(), allowance)
        offspring = min(offspring * scalar_power(3, turn // 2), affordable)
    else:
        start_from(state, state.best_row, state.best, allowance)
    for j in range(state.dim):
        width = width_of(state, j)
        state.local.spread[j] = 0.2 * width if s.independent else narrowing * min(
            max(fabs(state.best_row[j]), 1e-3 * width), 0.1 * width
        )
    begin_evolution(state, min(<size_t>offspring, state.local.max_offspring), 1,
                    0.1 * precision_of(state))


cdef int next_kind(const State* state, const Schedule* s) noexcept nogil:
    # The kind that is furthest behind its share. The one that holds the record gets three times as
    # much.
    cdef double[KINDS] shares = [0.15, 1.0, 0.5]
    shares[s.record_holder] *= 3
    if s.constrained:  # populations follow a thin constraint best
        shares[<int>POPULATION] *= 3
    cdef double scouts = s.spent[<int>SCOUT] / shares[<int>SCOUT]
    cdef double strategies = s.spent[<int>STRATEGY] / shares[<int>STRATEGY]
    cdef double populations = (
        (s.spent[<int>POPULATION] + HEAD_START * state.dim) / shares[<int>POPULATION]
    )
    if not state.settings.polish:
        return POPULATION
    if state.local.evolution and strategies < min(scouts, populations):
        return STRATEGY
    return SCOUT if scouts < populations else POPULATION


cdef void begin_episode(State* state, Schedule* s, int kind) noexcept nogil:
    s.kind, s.stage, s.began_at = kind, SAMPLING, state.evaluations
    s.independent, s.saw_slope, s.refined, s.cut_short = True, False, False, False
    if kind == SCOUT:
        s.size = min(2 * state.dim + 10, state.trial_capacity)
    elif kind == POPULATION:
        plan_population(state, s)
    else:
        begin_strategy(state, s)
    s.started[kind] += 1


cdef void refine(State* state, Schedule* s) noexcept nogil:
    # A descent stops short at an edge or a constraint, which would hide that two episodes agree.
    cdef const double* row = state.local.row
    cdef double gap = 0
    cdef size_t j
    for j in range(state.dim):
        if not is_integer(state, j):
            gap = max(gap, fabs(row[j] - state.agreement.row[j]) / scale_at(state, row, j))
    for j in range(state.dim):
        state.local.spread[j] = 0.0 if is_integer(state, j) else gap * scale_at(state, row, j)
    s.stage, s.refined = ADAPTING, True
    start_from(state, row, state.local.score, SHORTEST_STRATEGY * state.dim)
    begin_evolution(state, usual_offspring(state.dim), 1, 1e-8)


cdef void end_episode(State* state, Schedule* s) noexcept nogil:
    if (s.kind != SCOUT and s.independent and not s.refined and state.settings.polish
            and state.local.evolution and is_near_miss(state)):
        refine(state, s)
        return
    s.spent[s.kind] += state.evaluations - s.began_at + 1
    # Stopping short of the record is not the same as finding another optimum.
    cdef bint unfinished = s.cut_short or s.refined or (s.constrained and s.kind == STRATEGY)
    if note_episode(state, s.independent, s.kind != SCOUT and s.saw_slope, unfinished):
        s.record_holder = s.kind
        if s.constrained:  # where that is how most earlier records ended
            state.agreement.dissenting = 0
    begin_episode(state, s, next_kind(state, s))


cdef void descend(State* state, Schedule* s) noexcept nogil:
    # From state.local.
    cdef int64_t allowance = max(<int64_t>(SHORTEST_DESCENT * (state.dim + 2)),
                                 evaluations_planned(state) // 25)
    s.stage = DESCENDING
    start_from(state, state.local.row, state.local.score, allowance)
    if not (state.settings.polish and begin_descent(state)):
        end_episode(state, s)


cdef Recipe breeding_recipe() noexcept nogil:
    cdef Recipe recipe = recipe_of(LSHADE)
    recipe.archive_ratio, recipe.greedy_share, recipe.first_CR = 1.0, 0.15, 0.8
    return recipe


cdef void begin_breeding(State* state, Schedule* s) noexcept nogil:
    reset_memory(state, breeding_recipe())
    begin_relaxation(state)
    s.stage, s.best, s.improved_at = BREEDING, no_score(), state.generations


cdef void lay_out(State* state, Layout* layout) noexcept nogil:
    lay_out_memory(state, layout, sizeof(Schedule))


cdef void start(State* state) noexcept nogil:
    # The first population is the first episode's sample.
    cdef Schedule* s = <Schedule*>state.own
    cdef size_t i
    for i in range(state.size):
        s.constrained |= state.members.violations[i] > 0
    state.agreement.first_value = state.best.value if isfinite(state.best.value) else 0.0
    state.convergence.first_span = max(spread_of_values(state).span, 0.0)
    begin_episode(state, s, SCOUT if state.settings.polish else POPULATION)
    s.began_at, s.size = 0, state.size
    if s.kind == SCOUT:
        start_from(state, state.best_row, state.best, 0)
        descend(state, s)
    else:
        begin_breeding(state, s)


cdef inline double progress_of(const State* state, const Schedule* s) noexcept nogil:
    # The last twentieth is left for the descent.
    return min((state.evaluations - s.began_at) / (0.95 * s.length), 1.0)


cdef void propose_sample(State* state, Schedule* s) noexcept nogil:
    # Real boxes are often far too wide, so every other sample is mostly spread by magnitude.
    cdef size_t even = s.size
    if s.started[s.kind] % 2 == 0:
        even = 0 if s.kind == SCOUT else 3 * s.size // 10
    sample_uniformly(state, state.trials.rows, even)
    sample_magnitudes(state, state.trials.rows + even, s.size - even)
    offer(state, state.trials, s.size)


cdef void propose(State* state) noexcept nogil:
    cdef Schedule* s = <Schedule*>state.own
    cdef size_t last_size = min(max(state.dim // 2, 6), s.size)
    if s.stage == SAMPLING:
        propose_sample(state, s)
    elif s.stage == BREEDING:
        if isnan(state.settings.population_size):
            shrink_population(state, linear_size(s.size, last_size, progress_of(state, s)))
        propose_from_memory(state, progress_of(state, s))
    elif s.stage == ADAPTING:
        propose_evolution(state)
    else:
        propose_descent(state)


cdef void take_sample(State* state, Schedule* s) noexcept nogil:
    cdef size_t i
    if s.kind == SCOUT:
        start_from(state, state.trials.rows[0], score_of(&state.trials, 0), 0)
        keep_if_better(state, 0, s.size)
        descend(state, s)
    else:
        for i in range(s.size):
            swap_points(&state.members, i, &state.trials, i)
        state.size = s.size
        begin_breeding(state, s)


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


cdef double handover_share(const State* state, const Schedule* s) noexcept nogil:
    # A quick episode that has gathered this closely leaves the rest to its descent, unless that
    # would stop short: at a constraint, among integers, or at a kink like the record's.
    cdef const Agreement* record = &state.agreement
    cdef double smooth = max(1e-9 * fabs(record.score.value),
                             1e-13 * fabs(record.first_value - record.score.value))
    if not state.settings.quick or s.constrained or s.refined or state.space.has_integers:
        return 0.0
    return 0.1 if 0 < record.resolution <= smooth else 0.0


cdef bint breeding_is_over(State* state, Schedule* s) noexcept nogil:
    tighten(state, progress_of(state, s) / RELAXED_SHARE)
    if state.relaxation.slack > 0:
        return False
    cdef Spread spread = spread_of_values(state)
    find_leader(state)
    if beats(score_of(&state.members, state.leader), s.best):
        s.best, s.improved_at = score_of(&state.members, state.leader), state.generations
    s.saw_slope |= spread.span > 0
    return (
        progress_of(state, s) == 1
        or state.generations - s.improved_at > <int64_t>(50 + 10 * state.dim)
        or (s.saw_slope and spread.all_finite
            and (spread.span <= spread.rounding or spread.span <= state.settings.ftol))
        or has_gathered(state, max(10 * precision_of(state), handover_share(state, s)),
                        state.members.rows[state.leader])
        # The record needs no second refining.
        or (state.settings.polish and state.agreement.resolution > 0
            and has_gathered(state, 1e-3, state.agreement.row))
    )


cdef bint accept(State* state) noexcept nogil:
    cdef Schedule* s = <Schedule*>state.own
    cdef size_t k
    if s.stage == SAMPLING:
        take_sample(state, s)
    elif s.stage == BREEDING:
        accept_into_memory(state)
        if breeding_is_over(state, s):
            start_from(state, state.members.rows[state.leader], s.best, 0)
            descend(state, s)
    elif s.stage == ADAPTING:
        for k in range(1, state.batch_size):
            s.saw_slope |= fabs(state.trials.values[k] - state.trials.values[0]) > 0
        accept_evolution(state)
        if state.local.done or has_narrowed(state, handover_share(state, s)):
            s.cut_short = state.evaluations >= state.local.stop_at
            descend(state, s)
    else:
        if not accept_descent(state):
            return False
        if state.local.done:
            end_episode(state, s)
    if s.saw_slope and state.convergence.first_span == 0:
        state.convergence.first_span = INFINITY  # all that Auto needs of it: values did differ
    return True


cdef void store_schedule(const State* state, Schedule* s, Archive* archive) noexcept nogil:
    store_counts(archive, "spent", s.spent, KINDS)
    store_counts(archive, "started", s.started, KINDS)
    s.record_holder = stored_whole(archive, "record_holder", s.record_holder, 0, KINDS - 1)
    s.constrained = stored_flag(archive, "constrained", s.constrained)
    s.kind = stored_whole(archive, "kind", s.kind, 0, KINDS - 1)
    s.stage = stored_whole(archive, "stage", s.stage, 0, DESCENDING)
    s.began_at = stored_whole(archive, "began_at", s.began_at, 0, state.evaluations)
    s.length = stored_whole(archive, "length", s.length, s.kind == POPULATION, MAX_COUNT)
    s.size = stored_whole(archive, "size", s.size, SMALLEST_POPULATION,
                          state.capacity if s.kind == POPULATION else state.trial_capacity)
    s.independent = stored_flag(archive, "independent", s.independent)
    s.saw_slope = stored_flag(archive, "saw_slope", s.saw_slope)
    s.refined = stored_flag(archive, "refined", s.refined)
    s.cut_short = stored_flag(archive, "cut_short", s.cut_short)
    store_score(archive, "best", &s.best)
    s.improved_at = stored_count(archive, "improved_at", s.improved_at)


cdef void store(State* state, Archive* archive) noexcept nogil:
    cdef Schedule* s = <Schedule*>state.own
    store_schedule(state, s, archive)
    expect_field(archive, "stage", s.kind == POPULATION or s.stage > BREEDING
                 or (s.kind == SCOUT and s.stage == SAMPLING))
    if s.stage == BREEDING:
        store_memory(state, archive, breeding_recipe())
    elif s.stage == ADAPTING:
        store_evolution(state, archive, is_offering(state))
    elif s.stage == DESCENDING:
        store_descent(state, archive)
    elif is_offering(state):
        expect_batch(state, archive, s.size)


cdef void describe_auto(Variant* variant, const Settings* settings) noexcept nogil:
    cdef double budget = min(variant.max_evals, 100.0 * USUAL_BUDGET * variant.dim)
    variant.default_population = min(5 * variant.dim + 10, 100)
    variant.largest_population = population_for(variant.dim, budget)
    variant.spare_members = 1
    variant.restarts = True
    variant.lay_out = lay_out
    variant.start = start
    variant.draw = draw_to_pbest
    variant.propose = propose
    variant.accept = accept
    variant.store = store
