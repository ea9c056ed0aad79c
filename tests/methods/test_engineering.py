"""The default method on four constrained design problems."""

import numpy as np
import pytest

from bench.engineering import DESIGNS, is_solved, solve

every_design = pytest.mark.parametrize("design", DESIGNS.values(), ids=list(DESIGNS))


@every_design
def test_the_formulas_give_the_published_cost_at_the_edge_of_feasibility(design):
    point = np.array(design.best_design)
    assert design.cost(*point) == pytest.approx(design.best_cost, rel=1e-6)
    limits = design.limits(*point)
    rounding = sum(abs(design.limits(*point * (1 + e)) - limits) for e in 1e-6 * np.eye(len(point)))
    assert (limits <= rounding).all()
    assert np.count_nonzero(abs(limits) <= rounding) >= 2


@every_design
def test_the_default_method_reaches_the_best_known_cost(design):
    assert is_solved(design, solve(design, seed=100))
