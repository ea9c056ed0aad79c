"""Saves and loads a run. The variants and the local searches add their own fields."""

from libc.stdint cimport INT64_MAX
from libc.stdlib cimport free
from libc.string cimport memset

from .allocation cimport allocate_state, free_state
from .archive cimport (
    MAX_COUNT, REALS, Archive, expect_field, find_field, store_any, store_bits, store_counts,
    store_reals, stored_count, stored_flag, stored_whole,
)
from .engine cimport reopen_run
from .errors cimport BAD_VALUE, OK, Error, ErrorCode
from .identity cimport load_box, match_box, match_settings, save_box, store_settings
from .local.descent cimport store_descent
from .local.probe cimport store_probe
from .problem cimport Problem
from .rng cimport RNG_LANES, RNG_RESERVE, Rng
from .sampling cimport first_population_size
from .settings cimport BUILT_IN_POLISH, CALLERS_POLISH, MAX_POPULATION, Settings
from .state cimport (
    EVOLVING, HISTORY_CAPACITY, INTERRUPTED, POLISHING, PROBING, SMALLEST_POPULATION, STARTING,
    Agreement, Convergence, History, Local, Phase, State, Status, offer,
)
from .storage cimport expect_in_run, store_points, store_rows, store_score


cdef void store_generator(Rng* rng, Archive* archive) noexcept nogil:
    cdef size_t lane
    archive.group = "rng"
    store_bits(archive, "older", rng.older, RNG_LANES)
    store_bits(archive, "newer", rng.newer, RNG_LANES)
    for lane in range(RNG_LANES):
        expect_field(archive, "newer", rng.older[lane] != 0 or rng.newer[lane] != 0)
    store_reals(archive, "reserve", rng.reserve, RNG_RESERVE, 0, 0.9999999999999999)
    rng.used = stored_whole(archive, "used", rng.used, 0, RNG_RESERVE)


cdef void store_position(State* state, Archive* archive) noexcept nogil:
    cdef size_t capacity = state.capacity
    cdef bint resizes = state.dim and (state.variant.shrinks or state.variant.restarts)
    archive.group = "run"
    expect_field(archive, "capacity", capacity >= state.variant.min_population or not state.dim)
    state.size = stored_whole(archive, "size", state.size,
                              <size_t>SMALLEST_POPULATION if resizes else capacity, capacity)
    state.phase = <Phase>stored_whole(archive, "phase", state.phase, STARTING, POLISHING)
    state.reason = <Status>stored_whole(archive, "reason", state.reason, 0, INTERRUPTED)
    state.cursor = stored_whole(archive, "cursor", state.cursor, 0,
                                state.size * (state.phase == EVOLVING))
    state.leader = stored_whole(archive, "leader", state.leader, 0, capacity - 1)
    state.plan.follows_leader = stored_flag(archive, "follows_leader", state.plan.follows_leader)
    store_reals(archive, "won", state.won, capacity, 0, 1)
    state.evaluations = stored_count(archive, "evaluations", state.evaluations)
    state.generations = stored_count(archive, "generations", state.generations)
    state.improved_at = stored_count(archive, "improved_at", state.improved_at)
    state.nan_count = stored_count(archive, "nan_count", state.nan_count)
    state.saw_violation = stored_flag(archive, "saw_violation", state.saw_violation)
    state.out_of_bounds = stored_count(archive, "out_of_bounds", state.out_of_bounds)
    state.evals_to_target = stored_whole(archive, "evals_to_target", state.evals_to_target, -1,
                                         state.evaluations)


cdef void store_batch_size(State* state, Archive* archive) noexcept nogil:
    cdef bint starting = state.phase == STARTING
    cdef size_t most = first_population_size(state) if starting else state.trial_capacity
    archive.group = "run"
    cdef size_t size = stored_whole(archive, "batch_size", state.batch_size, most * starting, most)
    state.told = stored_whole(archive, "told", state.told, 0, max(size, 1) - 1)
    expect_field(archive, "phase", state.dim or starting or (state.phase == EVOLVING and not size))
    if archive.loading:
        offer(state, state.members if starting else state.trials, size)


