"""The functions of Yao, Liu and Lin (1999) and of Lai, Yeung and Leung (2009)."""

from math import pi

from .._problem.builtin import Function

_SCHWEFEL_MINIMIZER = (420.96874635998205,)

sphere = Function("sphere", ((-100, 100),))
schwefel_2_22 = Function("schwefel_2_22", ((-10, 10),))
schwefel_1_2 = Function("schwefel_1_2", ((-100, 100),))
schwefel_2_21 = Function("schwefel_2_21", ((-100, 100),))
rosenbrock = Function("rosenbrock", ((-30, 30),), (1.0,), _min_dim=2)
step = Function("step", ((-100, 100),))
quartic = Function("quartic", ((-1.28, 1.28),))
noisy_quartic = Function("noisy_quartic", ((-1.28, 1.28),), _formula="quartic", _noisy=True)
schwefel_2_26 = Function("schwefel_2_26", ((-500, 500),), _SCHWEFEL_MINIMIZER, _lower_outside=True)
schwefel_sine = Function(
    "schwefel_sine",
    ((-500, 500),),
    _SCHWEFEL_MINIMIZER,
    _minimum_per_variable=-418.98288727243369,
    _lower_outside=True,
)
rastrigin = Function("rastrigin", ((-5.12, 5.12),))
ackley = Function("ackley", ((-32, 32),))
griewank = Function("griewank", ((-600, 600),))
penalized_1 = Function("penalized_1", ((-50, 50),), (-1.0,))
penalized_2 = Function("penalized_2", ((-50, 50),), (1.0,))
easom = Function("easom", ((-300, 300),), (pi,), -1.0, dim=2)
mexican_hat = Function("mexican_hat", ((-5, 15),), (0.0,), -1.0, dim=2)
six_hump_camel = Function(
    "six_hump_camel",
    ((-5, 5),),
    (0.08984201310031806, -0.7126564030207396),
    -1.0316284534898774,
    dim=2,
)
