"""`mgym plan`."""

import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from ..errors import InputError
from .options import POLICY_HELP, AsJson
from .output import print_json, print_rows

if TYPE_CHECKING:
    from ..live import Plan

_ARGUMENTS = ("at", "readings", "prices", "forecast", "hours", "self")
"""Of `Controller.plan`. A state file must not pass for them."""


def plan(
    site: Annotated[str, Argument(help="A YAML file. Its series are the readings.")],
    policy: Annotated[str, Option(help=POLICY_HELP)],
    at: Annotated[
        str | None, Option(metavar="TIME", help="The present. Default: the end of the readings.")
    ] = None,
    stored_kwh: Annotated[
        list[float] | None, Option(help="What the battery holds. Repeat it for each of several.")
    ] = None,
    state: Annotated[
        Path | None, Option(help="A YAML or JSON file with what else is measured now.")
    ] = None,
    hours: Annotated[float, Option(help="How far the schedule reaches under a tariff.")] = 24,
    task: Annotated[
        str | None, Option(help="Says what paper and agent mean. Default: as in evaluate.")
    ] = None,
    out: Annotated[Path | None, Option(help="A CSV file for the schedule.")] = None,
    plot: Annotated[Path | None, Option(help="A PNG, PDF or SVG file for its picture.")] = None,
    as_json: AsJson = False,
) -> None:
    """Give a real site's set-points for now, and a schedule."""
    from ..files import write_atomically
    from ..live import Controller

    measured: dict[str, Any] = _state_in(state) | ({"stored_kwh": stored_kwh} if stored_kwh else {})
    with redirect_stdout(sys.stderr):  # what a policy prints must not spoil the output
        found = Controller(site, policy, task=task).plan(at, hours=hours, **measured)
    title = f"{Path(site).stem} under {policy}, at {found.at.isoformat(timespec='minutes')}"
    if out:
        stamps = found.schedule.index.map(lambda time: time.isoformat())
        write_atomically(out, found.schedule.set_axis(stamps).to_csv(lineterminator="\n"))
    if plot:
        from ..report.plan_plot import plot_plan

        plot_plan(found, title, plot)
    if as_json:
        print_json(found.summary())
    else:
        _print_plan(found, title)


def _state_in(path: Path | None) -> dict[str, Any]:
    from ..site.yaml_text import read_yaml

    state = read_yaml(path) if path else {}
    for key in (each for each in state if each in _ARGUMENTS or not isinstance(each, str)):
        raise InputError(f"{path}: {key!r} is no part of a state, as stored_kwh and load_kw are.")
    return state


def _print_plan(found: "Plan", title: str) -> None:
    print(f"{title}: {found.status}")
    for name, value in found.set_points.items():
        print(f"  {name} = {round(value, 3) + 0.0:g}")
    shown = found.schedule.loc[
        :, found.schedule.round(3).any() | (found.schedule.columns == "import_kw")
    ]
    decimals = [3 if name.endswith("_price") else 2 for name in shown.columns]
    rows = [
        [
            f"{time:%a %H:%M%z}",
            *(f"{round(x, at) + 0.0:.{at}f}" for x, at in zip(row, decimals, strict=True)),
        ]
        for time, row in zip(shown.index, shown.to_numpy(), strict=True)
    ]
    print_rows(["time", *(name.replace(".", " ") for name in shown.columns)], rows, numbers=True)
    print(f"Expected cost of the schedule: {found.expected_cost:,.2f}")
