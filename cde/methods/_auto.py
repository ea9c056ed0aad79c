from dataclasses import dataclass

from ._method import Method


@dataclass(frozen=True, kw_only=True)
class Auto(Method):
    """The default: restarts of L-SHADE, CMA-ES and quasi-Newton descents, with no tuning.

    The three kinds of episode share the budget, and the kind that holds the best value gets more.
    Given `max_evals`, it uses all of it. Otherwise it stops once three searches of the whole box
    agree on the best value, or up to five on a rugged landscape. Either way, `success` means
    that they agreed.

    With ``polish=False`` it runs only L-SHADE episodes. Above 100 variables it leaves out CMA-ES.

    Parameters
    ----------
    population_size : int, optional
        Fixes the size of the L-SHADE episodes. By default each is sized for its share of the
        budget, and shrinks.
    quick : bool, default False
        For small, smooth fits, and the default of `minimize_many`: searches hand over to their
        descents sooner, and one fewer must agree. It misses the global minimum more often.
    repair
        See `Method`.
    """

    quick: bool = False
