"""The only place where Python meets the core. Arrays arrive as C-contiguous float64."""

from cpython.buffer cimport PyBUF_WRITABLE, PyBuffer_Release, PyObject_GetBuffer
from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcpy, memset

from ._core cimport settings as rules
from ._core.clock cimport seconds
from ._core.dispatch cimport choose_path
from ._core.errors cimport ABORTED, BAD_VALUE, NO_MEMORY, OK, Error, ErrorCode
from ._core.path cimport Path
from ._core.problem cimport Problem
from ._core.report cimport reported_size
from ._core.rng cimport RNG_LANES, Rng
from ._core.space cimport point_of
from ._core.state cimport MAX_TIME, POLISHING, RUNNING, Space, State, Status

import numpy as np

MAX_DIM = rules.MAX_DIM
MAX_POPULATION = rules.MAX_POPULATION
MAX_COORDINATES = rules.MAX_COORDINATES

cdef object empty = np.empty
cdef Path path
cdef Error path_error
if choose_path(&path, &path_error) != OK:
    raise ImportError(path_error.message.decode(errors="replace"))


def plain_box(list rows not None):
    """The lows, then the highs, if every row is a tuple of two floats or small ints; else None."""
    box = empty((2, len(rows)))
    cdef double* ends = data_of(box)
    cdef Py_ssize_t dim = len(rows), j, side
    for j in range(dim):
        if type(rows[j]) is not tuple or len(rows[j]) != 2:
            return None
        for side in range(2):
            end = rows[j][side]
            if type(end) is not float and (type(end) is not int or abs(end) > 2**53):
                return None
            ends[side * dim + j] = end
    return box


def simd():
    """The instruction set in use: "baseline", "avx2" or "avx512"."""
    return path.name.decode()


cdef int check(ErrorCode code, Error* error) except -1:
    if code == OK:
        return 0
    kind = MemoryError if code == NO_MEMORY else RuntimeError if code == ABORTED else ValueError
    raise kind(error.message.decode(errors="replace"))


cdef double* data_of(array) except? NULL:
    # For arrays made here. It is several times cheaper than a memoryview.
    cdef Py_buffer view
    PyObject_GetBuffer(array, &view, PyBUF_WRITABLE)
    cdef double* data = <double*>view.buf
    PyBuffer_Release(&view)
    return data


include "_binding_settings.pxi"
include "_binding_objectives.pxi"
include "_binding_checkpoints.pxi"
include "_binding_python.pxi"


