/* trace METHOD DRIVER plain|mixed [NAME VALUE]...
 * DRIVER is point, batch, ask, or the path of a checkpoint.
 * Prints a run's result, then every point that it evaluated, as exact hexadecimal floats. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <cde.h>

enum { DIM = 5, MOST_POINTS = 100000 };
static const double low[DIM] = {-5, 0.01, -3, 2, -5}, high[DIM] = {5, 100, 4, 2, 5};
static double seen[MOST_POINTS][DIM];
static cde_error error;

static void check(int code) {
    if (code == CDE_OK) return;
    fprintf(stderr, "%s\n", error.message);
    exit(1);
}

static double valley(const double *x, size_t dim, void *count) {
    double sum = 0;
    if (*(size_t *)count == MOST_POINTS) abort();
    memcpy(seen[(*(size_t *)count)++], x, sizeof seen[0]);
    for (size_t j = 0; j + 1 < dim; j++) {
        double across = x[j + 1] - x[j] * x[j], along = 1 - x[j];
        sum += 100 * across * across + along * along;
    }
    return sum;
}

static double excess(const double *x, size_t dim, void *count) {
    (void)count;
    return x[0] + x[dim - 1] - 1;
}

static int valleys(const double *x, size_t n, size_t dim, double *out, void *count) {
    for (size_t i = 0; i < n; i++) out[i] = valley(x + i * dim, dim, count);
    return 0;
}

static int excesses(const double *x, size_t n, size_t dim, double *out, void *count) {
    for (size_t i = 0; i < n; i++) out[i] = excess(x + i * dim, dim, count);
    return 0;
}

/* With a path, the run passes through that file after every few points. */
static void ask_and_tell(int mixed, size_t *count, const cde_options *options, const char *path,
                         double *x, cde_result *result) {
    enum { LIMIT = 7 };
    double values[LIMIT], violations[LIMIT];
    const double *points;
    size_t n;
    cde_run *run;
    check(cde_create(&run, DIM, low, high, options, &error));
    while (check(cde_ask(run, LIMIT, &points, &n, &error)), n) {
        valleys(points, n, DIM, values, count);
        excesses(points, n, DIM, violations, count);
        check(cde_tell(run, values, mixed ? violations : NULL, n, &error));
        if (path && *count % 50 < LIMIT) {
            check(cde_save(run, path, &error));
            cde_free(run);
            check(cde_load(&run, path, DIM, low, high, *count % 2 ? options : NULL, &error));
        }
    }
    check(cde_get_result(run, x, result, &error));
    cde_free(run);
}

static void print_point(const double *x) {
    for (int j = 0; j < DIM; j++) printf("%a%c", x[j], j + 1 < DIM ? ' ' : '\n');
}

int main(int argc, char **argv) {
    const int kinds[DIM] = {CDE_REAL, CDE_LOG, CDE_INTEGER, CDE_REAL, CDE_REAL};
    const double x0[DIM] = {0.1, 0.3, 1, 2, -4}, init[2 * DIM] = {1, 1, 1, 2, 1, -2, 50, 4, 2, 0};
    int mixed = strcmp(argv[3], "mixed") == 0;
    size_t count = 0;
    double x[DIM];
    cde_options *options;
    cde_result result;

    check(cde_options_create(&options, *argv[1] ? argv[1] : NULL, &error));
    check(cde_options_set_seed(options, UINT64_MAX - 1, &error));
    for (int k = 4; k < argc; k += 2) {
        char *rest;
        double number = strtod(argv[k + 1], &rest);
        check(*rest ? cde_options_set_choice(options, argv[k], argv[k + 1], &error)
                    : cde_options_set_number(options, argv[k], number, &error));
    }
    if (mixed) {
        check(cde_options_set_kinds(options, kinds, DIM, &error));
        check(cde_options_set_x0(options, x0, DIM, &error));
        check(cde_options_set_init(options, init, 2, DIM, &error));
    }
    if (strcmp(argv[2], "point") == 0)
        check(cde_minimize(valley, mixed ? excess : NULL, &count, DIM, low, high, options, x,
                           &result, &error));
    else if (strcmp(argv[2], "batch") == 0)
        check(cde_minimize_batch(valleys, mixed ? excesses : NULL, &count, DIM, low, high, options,
                                 x, &result, &error));
    else
        ask_and_tell(mixed, &count, options, strcmp(argv[2], "ask") ? argv[2] : NULL, x, &result);
    cde_options_free(options);

    printf("%s %d %lld %lld %a %a\n", result.status, result.success, (long long)result.nfev,
           (long long)result.nit, result.fun, result.violation);
    print_point(x);
    for (size_t i = 0; i < count; i++) print_point(seen[i]);
    return 0;
}
