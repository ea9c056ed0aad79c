"""The methods: frozen settings that hold no run state."""

from ._classic import DE
from ._method import Method
from ._wavelet import WMWCDE

__all__ = ["DE", "WMWCDE", "Method"]
