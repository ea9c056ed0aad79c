"""What must hold, whatever the case."""

import re

import numpy as np
from numpy.testing import assert_array_equal

ADVICE = re.compile(
    r"\b([Pp]ass|[Uu]se|Return|[Cc]all|Add|Move|Swap|Leave|Widen|Join|To \w+|The options:) "
)


def assert_clear(error):
    """cde's own errors give the fix, which an error that leaks from NumPy or Python does not."""
    if not (isinstance(error, TypeError | ValueError | RuntimeError) and ADVICE.search(str(error))):
        raise AssertionError("the error is not a clear one") from error


def assert_same(result, expected):
    for name in ("nfev", "nit", "status", "success", "nan_count", "evals_to_target"):
        assert getattr(result, name) == getattr(expected, name), f"{name}:\n{result}\n{expected}"
    assert result.x.tolist() == expected.x.tolist()
    assert result.population.tolist() == expected.population.tolist()
    assert_array_equal(result.population_values, expected.population_values)
    assert_array_equal(result.history.best, expected.history.best)


class Witness:
    """An objective of checked rows, which notes all that it sees and judges results by that."""

    def __init__(self, case, values=None):
        self.case, self._values = case, values or case.values
        self._batches, self._known = [], []

    def __call__(self, numbers):
        values = self._values(numbers)
        self._batches.append((numbers, values.copy()))
        return values

    @property
    def count(self):
        return sum(len(values) for _, values in self._batches)

    def point(self, index):
        return np.concatenate([numbers for numbers, _ in self._batches])[index]

    def knows(self, result):
        """The members of a result that is given as `init` are not evaluated again."""
        self._known = [(self.case.variables.checked(result.population), result.population_values)]

    def answer(self, run, points):
        numbers = self.case.variables.checked(points)
        is_told = self.case.limits and self.case.tells_violations
        run.tell(self(numbers), self.case.violations(numbers) if is_told else None)

    def finish(self, run):
        while not run.done:
            self.answer(run, run.ask())
        return self.judge(run.result())

    def judge(self, result):
        case = self.case
        assert result.nfev == self.count, f"nfev is {result.nfev} after {self.count} evaluations"
        assert result.nan_count == sum(np.isnan(values).sum() for _, values in self._batches)
        assert_sound(case, result)
        if self._batches or self._known:
            self.judge_best(result.x, result.fun, result.constraint_violation)
        return result

    def judge_best(self, x, fun, violation):
        points, values = map(np.concatenate, zip(*self._known, *self._batches, strict=True))
        violations = self.case.violations(points)
        sign = -1 if self.case.options.get("maximize") else 1
        best = np.lexsort((sign * values, violations))[0]
        is_x = (points == self.case.variables.checked(x[None])).all(axis=1)
        if violations[best] > 0 and sum(len(limit.components) for limit in self.case.limits) > 1:
            # The search weighs the components, and adds them in another order.
            assert np.isclose(violation, violations[is_x], rtol=1e-14, atol=0).any()
        else:
            assert_array_equal(
                [fun, violation], [values[best], violations[best]], "not the best seen"
            )
        there = values[is_x]
        assert fun in there or (np.isnan(fun) and np.isnan(there).any()), "fun is not that of x"


def assert_sound(case, result):
    """All that can be said without knowing the evaluations."""
    assert result.nfev <= case.budget, f"nfev is {result.nfev}, over the budget"
    case.variables.checked(result.x[None])
    case.variables.checked(result.population)
    assert result.message in " ".join(repr(result).split())
    if result.success:
        assert np.isfinite(result.fun), "success at a value that is not finite"
        assert result.constraint_violation == 0, "success at an infeasible point"
        assert result.status in ("target", "converged"), f"success with the status {result.status}"
    if result.success and (target := case.options.get("target")) is not None:
        is_met = result.fun >= target if case.options.get("maximize") else result.fun <= target
        assert is_met, "success short of the target"
