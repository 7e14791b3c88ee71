"""`mgym size`."""

import json
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import mgym


def size(
    site: Annotated[str, Argument(help="A built-in site or a YAML file.")],
    days: Annotated[
        int, Option(help="Representative days for a battery; 1 is a typical day. Or episodes.")
    ] = 12,
    out: Annotated[Path, Option(help="The folder for the plot.")] = Path("runs/sizing"),
    as_json: Annotated[bool, Option("--json", help="Print only JSON on standard output.")] = False,
    policy: Annotated[
        str | None, Option(help="Runs the battery under a tariff. Default: stochastic.")
    ] = None,
) -> None:
    """Size a battery for a site, with PV if it has pv_sizing. Or size its virtual store."""
    from ..papers.lee.report import store_report
    from ..papers.xie.report import battery_report
    from ..sizing.long import long_report
    from ..sizing.with_pv import pv_report

    chosen = mgym.load_site(site, to_size=True)
    if not chosen.has_long_episodes:
        task = "VirtualStorageSizing" if chosen.virtual_store else "BatterySizing"
        chosen = mgym.load_task(task, chosen).site
    if chosen.has_long_episodes:
        report = pv_report if chosen.pv_sizing else long_report
        figures, text = report(chosen, days, policy or "stochastic", out)
    elif policy:
        raise mgym.InputError(f"--policy is for a site under a retail tariff, and {site} has none.")
    elif chosen.virtual_store:
        figures, text = store_report(chosen, out)
    else:
        figures, text = battery_report(chosen, days, out)
    print(json.dumps(figures, indent=2) if as_json else text)
