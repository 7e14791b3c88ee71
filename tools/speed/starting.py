"""From a new process to the first step."""

import os
import subprocess
import sys
from functools import partial

from .meters import ratio

_LIBRARIES = "import numba, pandas, gymnasium"
FIRST_STEP = """
import gymnasium, mgym
env = gymnasium.make("mgym/UrbanIntraday-v0")
env.reset(seed=0)
env.step(env.action_space.sample())
"""


def report() -> None:
    seconds_of(FIRST_STEP + _LIBRARIES)  # fills the caches
    times = ratio(partial(seconds_of, FIRST_STEP), partial(seconds_of, _LIBRARIES), seconds=20)
    print(f"Time to the first step, over `{_LIBRARIES}`: {times}")


def seconds_of(code: str, **settings: str) -> float:
    timed = f"import time\nstarted = time.time()\n{code}\nprint(time.time() - started)"
    # Without stored bytecode, the yardstick would be unduly slow.
    usual = os.environ | {"PYTHONDONTWRITEBYTECODE": ""} | settings
    return float(subprocess.check_output([sys.executable, "-P", "-c", timed], env=usual))
