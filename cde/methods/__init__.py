"""The methods: frozen settings that hold no run state."""

from typing import TYPE_CHECKING

from .._lazy import load_on_use

# In the order that `cde list` shows.
_HOMES = {
    "_auto": ["Auto"],
    "_classic": ["DE"],
    "_wavelet": ["WMWCDE"],
    "_hybrid": ["HDE"],
    "_convex": ["ConvexDE", "ConvexJDE", "JDE"],
    "_grouped": ["GDE"],
    "_preferential": ["DEPC", "DERL"],
    "_self_adaptive": ["SaDE", "NSDE"],
    "_modern": ["JADE", "SHADE", "LSHADE", "JSO", "LSRTDE"],
    "_method": ["Method"],
}

if TYPE_CHECKING:
    from ._auto import Auto
    from ._classic import DE
    from ._convex import JDE, ConvexDE, ConvexJDE
    from ._grouped import GDE
    from ._hybrid import HDE
    from ._method import Method
    from ._modern import JADE, JSO, LSHADE, LSRTDE, SHADE
    from ._preferential import DEPC, DERL
    from ._self_adaptive import NSDE, SaDE
    from ._wavelet import WMWCDE
else:
    __getattr__, __dir__ = load_on_use(__name__, _HOMES)
    del TYPE_CHECKING, load_on_use

__all__ = [
    "DE",
    "DEPC",
    "DERL",
    "GDE",
    "HDE",
    "JADE",
    "JDE",
    "JSO",
    "LSHADE",
    "LSRTDE",
    "NSDE",
    "SHADE",
    "WMWCDE",
    "Auto",
    "ConvexDE",
    "ConvexJDE",
    "Method",
    "SaDE",
]
