import pytest

import mgym
from support import DAY_TASKS, TASKS


@pytest.fixture(scope="module", params=TASKS, ids=lambda task: task.removeprefix("mgym/"))
def task(request):
    return mgym.load_task(request.param)


@pytest.fixture(scope="module", params=DAY_TASKS, ids=lambda task: task.removeprefix("mgym/"))
def day_task(request):
    """One whose episode is a simulated day, not a single choice of size."""
    return mgym.load_task(request.param)
