# Assertions, which stop the debug build and cost the others nothing.

cdef extern from * nogil:
    """
    #ifdef CDE_DEBUG
    #include <stdio.h>
    #include <stdlib.h>
    #define CDE_IS_DEBUG 1
    #define cde_ensure(holds) ((holds) ? (void)0 \
        : (fprintf(stderr, "%s:%d: assertion failed\\n", __FILE__, __LINE__), abort()))
    #else
    #define CDE_IS_DEBUG 0
    #define cde_ensure(holds) ((void)(holds))
    #endif
    """
    const bint IS_DEBUG "CDE_IS_DEBUG"
    void ensure "cde_ensure"(bint holds)
