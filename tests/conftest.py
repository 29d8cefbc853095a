import os
import threading

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def home(tmp_path_factory, monkeypatch):
    """Every test has settings of its own, and leaves no thread behind."""
    folder = tmp_path_factory.mktemp("home")
    monkeypatch.setenv("SOUNDVANE_HOME", str(folder))
    yield folder
    assert not [thread.name for thread in threading.enumerate() if thread.name.startswith("soundvane")]