cdef class Engine:
    cdef State* state

    def __cinit__(
        self,
        Settings settings not None,
        uint64_t seed,
        const double[:, ::1] box not None,
        const int[::1] kinds=None,
        const double[::1] x0=None,
        const double[:, ::1] init=None,
        const double[::1] init_values=None,
        const double[::1] init_violations=None,
        Fields saved=None,
    ):
        cdef rules.Settings chosen = settings.values
        cdef Problem problem
        cdef Error error
        cdef ErrorCode code
        memset(&problem, 0, sizeof(Problem))
        chosen.seed = seed
        problem.dim, problem.low, problem.high = box.shape[1], &box[0, 0], &box[1, 0]
        if x0 is not None:
            problem.x0 = &x0[0]
        if init is not None:
            problem.init, problem.init_count = &init[0, 0], init.shape[0]
        if init_values is not None:
            problem.init_values = &init_values[0]
        if init_violations is not None:
            problem.init_violations = &init_violations[0]
        if kinds is not None:
            problem.kinds = &kinds[0]
        if saved is not None:
            check(path.load_run(&saved.archive, &chosen, &problem, &self.state), &saved.error)
            return
        with nogil:
            code = path.start_run(&chosen, &problem, &self.state, &error)
        check(code, &error)

    def __dealloc__(self):
        path.free_state(self.state)

    @property
    def status(self):
        return <int>self.state.status

    @property
    def generations(self):
        return self.state.generations

    @property
    def evaluations(self):
        return self.state.evaluations

    @property
    def max_evals(self):
        return self.state.max_evals

    @property
    def size(self):
        return self.state.size

    @property
    def best_value(self):
        return self.state.sign * self.state.best.value

    @property
    def saw_violation(self):
        return self.state.saw_violation

    @property
    def seconds_left(self):
        return self.state.deadline - seconds()

    @property
    def pending(self):
        cdef double** rows
        return path.ask(self.state, &rows)

    cpdef ask(self, size_t limit):
        cdef double** rows
        cdef size_t count = min(path.ask(self.state, &rows), limit), dim = self.state.space.dim, k
        points = empty((count, dim))
        cdef double* out = data_of(points)
        for k in range(count):
            memcpy(out + k * dim, rows[k], dim * sizeof(double))
        return points

    def tell(self, const double[::1] values not None, const double[::1] violations=None):
        cdef const double* excess = NULL
        if violations is not None:
            if violations.shape[0] != values.shape[0]:
                raise ValueError("Expected one violation for each value.")
            excess = &violations[0]
        if values.shape[0] > self.pending:
            raise ValueError(f"Got {values.shape[0]} values for {self.pending} points.")
        path.tell(self.state, &values[0], excess, values.shape[0])
        if seconds() >= self.state.deadline:
            path.stop_run(self.state, MAX_TIME)

    def replace(self, const double[:, ::1] points not None):
        """Puts the caller's own trials in place of the first unanswered points."""
        cdef const Space* space = &self.state.space
        cdef size_t k, j
        if points.shape[0] > self.pending or <size_t>points.shape[1] != space.dim:
            raise ValueError(f"Expected up to {self.pending} rows of {space.dim} coordinates.")
        for k in range(<size_t>points.shape[0]):
            for j in range(space.dim):
                if not space.low[j] <= points[k, j] <= space.high[j]:
                    raise ValueError(f"Coordinate {j} of row {k} is outside the bounds.")
            path.replace_point(self.state, k, &points[k, 0])

    @property
    def polishing(self):
        return self.state.phase == POLISHING or self.state.local.descending

    def resume_polish(self, const double[::1] point):
        """While the status is "awaiting polish": evaluate this point next, or None when done."""
        if point is None:
            path.resume_polish(self.state, NULL)
        elif <size_t>point.shape[0] == self.state.space.dim:
            path.resume_polish(self.state, &point[0])
        else:
            raise ValueError(f"Expected {self.state.space.dim} coordinates.")

    def stop(self, int status):
        path.stop_run(self.state, <Status>status)

    def drive_compiled(self, CompiledObjective fun not None, double pause_after, bint stepwise):
        cdef Objective objective = fun.objective
        cdef Error error
        cdef ErrorCode code
        with Alarm() as alarm:
            objective.alarm = &(<Alarm>alarm).raised
            with nogil:
                code = path.drive(self.state, &objective, NULL, pause_after, stepwise, &error)
        check(code, &error)

    def drive_python(self, fun, tuple args, as_value, double pause_after, bint stepwise):
        """Like drive_compiled, with one call of `fun` for each point."""
        caller = PointCaller(fun, args, as_value, self.state.space.dim)
        drive_points(self.state, caller, pause_after, stepwise)

    def checkpoint(self, dict attachments not None):
        return checkpoint_of(self.state, attachments)

    def snapshot(self):
        """Copies of what a Result reports, in the caller's variables and sign."""
        cdef State* state = self.state
        cdef size_t dim = state.space.dim, entries = state.history.count, k
        cdef bint ends_in_history = (
            entries and state.history.evaluations[entries - 1] == state.evaluations
        )
        cdef size_t size = reported_size(state)
        x, population, values, violations = empty(dim), empty((size, dim)), empty(size), empty(size)
        memcpy(data_of(x), point_of(state, state.best_row), dim * sizeof(double))
        path.report_population(state, data_of(population), data_of(values), data_of(violations))

        best = empty(entries + (state.evaluations > 0 and not ends_in_history))
        nfev = empty(len(best), np.int64)
        cdef double* out = data_of(best)
        cdef int64_t* counts = <int64_t*>data_of(nfev)
        for k in range(<size_t>len(best)):
            counts[k] = state.history.evaluations[k] if k < entries else state.evaluations
            out[k] = state.sign * (state.history.best[k] if k < entries else state.best.value)
        return {
            "x": x,
            "population": population,
            "population_values": values,
            "population_violations": violations,
            "violation": max(state.best.violation, 0.0),
            "history_nfev": nfev,
            "history_best": best,
            "out_of_bounds": state.out_of_bounds,
            "evals_to_target": state.evals_to_target if state.evals_to_target >= 0 else None,
            "nan_count": state.nan_count,
            "free_variables": state.dim,
            "values_differed": state.convergence.first_span > 0,
            "episodes": state.agreement.episodes,
            "agreeing_episodes": path.agreeing_on_best(state),
            "refuted": state.convergence.refuted,
        }

    def draws(self):
        """For tests: the donors, scales and crossover flags behind the trials now on offer."""
        cdef State* state = self.state
        cdef size_t k, j, p
        if state.plan.differences == 0:
            raise RuntimeError("No generation has been planned yet.")
        return {
            "donors": np.array([[state.plan.donors[p][k]
                                 for p in range(2 * <size_t>state.plan.differences + 1)]
                                for k in range(state.size)]),
            "F": np.array([state.plan.F[k] for k in range(state.size)]),
            "G": np.array([state.plan.G[k] for k in range(state.size)]),
            "crossed": np.array([[state.crossed[k * state.dim + j] != 0 for j in range(state.dim)]
                                 for k in range(state.size)]),
        }


def random_blocks(uint64_t seed, size_t count):
    """For tests: the generator's first outputs, one column for each lane."""
    cdef Rng rng
    blocks = empty((count, RNG_LANES), np.uint64)
    path.seed_rng(&rng, seed)
    path.fill_bytes(&rng, data_of(blocks), blocks.nbytes)
    return blocks


include "_binding_many.pxi"
