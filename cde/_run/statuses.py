"""The statuses by the core's numbers."""

from .._result import Status

STATUSES = (*Status, Status.RUNNING)  # the last is the wait for the user's polish
AWAITING_POLISH = len(Status)
