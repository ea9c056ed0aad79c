"""Where a C build finds cde."""

from pathlib import Path


def get_include() -> str:
    """The directory of ``cde.h``."""
    return str(Path(__file__).parent.with_name("include"))


def get_library_dir() -> str:
    """The directory of ``libcde``, shared and static."""
    return str(Path(__file__).parent.with_name("lib"))
