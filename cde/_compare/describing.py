"""Text that tells settings apart, and is the same in every process."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import fields, is_dataclass
from functools import partial
from types import FunctionType

import numpy as np

_ADDRESS = re.compile(r" at 0x[0-9a-fA-F]+")
_DEEPEST = 8  # a container may hold itself


def digest(data: bytes) -> str:
    from hashlib import blake2b

    return blake2b(data, digest_size=8).hexdigest()


def described(thing: object, depth: int = 0) -> str:
    """A function goes by its name alone, so that one with a fault can be mended."""
    inner = partial(described, depth=depth + 1)
    if depth > _DEEPEST:
        return "..."
    if isinstance(thing, FunctionType):
        return thing.__name__
    if isinstance(thing, partial):
        return inner(thing.func) + inner([*thing.args, thing.keywords])
    if isinstance(thing, np.generic):
        return repr(thing.item())
    if hasattr(thing, "__array__") and not isinstance(thing, type):  # a repr would leave rows out
        with suppress(Exception):  # one on a GPU may refuse
            array = np.asarray(thing)
            if array.dtype.hasobject:
                return inner(array.tolist())
            return f"array{array.shape} {digest(array.tobytes())}"
    if isinstance(thing, Mapping):
        return inner(list(thing.items()))
    if isinstance(thing, list | tuple):
        return f"[{', '.join(map(inner, thing))}]"
    if isinstance(thing, set | frozenset):
        return inner(sorted(map(inner, thing)))
    if is_dataclass(thing) and not isinstance(thing, type):
        return type(thing).__name__ + inner([getattr(thing, f.name, None) for f in fields(thing)])
    if type(thing).__repr__ is object.__repr__:
        return type(thing).__name__
    return without_addresses(thing)


def without_addresses(thing: object) -> str:
    return _ADDRESS.sub("", repr(thing))
