"""JADE (Zhang and Sanderson 2009), SHADE and L-SHADE (Tanabe and Fukunaga 2013, 2014), and jSO
(Brest, Maucec and Boskovic 2017)."""

from libc.stdint cimport uint32_t
from libc.string cimport memset

from ..base.archive cimport Archive, store_reals, stored_whole
from ..base.draws cimport fill_cauchy, fill_normal
from ..base.mathx cimport scalar_log, scalar_root
from ..base.rng cimport fill_below, fill_uniform
from ..operators.crossover cimport draw_binomial
from ..operators.mutation cimport pick_members, scale_by_member
from ..operators.ranking cimport gather_best, sort_best, split_off_best
from ..run.settings cimport Settings
from ..run.state cimport (
    SMALLEST_POPULATION, Layout, Method, Plan, State, set_all, take, take_doubles, take_indices,
)
from ..run.storage cimport is_offering
from .successes cimport mean_of, measure_gains, normalise_weights
from .sweep cimport accept_sweep, linear_size, propose_sweep, share_spent, store_sweep


cdef Recipe common_recipe(size_t memory, double greedy_share) noexcept nogil:
    cdef Recipe r
    memset(&r, 0, sizeof(Recipe))
    r.memory, r.greedy_share, r.weighted = memory, greedy_share, True
    r.first_F, r.first_CR, r.learning_rate, r.archive_ratio = 0.5, 0.5, 1.0, 1.0
    return r


cdef Recipe lshade_recipe() noexcept nogil:
    cdef Recipe r = common_recipe(6, 0.11)
    r.lehmer_CR, r.archive_ratio = True, 2.6
    return r


cdef void lay_out_memory(State* state, Layout* layout, size_t own_bytes) noexcept nogil:
    cdef Memory* memory = <Memory*>take(layout, 1, own_bytes)
    cdef double* F = take_doubles(layout, state.capacity)
    cdef double* CR = take_doubles(layout, state.capacity)
    cdef uint32_t* order = take_indices(layout, state.capacity)
    state.own = memory
    if memory:
        memory.F, memory.CR, memory.order = F, CR, order


cdef void reset_memory(State* state, Recipe recipe) noexcept nogil:
    cdef Memory* memory = <Memory*>state.own
    memory.recipe, memory.next_slot, memory.archived = recipe, 0, 0
    set_all(memory.mean_F, recipe.memory, recipe.first_F)
    set_all(memory.mean_CR, recipe.memory, recipe.first_CR)
    if recipe.jso_rules:
        memory.mean_F[recipe.memory - 1] = memory.mean_CR[recipe.memory - 1] = 0.9


cdef void draw_parameters(State* state, Memory* memory) noexcept nogil:
    cdef double* F = memory.F
    cdef double* CR = memory.CR
    cdef uint32_t* slots = state.forced
    cdef double t = memory.progress, least_CR = 0.0, most_F = 1.0
    cdef uint32_t* misses = state.retries.targets
    cdef size_t missed = 0, count, i, k
    if memory.recipe.jso_rules:
        least_CR = 0.7 if t < 0.25 else 0.6 if t < 0.5 else 0.0
        most_F = 0.7 if t < 0.6 else 1.0
    fill_below(&state.rng, slots, state.size, memory.recipe.memory)
    fill_normal(&state.rng, CR, state.size, 0.0, 0.1)
    fill_cauchy(&state.rng, F, state.size, 0.0, 0.1)
    for i in range(state.size):
        CR[i] = min(max(CR[i] + memory.mean_CR[slots[i]], least_CR), 1.0)
        F[i] = min(F[i] + memory.mean_F[slots[i]], most_F)
        misses[missed] = i
        missed += F[i] <= 0
    while missed:
        fill_cauchy(&state.rng, state.scratch, missed, 0.0, 0.1)
        count, missed = missed, 0
        for k in range(count):
            i = misses[missed] = misses[k]
            F[i] = min(state.scratch[k] + memory.mean_F[slots[i]], most_F)
            missed += F[i] <= 0


