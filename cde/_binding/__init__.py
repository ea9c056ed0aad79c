"""Where Python meets the core."""

from .extension import *  # noqa: F403
