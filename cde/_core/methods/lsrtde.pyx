"""L-SRTDE (Stanovov and Semenkin 2024).

The members are its top set, followed by room for a generation's successes. Its newest set comes
after that.
"""

from libc.stdint cimport uint32_t
from libc.string cimport memset

from ..base.algebra cimport copy_row
from ..base.archive cimport Archive, store_indices, store_reals, stored_whole
from ..base.draws cimport fill_normal
from ..base.lanes cimport count_flags
from ..base.mathx cimport scalar_exp
from ..base.rng cimport below, fill_below, uniform
from ..operators.crossover cimport draw_binomial
from ..operators.ranking cimport gather_best, make_keys, split_off_best
from ..operators.repair cimport make_trials
from ..run.settings cimport REDRAW, Settings
from ..run.state cimport (
    SMALLEST_POPULATION, Layout, Method, Plan, Points, State, offer, points_from, set_all,
    swap_points, take, take_doubles, take_indices,
)
from ..run.storage cimport expect_batch, is_offering
from .successes cimport mean_of, measure_gains, normalise_weights
from .sweep cimport linear_size, share_spent, store_crossed


cdef enum:
    MEMORY = 5


cdef struct Sets:
    double success_rate
    double[MEMORY] mean_CR
    size_t next_slot
    size_t next_newest
    size_t greedy_count
    uint32_t* parents  # of each trial, among the newest
    uint32_t* top_order
    double* CR


cdef inline Points newest_of(const State* state) noexcept nogil:
    return points_from(&state.members, 2 * state.capacity)


cdef void lay_out(State* state, Layout* layout) noexcept nogil:
    cdef Sets sets
    memset(&sets, 0, sizeof(Sets))
    state.own = take(layout, 1, sizeof(Sets))
    state.parents = <double**>take(layout, state.capacity, sizeof(double*))
    sets.parents = take_indices(layout, state.capacity)
    sets.top_order = take_indices(layout, 2 * state.capacity)
    sets.CR = take_doubles(layout, state.capacity)
    sets.success_rate = 0.5
    set_all(sets.mean_CR, MEMORY, 1.0)
    if state.own:
        (<Sets*>state.own)[0] = sets


cdef inline void copy_to_newest(State* state, size_t slot, size_t member) noexcept nogil:
    cdef Points newest = newest_of(state)
    copy_row(newest.rows[slot], state.members.rows[member], state.stride)
    newest.values[slot] = state.members.values[member]
    newest.violations[slot] = state.members.violations[member]


cdef void start(State* state) noexcept nogil:
    cdef size_t i
    for i in range(state.size):
        copy_to_newest(state, i, i)


cdef void pick_by_rank(State* state, uint32_t* picks, size_t count) noexcept nogil:
    # Weights exp(-3 rank / N), with no sort: they are the chances of the best of K uniform picks,
    # if K is Poisson(3) and not 0. The first picks get the most rivals. Needs make_keys().
    cdef const double* keys = state.keys
    cdef uint32_t* rivals = <uint32_t*>state.scratch
    cdef double chance = 3 / (scalar_exp(3) - 1), rounding = uniform(&state.rng)  # of K = 1
    cdef double more = 1 - chance
    cdef size_t rounds = 1, challenged = <size_t>(more * count + rounding), k
    fill_below(&state.rng, picks, count, state.size)
    while challenged and more > 1e-9:
        fill_below(&state.rng, rivals, challenged, state.size)
        for k in range(challenged):
            picks[k] += (keys[rivals[k]] < keys[picks[k]]) * (rivals[k] - picks[k])
        rounds += 1
        chance *= 3.0 / rounds
        more -= chance
        challenged = <size_t>(more * count + rounding)


cdef inline void shift_indices(
    uint32_t* out, const uint32_t* indices, size_t count, uint32_t offset
) noexcept nogil:
    cdef size_t k
    for k in range(count):
        out[k] = offset + indices[k]


cdef inline void look_up(
    uint32_t* out, const uint32_t* table, const uint32_t* places, size_t count, uint32_t offset
) noexcept nogil:
    cdef size_t k
    for k in range(count):
        out[k] = offset + table[places[k]]


