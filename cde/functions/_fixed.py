"""Problems of fixed size: the 50 of Ali, Khompatraporn and Zabinsky (2005), and three applied ones.

Minima without a closed form come from Newton's method at 40 digits.
"""

from dataclasses import replace
from math import pi, sqrt

from .._problem.builtin import Function, usual_ranges
from . import _classic

_Range = tuple[float, float]


def _fixed(
    name: str,
    formula: str,
    box: _Range | list[_Range],
    minimizer: list[float],
    minimum: float = 0.0,
    *,
    lower_outside: bool = False,
) -> Function:
    return Function(
        name,
        tuple(box) if isinstance(box, list) else (box,),
        tuple(minimizer),
        float(minimum),
        dim=len(minimizer),
        _formula=formula,
        _lower_outside=lower_outside,
    )


def _resized(name: str, fun: Function, dim: int, box: _Range | None = None) -> Function:
    ranges = (box,) if box else usual_ranges(fun)
    return replace(fun, name=name, dim=dim, _formula=fun.name, _box=ranges)


# fmt: off
# T8 itself falls 1e-7 short of the rounded height asked at 1.2. This neighbour meets every limit.
_CHEBYSHEV = _fixed("ST", "storn_chebyshev", (-256, 256),
                    [127.904, 0, -255.677, 0, 159.671, 0, -31.899, 0, 0.991])

