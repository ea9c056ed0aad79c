"""The problem of trace.c, in Python."""

SEED = 2**64 - 2
BOUNDS = [(-5, 5), (0.01, 100), (-3, 4), (2, 2), (-5, 5)]


def valley(x):
    total = 0.0
    for j in range(len(x) - 1):
        across, along = x[j + 1] - x[j] * x[j], 1 - x[j]
        total += 100 * across * across + along * along
    return total
