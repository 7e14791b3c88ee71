"""What the copy leaves out. It refuses such a site, as its costs would be wrong."""

from mgym import InputError, Task
from mgym.toolkit import Scope

_LONGEST_PERIOD_DAYS = 31
_SCOPE = Scope(
    "batteries", "zones", "outages", "virtual_store", "market.tariff.demand.power_factor"
)
_IN_WORDS = {
    "grid.island": "islands",
    "batteries.ageing": "ageing",
    "carbon.price": "a carbon price",
    "market.tariff.demand.ratchet": "a ratchet",
}


def require_support(task: Task) -> None:
    if lacking := [name for name, found in _beyond_the_copy(task).items() if found]:
        raise InputError(
            f"The differentiable env cannot play {task.id} on {task.site.name}: it does not model "
            f"{', '.join(lacking)}. `mgym train --algo ppo` and `--algo tppo` need no gradients."
        )


def _beyond_the_copy(task: Task) -> dict[str, object]:
    site = task.site
    return {
        "wind": site.wind,
        **{_IN_WORDS.get(key, key): True for key in _SCOPE.beyond(site)},
        "sizing": task.sizes,
        "a declared baseline": "baseline" in task.stages,
        "an hour-ahead stage": site.timing.hour_ahead_minutes,
        "several billing periods": site.episode_days > _LONGEST_PERIOD_DAYS,
    }
