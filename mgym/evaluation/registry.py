"""Which policies have a name, and which of them play a task."""

from importlib.metadata import EntryPoint

from ..envs.tasks import Task
from ..files import configs_folder, files_in
from ..plugins import Form, policies

REFERENCES = ("random", "passive", "rule", "paper", "mpc", "stochastic", "hindsight")


def all_names() -> set[str]:
    return {*REFERENCES, *policies()}


def offered_for(task: Task) -> dict[str, EntryPoint]:
    """By name. `passive` is the benchmark's own, and needs no entry point."""
    form: Form = "sizing" if task.sizes else "long" if task.site.has_long_episodes else "day"
    offered = {name: forms[form] for name, forms in policies().items() if form in forms}
    if task.method in offered:
        offered["paper"] = offered[task.method]
    if form == "day" and not _trades_on_uncertain_prices(task):
        offered.pop("stochastic", None)
    return offered


def references_of(task: Task) -> tuple[str, ...]:
    offered = {"passive", *offered_for(task)}
    return tuple(name for name in REFERENCES if name in offered)


def policy_names(task: Task) -> list[str]:
    return [*references_of(task), *sorted(set(offered_for(task)) - set(REFERENCES))]


def _trades_on_uncertain_prices(task: Task) -> bool:
    """And on nothing that the value functions of `stochastic` leave out."""
    site = task.site
    others = site.feeder or site.reserve or site.takes_orders or site.timing.hour_ahead_minutes
    return not (site.market.tariff_is_final or others)


def shipped_runs(task: Task) -> list[tuple[str, int]]:
    """The algorithm and training seed of each agent that ships."""
    return _runs_in(task.id.removeprefix("mgym/"))


def other_runs(task: Task) -> list[tuple[str, int | None]]:
    """As `shipped_runs`, for the policies whose results ship but that do not train on the task.

    Without a battery or a grid, `pretrained` would only repeat `rule`.
    """
    runs: list[tuple[str, int | None]] = []
    if {"apg", "tppo"} & {algorithm for algorithm, _ in shipped_runs(task)}:
        runs.append(("untrained", None))
    if "pretrained" in offered_for(task) and task.site.batteries and not task.site.grid.island:
        runs += _runs_in("general")
    return runs


def _runs_in(folder: str) -> list[tuple[str, int]]:
    names = (
        each.name.partition("-") for each in files_in(configs_folder() / "trained" / folder, "*-*")
    )
    return sorted((algorithm, int(seed)) for algorithm, _, seed in names)
