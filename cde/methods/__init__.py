"""The methods: frozen settings that hold no run state."""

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
