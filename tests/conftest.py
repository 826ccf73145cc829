import gc
import os
import signal
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")
# A shell starts background jobs with Ctrl-C ignored, and the tests of it would then wait for ever.
signal.signal(signal.SIGINT, signal.default_int_handler)
# The process that reads workbooks caps its address space, which AddressSanitizer cannot live with.
if "libasan" in os.environ.get("LD_PRELOAD", ""):
    del os.environ["LD_PRELOAD"]


@pytest.fixture(scope="session")
def shared_data():
    """The folder of public instances with known optima, which is not part of the project."""
    folder = Path(__file__).resolve().parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the public instances are not in ../shared/data")
    return folder


@pytest.fixture(autouse=True)
def _no_collector_callbacks():
    """Hypothesis leaves one behind, and a Ctrl-C that arrives inside it is lost."""
    gc.callbacks.clear()
