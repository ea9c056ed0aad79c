/* Objectives for ctypes and cffi to load. */
#include <signal.h>
#include <stddef.h>
#include <time.h>

/* 0 where every variable equals *centre, or 1 if that is NULL. */
double bowl(const double *x, size_t dim, void *centre) {
    double sum = 0, at = centre ? *(double *)centre : 1;
    for (size_t j = 0; j < dim; j++) sum += (x[j] - at) * (x[j] - at);
    return sum;
}

int bowls(const double *x, size_t n, size_t dim, double *out, void *centre) {
    for (size_t i = 0; i < n; i++) out[i] = bowl(x + i * dim, dim, centre);
    return 0;
}

double presses_ctrl_c(const double *x, size_t dim, void *countdown) {
    if (--*(double *)countdown == 0) raise(SIGINT);
    return bowl(x, dim, NULL);
}

/* Sets flags[0], then waits up to a minute for another thread to set flags[1]. */
double waits_for_python(const double *x, size_t dim, void *data) {
    volatile double *flags = data;
    time_t began = time(NULL);
    flags[0] = 1;
    while (!flags[1] && time(NULL) < began + 60) continue;
    return flags[1] ? bowl(x, dim, NULL) : -1;
}