cdef void draw(State* state, Plan* plan, size_t count) noexcept nogil:
    # x + F (r1 - r2) + F (pbest - x): x and r1 are among the newest, the others among the top.
    cdef const Sets* sets = <Sets*>state.own
    cdef uint32_t first_newest = 2 * state.capacity
    cdef uint32_t* ranked = plan.picks[4]
    cdef size_t turn = below(&state.rng, count)  # gives every trial the same chances
    cdef double tanh = 1 - 2 / (scalar_exp(10 * sets.success_rate) + 1)  # of 5 SR
    fill_below(&state.rng, plan.picks[1], count, sets.greedy_count)
    fill_below(&state.rng, plan.picks[3], count, state.size)
    fill_normal(&state.rng, plan.F, count, 0.4 + 0.25 * tanh, 0.02)
    pick_by_rank(state, ranked, count)
    shift_indices(plan.picks[2] + count - turn, ranked, turn, first_newest)
    shift_indices(plan.picks[2], ranked + turn, count - turn, first_newest)
    look_up(plan.picks[0], sets.parents, plan.targets, count, first_newest)
    look_up(plan.picks[1], sets.top_order, plan.picks[1], count, 0)
    plan.donors[0], plan.donors[1], plan.donors[2] = plan.picks[0], plan.picks[2], plan.picks[3]
    plan.donors[3], plan.donors[4] = plan.picks[1], plan.picks[0]
    plan.differences, plan.G, plan.pulls_parent = 2, plan.F, True


cdef void propose(State* state) noexcept nogil:
    cdef Sets* sets = <Sets*>state.own
    cdef Points newest = newest_of(state)
    cdef size_t size = state.size, i
    sets.greedy_count = max(<size_t>(0.7 * size * scalar_exp(-7 * sets.success_rate)), 2)
    split_off_best(state, &state.members, sets.top_order, size, sets.greedy_count)
    make_keys(state, &newest, state.forced, size)
    fill_below(&state.rng, sets.parents, size, size)
    fill_below(&state.rng, state.forced, size, MEMORY)
    fill_normal(&state.rng, sets.CR, size, 0.0, 0.05)
    for i in range(size):
        state.parents[i] = newest.rows[sets.parents[i]]
        sets.CR[i] = min(max(sets.CR[i] + sets.mean_CR[state.forced[i]], 0.0), 1.0)
    draw(state, &state.plan, size)
    draw_binomial(state, sets.CR, 1)
    make_trials(state, 0, size)
    offer(state, state.trials, size)


cdef size_t collect_successes(State* state, Sets* sets) noexcept nogil:
    # Moves them behind the members, with their gains in scratch and their crossed counts in CR.
    cdef Points newest = newest_of(state)
    cdef Points spares = points_from(&state.members, state.size), trials = state.trials
    cdef const uint32_t* parents = sets.parents
    cdef uint32_t* winners = state.forced
    cdef double* gains = state.scratch
    cdef size_t successes = 0, size = state.size, dim = state.dim, i, k
    for i in range(size):  # the spares hold the parents' scores, for now
        spares.values[i] = newest.values[parents[i]]
        spares.violations[i] = newest.violations[parents[i]]
    measure_gains(gains, spares, trials, size)
    for i in range(size):
        winners[successes] = i
        successes += gains[i] >= 0
    for k in range(successes):
        i = winners[k]
        gains[k], sets.CR[k] = gains[i], count_flags(state.crossed + i * dim, dim)
        swap_points(&spares, k, &trials, i)
    return successes


cdef bint accept(State* state) noexcept nogil:
    cdef Sets* sets = <Sets*>state.own
    cdef Points newest = newest_of(state)
    cdef size_t size = state.size, successes = collect_successes(state, sets), k
    cdef double share
    for k in range(successes):
        sets.next_newest = sets.next_newest + 1 if sets.next_newest + 1 < size else 0
        copy_to_newest(state, sets.next_newest, size + k)
    sets.success_rate = <double>successes / size
    if successes:
        normalise_weights(state.scratch, successes)
        share = mean_of(sets.CR, state.scratch, state.keys, successes, True) / state.dim
        sets.mean_CR[sets.next_slot] = 0.5 * (sets.mean_CR[sets.next_slot] + share)
        sets.next_slot = (sets.next_slot + 1) % MEMORY

    state.size = min(size, linear_size(state.capacity, SMALLEST_POPULATION, share_spent(state)))
    gather_best(state, &state.members, sets.top_order, size + successes, state.size)
    gather_best(state, &newest, sets.top_order, size, state.size)
    return True


cdef void store_sets(State* state, Archive* archive) noexcept nogil:
    cdef Sets* sets = <Sets*>state.own
    store_reals(archive, "success_rate", &sets.success_rate, 1, 0, 1)
    store_reals(archive, "mean_CR", sets.mean_CR, MEMORY, 0, 2)
    sets.next_slot = stored_whole(archive, "next_slot", sets.next_slot, 0, MEMORY - 1)
    sets.next_newest = stored_whole(archive, "next_newest", sets.next_newest, 0, state.capacity)
    if is_offering(state):
        expect_batch(state, archive, state.size)
        store_indices(archive, "parents", sets.parents, state.size, state.size)
        store_crossed(state, archive)


cdef public void describe_lsrtde(Method* method, const Settings* settings) noexcept nogil:
    method.default_population = 20 * method.dim
    method.spare_members = 2
    method.shrinks = True
    method.default_repair = REDRAW
    method.lay_out = lay_out
    method.start = start
    method.draw = draw
    method.propose = propose
    method.accept = accept
    method.store = store_sets
