"""The trials. Each is stored as it ends, so a search can be taken up again."""

import json
import math
import sys
from importlib.metadata import version
from pathlib import Path

import optuna
from optuna.storages.journal import JournalFileBackend
from optuna.trial import TrialState

import mgym
from mgym.toolkit import files_in

from ..runs import LOCK, locked, require_same
from .spaces import Range, ranges_for
from .subjects import Settings, Subject

_JOURNAL = "study.log"
_RANDOM_TRIALS = 5


def tune(subject: Subject, space: Path | None, trials: int, seed: int, folder: Path) -> Settings:
    """Until `folder` holds that many trials. The first is untuned, so the best is no worse."""
    ranges, task = ranges_for(subject, space), subject.task
    passive = mgym.evaluate(task.id, "passive", site=task.site, split="validation", progress=True)
    settings = {
        "task": task.id,
        "fingerprint": passive.fingerprint,
        "seed": seed,
        "space": {name: each.model_dump() for name, each in ranges.items()},
    }
    if any(each.name != LOCK for each in files_in(folder)) and not (folder / _JOURNAL).exists():
        raise mgym.InputError(f"{folder} is not empty. Give another --out, or delete it.")
    with locked(folder):
        study = _study_in(folder, settings, subject)
        while len(_rows(study)) < trials:
            # Seeded for each trial, so that a search that is taken up again repeats no draw.
            sampler_seed = (seed * 1000 + len(study.trials)) % 2**32
            study.sampler = optuna.samplers.TPESampler(
                seed=sampler_seed, n_startup_trials=_RANDOM_TRIALS
            )
            _try_one(study, subject, ranges if _rows(study) else {}, folder)
            print(_line(_rows(study)[-1]), file=sys.stderr)
        rows = _rows(study)
        best = min((row for row in rows if "error" not in row), key=lambda row: row["objective"])
        usage = subject.usage(best["settings"], folder)
    return {"task": task.id, "untuned": rows[0], "best": best, "usage": usage, "trials": rows}


def as_text(report: Settings) -> str:
    return (
        f"On the validation split of {report['task']}, after {len(report['trials'])} trials:\n"
        f"Untuned: {_line(report['untuned'])}\nBest:    {_line(report['best'])}\n"
        f"Use it with: {report['usage']}"
    )


def _try_one(study: optuna.Study, subject: Subject, ranges: dict[str, Range], folder: Path) -> None:
    trial = study.ask()
    settings = {name: each.drawn(trial, name) for name, each in ranges.items()}
    try:
        figures = subject.figures(settings, folder / f"trial-{trial.number}")
        outcome = {name: figures[name] for name in ("score", "objective", "discomfort")}
    except mgym.InputError as error:  # such as a run that diverged
        if not ranges:
            raise
        outcome = {"error": str(error)}
    trial.set_user_attr("row", {"trial": trial.number, "settings": settings, **outcome})
    study.tell(trial, outcome.get("objective", math.inf))


def _rows(study: optuna.Study) -> list[Settings]:
    return [each.user_attrs["row"] for each in study.get_trials(states=[TrialState.COMPLETE])]


def _line(row: Settings) -> str:
    if "error" in row:
        return f"trial {row['trial']} failed: {row['error']}"
    score = "n/a" if row["score"] is None else f"{row['score']:.3f}"
    return (
        f"trial {row['trial']}, score {score}, objective {row['objective']:.2f}, "
        f"discomfort {row['discomfort']:.3f} K·h"
    )


def _study_in(folder: Path, settings: Settings, subject: Subject) -> optuna.Study:
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    storage = optuna.storages.JournalStorage(JournalFileBackend(str(folder / _JOURNAL)))
    study = optuna.create_study(storage=storage, study_name="mgym", load_if_exists=True)
    if "settings" not in study.user_attrs:
        study.set_user_attr("settings", json.loads(json.dumps(settings | subject.fixed)))
        study.set_user_attr("mgym", version("mgym"))
    subject.go_on_from(study.user_attrs["settings"], study.user_attrs.get("mgym"))
    require_same(folder, study.user_attrs["settings"], settings | subject.fixed)
    return study
