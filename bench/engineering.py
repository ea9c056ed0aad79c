"""Four constrained design problems: how often a method reaches their best known values.

python -m bench.engineering [--method auto] [--seeds 25] [--max-evals N]
"""

import argparse
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

import cde

TOLERANCE = 1e-4  # relative


class Design(NamedTuple):
    cost: Callable[..., Any]
    limits: Callable[..., Any]  # each is at most 0 in a feasible design
    bounds: dict[str, Any]
    best_cost: float
    best_design: tuple[float, ...]  # as published, to about six digits


# The welded beam in its form with seven constraints (Coello, 2000). Units are pounds and inches.
LOAD, OVERHANG, YOUNG, RIGIDITY = 6000, 14, 30e6, 12e6


def beam_cost(weld: Any, length: Any, height: Any, width: Any) -> Any:
    return 1.10471 * weld**2 * length + 0.04811 * height * width * (OVERHANG + length)


def beam_limits(weld: Any, length: Any, height: Any, width: Any) -> Any:
    throat_area = np.sqrt(2) * weld * length
    half_depth = (weld + height) / 2
    radius = np.hypot(length / 2, half_depth)
    polar_moment = 2 * throat_area * (length**2 / 12 + half_depth**2)
    direct = LOAD / throat_area
    torsional = LOAD * (OVERHANG + length / 2) * radius / polar_moment
    shear = np.sqrt(direct**2 + direct * torsional * length / radius + torsional**2)
    taper = 1 - height / (2 * OVERHANG) * np.sqrt(YOUNG / (4 * RIGIDITY))
    buckling_load = 4.013 * YOUNG * height * width**3 / (6 * OVERHANG**2) * taper
    return np.column_stack(
        [
            shear - 13_600,
            6 * LOAD * OVERHANG / (width * height**2) - 30_000,
            weld - width,
            0.10471 * weld**2 + 0.04811 * height * width * (OVERHANG + length) - 5,
            0.125 - weld,
            4 * LOAD * OVERHANG**3 / (YOUNG * height**3 * width) - 0.25,
            LOAD - buckling_load,
        ]
    )


# The pressure vessel (Sandgren, 1990). Plates come in sixteenths of an inch.
PLATES = cde.Choice([sixteenths / 16 for sixteenths in range(1, 100)])


def vessel_cost(shell: Any, head: Any, radius: Any, length: Any) -> Any:
    material = 0.6224 * shell * radius * length + 1.7781 * head * radius**2
    return material + shell**2 * (3.1661 * length + 19.84 * radius)


def vessel_limits(shell: Any, head: Any, radius: Any, length: Any) -> Any:
    volume = np.pi * radius**2 * (length + 4 / 3 * radius)
    return np.column_stack(
        [0.0193 * radius - shell, 0.00954 * radius - head, 1_296_000 - volume, length - 240]
    )


# The tension spring (Belegundu, 1982), whose number of coils need not be whole.
def spring_weight(wire: Any, coil: Any, turns: Any) -> Any:
    return (turns + 2) * coil * wire**2


def spring_limits(wire: Any, coil: Any, turns: Any) -> Any:
    with np.errstate(divide="ignore"):
        stress = coil * (4 * coil - wire) / (12_566 * wire**3 * (coil - wire))
    return np.column_stack(
        [
            1 - coil**3 * turns / (71_785 * wire**4),
            stress + 1 / (5108 * wire**2) - 1,
            1 - 140.45 * wire / (coil**2 * turns),
            (wire + coil) / 1.5 - 1,
        ]
    )


# The speed reducer (Golinski, 1973), in the form where both shafts may be as short as 7.3.
def reducer_weight(face: Any, module: Any, teeth: Any, l1: Any, l2: Any, d1: Any, d2: Any) -> Any:
    gears = 0.7854 * face * module**2 * (3.3333 * teeth**2 + 14.9334 * teeth - 43.0934)
    shafts = 7.4777 * (d1**3 + d2**3) + 0.7854 * (l1 * d1**2 + l2 * d2**2)
    return gears + shafts - 1.508 * face * (d1**2 + d2**2)


def reducer_limits(face: Any, module: Any, teeth: Any, l1: Any, l2: Any, d1: Any, d2: Any) -> Any:
    pinion = module * teeth
    ratios = [
        27 / (face * module * pinion),
        397.5 / (face * pinion**2),
        1.93 * l1**3 / (pinion * d1**4),
        1.93 * l2**3 / (pinion * d2**4),
        np.sqrt((745 * l1 / pinion) ** 2 + 16.9e6) / (110 * d1**3),
        np.sqrt((745 * l2 / pinion) ** 2 + 157.5e6) / (85 * d2**3),
        pinion / 40,
        5 * module / face,
        face / (12 * module),
        (1.5 * d1 + 1.9) / l1,
        (1.1 * d2 + 1.9) / l2,
    ]
    return np.column_stack(ratios) - 1


DESIGNS = {
    "welded beam": Design(
        beam_cost,
        beam_limits,
        {"weld": (0.1, 2), "length": (0.1, 10), "height": (0.1, 10), "width": (0.1, 2)},
        1.7248523086,
        (0.20572964, 3.47048867, 9.03662391, 0.20572964),
    ),
    "pressure vessel": Design(
        vessel_cost,
        vessel_limits,
        {"shell": PLATES, "head": PLATES, "radius": (10, 200), "length": (10, 200)},
        6059.714335,
        (0.8125, 0.4375, 42.0984456, 176.6365958),
    ),
    "tension spring": Design(
        spring_weight,
        spring_limits,
        {"wire": (0.05, 2), "coil": (0.25, 1.3), "turns": (2, 15)},
        0.012665232788,
        (0.05168906, 0.35671774, 11.288966),
    ),
    "speed reducer": Design(
        reducer_weight,
        reducer_limits,
        {
            "face": (2.6, 3.6),
            "module": (0.7, 0.8),
            "teeth": cde.Integer(17, 28),
            "l1": (7.3, 8.3),
            "l2": (7.3, 8.3),
            "d1": (2.9, 3.9),
            "d2": (5.0, 5.5),
        },
        2994.471066,
        (3.5, 0.7, 17, 7.3, 7.71531991, 3.35021467, 5.28665446),
    ),
}


def solve(design: Design, **options: Any) -> cde.Result:
    constraint = cde.Constraint(design.limits)
    return cde.minimize(
        design.cost, design.bounds, constraints=constraint, vectorized=True, **options
    )


def is_solved(design: Design, result: cde.Result) -> bool:
    """Judged afresh from the point."""
    feasible = (design.limits(*result.x) <= 0).all()
    return bool(feasible and abs(design.cost(*result.x) / design.best_cost - 1) <= TOLERANCE)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--method")
    parser.add_argument("--seeds", type=int, default=25)
    parser.add_argument("--max-evals", type=int)
    options = parser.parse_args()
    print("| problem | best known | solved | `success` | of these, misses | median evaluations |")
    print("|---|---|---|---|---|---|")
    for name, design in DESIGNS.items():
        results = [
            solve(design, method=options.method, seed=seed, max_evals=options.max_evals)
            for seed in range(options.seeds)
        ]
        solved = np.array([is_solved(design, result) for result in results])
        claimed = np.array([result.success for result in results])
        evaluations = np.median([result.nfev for result in results])
        print(
            f"| {name} | {design.best_cost:.7g} | {solved.sum()} of {options.seeds} | "
            f"{claimed.sum()} | {(claimed & ~solved).sum()} | {evaluations:,.0f} |"
        )


if __name__ == "__main__":
    main()
