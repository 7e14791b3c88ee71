"""`mgym replicate`."""

import json
import warnings
from importlib import import_module
from pathlib import Path
from typing import Annotated

from rich import box
from rich.console import Console
from rich.table import Column, Table
from typer import Argument, Option

from mgym import FailureWarning, InputError

from ..papers.findings import VERDICTS, Findings

_PAPERS = ("sun", "wang", "fan", "xie", "lee")


def replicate(
    paper: Annotated[str, Argument(help=f"One of: {', '.join(_PAPERS)}.")],
    site: Annotated[
        str | None, Option(help="For sun: the site to study in place of urban.")
    ] = None,
    days: Annotated[int | None, Option(help="Days to play, if not the usual number.")] = None,
    jobs: Annotated[
        int | None, Option(help="For sun, wang and fan: worker processes. Default: one per core.")
    ] = None,
    out: Annotated[Path, Option(help="For wang, xie and lee: the folder for plots.")] = Path(
        "runs/replications"
    ),
    as_json: Annotated[bool, Option("--json", help="Print only JSON on standard output.")] = False,
) -> None:
    """Print a paper's claims beside our figures."""
    from mgym.toolkit import usual_jobs

    if paper.lower() not in _PAPERS:
        raise InputError.unknown("paper", paper, _PAPERS)
    jobs = usual_jobs() if jobs is None else jobs
    study = import_module(f"..papers.{paper.lower()}.replication", __package__)
    warnings.simplefilter("error", FailureWarning)  # passive's days would pass for the paper's
    if site is None:
        findings: Findings = study.replicate(study.DAYS if days is None else days, jobs, out)
    elif hasattr(study, "replicate_on"):
        findings = study.replicate_on(site, days, jobs)
    else:
        raise InputError(
            f"The study of {paper} is tied to its paper's assets, so it takes no --site. To run "
            "its method on your site: mgym evaluate TASK --site SITE --policy paper."
        )
    if as_json:
        claims = [claim.reported() for claim in findings.claims]
        print(
            json.dumps({"paper": paper.lower(), **findings._asdict(), "claims": claims}, indent=2)
        )
    else:
        _print(findings)


def _print(findings: Findings) -> None:
    console = Console(markup=False, highlight=False)
    console.print(findings.setting, end="\n\n")
    for title, rows in findings.tables.items():
        first, *figures = rows[0]
        columns = (Column(name, justify="right", overflow="fold") for name in figures)
        table = Table(first, *columns, title=title, title_justify="left", box=box.SIMPLE_HEAD)
        for row in rows:
            table.add_row(
                *(cell if isinstance(cell, str) else f"{cell:g}" for cell in row.values())
            )
        console.print(table)
    table = Table("Claim", "Paper", "Ours", "Verdict", box=box.HORIZONTALS, show_lines=True)
    for claim in findings.claims:
        table.add_row(claim.claim, claim.paper, claim.ours, claim.verdict)
    console.print(table, VERDICTS, sep="\n")
    for claim in findings.claims:
        if not claim.holds:
            where = f" It holds for {claim.holds_for}." if claim.holds_for else ""
            console.print(f"\n{claim.claim}: {claim.reported()['cause']}{where}")
    for plot in findings.plots:
        console.print(f"Wrote {plot}")
