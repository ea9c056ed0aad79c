import os
import signal

import pytest
from hypothesis import HealthCheck, settings

os.environ["MPLBACKEND"] = "Agg"

settings.register_profile(
    "quick",
    max_examples=50,
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("quick")


@pytest.fixture(autouse=True)
def _usual_ctrl_c():
    """A background job inherits an ignored SIGINT, and importing dask-jobqueue makes it exit."""
    signal.signal(signal.SIGINT, signal.default_int_handler)
