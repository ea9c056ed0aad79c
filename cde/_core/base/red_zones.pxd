# To AddressSanitizer a run is one allocation. Poisoned gaps let it see one array overrun into the
# next. Other builds have no gaps.

cdef extern from * nogil:
    """
    #ifdef __SANITIZE_ADDRESS__
    #include <sanitizer/asan_interface.h>
    #define CDE_RED_ZONE_BYTES 256
    #define cde_poison ASAN_POISON_MEMORY_REGION
    #else
    #define CDE_RED_ZONE_BYTES 0
    #define cde_poison(start, size) ((void)0)
    #endif
    """
    const size_t RED_ZONE_BYTES "CDE_RED_ZONE_BYTES"
    void poison "cde_poison"(void* start, size_t size)
