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
    static inline double cde_seconds(void) {
        struct timespec now;
        clock_gettime(CLOCK_MONOTONIC, &now);
        return now.tv_sec + 1e-9 * now.tv_nsec;
    }
    #endif
    """
    double seconds "cde_seconds" ()  # on a monotonic clock
