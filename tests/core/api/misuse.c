/* misuse FOLDER METHOD...: every mistake gets a code and a message. Link with --wrap for malloc. */
#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <cde.h>

static const double low[2] = {-5, -5}, high[2] = {5, 5};
static double x[2];
static cde_result result;
static cde_error error;

#define REQUIRE(claim) \
    do { \
        if (!(claim)) { \
            fprintf(stderr, "line %d: %s\nmessage: %s\n", __LINE__, #claim, error.message); \
            exit(1); \
        } \
    } while (0)
#define WORKS(call, ...) REQUIRE(call(__VA_ARGS__, &error) == CDE_OK)
#define FAILS(code, words, call, ...) \
    REQUIRE((*error.message = 0, call(__VA_ARGS__, &error) == code) \
            && strstr(error.message, words) && call(__VA_ARGS__, NULL) == code)
#define REFUSED(...) FAILS(CDE_BAD_VALUE, __VA_ARGS__)

static long allocations_left = -1; /* before one fails */
void *__real_malloc(size_t size), *__real_calloc(size_t n, size_t size);
void *__real_realloc(void *old, size_t size);
static void *refuse(void) { /* in a static link, libc's own calls come here too */
    errno = ENOMEM;
    return NULL;
}
void *__wrap_malloc(size_t size) { return allocations_left-- ? __real_malloc(size) : refuse(); }
void *__wrap_calloc(size_t n, size_t size) {
    return allocations_left-- ? __real_calloc(n, size) : refuse();
}
void *__wrap_realloc(void *old, size_t size) {
    return allocations_left-- ? __real_realloc(old, size) : refuse();
}

static double bowl(const double *p, size_t dim, void *data) {
    (void)data;
    return p[0] * p[0] + p[dim - 1] * p[dim - 1];
}

/* Aborts once it has used up the calls that `data` counts, if any. */
static int bowls(const double *p, size_t n, size_t dim, double *out, void *data) {
    for (size_t i = 0; i < n; i++) out[i] = bowl(p + i * dim, dim, NULL);
    return data && (*(int *)data)-- <= 0 ? 7 : 0;
}

static int writes_nothing(const double *p, size_t n, size_t dim, double *out, void *data) {
    (void)p, (void)n, (void)dim, (void)out, (void)data;
    return 0;
}

static void bad_options(void) {
    const int kinds[2] = {CDE_REAL, 9};
    const double outside[2] = {0, 6};
    cde_options *options = (cde_options *)x;
    REFUSED("options is NULL", cde_options_create, NULL, "de");
    REFUSED("Pass one of", cde_options_create, &options, "simplex");
    REQUIRE(options == NULL);
    cde_options_free(NULL);

    WORKS(cde_options_create, &options, "de");
    REFUSED("options is NULL", cde_options_set_number, NULL, "F", 1);
    REFUSED("options is NULL", cde_options_set_choice, NULL, "repair", "clip");
    REFUSED("options is NULL", cde_options_set_seed, NULL, 1);
    REFUSED("options is NULL", cde_options_set_kinds, NULL, kinds, 2);
    REFUSED("options is NULL", cde_options_set_x0, NULL, low, 2);
    REFUSED("options is NULL", cde_options_set_init, NULL, low, 1, 2);
    REFUSED("name is NULL", cde_options_set_number, options, NULL, 1);
    REFUSED("name is NULL", cde_options_set_choice, options, NULL, "clip");
    REFUSED("value is NULL", cde_options_set_choice, options, "repair", NULL);
    REFUSED("kinds is NULL", cde_options_set_kinds, options, NULL, 2);
    REFUSED("x0 is NULL", cde_options_set_x0, options, NULL, 2);
    REFUSED("init is NULL", cde_options_set_init, options, NULL, 1, 2);
    REFUSED("no setting named", cde_options_set_number, options, "", 1);
    REFUSED("CR is nan", cde_options_set_number, options, "CR", NAN);
    REFUSED("population_size", cde_options_set_number, options, "population_size", 1e30);
    REFUSED("midpoint", cde_options_set_choice, options, "repair", "mend");
    REFUSED("x0 is 1 by 0", cde_options_set_x0, options, low, 0);
    REFUSED("x0 is 1 by", cde_options_set_x0, options, low, SIZE_MAX);
    REFUSED("kinds is 1 by", cde_options_set_kinds, options, kinds, SIZE_MAX / 4 + 2);
    REFUSED("init is 0 by 2", cde_options_set_init, options, low, 0, 2);
    REFUSED("init is", cde_options_set_init, options, low, SIZE_MAX / 2 + 2, 2);
    REFUSED("init is", cde_options_set_init, options, low, 1000000, 1000000);

#define START_REFUSED(words, dim) \
    REFUSED(words, cde_minimize, bowl, NULL, NULL, dim, low, high, options, x, &result)
    WORKS(cde_options_set_init, options, outside, 1, 2);
    START_REFUSED("init has 2 variables", 1);
    START_REFUSED("init[0][1] is 6", 2);
    WORKS(cde_options_set_x0, options, outside, 2);
    START_REFUSED("x0 has 2 variables", 1);
    START_REFUSED("x0[1] is 6", 2);
    WORKS(cde_options_set_kinds, options, kinds, 2);
    START_REFUSED("kinds has 2 variables", 1);
    START_REFUSED("kinds[1] is 9", 2);
    WORKS(cde_options_set_number, options, "population_size", 2);
    START_REFUSED("too few", 2);
    cde_options_free(options);
}

static void bad_problems(void) {
    const double unbounded[2] = {5, INFINITY}, undefined[2] = {NAN, 5};
    cde_run *run = (cde_run *)x;
    REFUSED("run is NULL", cde_create, NULL, 2, low, high, NULL);
    REFUSED("low is NULL", cde_create, &run, 2, NULL, high, NULL);
    REQUIRE(run == NULL);
    REFUSED("high is NULL", cde_create, &run, 2, low, NULL, NULL);
    REFUSED("0 rows", cde_create, &run, 0, low, high, NULL);
    REFUSED("limit", cde_create, &run, SIZE_MAX, low, high, NULL);
    REFUSED("low above high", cde_create, &run, 2, high, low, NULL);
    REFUSED("bounds[1]", cde_create, &run, 2, low, unbounded, NULL);
    REFUSED("bounds[0]", cde_create, &run, 2, low, undefined, NULL);
    REFUSED("fun is NULL", cde_minimize, NULL, NULL, NULL, 2, low, high, NULL, x, &result);
    REFUSED("fun is NULL", cde_minimize_batch, NULL, bowls, NULL, 2, low, high, NULL, x, &result);
    REFUSED("x is NULL", cde_minimize, bowl, NULL, NULL, 2, low, high, NULL, NULL, &result);
    REFUSED("result is NULL", cde_minimize, bowl, NULL, NULL, 2, low, high, NULL, x, NULL);
    cde_free(NULL);
}

static void calls_out_of_order(const cde_options *options) {
    const double *points, values[2] = {3, 4};
    double first[2];
    size_t n;
    cde_run *run;
    WORKS(cde_create, &run, 2, low, high, options);
    WORKS(cde_get_result, run, x, &result);
    REQUIRE(isnan(result.fun) && !result.success && !strcmp(result.status, "running"));
    FAILS(CDE_OUT_OF_ORDER, "cde_ask", cde_tell, run, values, NULL, 2);
    REFUSED("run is NULL", cde_ask, NULL, 2, &points, &n);
    REFUSED("points is NULL", cde_ask, run, 2, NULL, &n);
    REFUSED("n is NULL", cde_ask, run, 2, &points, NULL);
    REFUSED("limit is 0", cde_ask, run, 0, &points, &n);
    REFUSED("run is NULL", cde_get_result, NULL, x, &result);
    REFUSED("x is NULL", cde_get_result, run, NULL, &result);
    REFUSED("result is NULL", cde_get_result, run, x, NULL);

    WORKS(cde_ask, run, 1, &points, &n);
    memcpy(first, points, sizeof first);
    WORKS(cde_ask, run, 2, &points, &n);
    REQUIRE(n == 2 && !memcmp(first, points, sizeof first));
    REFUSED("run is NULL", cde_tell, NULL, values, NULL, 2);
    REFUSED("values is NULL", cde_tell, run, NULL, NULL, 2);
    REFUSED("gave 2", cde_tell, run, values, NULL, 0);
    REFUSED("gave 2", cde_tell, run, values, NULL, SIZE_MAX);
    WORKS(cde_tell, run, values, NULL, 2);
    FAILS(CDE_OUT_OF_ORDER, "cde_ask", cde_tell, run, values, NULL, 2);
    WORKS(cde_get_result, run, x, &result);
    REQUIRE(result.fun == 3 && result.nfev == 2 && !memcmp(first, x, sizeof x));

    while (cde_ask(run, 2, &points, &n, NULL) == CDE_OK && n) WORKS(cde_tell, run, values, NULL, n);
    FAILS(CDE_OUT_OF_ORDER, "ended", cde_tell, run, values, NULL, 2);
    cde_free(run);
}

static void failing_callbacks(const cde_options *options) {
    for (int allowed = 0; allowed < 8; allowed++) {
        int calls = allowed / 2;
        cde_batch_function violation = allowed % 2 ? bowls : NULL;
        int has_values = calls > (violation != NULL);
        REQUIRE(cde_minimize_batch(bowls, violation, &calls, 2, low, high, options, x, &result,
                                   &error) == CDE_ABORTED);
        REQUIRE(strstr(error.message, "returned 7") && !strcmp(result.status, "interrupted"));
        REQUIRE(!result.success && (result.nfev > 0) == has_values);
        REQUIRE(has_values ? result.fun == bowl(x, 2, NULL) : isnan(result.fun));
    }
    WORKS(cde_minimize_batch, writes_nothing, NULL, NULL, 2, low, high, options, x, &result);
    REQUIRE(!result.success && !strcmp(result.status, "no_finite_value"));
    WORKS(cde_minimize_batch, bowls, writes_nothing, NULL, 2, low, high, options, x, &result);
    REQUIRE(!result.success && !strcmp(result.status, "infeasible"));
}

/* Passes through every allocation that the library makes. */
static int allocate_everything(const char *method) {
    const int kinds[2] = {CDE_REAL, CDE_INTEGER};
    const double *points;
    size_t n;
    cde_options *options;
    cde_run *run = NULL;
    int code = cde_options_create(&options, method, &error);
    if (!code) code = cde_options_set_number(options, "population_size", 2100, &error);
    if (!code) code = cde_options_set_number(options, "max_evals", 4300, &error);
    if (!code) code = cde_options_set_kinds(options, kinds, 2, &error);
    if (!code) code = cde_options_set_x0(options, low, 2, &error);
    if (!code) code = cde_options_set_x0(options, high, 2, &error);
    if (!code) code = cde_options_set_init(options, low, 1, 2, &error);
    if (!code) code = cde_create(&run, 2, low, high, options, &error);
    if (!code) code = cde_ask(run, 1, &points, &n, &error);
    if (!code) code = cde_ask(run, SIZE_MAX, &points, &n, &error);
    if (!code) code = cde_minimize_batch(bowls, bowls, NULL, 2, low, high, options, x, &result, &error);
    cde_free(run);
    cde_options_free(options);
    return code;
}

static void failing_allocations(const char *method) {
    for (long allowed = 0, refusals = 0;; allowed++) {
        allocations_left = allowed;
        int code = allocate_everything(method);
        if (allocations_left >= 0) {
            REQUIRE(code == CDE_OK && refusals >= 13);
            break;
        }
        /* With no room for a constraint's components, a run goes on by its violations. */
        REQUIRE(code == CDE_OK || (code == CDE_NO_MEMORY && strstr(error.message, "memory")));
        refusals += code != CDE_OK;
    }
    allocations_left = -1;
}

static void bad_files(const char *folder) {
    char path[4096];
    const double wider[2] = {high[0] + 1, high[1]};
    cde_options *other;
    cde_run *run, *loaded;
    snprintf(path, sizeof path, "%s/absent/run.cde", folder);
    WORKS(cde_create, &run, 2, low, high, NULL);
    WORKS(cde_options_create, &other, "jde");
    FAILS(CDE_FILE_ERROR, "cannot be written", cde_save, run, path);
    FAILS(CDE_FILE_ERROR, "cannot be read", cde_load, &loaded, path, 2, low, high, NULL);
    FAILS(CDE_FILE_ERROR, "not a regular file", cde_save, run, folder);
    REFUSED("path is NULL", cde_save, run, NULL);
    snprintf(path, sizeof path, "%s/run.cde", folder);
    REFUSED("run is NULL", cde_save, NULL, path);
    WORKS(cde_save, run, path);
    REFUSED("2 variables there", cde_load, &loaded, path, 1, low, high, NULL);
    REFUSED("bounds[0]", cde_load, &loaded, path, 2, low, wider, NULL);
    REFUSED("auto there, and jde", cde_load, &loaded, path, 2, low, high, other);
    for (long allowed = 0; !loaded; allowed++) {
        allocations_left = allowed;
        int code = cde_load(&loaded, path, 2, low, high, NULL, &error);
        REQUIRE(loaded ? code == CDE_OK : code == CDE_NO_MEMORY && strstr(error.message, "memory"));
    }
    allocations_left = -1;
    cde_free(loaded);
    fclose(fopen(path, "w"));
    REFUSED("is truncated", cde_load, &loaded, path, 2, low, high, NULL);
    cde_options_free(other);
    cde_free(run);
}

int main(int argc, char **argv) {
    REQUIRE(cde_api_version() == CDE_API_VERSION);
    bad_options();
    bad_problems();
    bad_files(argv[1]);
    for (int k = 2; k < argc; k++) {
        cde_options *options;
        WORKS(cde_options_create, &options, argv[k]);
        WORKS(cde_options_set_number, options, "max_evals", 1000);
        calls_out_of_order(options);
        failing_callbacks(options);
        cde_options_free(options);
        failing_allocations(argv[k]);
    }
    printf("%d methods\n", argc - 2);
    return 0;
}
