"""How a long job learns that its result is no longer wanted."""

from collections.abc import Callable
from contextvars import ContextVar


class Cancelled(BaseException):
    """To a job what KeyboardInterrupt is to the main thread."""


# Set while a worker performs a job.
is_cancelled: ContextVar[Callable[[], bool] | None] = ContextVar("is_cancelled", default=None)


def check_cancelled() -> None:
    if (test := is_cancelled.get()) is not None and test():
        raise Cancelled
