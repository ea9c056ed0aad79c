"""Compiled test functions, and the suites that the papers use."""

from .._problem.builtin import Function
from ._classic import (
    ackley,
    easom,
    griewank,
    mexican_hat,
    noisy_quartic,
    penalized_1,
    penalized_2,
    quartic,
    rastrigin,
    rosenbrock,
    schwefel_1_2,
    schwefel_2_21,
    schwefel_2_22,
    schwefel_2_26,
    schwefel_sine,
    six_hump_camel,
    sphere,
    step,
)
from ._problem import Problem
from ._suites import suite

__all__ = [
    "Function",
    "Problem",
    "ackley",
    "easom",
    "griewank",
    "mexican_hat",
    "noisy_quartic",
    "penalized_1",
    "penalized_2",
    "quartic",
    "rastrigin",
    "rosenbrock",
    "schwefel_1_2",
    "schwefel_2_21",
    "schwefel_2_22",
    "schwefel_2_26",
    "schwefel_sine",
    "six_hump_camel",
    "sphere",
    "step",
    "suite",
]
