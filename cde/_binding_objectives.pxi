# Part of _binding.pyx: the objectives that run without the GIL.

from ._core.drive cimport Objective
from ._core.functions.builtin cimport Builtin
from ._core.lanes cimport MAX_WIDTH


cdef class CompiledObjective:
    """An objective that runs without the GIL."""

    cdef Objective objective
    cdef readonly size_t dim

    def evaluate(self, const double[:, ::1] points not None):
        cdef size_t total = points.shape[0], done = 0, count, k
        cdef double* rows[CHUNK]
        if <size_t>points.shape[1] != self.dim:
            raise ValueError(f"Expected {self.dim} columns, not {points.shape[1]}.")
        values = empty(total)
        cdef double* out = data_of(values)
        with nogil:
            while done < total:
                count = min(total - done, <size_t>CHUNK)
                for k in range(count):
                    rows[k] = <double*>&points[done + k, 0]
                self.objective.evaluate(self.objective.data, rows, count, out + done)
                done += count
        return values


cdef class BuiltinObjective(CompiledObjective):
    """A test function at one dimension. It has working space, so each thread needs its own."""

    cdef Builtin function
    cdef object columns
    cdef const double[::1] offset

    def __cinit__(self, str formula, size_t dim, offset=None, noise_seed=None, noise_drawn=0):
        self.function.formula = path.find_formula(formula.encode())
        if self.function.formula == NULL or dim == 0:
            raise ValueError(f"There is no formula {formula!r} in {dim} variables.")
        self.dim = self.function.dim = dim
        self.columns = empty((dim + 1) * MAX_WIDTH)
        self.function.columns = <double*>((<size_t>data_of(self.columns) + 63) // 64 * 64)
        if offset is not None:
            self.offset = np.ascontiguousarray(np.broadcast_to(offset, dim))
            self.function.offset = &self.offset[0]
        if noise_seed is not None:
            self.function.noisy = True
            self.function.noise_seed, self.function.noise_drawn = noise_seed, noise_drawn
        self.objective.evaluate = path.evaluate_builtin
        self.objective.data = &self.function
        self.objective.pace = 1
