/* Rosenbrock's valley, in one call.
 *
 *     cc rosenbrock.c $(cde config --cflags --libs) -o rosenbrock
 */
#include <stdio.h>

#include <cde.h>

enum { DIM = 4 };

static double rosenbrock(const double *x, size_t dim, void *data) {
    double steepness = *(const double *)data, sum = 0;
    for (size_t j = 0; j + 1 < dim; j++) {
        double across = x[j + 1] - x[j] * x[j], along = 1 - x[j];
        sum += steepness * across * across + along * along;
    }
    return sum;
}

int main(void) {
    const double low[DIM] = {-5, -5, -5, -5}, high[DIM] = {5, 5, 5, 5};
    double steepness = 100, x[DIM];
    cde_options *options;
    cde_result result;
    cde_error error;

    int failed = cde_options_create(&options, NULL, &error)
        || cde_options_set_seed(options, 1, &error)
        || cde_options_set_number(options, "max_evals", 200000, &error)
        || cde_minimize(rosenbrock, NULL, &steepness, DIM, low, high, options, x, &result, &error);
    cde_options_free(options);
    if (failed) {
        fprintf(stderr, "%s\n", error.message);
        return 1;
    }
    printf("%s after %lld evaluations\n", result.status, (long long)result.nfev);
    printf("x = %.4f %.4f %.4f %.4f\n", x[0], x[1], x[2], x[3]);
    return !result.success;
}