ALI50 = (
    _resized("ACK", _classic.ackley, 10, (-30, 30)),
    _fixed("AP", "aluffi_pentini", (-10, 10), [-1.0466805318046022, 0], -0.35238607380003645),
    _fixed("BL", "becker_lago", (-10, 10), [5, 5]),
    _fixed("B1", "bohachevsky_1", (-50, 50), [0, 0]),
    _fixed("B2", "bohachevsky_2", (-50, 50), [0, 0]),
    _fixed("BR", "branin", [(-5, 10), (0, 15)], [pi, 2.275], 5 / (4 * pi)),
    _fixed("CB3", "three_hump_camel", (-5, 5), [0, 0]),
    _resized("CB6", _classic.six_hump_camel, 2),
    _fixed("CM", "cosine_mixture", (-1, 1), [0] * 4, -0.4),
    _fixed("DA", "dekkers_aarts", (-20, 20), [0, 14.945112151891959], -24776.51834231769),
    _resized("EP", _classic.easom, 2, (-10, 10)),
    _fixed("EM", "epistatic_michalewicz", (0, pi),
           [2.693170306003901, 0.2588967630893587, 2.0743645786808775, 1.0229217025906394,
            2.275368692882702, 0.5001146368927427, 2.1376027072913466, 0.793608552700637,
            2.219291507852808, 0.5324908147651488],
           -9.66015171564134, lower_outside=True),
    _fixed("EXP", "exponential", (-1, 1), [0] * 10, -1),
    _fixed("GP", "goldstein_price", (-2, 2), [0, -1], 3),
    _resized("GW", _classic.griewank, 10),
    _fixed("GRP", "gulf", [(0.1, 100), (0, 25.6), (0, 5)], [50, 25, 1.5], lower_outside=True),
    _fixed("H3", "hartmann_3", (0, 1),
           [0.11461433858967196, 0.5556488499718569, 0.8525469535208658], -3.862782147820755),
    _fixed("H6", "hartmann_6", (0, 1),
           [0.20168951100670543, 0.15001069182345797, 0.476873974221897, 0.2753324304940561,
            0.31165161660011326, 0.6573005340656204],
           -3.3223680114155147),
    _fixed("HV", "helical_valley", (-10, 10), [1, 0, 0]),
    _fixed("HSK", "hosaki", [(0, 5), (0, 6)], [4, 2], -2.3458115761012865, lower_outside=True),
    _fixed("KL", "kowalik", (0, 0.42),
           [0.1928334529825086, 0.19083623878262898, 0.12311729627785722, 0.13576598998153694],
           0.00030748598780560644, lower_outside=True),
    _fixed("LM1", "levy_montalvo_1", (-10, 10), [-1] * 3),
    _fixed("LM2", "levy_montalvo_2", (-5, 5), [1] * 10),
    _fixed("MC", "mccormick", [(-1.5, 4), (-3, 3)], [0.5 - pi / 3, -0.5 - pi / 3],
           -sqrt(3) / 2 - pi / 3, lower_outside=True),
    _fixed("MR", "meyer_roth", (-20, 20),
           [3.131505252539324, 15.159362113378181, 0.7800626090768392], 4.355266194190163e-05),
    _fixed("MCP", "miele_cantrell", (-1, 1), [0, 1, 1, 1]),
    _fixed("ML", "modified_langerman", (0, 10),
           [8.074, 8.777, 3.467, 1.863, 6.708, 6.349, 4.534, 0.276, 7.633, 1.567], -0.965),
    _fixed("MRP", "modified_rosenbrock", (-5, 5), [1, 1]),
    _fixed("MGP", "multi_gaussian", (-2, 2), [-0.013540664062311594] * 2, -1.2969540459537792),
    _fixed("NF2", "neumaier_2", (0, 4), [1, 2, 2, 3]),
    _fixed("NF3", "neumaier_3", (-100, 100), [i * (11 - i) for i in range(1, 11)], -210),
    _fixed("OSP", "odd_square", (-15, 15),
           [b + 0.013851090328727576 for b in (1, 1.3, 0.8, -0.4, -1.3, 1.6, -2, -6, 0.5, 1.4)],
           -1.1438325312346898),
    _fixed("PP", "paviani", (2, 10), [9.350265833069384] * 10, -45.77846970744629,
           lower_outside=True),
    _fixed("PRD", "periodic", (-10, 10), [0, 0], 0.9),
    _fixed("PQ", "powell_quartic", (-10, 10), [0] * 4),
    _fixed("PTM", "price_transistor", (-10, 10),
           [0.8999999526168565, 0.4499874719815309, 1.0000064824652668, 2.0000685416242634,
            7.999971440508132, 7.999692684216933, 5.0000312759300725, 0.9999877234567902,
            2.0000524834863573]),
    _resized("RG", _classic.rastrigin, 10),
    _resized("RB", _classic.rosenbrock, 10),
    _fixed("SAL", "salomon", (-100, 100), [0] * 10),
    _fixed("SF1", "schaffer_1", (-100, 100), [0, 0]),
    _fixed("SF2", "schaffer_2", (-100, 100), [0, 0]),
    _fixed("SBT", "shubert", (-10, 10), [-7.0835064076515595, 4.858056878859825],
           -186.73090883102384),
    _resized("SWF", _classic.schwefel_sine, 10),
    _fixed("S5", "shekel_5", (0, 10), [4.000037152819676, 4.00013327659156] * 2,
           -10.153199679058227),
    _fixed("S7", "shekel_7", (0, 10),
           [4.000572916185823, 4.000689366185305, 3.9994897088591506, 3.9996061588586316],
           -10.40294056681866),
    _fixed("S10", "shekel_10", (0, 10),
           [4.000746531592046, 4.000592934138532, 3.9996633980403224, 3.9995098005868077],
           -10.536409816692043),
    _fixed("FX", "foxholes", (0, 10),
           [8.024914887173145, 9.151725755966659, 5.11392781172782, 7.620860956996112,
            4.564088393301033],
           -10.405617238992438),
    _fixed("SIN", "sinusoidal", (0, pi), [2 * pi / 3] * 20, -3.5),
    _CHEBYSHEV,
    _fixed("WP", "wood", (-10, 10), [1] * 4),
)
# fmt: on

REALWORLD = (
    replace(_CHEBYSHEV, name="CP"),
    _fixed("FM", "fm_sound", (-6.4, 6.35), [1, 5, -1.5, 4.8, 2, 4.9]),
    _fixed("LES", "linear_equations", (-9, 11), [1] * 10),
)
