// The can that holds a litre with the least metal, by ask and tell, with a constraint.
#include <cstdio>
#include <memory>
#include <stdexcept>
#include <vector>

#include <cde.h>

int main() {
    const double pi = 3.141592653589793, litre = 1000;
    const std::size_t dim = 2;
    const double low[dim] = {1, 1}, high[dim] = {20, 40};  // radius and height, in cm

    cde_error error;
    auto check = [&error](int code) {
        if (code != CDE_OK) throw std::runtime_error(error.message);
    };
    cde_run *handle;
    check(cde_create(&handle, dim, low, high, nullptr, &error));
    std::unique_ptr<cde_run, decltype(&cde_free)> run(handle, cde_free);

    for (;;) {
        const double *points;
        std::size_t n;
        check(cde_ask(run.get(), SIZE_MAX, &points, &n, &error));
        if (n == 0) break;
        std::vector<double> areas(n), shortfalls(n);
        for (std::size_t i = 0; i < n; i++) {
            double radius = points[i * dim], height = points[i * dim + 1];
            areas[i] = 2 * pi * radius * (radius + height);
            shortfalls[i] = litre - pi * radius * radius * height;
        }
        check(cde_tell(run.get(), areas.data(), shortfalls.data(), n, &error));
    }

    double x[dim];
    cde_result result;
    check(cde_get_result(run.get(), x, &result, &error));
    std::printf("%s: radius %.2f cm, height %.2f cm, area %.2f cm2\n", result.status, x[0], x[1],
                result.fun);
    return result.violation > 0;
}