cdef void store_history(History* history, Archive* archive) noexcept nogil:
    archive.group = "history"
    history.count = stored_whole(archive, "count", history.count, 0, HISTORY_CAPACITY)
    history.spacing = stored_whole(archive, "spacing", history.spacing, 1, MAX_COUNT // 4)
    store_counts(archive, "evaluations", history.evaluations, history.count)
    store_any(archive, "best", history.best, history.count)


cdef void store_convergence(State* state, Archive* archive) noexcept nogil:
    cdef Convergence* test = &state.convergence
    archive.group = "convergence"
    store_any(archive, "first_span", &test.first_span, 1)
    test.level_generations = stored_count(archive, "level_generations", test.level_generations)
    test.resume_at = stored_count(archive, "resume_at", test.resume_at)
    test.refuted = stored_flag(archive, "refuted", test.refuted)
    archive.group = "relaxation"
    store_reals(archive, "slack", &state.relaxation.slack, 1, 0, 1.7976931348623157e308)
    store_any(archive, "first_slack", &state.relaxation.first_slack, 1)
    store_any(archive, "first_extent", &state.relaxation.first_extent, 1)


cdef void store_agreement(State* state, Archive* archive) noexcept nogil:
    cdef Agreement* record = &state.agreement
    archive.group = "agreement"
    store_rows(state, archive, &record.row, 1)
    store_score(archive, "score", &record.score)
    store_any(archive, "resolution", &record.resolution, 1)
    store_any(archive, "first_value", &record.first_value, 1)
    record.episodes = stored_whole(archive, "episodes", record.episodes, 0, MAX_COUNT // 4)
    record.agreeing = stored_whole(archive, "agreeing", record.agreeing, 0, record.episodes)
    record.widely_agreeing = stored_whole(archive, "widely_agreeing", record.widely_agreeing, 0,
                                          record.episodes)
    record.dissenting = stored_count(archive, "dissenting", record.dissenting)


cdef void store_local_search(State* state, Archive* archive) noexcept nogil:
    cdef Local* local = &state.local
    archive.group = "local"
    store_rows(state, archive, &local.row, 1)
    store_score(archive, "score", &local.score)
    store_any(archive, "resolution", &local.resolution, 1)
    store_any(archive, "spread", local.spread, state.dim)
    local.stop_at = stored_count(archive, "stop_at", local.stop_at)
    local.done = stored_flag(archive, "done", local.done)
    local.descending = stored_flag(archive, "descending", local.descending)
    archive.group = "polish"
    store_score(archive, "polished", &state.polish.polished)
    state.polish.due_at = stored_whole(archive, "due_at", state.polish.due_at, 0, INT64_MAX)
    state.polish.ending = <Status>stored_whole(archive, "ending", state.polish.ending, 0,
                                               INTERRUPTED)
    if state.phase == PROBING or (
        state.phase == POLISHING and state.settings.polish != CALLERS_POLISH
    ):
        expect_in_run(archive, "phase", not state.variant.restarts and (
            state.phase == PROBING or state.settings.polish == BUILT_IN_POLISH
        ))
        if not archive.failed:
            (store_probe if state.phase == PROBING else store_descent)(state, archive)


cdef inline size_t stored_members(const State* state) noexcept nogil:
    return state.capacity * (1 + state.variant.spare_members)


cdef void store_search(State* state, Archive* archive) noexcept nogil:
    store_generator(&state.rng, archive)
    store_position(state, archive)
    store_batch_size(state, archive)
    archive.group = "members"
    store_points(state, archive, state.members, stored_members(state), stored_members(state))
    archive.group = "best"
    store_rows(state, archive, &state.best_row, 1)
    store_score(archive, "score", &state.best)
    store_history(&state.history, archive)
    store_convergence(state, archive)
    store_local_search(state, archive)
    if state.variant.restarts:
        store_agreement(state, archive)
    if state.phase != STARTING and state.dim and not archive.failed:
        archive.group = "method"
        state.variant.store(state, archive)
    if state.phase != STARTING and not archive.failed:
        archive.group = "batch"
        store_points(state, archive, state.batch, state.batch_size, state.told)


cdef void save_run(State* state, Archive* archive) noexcept nogil:
    store_settings(&state.settings, archive)
    save_box(state, archive)
    archive.group = "run"
    stored_whole(archive, "capacity", state.capacity, 1, MAX_POPULATION)
    store_search(state, archive)


cdef ErrorCode allocate_saved(
    Archive* archive, const Settings* wanted, const Problem* expected, State** out
) noexcept nogil:
    cdef Problem problem
    cdef Error unread
    cdef size_t numbers, points
    cdef ErrorCode code = load_box(&problem, archive)
    if code == OK:
        code = match_box(&problem, expected, archive.error)
    if code == OK:
        archive.group = "run"
        problem.capacity = stored_whole(archive, "capacity", 0, 1, MAX_POPULATION)
        # So a small file cannot ask for much memory.
        archive.group = "members"
        find_field(archive, "coordinates", REALS, &numbers)
        find_field(archive, "points", REALS, &points)
        expect_field(archive, "coordinates",
                     max(numbers, points) // problem.dim >= problem.capacity)
        code = BAD_VALUE if archive.failed else allocate_state(wanted, &problem, out, &unread)
        expect_in_run(archive, "capacity", code != BAD_VALUE)
        if not archive.failed and code != OK:
            archive.error[0] = unread
    free(<void*>problem.low)
    return code


cdef ErrorCode load_run(
    Archive* archive, const Settings* wanted, const Problem* expected, State** out
) noexcept nogil:
    cdef Settings saved
    cdef State* state = NULL
    memset(&saved, 0, sizeof(Settings))
    store_settings(&saved, archive)
    if archive.failed or match_settings(&saved, wanted, archive.error):
        return BAD_VALUE
    cdef ErrorCode code = allocate_saved(archive, wanted, expected, &state)
    if code != OK:
        return code
    store_search(state, archive)
    if archive.failed:
        free_state(state)
        return BAD_VALUE
    if state.phase == POLISHING and saved.polish == CALLERS_POLISH:
        state.batch_size = state.told = 0  # the caller's solver starts again, from the best point
    reopen_run(state, &saved)
    out[0] = state
    return OK
