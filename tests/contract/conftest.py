import pytest

import mgym
from support import TASKS


@pytest.fixture(scope="module", params=TASKS, ids=lambda task: task.removeprefix("mgym/"))
def task(request):
    return mgym.load_task(request.param)
