"""`mgym front`."""

import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import Annotated

from typer import Option

from ..errors import require_choice
from .options import (
    OWN_CODES_TIMEOUT,
    POLICY_HELP,
    AsJson,
    Cluster,
    Days,
    Jobs,
    Site,
    Split,
    TaskId,
)
from .output import print_json, print_table


def front(
    task: TaskId,
    policy: Annotated[list[str], Option(help=f"{POLICY_HELP} Repeatable.")],
    against: Annotated[str, Option(help="comfort or curtailment.")] = "comfort",
    price: Annotated[
        list[float] | None, Option(help="A price to try, in place of the usual ones. Repeatable.")
    ] = None,
    site: Site = None,
    split: Split = "validation",
    days: Days = None,
    jobs: Jobs = 1,
    cluster: Cluster = None,
    out: Annotated[Path, Option(help="A folder for front.png and front.json.")] = Path(
        "runs/front"
    ),
    as_json: AsJson = False,
) -> None:
    """Sweep the price of discomfort or curtailment, and plot what policies trade for cost."""
    from ..envs.tasks import load_task
    from ..evaluation.episode_sets import EpisodeSet
    from ..evaluation.evaluator import evaluating
    from ..evaluation.fronts import CRITERIA, front_of
    from ..files import write_atomically
    from ..report.fronts import front_plot, front_table
    from ..report.pictures import save_picture

    require_choice("--against", against, CRITERIA)
    episodes = EpisodeSet.of(load_task(task, site), split, days)
    with redirect_stdout(sys.stderr), evaluating(jobs, cluster, out / "results", True) as evaluator:
        found = front_of(evaluator, episodes, policy, against, price or (), OWN_CODES_TIMEOUT)
    write_atomically(out / "front.json", found.model_dump_json(indent=2) + "\n")
    save_picture(front_plot(found), out / "front.png")
    if as_json:
        print_json(found.model_dump())
    else:
        print_table(front_table(found))
    print(f"Wrote {out / 'front.png'} and front.json", file=sys.stderr)
