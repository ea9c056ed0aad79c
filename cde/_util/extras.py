"""Optional dependencies."""

import sys
from importlib import import_module


def require(package: str, purpose: str) -> None:
    try:
        import_module(package)
    except ModuleNotFoundError as error:
        raise ImportError(
            f"{purpose} needs {package}. Install it with: {install_command(package)}"
        ) from error


def install_command(package: str) -> str:
    return f"python -m pip install {package}"


def instance_of(candidate: object, module: str, kind: str) -> bool:
    """Whoever made such an object has imported its module."""
    return isinstance(candidate, getattr(sys.modules.get(module), kind, ()))
