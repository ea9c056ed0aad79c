"""The methods: frozen settings that hold no run state."""

from ._classic import DE
from ._convex import JDE, ConvexDE, ConvexJDE
from ._grouped import GDE
from ._hybrid import HDE
from ._method import Method
from ._preferential import DEPC, DERL
from ._self_adaptive import NSDE, SaDE
from ._wavelet import WMWCDE

__all__ = [
    "DE",
    "DEPC",
    "DERL",
    "GDE",
    "HDE",
    "JDE",
    "NSDE",
    "WMWCDE",
    "ConvexDE",
    "ConvexJDE",
    "Method",
    "SaDE",
]
