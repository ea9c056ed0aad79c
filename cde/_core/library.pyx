"""The C API under the names that libcde exports. cde/capi.pyx includes the same code."""

include "api/arguments.pxi"
include "api/options.pxi"
include "api/runs.pxi"
include "api/files.pxi"
