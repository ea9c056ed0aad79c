# cde_run, and the one-call minimisers.

from libc.math cimport INFINITY
from libc.stdlib cimport calloc, free, realloc
from libc.string cimport memcpy, memset, strlen

from cde._core.api.dispatch cimport choose_path
from cde._core.api.path cimport Path
from cde._core.base.clock cimport seconds
from cde._core.base.errors cimport BAD_VALUE, OK, OUT_OF_ORDER, Error, ErrorCode, fail
from cde._core.engine.drive cimport Evaluator
from cde._core.engine.exchange cimport Answers
from cde._core.engine.objective cimport Limits, Objective, pack_rows
from cde._core.engine.report cimport is_success
from cde._core.engine.scoring cimport Condition, Functions, evaluator_for
from cde._core.run.problem cimport Problem
from cde._core.run.space cimport point_of
from cde._core.run.state cimport INTERRUPTED, MAX_TIME, State, Status


cdef struct Run:
    Path path
    State* state
    double* points  # a packed copy of those last asked for
    size_t capacity
    size_t asked


cdef const char* status_name(Status status) noexcept nogil:
    cdef const char* name = (
        "running\0target\0converged\0stalled\0max_evals\0max_generations\0max_time\0callback\0"
        "infeasible\0no_finite_value\0interrupted"
    )
    for _ in range(<int>status):
        name += strlen(name) + 1
    return name


cdef ErrorCode prepare_run(
    Run* run, Problem* problem, size_t dim, const double* low, const double* high,
    const Options* options, Error* error,
) noexcept nogil:
    memset(problem, 0, sizeof(Problem))
    problem.dim, problem.low, problem.high = dim, low, high
    if (is_null(low, "low", error) or is_null(high, "high", error)
            or (options and add_tables(problem, options, error)) or choose_path(&run.path, error)):
        return BAD_VALUE
    return OK


cdef ErrorCode begin_run(
    Run* run, size_t dim, const double* low, const double* high, const Options* options,
    Error* error,
) noexcept nogil:
    cdef Options defaults
    cdef Problem problem
    if options == NULL:
        default_options(&defaults, NULL, error)
        options = &defaults
    if prepare_run(run, &problem, dim, low, high, options, error):
        return BAD_VALUE
    return run.path.start_run(&options.settings, &problem, &run.state, error)


cdef void write_result(const State* state, double* x, cde_result* result) noexcept nogil:
    memcpy(x, point_of(state, state.best_row), state.space.dim * sizeof(double))
    result.fun = state.sign * state.best.value
    result.violation = max(state.best.violation, 0.0)
    result.nfev = state.evaluations
    result.nit = state.generations
    result.status = status_name(state.status)
    result.success = is_success(state)


cdef ErrorCode run_to_end(
    const Objective* fun, const Objective* violation, const double* low, const double* high,
    const cde_options* options, double* x, cde_result* result, cde_error* error,
) noexcept nogil:
    cdef Error unread
    cdef Error* report = report_to(error, &unread)
    cdef Run run
    if (is_null(<void*>fun.of_point if fun.of_point else <void*>fun.of_batch, "fun", report)
            or is_null(x, "x", report) or is_null(result, "result", report)):
        return BAD_VALUE
    cdef ErrorCode code = begin_run(&run, fun.dim, low, high, <const Options*>options, report)
    if code != OK:
        return code
    cdef double[2] ends = [-INFINITY, 0]
    cdef Condition condition = Condition(violation[0], Limits(&ends[0], &ends[1], 1), "violation")
    cdef bint is_constrained = violation.of_point != NULL or violation.of_batch != NULL
    cdef Functions functions = Functions(fun, &condition, is_constrained, True, False)
    cdef Evaluator evaluator = evaluator_for(&functions)
    code = run.path.drive(run.state, &evaluator, INFINITY, False, report)
    if code != OK:
        run.path.stop_run(run.state, INTERRUPTED)
    write_result(run.state, x, result)
    run.path.free_state(run.state)
    return code


cdef Objective objective_for(
    cde_function of_point, cde_batch_function of_batch, void* data, size_t dim
) noexcept nogil:
    cdef Objective objective
    memset(&objective, 0, sizeof(Objective))
    objective.of_point, objective.of_batch = of_point, of_batch
    objective.data, objective.dim = data, dim
    return objective


