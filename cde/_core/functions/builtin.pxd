from libc.stdint cimport uint64_t


cdef struct Builtin:
    const void* formula
    size_t dim
    const double* offset  # subtracted from each point; or NULL
    double* columns  # working space: MAX_WIDTH * dim doubles
    bint noisy  # adds a uniform draw from [0, 1) to each value
    uint64_t noise_seed
    uint64_t noise_drawn


cdef extern const void* find_formula(const char* name) noexcept nogil

# An Objective's evaluate, for a Builtin as its data.
cdef extern int evaluate_builtin(
    void* data, double** rows, size_t count, double* values
) noexcept nogil
