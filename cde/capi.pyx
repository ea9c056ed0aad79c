"""The C API and the operators, for Cython modules: `from cde cimport capi`."""

include "_core/api/arguments.pxi"
include "_core/api/options.pxi"
include "_core/api/runs.pxi"
include "_core/api/files.pxi"
include "_core/api/generator.pxi"
include "_core/api/operators.pxi"
