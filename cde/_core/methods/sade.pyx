"""SaDE (Qin and Suganthan 2005) without its local search, and NSDE (Yang, He and Yao 2008)."""

from libc.stdint cimport uint32_t, uint8_t
from libc.string cimport memset

from ..base.archive cimport MAX_COUNT, Archive, store_any, store_flags, store_reals
from ..base.draws cimport fill_cauchy, fill_normal
from ..base.rng cimport fill_uniform
from ..operators.crossover cimport draw_binomial
from ..operators.mutation cimport draw_donors
from ..run.settings cimport RAND_1, Settings
from ..run.state cimport Layout, Method, Plan, State, take, take_doubles
from .sweep cimport accept_sweep, propose_sweep, store_sweep


cdef enum:
    # In generations.
    CR_LIFETIME = 5
    CR_LEARNING_PERIOD = 25
    STRATEGY_LEARNING_PERIOD = 50


cdef struct Learning:
    double* CR
    uint8_t* greedy  # whether a member uses current-to-best/1 in place of rand/1
    double rand_chance
    double mean_CR
    double good_CR_sum
    double good_CR_count
    double[2] trials  # both indexed by greedy
    double[2] successes


cdef void lay_out_sade(State* state, Layout* layout) noexcept nogil:
    cdef Learning learning
    memset(&learning, 0, sizeof(Learning))
    state.own = take(layout, 1, sizeof(Learning))
    learning.CR = take_doubles(layout, state.size)
    learning.greedy = <uint8_t*>take(layout, state.size, sizeof(uint8_t))
    learning.rand_chance = learning.mean_CR = 0.5
    if state.own:
        (<Learning*>state.own)[0] = learning


cdef void draw_scales(State* state, double* F, size_t count) noexcept nogil:
    # N(0.5, 0.3), kept in (0, 2].
    cdef double* draws = state.scratch
    cdef size_t kept = 0, missing, k
    while kept < count:
        missing = count - kept
        fill_normal(&state.rng, draws, missing, 0.5, 0.3)
        for k in range(missing):
            F[kept] = draws[k]
            kept += (draws[k] > 0) & (draws[k] <= 2)


cdef void draw_sade(State* state, Plan* plan, size_t count) noexcept nogil:
    cdef const uint8_t* greedy = (<Learning*>state.own).greedy
    cdef uint32_t* bases = plan.picks[0]
    cdef size_t k
    cdef uint32_t i
    draw_donors(state, plan, count, RAND_1)
    plan.donors[3], plan.donors[4], plan.follows_leader = plan.leaders, plan.targets, True
    plan.differences, plan.G = 2, plan.second_scales
    draw_scales(state, plan.F, count)
    for k in range(count):
        i = plan.targets[k]
        bases[k] += greedy[i] * (i - bases[k])
        plan.G[k] = greedy[i] * plan.F[k]


cdef void propose_sade(State* state) noexcept nogil:
    cdef Learning* learning = <Learning*>state.own
    cdef size_t i
    if state.generations % CR_LIFETIME == 0:
        fill_normal(&state.rng, learning.CR, state.size, learning.mean_CR, 0.1)
        for i in range(state.size):
            learning.CR[i] = min(max(learning.CR[i], 0.0), 1.0)
    fill_uniform(&state.rng, state.scratch, state.size)
    for i in range(state.size):
        learning.greedy[i] = state.scratch[i] >= learning.rand_chance
    draw_sade(state, &state.plan, state.size)
    draw_binomial(state, learning.CR, 1)
    propose_sweep(state)


cdef void learn_strategy(Learning* learning) noexcept nogil:
    cdef double rand_rate = learning.successes[0] / max(learning.trials[0], 1.0)
    cdef double greedy_rate = learning.successes[1] / max(learning.trials[1], 1.0)
    if rand_rate + greedy_rate > 0:
        learning.rand_chance = rand_rate / (rand_rate + greedy_rate)
    learning.trials[0] = learning.trials[1] = learning.successes[0] = learning.successes[1] = 0


cdef bint accept_sade(State* state) noexcept nogil:
    cdef Learning* learning = <Learning*>state.own
    cdef double greedy = 0, greedy_wins = 0, wins = 0, good_CR = 0
    cdef size_t count = state.size, i
    accept_sweep(state)
    for i in range(count):
        greedy += learning.greedy[i]
        greedy_wins += learning.greedy[i] * state.won[i]
        wins += state.won[i]
        good_CR += learning.CR[i] * state.won[i]
    learning.trials[0] += count - greedy
    learning.trials[1] += greedy
    learning.successes[0] += wins - greedy_wins
    learning.successes[1] += greedy_wins
    learning.good_CR_sum += good_CR
    learning.good_CR_count += wins

    if (state.generations + 1) % CR_LEARNING_PERIOD == 0 and learning.good_CR_count:
        learning.mean_CR = learning.good_CR_sum / learning.good_CR_count
        learning.good_CR_sum = learning.good_CR_count = 0
    if (state.generations + 1) % STRATEGY_LEARNING_PERIOD == 0:
        learn_strategy(learning)
    return True


cdef void store_sade(State* state, Archive* archive) noexcept nogil:
    cdef Learning* learning = <Learning*>state.own
    store_sweep(state, archive)
    store_reals(archive, "CR", learning.CR, state.size, 0, 1)
    store_flags(archive, "greedy", learning.greedy, state.size, 1)
    store_any(archive, "rand_chance", &learning.rand_chance, 1)
    store_reals(archive, "mean_CR", &learning.mean_CR, 1, 0, 2)
    store_reals(archive, "good_CR_sum", &learning.good_CR_sum, 1, 0, MAX_COUNT)
    store_reals(archive, "good_CR_count", &learning.good_CR_count, 1, 0, MAX_COUNT)
    store_any(archive, "trials", learning.trials, 2)
    store_any(archive, "successes", learning.successes, 2)


cdef public void describe_sade(Method* method, const Settings* settings) noexcept nogil:
    method.lay_out = lay_out_sade
    method.draw = draw_sade
    method.propose = propose_sade
    method.accept = accept_sade
    method.store = store_sade


cdef void draw_nsde(State* state, Plan* plan, size_t count) noexcept nogil:
    cdef double* F = plan.F
    cdef double* cauchy = plan.second_scales
    cdef double* coins = state.scratch
    cdef size_t k
    draw_donors(state, plan, count, RAND_1)
    fill_normal(&state.rng, F, count, 0.5, 0.5)
    fill_cauchy(&state.rng, cauchy, count, 0.0, 1.0)
    fill_uniform(&state.rng, coins, count)
    for k in range(count):
        F[k] = (F if coins[k] < 0.5 else cauchy)[k]


cdef void propose_nsde(State* state) noexcept nogil:
    draw_nsde(state, &state.plan, state.size)
    fill_uniform(&state.rng, state.scratch, state.size)
    draw_binomial(state, state.scratch, 1)
    propose_sweep(state)


cdef public void describe_nsde(Method* method, const Settings* settings) noexcept nogil:
    method.draw = draw_nsde
    method.propose = propose_nsde
    method.accept = accept_sweep
