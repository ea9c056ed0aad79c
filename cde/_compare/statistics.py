"""Summaries and rank tests. Lower is better throughout, and NaN is worse than any number."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .._util.checks import Array
from .._util.extras import require

_MOST_PAIRS_TO_ENUMERATE = 13  # SciPy's own limit


def mean(sample: Array) -> float:
    """Correctly rounded, so that equal samples tie in any order."""
    import statistics

    return float(statistics.mean(sample.tolist()))


def deviation(sample: Array) -> float:
    """In exact arithmetic: the squares of errors such as 1e-200 underflow in floats."""
    import statistics

    if len(sample) < 2 or not np.isfinite(sample).all():
        return math.nan
    try:
        return float(statistics.stdev(sample.tolist()))
    except OverflowError:
        return math.inf


def quantile(samples: Array, level: float) -> Array:
    """Along the first axis. NumPy's gives NaN for any NaN, and next to an infinity."""
    ordered = np.sort(samples, axis=0)
    place = level * (len(ordered) - 1)
    below, above, weight = ordered[math.floor(place)], ordered[math.ceil(place)], place % 1
    with np.errstate(invalid="ignore"):
        between: Array = (1 - weight) * below + weight * above
    return np.where(below == above, below, between)


def signed_rank_test(sample: Array, baseline: Array) -> tuple[float, int]:
    """The two-sided p-value for paired runs, and 1 if `sample` leans lower, -1 if higher."""
    require("scipy", "The Wilcoxon test")
    from scipy import stats

    lost, baseline_lost = np.isnan(sample), np.isnan(baseline)
    with np.errstate(invalid="ignore", over="ignore"):
        gains = np.select([lost, baseline_lost], [-np.inf, np.inf], baseline - sample)
    gains = gains[(sample != baseline) & ~(lost & baseline_lost)]
    if len(gains) == 0:
        return 1.0, 0
    ranks = stats.rankdata(np.abs(gains))
    signed = np.copysign(ranks, gains)
    if len(set(ranks)) < len(ranks) <= _MOST_PAIRS_TO_ENUMERATE:
        # What `wilcoxon` does for few pairs with ties, but vectorised.
        test = stats.permutation_test(
            (signed,), np.sum, permutation_type="samples", vectorized=True
        )
    else:
        test = stats.wilcoxon(signed)
    return float(test.pvalue), int(np.sign(signed.sum()))


def holm_adjusted(p_values: Array) -> Array:
    """Holm's step-down correction of one family of tests. NaN stands for a test not made."""
    made = int((~np.isnan(p_values)).sum())
    order = np.argsort(p_values)[:made]
    adjusted = np.full(len(p_values), np.nan)
    adjusted[order] = np.maximum.accumulate(p_values[order] * np.arange(made, 0, -1)).clip(max=1)
    return adjusted


@dataclass(frozen=True, kw_only=True, eq=False)
class Wilcoxon:
    """Signed-rank tests of each method against the baseline.

    Attributes
    ----------
    p_values : array, by method and problem
        Two-sided, and adjusted only with ``holm=True``. NaN if no pair of runs finished.
    outcomes : int array, by method and problem
        1 where the method is significantly better than the baseline, -1 where worse, else 0.
    win_tie_loss : dict
        For each label but the baseline's, how many problems have each outcome.
    """

    p_values: Array
    outcomes: NDArray[np.int64]
    win_tie_loss: dict[str, tuple[int, int, int]]


@dataclass(frozen=True, kw_only=True, eq=False)
class Friedman:
    """The methods, ranked on each problem by their mean error.

    Attributes
    ----------
    ranks : dict
        Each label's mean rank; 1 is best.
    p_value : float
        For the hypothesis that all methods rank alike. For two methods, from the exact sign test.
    critical_difference : float
        Nemenyi's: any two methods differ if their mean ranks are at least this far apart.
    baseline_critical_difference : float
        Bonferroni and Dunn's, for comparing with one method that was chosen beforehand.
    holm_p_values : dict
        For each label but the baseline's, the two-sided p-value of its mean rank against the
        baseline's, with Holm's correction over those labels.
    """

    ranks: dict[str, float]
    p_value: float
    critical_difference: float
    baseline_critical_difference: float
    holm_p_values: dict[str, float]


def friedman_test(
    labels: tuple[str, ...], scores: Array, alpha: float, baseline: int = 0
) -> Friedman:
    """`scores` is by method and problem. See Demsar (2006), section 3.2.2."""
    require("scipy", "The Friedman test")
    from scipy import stats

    methods, problems = scores.shape
    # np.unique puts NaN last, where rankdata would spread it.
    ranks = np.transpose([stats.rankdata(np.unique(on, return_inverse=True)[1]) for on in scores.T])
    decided = int((ranks != ranks[0]).any(axis=0).sum())
    if not decided:
        p_value = 1.0
    elif methods == 2:
        p_value = stats.binomtest(int((ranks[0] < ranks[1]).sum()), decided).pvalue
    else:
        p_value = stats.friedmanchisquare(*ranks).pvalue
    standard_error = math.sqrt(methods * (methods + 1) / (6 * problems))
    nemenyi = stats.studentized_range.isf(alpha, methods, np.inf) / math.sqrt(2)
    dunn = stats.norm.isf(alpha / (2 * (methods - 1)))
    means = ranks.mean(axis=1)
    gaps = np.delete(np.abs(means - means[baseline]), baseline)
    post_hoc = holm_adjusted(2 * stats.norm.sf(gaps / standard_error))
    others = labels[:baseline] + labels[baseline + 1 :]
    return Friedman(
        ranks=dict(zip(labels, means.tolist(), strict=True)),
        p_value=float(p_value),
        critical_difference=float(nemenyi * standard_error),
        baseline_critical_difference=float(dunn * standard_error),
        holm_p_values=dict(zip(others, post_hoc.tolist(), strict=True)),
    )
