# The engine's operators on plain arrays. They want padded rows, so each call copies its arrays
# into a run of classic DE that is never advanced: the bench.

from libc.stdint cimport int8_t
from libc.stdlib cimport calloc, free
from libc.string cimport memcpy, memset

from cde._core.base.errors cimport BAD_VALUE, OK, Error, ErrorCode, Numeral, fail, spell
from cde._core.engine.named_settings cimport default_settings, set_choice, set_number
from cde._core.engine.objective cimport pack_rows
from cde._core.operators.selection cimport beats, counted_violation
from cde._core.operators.wavelet cimport dilated
from cde._core.run.problem cimport Problem, check_problem
from cde._core.run.settings cimport REGENERATE, Settings
from cde._core.run.state cimport MAX_DONORS, Score, State


cdef Problem box_of(size_t dim, const double* low, const double* high) noexcept nogil:
    cdef Problem problem
    memset(&problem, 0, sizeof(Problem))
    problem.dim, problem.low, problem.high = dim, low, high
    return problem


cdef ErrorCode build_bench(Generator* generator, size_t n, size_t dim, Error* error) noexcept nogil:
    cdef Settings settings
    cdef double* ends = <double*>calloc(2 * dim, sizeof(double))
    cdef size_t j
    if ends == NULL:
        return no_memory_for("the operators", error)
    for j in range(dim):
        ends[dim + j] = 1.0
    cdef Problem unit_box = box_of(dim, ends, ends + dim)
    default_settings(&settings, "de", error)
    settings.population_size = max(n, <size_t>MAX_DONORS)
    generator.path.free_state(generator.bench)
    generator.bench = NULL
    cdef ErrorCode code = generator.path.start_run(&settings, &unit_box, &generator.bench, error)
    free(ends)
    if code == OK:
        generator.bench.size = n
    return code


cdef ErrorCode prepare_bench(
    Generator* generator, const double* trials, const double* members, size_t n, size_t dim,
    Error* error,
) noexcept nogil:
    cdef ErrorCode code = OK
    if (is_null(generator, "rng", error) or is_null(trials, "trials", error)
            or is_null(members, "members", error) or check_shape("members", n, dim, error)):
        return BAD_VALUE
    if generator.bench == NULL or generator.bench.size != n or generator.bench.dim != dim:
        code = build_bench(generator, n, dim, error)
    if code == OK:
        generator.bench.rng = generator.rng
    return code


cdef void unpack_rows(double** rows, const double* packed, size_t n, size_t dim) noexcept nogil:
    cdef size_t i
    for i in range(n):
        memcpy(rows[i], packed + i * dim, dim * sizeof(double))


cdef int cde_mutate(
    cde_rng* rng, double* trials, const double* members, size_t n, size_t dim,
    const char* strategy, const double* F, size_t best, cde_error* error,
) noexcept nogil:
    cdef Error unread
    cdef Error* report = report_to(error, &unread)
    cdef Generator* generator = <Generator*>rng
    cdef ErrorCode code = prepare_bench(generator, trials, members, n, dim, report)
    if code != OK:
        return code
    cdef State* bench = generator.bench
    bench.settings.population_size = n
    if (is_null(strategy, "strategy", report) or is_null(F, "F", report)
            or set_choice(&bench.settings, "strategy", strategy, report)
            or generator.path.check_method(&bench.settings, report)):
        return BAD_VALUE
    if best >= n:
        return fail(report, BAD_VALUE, "best is %zu. Pass the index of one of the %zu members.",
                    best, n)
    unpack_rows(bench.members.rows, members, n, dim)
    bench.leader = best
    generator.path.draw_donors(bench, &bench.plan, n, bench.settings.strategy)
    memcpy(bench.plan.F, F, n * sizeof(double))
    memset(bench.crossed, -1, n * dim)
    generator.path.build_trials(bench, &bench.plan, 0, n)
    pack_rows(trials, bench.trials.rows, n, dim)
    generator.rng = bench.rng
    return OK


