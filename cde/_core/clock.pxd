cdef extern from * nogil:
    """
    #ifdef _WIN32
    #include <windows.h>
    static inline double cde_seconds(void) {
        LARGE_INTEGER ticks, rate;
        QueryPerformanceCounter(&ticks);
        QueryPerformanceFrequency(&rate);
        return (double)ticks.QuadPart / rate.QuadPart;
    }
    #else
    #include <time.h>
    static inline double cde_read_clock(clockid_t clock) {
        struct timespec now;
        clock_gettime(clock, &now);
        return now.tv_sec + 1e-9 * now.tv_nsec;
    }
    #define cde_seconds() cde_read_clock(CLOCK_MONOTONIC)
    #endif
    #ifdef CLOCK_MONOTONIC_COARSE
    #define cde_rough_seconds() cde_read_clock(CLOCK_MONOTONIC_COARSE)
    #else
    #define cde_rough_seconds cde_seconds
    #endif
    """
    double seconds "cde_seconds" ()  # on a monotonic clock
    double rough_seconds "cde_rough_seconds" ()  # the same, cheaper and up to 10 ms behind
