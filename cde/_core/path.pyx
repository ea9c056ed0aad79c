"""The entry points of this copy of the core."""

from .allocation cimport check_method, free_state
from .drive cimport drive
from .engine cimport ask, start_run, stop_run, tell
from .functions.builtin cimport evaluate_builtin, find_formula
from .rng cimport fill_bytes, seed_rng


cdef void describe_path(Path* path) noexcept nogil:
    path.check_method = check_method
    path.start_run = start_run
    path.ask = ask
    path.tell = tell
    path.drive = drive
    path.stop_run = stop_run
    path.free_state = free_state
    path.find_formula = find_formula
    path.evaluate_builtin = evaluate_builtin
    path.seed_rng = seed_rng
    path.fill_bytes = fill_bytes
