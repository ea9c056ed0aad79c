"""Why rows do not hold, as far as experiments have shown. Each cause says what was measured."""

from .rule import Row

_ALL = ""  # in place of the rows' names
_HDE_PULL = (
    "HDE's extra trial shrinks the best member towards the origin, where these minima lie. "
    "Shifted, it wins on none; with centered=True it needs about as many evaluations as DE."
)
_HDE_REPAIR = (
    'The paper names no repair. With "reflect" in place of our "redraw", DE and HDE end at 320 and '
    "210 on f8, near Table 1's 470 and 120 (10 runs)."
)
_CONVEX_F13 = (
    "The paper's f13 behaves as if it were ten times ours. DE takes 103,000 evaluations to reach "
    "1e-8 here, and 112,000 to reach 1e-9, against the paper's 114,000 (20 runs)."
)
_GDE_FLOOR = (
    "GDE ends below the paper. Our floor of Fb is only fitted to Table 2, and errors move with it: "
    "0.4 in place of 0.5 shifts f3 by 3 decades, f4 by 6 and f9 by 8, and 0.6 shifts f3 by 5."
)
_GDE_STUCK = (
    "A few stuck runs make GDE's mean. In 50 runs, 14% on f7 and 32% on f11 ended above 1e-3, and "
    "the medians were 2e-11 and 0."
)

# By the title of a table, and then by its rows.
_CAUSES = {
    "wmwc: Orders, literal reading": {
        _ALL: "As printed, late draws are all positive and move every coordinate, so trials drift "
        "to the upper bound. Without those two, as in the first table, it beats DE on all eight.",
    },
    "wmwc: Orders, default settings": {
        "f6 f7": "With shape=0.1 the wavelet crossover's moves stay large for longer, and WM-DE, "
        "which lacks them, ends lower. With shape=1, as in the first table, these rows hold.",
    },
    "hde: Table 1": {"f1 f3 f4": _HDE_PULL, "f8": _HDE_REPAIR},
    "hde: Table 2": {"f1 f3 f4": _HDE_PULL, "f8": _HDE_REPAIR},
    "hde: Shifted": {"f1 f2 f3 f4 f6 f7": _HDE_PULL},
    "convex: Table II": {
        "f08": 'It depends on the repair. With "midpoint", Convex-DE ends at 340, near the '
        "paper's 409, but DE then ends at 660, not 6,590 (10 runs).",
        "f13": _CONVEX_F13,
        "w/t/l": "Some of the paper's wins lie at the rounding floor, where we count a tie.",
    },
    "convex: Table III": {"f13": _CONVEX_F13},
    "convex: Table IV": {"f13": _CONVEX_F13},
    "gde: Table 2": {"f3 f4 f9": _GDE_FLOOR, "f7 f11": _GDE_STUCK},
    "gde: Table 5": {"f3 f4 f9": _GDE_FLOOR, "f7 f11": _GDE_STUCK},
    "gde: Table 6": {
        "f3 f7": "The paper's column for F=0.9 CR=0.5 repeats Table 2, whose runs take 5,000 and "
        "3,000 generations, not 1,500. At those lengths our medians are 1e-32 and 2e-11.",
        "f11": _GDE_STUCK,
    },
    "gde: Table 2, literal reading": {
        _ALL: "As printed, the worse half mutates from itself, Fb sinks to 0.1 and CR is fixed. "
        "Without those three, as in Table 2, most of GDE's figures are met or beaten.",
    },
    "depc: Table 1": {
        _ALL: "DEPC as printed takes a median 1.33 times the paper's evaluations, and is within "
        "10% on 3 of 47 problems. With DERL's base and F=0.5, as in the next table, that is 0.94 "
        "times, and 26 of 45. No cause was found for DERL's 1.18 times, or for DE's misses.",
    },
}


def explain(title: str, rows: list[Row]) -> list[str]:
    """A note for each group of rows that does not hold."""
    left, notes = [row.name for row in rows if row.verdict != "holds"], []
    for names, cause in _CAUSES.get(title, {}).items():
        if group := [name for name in left if names == _ALL or name in names.split()]:
            notes.append(f"Cause for {', '.join(group)}: {cause}")
            left = [name for name in left if name not in group]
    return [*notes, f"No cause was found for {', '.join(left)}."] if left else notes
