"""A made-up building in the place of the campus, whose data the manual neither needs nor shows."""

from mgym import Task, load_task
from mgym.data import cambridge


def playable(task: Task) -> Task:
    """The task itself, or its equipment and tariff on the bundled series of Denmark."""
    if not cambridge.is_read_by(task.site):
        return task
    site = task.site.replace(
        meters=[],
        loads={"load": {"profile": "denmark/commercial_load"}},
        pv={"roof": {"profile": "denmark/pv"}},
        weather={"temperature": "denmark/temperature", "irradiance": "denmark/irradiance"},
        market={"tariff": {"spot_price": "denmark/day_ahead_price"}},
        carbon={"intensity": 0.2},
    )
    return load_task("HomesMonth", site)  # the optimisers read the data of a task's own site
