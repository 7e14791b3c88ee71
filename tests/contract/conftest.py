import pytest

import mgym
from support import DAY_TASKS, TASKS, ageing_and_carbon, heat_pump_site

OWN_SITES = {"heat pumps": heat_pump_site, "ageing and carbon": ageing_and_carbon}
"""For the kinds of asset and the markets that no named task of a single day has."""
ON_OWN_SITES = [
    "UrbanDayAhead with heat pumps",
    "UrbanDayAhead with ageing and carbon",
    "UrbanFullDay with heat pumps",
    "UrbanFullDay with ageing and carbon",
]


def loaded(name):
    task, _, site = name.partition(" with ")
    return mgym.load_task(task, OWN_SITES[site]() if site else None)


def fixture_over(names):
    return pytest.fixture(scope="module", params=names, ids=lambda name: name.removeprefix("mgym/"))


@fixture_over(TASKS + ON_OWN_SITES)
def task(request):
    return loaded(request.param)


@fixture_over(DAY_TASKS + ON_OWN_SITES)
def day_task(request):
    """One whose episode is a simulated day, not a single choice of size."""
    return loaded(request.param)


@fixture_over(TASKS)
def named_task(request):
    """One on its own site, whose bounds and results ship."""
    return loaded(request.param)
