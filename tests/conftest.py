import gc
import os
import sys
from pathlib import Path

import pytest
from hypothesis import settings

# Before mgym is imported: tests must not read or fill the user's own cache.
os.environ["MGYM_CACHE"] = str(Path(__file__).parents[1] / ".pytest_cache" / "mgym")

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")


def pytest_collection_finish():
    gc.freeze()  # or every full collection walks all that PyTorch and the solvers have imported


@pytest.fixture(autouse=True)
def seeded_torch():
    """A new module draws its weights from PyTorch's own generator, which starts at random."""
    if torch := sys.modules.get("torch"):
        torch.manual_seed(0)


@pytest.fixture
def empty_cache(tmp_path, monkeypatch):
    monkeypatch.setattr("mgym.envs.episodes.plan_files.cache_folder", lambda: tmp_path / "cache")
    monkeypatch.setattr("mgym.evaluation.bounds.cache_folder", lambda: tmp_path / "cache")
    return tmp_path / "cache"
