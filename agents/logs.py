"""The course of a run: as a table, for TensorBoard, and as a picture."""

import io
import json
from collections.abc import Iterable, Sequence
from pathlib import Path

import pandas as pd
from matplotlib import rc_context
from matplotlib.figure import Figure
from torch.utils.tensorboard import SummaryWriter

import mgym
from mgym.toolkit import configs_folder, write_atomically

from .runs import Row
from .validation import mean_of, validated

_LOWEST_SHOWN = -0.25
"""An early score may lie so far below zero that the rest would be flat."""


def write_table(folder: Path, history: list[Row]) -> None:
    write_atomically(folder / "progress.csv", pd.DataFrame(history).to_csv(index=False))


def tensorboard_in(folder: Path, history: list[Row]) -> SummaryWriter:
    """A resumed run writes its history anew, so that no round is missing or there twice."""
    for stale in (folder / "tensorboard").glob("events.out.tfevents.*"):
        stale.unlink()
    writer = SummaryWriter(str(folder / "tensorboard"))
    for row in history:
        log_round(writer, row)
    return writer


def log_round(writer: SummaryWriter, row: Row) -> None:
    for name, value in row.items():
        if name != "steps" and value is not None:
            writer.add_scalar(name, value, row["steps"])
    writer.flush()


def baseline_scores(
    tasks: Sequence[mgym.Task], fingerprint: str, wanted: Iterable[str]
) -> dict[str, float | None]:
    """On the validation split. The named tasks' ship, as the optimisers would take minutes."""
    shipped = json.loads((configs_folder() / "trained" / "baselines.json").read_bytes())
    scores = {"passive": 0.0, **shipped.get(fingerprint, {})}
    for name in ("rule", *wanted):
        if name not in scores:
            scores[name] = mean_of(validated(tasks, name, progress=True), "score")
    return scores


@rc_context({"text.parse_math": False})  # names are no formulas
def draw_curve(
    folder: Path, title: str, history: list[Row], kept: Row, baselines: dict[str, float | None]
) -> None:
    figure = Figure(figsize=(7, 4), layout="constrained")
    axes = figure.subplots()
    scores = pd.Series([row["validation/score"] for row in history], dtype=float)
    axes.plot([row["steps"] for row in history], scores, "o-", markersize=3, label="agent")
    axes.plot(kept["steps"], scores[history.index(kept)], "k*", markersize=10, label="kept")
    for number, (name, score) in enumerate(baselines.items(), start=1):
        if score is not None:
            axes.axhline(score, color=f"C{number}", linestyle="--", linewidth=1, label=name)
    if scores.min() < _LOWEST_SHOWN < scores.max():
        axes.set_ylim(bottom=_LOWEST_SHOWN)
    axes.set(xlabel="Training steps", ylabel="Score on the validation split")
    axes.set_title(title)
    figure.legend(loc="outside right center", frameon=False)
    picture = io.BytesIO()
    figure.savefig(picture, format="png", dpi=120)
    write_atomically(folder / "curve.png", picture.getvalue())
