"""On a numba that mgym has not been tested with. `make plain-numba` plays all the episodes."""

import subprocess
import sys
from pathlib import Path

UNTESTED = """
import sys, numba, pytest
numba.__version__ = "0.999.0"
failed = pytest.main(["-q", "-p", "no:cacheprovider", *sys.argv[1:]])
sys.exit(failed or "mgym.compiled.internals" in sys.modules)
"""


def test_released_episodes_of_a_day_and_of_a_week_need_none_of_its_internals():
    episodes = Path(__file__).parents[1] / "released" / "test_episodes.py"
    command = [sys.executable, "-c", UNTESTED, episodes, "-k", "UrbanIntraday or IslandWeek"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout
    assert " passed" in done.stdout
