"""The statuses by the core's numbers."""

from .._result import Status

STATUSES = (*Status, Status.RUNNING)  # the last is the wait for the user's polish or trials
AWAITING_CALLER = len(Status)
