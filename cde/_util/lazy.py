"""Public names that load on first use. Making all the dataclasses costs half an import of NumPy."""

import sys
from collections.abc import Callable
from importlib import import_module


def load_on_use(
    package: str, homes: dict[str, list[str]]
) -> tuple[Callable[[str], object], Callable[[], list[str]]]:
    """The `__getattr__` and `__dir__` of a package, from the names in each of its modules."""
    home_of = {name: home for home, names in homes.items() for name in names}
    loaded = vars(sys.modules[package])

    def find(name: str) -> object:
        if name in homes:
            return import_module(f".{name}", package)
        if name not in home_of:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        loaded[name] = getattr(import_module(f".{home_of[name]}", package), name)
        return loaded[name]

    return find, lambda: sorted({*loaded, *home_of, *(h for h in homes if "_" not in h)})
