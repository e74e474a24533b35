import os

os.environ.setdefault("MPLBACKEND", "Agg")

import pytest
from hypothesis import settings

from gpuspec.backend.select import get_backend

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def cpu():
    return get_backend("cpu")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """An empty working directory."""
    monkeypatch.chdir(tmp_path)
    return tmp_path