cdef ErrorCode cross(
    Generator* generator, double* trials, const double* members, size_t n, size_t dim,
    const double* rates, bint binomial, cde_error* error,
) noexcept nogil:
    cdef Error unread
    cdef Error* report = report_to(error, &unread)
    cdef ErrorCode code = prepare_bench(generator, trials, members, n, dim, report)
    cdef size_t k
    cdef double kept, offered
    if code != OK:
        return code
    if is_null(rates, "CR", report):
        return BAD_VALUE
    cdef State* bench = generator.bench
    for k in range(n if binomial else 1):
        if not 0 <= rates[k] <= 1:
            return set_number(&bench.settings, "CR", rates[k], report)  # for its refusal
    if binomial:
        generator.path.draw_binomial(bench, rates, 1)
    else:
        generator.path.draw_exponential(bench, rates[0])
    cdef const int8_t* crossed = bench.crossed
    for k in range(n * dim):
        kept, offered = members[k], trials[k]
        trials[k] = offered if crossed[k] else kept
    generator.rng = bench.rng
    return OK


cdef int cde_cross_binomial(
    cde_rng* rng, double* trials, const double* members, size_t n, size_t dim, const double* CR,
    cde_error* error,
) noexcept nogil:
    return cross(<Generator*>rng, trials, members, n, dim, CR, True, error)


cdef int cde_cross_exponential(
    cde_rng* rng, double* trials, const double* members, size_t n, size_t dim, double CR,
    cde_error* error,
) noexcept nogil:
    return cross(<Generator*>rng, trials, members, n, dim, &CR, False, error)


cdef ErrorCode set_box(
    State* bench, const double* low, const double* high, Error* error
) noexcept nogil:
    cdef Problem box = box_of(bench.dim, low, high)
    if is_null(low, "low", error) or is_null(high, "high", error) or check_problem(&box, error):
        return BAD_VALUE
    memcpy(bench.low, low, bench.dim * sizeof(double))
    memcpy(bench.high, high, bench.dim * sizeof(double))
    return OK


cdef int cde_cross_wavelet(
    cde_rng* rng, double* trials, size_t n, size_t dim, const double* low, const double* high,
    double dilation, double rate, cde_error* error,
) noexcept nogil:
    cdef Error unread
    cdef Error* report = report_to(error, &unread)
    cdef Generator* generator = <Generator*>rng
    cdef ErrorCode code = prepare_bench(generator, trials, trials, n, dim, report)
    cdef Numeral shown
    if code != OK:
        return code
    cdef State* bench = generator.bench
    if set_box(bench, low, high, report) or check_dilation(dilation, report):
        return BAD_VALUE
    if not 0 <= rate <= 1:
        return fail(report, BAD_VALUE, "rate is %s. Pass a probability from 0 to 1.",
                    spell(rate, &shown))
    unpack_rows(bench.trials.rows, trials, n, dim)
    generator.path.cross_wavelet(bench, dilated(dilation, True), rate, bench.trials.rows, n)
    pack_rows(trials, bench.trials.rows, n, dim)
    generator.rng = bench.rng
    return OK


cdef int cde_repair(
    cde_rng* rng, double* trials, const double* members, size_t n, size_t dim, const char* repair,
    const double* low, const double* high, cde_error* error,
) noexcept nogil:
    cdef Error unread
    cdef Error* report = report_to(error, &unread)
    cdef Generator* generator = <Generator*>rng
    cdef ErrorCode code = prepare_bench(generator, trials, members, n, dim, report)
    cdef size_t i
    if code != OK:
        return code
    cdef State* bench = generator.bench
    if (is_null(repair, "repair", report) or set_box(bench, low, high, report)
            or set_choice(&bench.settings, "repair", repair, report)):
        return BAD_VALUE
    if bench.settings.repair == REGENERATE:
        return fail(report, BAD_VALUE, "repair is 'regenerate', which needs your mutation. Mutate "
                    "again yourself, or pass another repair.")
    unpack_rows(bench.members.rows, members, n, dim)
    unpack_rows(bench.trials.rows, trials, n, dim)
    for i in range(n):
        generator.path.repair_trial(bench, i, bench.settings.repair)
    pack_rows(trials, bench.trials.rows, n, dim)
    generator.rng = bench.rng
    return OK


cdef bint cde_beats(
    double value, double violation, double rival_value, double rival_violation
) noexcept nogil:
    cdef Score score, rival
    score.value, score.violation = value, counted_violation(violation)
    rival.value, rival.violation = rival_value, counted_violation(rival_violation)
    return beats(score, rival)