cdef int cde_minimize(
    cde_function fun, cde_function violation, void* data, size_t dim, const double* low,
    const double* high, const cde_options* options, double* x, cde_result* result, cde_error* error,
) noexcept nogil:
    cdef Objective value = objective_for(fun, NULL, data, dim)
    cdef Objective excess = objective_for(violation, NULL, data, dim)
    return run_to_end(&value, &excess, low, high, options, x, result, error)


cdef int cde_minimize_batch(
    cde_batch_function fun, cde_batch_function violation, void* data, size_t dim, const double* low,
    const double* high, const cde_options* options, double* x, cde_result* result, cde_error* error,
) noexcept nogil:
    cdef Objective value = objective_for(NULL, fun, data, dim)
    cdef Objective excess = objective_for(NULL, violation, data, dim)
    return run_to_end(&value, &excess, low, high, options, x, result, error)


cdef ErrorCode new_run(cde_run** run, Error* error) noexcept nogil:
    if is_null(run, "run", error):
        return BAD_VALUE
    run[0] = <cde_run*>calloc(1, sizeof(Run))
    return OK if run[0] else no_memory_for("a run", error)


cdef ErrorCode keep_if_made(cde_run** run, ErrorCode code) noexcept nogil:
    if code != OK:
        free(run[0])
        run[0] = NULL
    return code


cdef int cde_create(
    cde_run** run, size_t dim, const double* low, const double* high, const cde_options* options,
    cde_error* error,
) noexcept nogil:
    cdef Error unread
    cdef Error* report = report_to(error, &unread)
    cdef ErrorCode code = new_run(run, report)
    if code != OK:
        return code
    code = begin_run(<Run*>run[0], dim, low, high, <const Options*>options, report)
    return keep_if_made(run, code)


cdef void cde_free(cde_run* run) noexcept nogil:
    cdef Run* own = <Run*>run
    if own:
        own.path.free_state(own.state)
        free(own.points)
        free(own)


cdef int cde_ask(
    cde_run* run, size_t limit, const double** points, size_t* n, cde_error* error
) noexcept nogil:
    cdef Error unread
    cdef Error* report = report_to(error, &unread)
    cdef Run* own = <Run*>run
    cdef double** rows
    cdef void* larger
    if is_null(n, "n", report):
        return BAD_VALUE
    n[0] = 0
    if is_null(run, "run", report) or is_null(points, "points", report):
        return BAD_VALUE
    if limit == 0:
        return fail(report, BAD_VALUE, "limit is 0. Pass 1 or more, or SIZE_MAX for no limit.")
    cdef size_t count = min(own.path.ask(own.state, &rows), limit), dim = own.state.space.dim
    if count > own.capacity:
        larger = realloc(own.points, count * dim * sizeof(double))
        if larger == NULL:
            return no_memory_for("a copy of the points", report)
        own.points, own.capacity = <double*>larger, count
    pack_rows(own.points, rows, count, dim)
    points[0] = own.points
    n[0] = own.asked = count
    return OK


cdef int cde_tell(
    cde_run* run, const double* values, const double* violations, size_t n, cde_error* error
) noexcept nogil:
    cdef Error unread
    cdef Error* report = report_to(error, &unread)
    cdef Run* own = <Run*>run
    if is_null(run, "run", report) or is_null(values, "values", report):
        return BAD_VALUE
    if own.asked == 0:
        return fail(report, OUT_OF_ORDER, "No points are waiting for values. Call cde_ask first; "
                    "if it gives none, the run has ended.")
    if n != own.asked:
        return fail(report, BAD_VALUE, "n is %zu, but cde_ask gave %zu points. Answer them all, or "
                    "ask for fewer.", n, own.asked)
    own.asked = 0
    cdef Answers answers = Answers(n, values, violations, NULL)
    own.path.tell(own.state, &answers)
    if own.state.deadline < INFINITY and seconds() >= own.state.deadline:
        own.path.stop_run(own.state, MAX_TIME)
    return OK


cdef int cde_get_result(
    const cde_run* run, double* x, cde_result* result, cde_error* error
) noexcept nogil:
    cdef Error unread
    cdef Error* report = report_to(error, &unread)
    if is_null(run, "run", report) or is_null(x, "x", report) or is_null(result, "result", report):
        return BAD_VALUE
    write_result((<const Run*>run).state, x, result)
    return OK
