# The core is compiled once for each instruction set. A Path holds the entry points of one copy.

from libc.stdint cimport uint64_t

from .drive cimport Objective
from .errors cimport Error, ErrorCode
from .problem cimport Problem
from .rng cimport Rng
from .settings cimport Settings
from .state cimport State, Status


cdef struct Path:
    const char* name
    ErrorCode (*check_method)(const Settings*, Error*) noexcept nogil
    ErrorCode (*start_run)(const Settings*, const Problem*, State**, Error*) noexcept nogil
    size_t (*ask)(State*, double***) noexcept nogil
    void (*tell)(State*, const double*, const double*, size_t) noexcept nogil
    int (*drive)(State*, Objective*, double, bint) noexcept nogil
    void (*stop_run)(State*, Status) noexcept nogil
    void (*free_state)(State*) noexcept nogil
    const void* (*find_formula)(const char*) noexcept nogil
    int (*evaluate_builtin)(void*, double**, size_t, double*) noexcept nogil
    void (*seed_rng)(Rng*, uint64_t) noexcept nogil
    void (*fill_bytes)(Rng*, void*, size_t) noexcept nogil


cdef extern void describe_path(Path* path) noexcept nogil
