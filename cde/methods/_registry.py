"""Methods by name."""

from .._checks import as_choice, shown
from . import (
    DE,
    DEPC,
    DERL,
    GDE,
    HDE,
    JADE,
    JDE,
    JSO,
    LSHADE,
    LSRTDE,
    NSDE,
    SHADE,
    WMWCDE,
    Auto,
    ConvexDE,
    ConvexJDE,
    Method,
    SaDE,
)

METHODS: dict[str, type[Method]] = {
    kind.__name__.lower(): kind
    for kind in (
        Auto,
        DE,
        WMWCDE,
        HDE,
        ConvexDE,
        ConvexJDE,
        GDE,
        DEPC,
        DERL,
        JDE,
        SaDE,
        NSDE,
        JADE,
        SHADE,
        LSHADE,
        JSO,
        LSRTDE,
    )
}

DEFAULT_METHOD = Auto()


def method_class(name: str) -> type[Method]:
    """Case, hyphens and underscores do not matter: "WMWC-DE" is "wmwcde"."""
    key = name.lower().replace("-", "").replace("_", "")
    return METHODS[key if key in METHODS else as_choice("method", name, list(METHODS))]


def read_method(method: object) -> Method:
    if method is None:
        return DEFAULT_METHOD
    if isinstance(method, Method):
        return method
    if isinstance(method, str):
        return method_class(method)()
    if isinstance(method, type) and issubclass(method, Method):
        raise TypeError(f"method is the class {method.__name__}. Pass {method.__name__}().")
    raise TypeError(f"method is {shown(method)}. Pass one such as cde.WMWCDE(), or its name.")