cdef void draw_to_pbest(State* state, Plan* plan, size_t count) noexcept nogil:
    # x + F (r1 - r2) + G (pbest - x), where r2 may be in the archive.
    cdef const Memory* memory = <Memory*>state.own
    cdef uint32_t* second = plan.picks[1]
    cdef uint32_t* pbest = plan.picks[2]
    cdef uint32_t size = state.size, gap = state.capacity - state.size
    cdef double t = memory.progress, pull = 1.0, span = memory.greedy_count - 2.0
    cdef size_t k
    pick_members(state, plan, count, 2, memory.archived)
    for k in range(count):
        second[k] += gap if second[k] >= size else 0
    if memory.recipe.random_greed:
        fill_uniform(&state.rng, state.scratch, count)
        fill_uniform(&state.rng, plan.F, count)
        for k in range(count):
            pbest[k] = <uint32_t>(plan.F[k] * <uint32_t>(2.5 + state.scratch[k] * span))
    else:
        fill_below(&state.rng, pbest, count, memory.greedy_count)
    if memory.recipe.jso_rules:
        pull = 0.7 if t < 0.2 else 0.8 if t < 0.4 else 1.2
    scale_by_member(plan, count, memory.F)
    plan.differences, plan.G, plan.pulls_parent = 2, plan.second_scales, True
    for k in range(count):
        pbest[k] = memory.order[pbest[k]]
        plan.G[k] = pull * plan.F[k]
    plan.donors[0], plan.donors[1], plan.donors[2] = plan.targets, plan.picks[0], second
    plan.donors[3], plan.donors[4] = pbest, plan.targets


cdef void propose_from_memory(State* state, double progress) noexcept nogil:
    cdef Memory* memory = <Memory*>state.own
    cdef double share = memory.recipe.greedy_share
    if memory.recipe.jso_rules:
        share *= 1 - 0.5 * progress
    memory.progress = progress
    memory.greedy_count = max(<size_t>(share * state.size + 0.5), 2)
    if memory.recipe.random_greed:
        sort_best(state, &state.members, memory.order, state.size, memory.greedy_count)
    else:
        split_off_best(state, &state.members, memory.order, state.size, memory.greedy_count)
    draw_parameters(state, memory)
    draw_to_pbest(state, &state.plan, state.size)
    draw_binomial(state, memory.CR, 1)
    propose_sweep(state)


cdef inline size_t archive_limit(const State* state, const Memory* memory) noexcept nogil:
    return <size_t>(memory.recipe.archive_ratio * state.size + 0.5)


cdef void learn(Memory* memory, double* weights, double* work, size_t count) noexcept nogil:
    # The successes' parameters are at the front of F and CR.
    cdef const Recipe* recipe = &memory.recipe
    cdef size_t slot = memory.next_slot
    if not recipe.weighted:
        set_all(weights, count, 1.0)
    normalise_weights(weights, count)
    cdef double F = mean_of(memory.F, weights, work, count, True)
    cdef double CR = mean_of(memory.CR, weights, work, count, recipe.lehmer_CR)
    memory.mean_F[slot] += recipe.learning_rate * (F - memory.mean_F[slot])
    if recipe.lehmer_CR and (CR == 0 or memory.mean_CR[slot] < 0):
        memory.mean_CR[slot] = -1e3
    else:
        memory.mean_CR[slot] += recipe.learning_rate * (CR - memory.mean_CR[slot])
    memory.next_slot = (slot + 1) % (recipe.memory - recipe.jso_rules)


cdef bint accept_into_memory(State* state) noexcept nogil:
    cdef Memory* memory = <Memory*>state.own
    cdef double** archive = state.members.rows + state.capacity
    cdef uint32_t* winners = state.forced
    cdef uint32_t* slots = memory.order
    cdef double** losers = state.trials.rows
    cdef double* gains = state.scratch
    cdef size_t successes = 0, limit = archive_limit(state, memory), i, k
    measure_gains(gains, state.members, state.trials, state.size)
    accept_sweep(state)
    for i in range(state.size):
        winners[successes] = i
        successes += gains[i] > 0
    if successes == 0:
        return True
    cdef size_t vacant = min(limit - memory.archived, successes)
    for k in range(vacant):
        slots[k] = memory.archived + k
    memory.archived += vacant
    fill_below(&state.rng, slots + vacant, successes - vacant, limit)
    for k in range(successes):
        i = winners[k]
        gains[k], memory.F[k], memory.CR[k] = gains[i], memory.F[i], memory.CR[i]
        archive[slots[k]], losers[i] = losers[i], archive[slots[k]]
    learn(memory, gains, state.keys, successes)
    return True


