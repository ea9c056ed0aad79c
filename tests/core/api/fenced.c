/* fenced FILE: one constrained problem by one call, and by ask and tell through a checkpoint. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include <cde.h>

static cde_error error;

static void expect(int code, int wanted) {
    if (code != wanted) {
        fprintf(stderr, "%d: %s\n", code, error.message);
        exit(1);
    }
}

static double design(const double *x, size_t dim, double *g, void *data) {
    (void)dim, (void)data;
    g[0] = x[0] * x[0] + x[1] * x[1];
    g[1] = x[1] * x[2];
    return x[0] + 2 * x[1] * x[1] + x[2] * x[2];
}

int main(int count, char **words) {
    const double low[3] = {-5, -5, -5}, high[3] = {5, 5, 5}, *points;
    const double lower[2] = {4, -INFINITY}, upper[2] = {4, 0.1}, A[3] = {1, 1, 1}, sum = -0.5;
    double x[3], g[14], values[7];
    cde_options *options;
    cde_result result;
    cde_run *run;
    size_t n;
    expect(count, 2);
    expect(cde_options_create(&options, NULL, &error), CDE_OK);
    expect(cde_options_set_number(options, "max_evals", 600, &error), CDE_OK);
    expect(cde_minimize_constrained(design, NULL, 3, low, high, options, x, g, &result, &error),
           CDE_BAD_VALUE);
    expect(cde_options_set_constraints(options, upper, lower, NULL, 2, &error), CDE_BAD_VALUE);
    expect(cde_options_set_constraints(options, lower, upper, NULL, 0, &error), CDE_BAD_VALUE);
    expect(cde_options_set_linear(options, lower, &sum, &sum, 1, 2, &error), CDE_BAD_VALUE);
    expect(cde_options_set_constraints(options, lower, upper, NULL, 2, &error), CDE_OK);
    expect(cde_options_set_linear(options, A, &sum, &sum, 1, 3, &error), CDE_OK);
    expect(cde_create(&run, 2, low, high, options, &error), CDE_BAD_VALUE);

    expect(cde_minimize_constrained(design, NULL, 3, low, high, options, x, g, &result, &error),
           CDE_OK);
    printf("%a %a %a %a %a %a\n", result.fun, x[0], x[1], x[2], g[0], g[1]);

    expect(cde_create(&run, 3, low, high, options, &error), CDE_OK);
    for (int turn = 0; !cde_ask(run, 7, &points, &n, &error) && n; turn++) {
        for (size_t i = 0; i < n; i++) values[i] = design(points + 3 * i, 3, g + 2 * i, NULL);
        expect(cde_tell(run, values, NULL, n, &error), CDE_BAD_VALUE);
        expect(cde_tell_constrained(run, values, g, n, &error), CDE_OK);
        expect(cde_save(run, words[1], &error), CDE_OK);
        cde_free(run);
        expect(cde_load(&run, words[1], 3, low, high, turn % 2 ? options : NULL, &error), CDE_OK);
    }
    expect(cde_get_result(run, x, &result, &error), CDE_OK);
    design(x, 3, g, NULL);
    printf("%a %a %a %a %a %a\n", result.fun, x[0], x[1], x[2], g[0], g[1]);
    cde_free(run);
    cde_options_free(options);
    return 0;
}
