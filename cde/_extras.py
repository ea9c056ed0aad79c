"""Optional dependencies."""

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
