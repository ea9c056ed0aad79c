"""The methods: frozen settings that hold no run state."""

from typing import TYPE_CHECKING

from .._util.lazy import load_on_use

_HOMES = {
    "_auto": ["Auto"],
    "_de": ["DE"],
    "_wmwc": ["WMWCDE"],
    "_hde": ["HDE"],
    "_convex": ["ConvexDE", "ConvexJDE", "JDE"],
    "_gde": ["GDE"],
    "_depc": ["DEPC", "DERL"],
    "_sade": ["SaDE", "NSDE"],
    "_code": ["CoDE"],
    "_shade": ["JADE", "SHADE", "LSHADE", "JSO", "LSRTDE"],
    "_method": ["Method"],
}

if TYPE_CHECKING:
    from ._auto import Auto
    from ._code import CoDE
    from ._convex import JDE, ConvexDE, ConvexJDE
    from ._de import DE
    from ._depc import DEPC, DERL
    from ._gde import GDE
    from ._hde import HDE
    from ._method import Method
    from ._sade import NSDE, SaDE
    from ._shade import JADE, JSO, LSHADE, LSRTDE, SHADE
    from ._wmwc import WMWCDE
else:
    __getattr__, __dir__ = load_on_use(__name__, _HOMES)
    del TYPE_CHECKING, load_on_use

# In the order that `cde list` shows.
__all__ = [  # noqa: RUF022
    "Auto",
    "DE",
    "WMWCDE",
    "HDE",
    "ConvexDE",
    "ConvexJDE",
    "JDE",
    "GDE",
    "DEPC",
    "DERL",
    "SaDE",
    "NSDE",
    "CoDE",
    "JADE",
    "SHADE",
    "LSHADE",
    "JSO",
    "LSRTDE",
    "Method",
]