cdef void shrink_population(State* state, size_t size) noexcept nogil:
    cdef Memory* memory = <Memory*>state.own
    if size < state.size:
        gather_best(state, &state.members, memory.order, state.size, size)
        state.size = size
        memory.archived = min(memory.archived, archive_limit(state, memory))


cdef void store_memory(State* state, Archive* archive, Recipe recipe) noexcept nogil:
    cdef Memory* memory = <Memory*>state.own
    memory.recipe = recipe
    store_sweep(state, archive)
    store_reals(archive, "mean_F", memory.mean_F, recipe.memory, 0, 2)
    store_reals(archive, "mean_CR", memory.mean_CR, recipe.memory, -1e3, 2)
    memory.next_slot = stored_whole(archive, "next_slot", memory.next_slot, 0, recipe.memory - 1)
    memory.archived = stored_whole(archive, "archived", memory.archived, 0,
                                   archive_limit(state, memory))
    if is_offering(state):
        store_reals(archive, "F", memory.F, state.size, 0, 1)
        store_reals(archive, "CR", memory.CR, state.size, 0, 1)


cdef void store(State* state, Archive* archive) noexcept nogil:
    store_memory(state, archive, (<Memory*>state.own).recipe)


cdef void lay_out(State* state, Layout* layout, Recipe recipe) noexcept nogil:
    lay_out_memory(state, layout, sizeof(Memory))
    if state.own:
        reset_memory(state, recipe)


cdef void propose(State* state) noexcept nogil:
    cdef double progress = share_spent(state)
    if state.method.shrinks:
        shrink_population(state, linear_size(state.capacity, SMALLEST_POPULATION, progress))
    propose_from_memory(state, progress)


cdef void describe_family(Method* method) noexcept nogil:
    method.spare_members = 1
    method.draw = draw_to_pbest
    method.propose = propose
    method.accept = accept_into_memory
    method.store = store


cdef void lay_out_jade(State* state, Layout* layout) noexcept nogil:
    cdef Recipe r = common_recipe(1, 0.05)
    r.weighted, r.learning_rate = False, 0.1
    lay_out(state, layout, r)


cdef public void describe_jade(Method* method, const Settings* settings) noexcept nogil:
    describe_family(method)
    method.lay_out = lay_out_jade


cdef void lay_out_shade(State* state, Layout* layout) noexcept nogil:
    cdef Recipe r = common_recipe(100, 0.2)
    r.random_greed = True
    lay_out(state, layout, r)


cdef public void describe_shade(Method* method, const Settings* settings) noexcept nogil:
    describe_family(method)
    method.lay_out = lay_out_shade


cdef void lay_out_lshade(State* state, Layout* layout) noexcept nogil:
    lay_out(state, layout, lshade_recipe())


cdef public void describe_lshade(Method* method, const Settings* settings) noexcept nogil:
    describe_family(method)
    method.lay_out = lay_out_lshade
    method.default_population = 18 * method.dim
    method.spare_members = 3
    method.shrinks = True


cdef void lay_out_jso(State* state, Layout* layout) noexcept nogil:
    cdef Recipe r = common_recipe(5, 0.25)
    r.first_F, r.first_CR, r.learning_rate = 0.3, 0.8, 0.5
    r.lehmer_CR = r.jso_rules = True
    lay_out(state, layout, r)


cdef public void describe_jso(Method* method, const Settings* settings) noexcept nogil:
    cdef double dim = max(method.dim, 2)
    describe_family(method)
    method.lay_out = lay_out_jso
    method.default_population = <size_t>(25 * scalar_log(dim) * scalar_root(dim) + 0.5)
    method.shrinks = True
