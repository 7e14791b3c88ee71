"""A suite's report: its tables, and the files that a paper can take in."""

from base64 import b64encode
from collections.abc import Sequence
from io import BytesIO
from pathlib import Path
from statistics import fmean
from typing import Any, NamedTuple
from zipfile import ZipFile

import numpy as np
from matplotlib import rc_context

from ..files import write_atomically
from ..report.exports import latex_table
from ..report.page import rendered
from ..report.pictures import picture_of
from ..report.tables import Cell, Table, number, score_cells
from .entries import RIVAL, SuiteEntry
from .plots import STYLE, curves_plot, improvement_plot, means_plot, profile_plot
from .statistics import chance_of_improvement
from .suite import Suite

_CAPTIONS = {
    "iqm": "The interquartile mean over runs and tasks, with its 95% interval.",
    "improvement": "The chance that a run of the first entry beats a run of another on one task.",
    "profile": "The performance profile. Bands are 95% intervals over runs.",
    "curves": "Learning curves. A task's line is the mean of the seeds, and its band their range.",
}


def write_report(suite: Suite, entries: Sequence[SuiteEntry], folder: Path) -> None:
    with rc_context(STYLE):  # type: ignore[arg-type]
        figures = {
            "iqm": means_plot(entries),
            "improvement": improvement_plot(entries),
            "profile": profile_plot(entries),
            "curves": curves_plot(entries, suite.tasks),
        }
        for name, figure in figures.items():
            write_atomically(folder / f"{name}.pdf", picture_of(figure, "pdf"))
        pictures = {
            _CAPTIONS[name]: b64encode(picture_of(figure, "svg")).decode()
            for name, figure in figures.items()
        }
    tables = tables_of(suite, entries)
    page = rendered("suite.html.jinja", suite=suite.id, tables=tables, pictures=pictures)
    write_atomically(folder / "report.html", page)
    write_atomically(folder / "table.tex", latex_table(_for_a_paper(tables[0])))
    write_atomically(folder / "scores.npz", _matrices(entries))


def tables_of(suite: Suite, entries: Sequence[SuiteEntry]) -> list[Table]:
    on = "the unseen buildings of test" if suite.unseen_only else "test"
    notes = [
        f"The score is the interquartile mean over all runs and tasks, on {on}. It is 0 for "
        "passive and 1 at the bound. Its interval resamples runs and episodes within each task."
    ]
    if not suite.is_official:
        notes.append("This is a trial with other tasks, steps, seeds or episodes. Do not quote it.")
    for entry in entries:
        if failures := sum(run.failures for runs in entry.runs for run in runs):
            notes.append(f"{entry.name} failed in {failures} episodes, which passive finished.")
        if _effort_of(entry).steps == 0:
            notes.append(f"{entry.name} took no step that mgym has counted.")
    by_task = [  # no name ends in a space, so none can take the place of the first heading
        {"Task ": Cell(task.removeprefix("mgym/"))}
        | {entry.name: number(float(entry.matrix[:, at].mean()), 3) for entry in entries}
        for at, task in enumerate(suite.tasks)
    ]
    *_, rival = entries
    rows = [_row(entry, rival) for entry in entries]
    return [Table(suite.id, rows, notes, {}), Table("Mean score by task", by_task, [], {})]


def _for_a_paper(table: Table) -> Table:
    """What each entry also uses goes to the caption, so that the table fits a page's width."""
    uses = {row["Method"].text: f"also uses {row['Also uses'].text}." for row in table.rows}
    return table.without(["CPU minutes a run", "Also uses"])._replace(descriptions=uses)


def summary_of(suite: Suite, entries: Sequence[SuiteEntry]) -> dict[str, Any]:
    """In the types of JSON."""
    *_, rival = entries
    return {
        "suite": suite.id,
        "official": suite.is_official,
        "tasks": list(suite.tasks),
        "entries": [
            {
                "name": entry.name,
                **dict(zip(("score", "score_low", "score_high"), entry.score, strict=False)),
                "chance_over_mpc": chance_of_improvement(entry.matrix, rival.matrix).score,
                **_effort_of(entry)._asdict(),
                "scores": entry.matrix.tolist(),
            }
            for entry in entries
        ],
    }


class _Effort(NamedTuple):
    """Means for one run. An optimiser has none."""

    steps: float | None
    cpu_seconds: float | None
    uses: list[str]


def _effort_of(entry: SuiteEntry) -> _Effort:
    if not (trainings := [each for own in entry.trainings for each in own]):
        return _Effort(None, None, [])
    return _Effort(
        steps=fmean(each.steps for each in trainings),
        cpu_seconds=fmean(each.cpu_seconds for each in trainings),
        uses=list(dict.fromkeys(what for each in trainings for what in each.uses)),
    )


def _row(entry: SuiteEntry, rival: SuiteEntry) -> dict[str, Cell]:
    steps, seconds, uses = _effort_of(entry)
    chance = chance_of_improvement(entry.matrix, rival.matrix).score
    return {
        "Method": Cell(entry.name),
        **score_cells(entry.score),
        f"Chance to beat {RIVAL}": Cell("") if entry is rival else number(chance, 2),
        "Steps": Cell("" if steps is None else f"{steps:,.0f}", steps),
        "CPU minutes a run": Cell("") if seconds is None else number(seconds / 60, 1),
        "Also uses": Cell("a model of the site" if steps is None else ", ".join(uses) or "nothing"),
    }


def _matrices(entries: Sequence[SuiteEntry]) -> bytes:
    """As `np.savez` writes them, which would take a name such as `file` for its own argument."""
    with ZipFile(content := BytesIO(), "w") as archive:
        for entry in entries:
            with archive.open(f"{entry.name}.npy", "w") as member:
                np.save(member, entry.matrix)
    return content.getvalue()
