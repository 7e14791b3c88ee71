"""What a search varies, and how far."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, Self

import optuna
from pydantic import model_validator

import mgym
from mgym.toolkit import Parameters, configs_folder, files_in, read_yaml

from .subjects import Subject


class Range(Parameters):
    """Between `low` and `high`, in whole numbers if both are; or one of `choices`."""

    low: int | float | None = None
    high: int | float | None = None
    log: bool = False
    choices: tuple[bool | int | float | str, ...] = ()

    @model_validator(mode="after")
    def _is_one_kind(self) -> Self:
        if self.choices and self.low is None and self.high is None:
            return self
        if self.choices or self.low is None or self.high is None or self.low >= self.high:
            raise ValueError("give either choices, or a low below a high")
        if self.log and self.low <= 0:
            raise ValueError("with log, low should be above 0")
        return self

    def drawn(self, trial: optuna.Trial, name: str) -> Any:
        if self.low is None or self.high is None:
            return trial.suggest_categorical(name, self.choices)
        if isinstance(self.low, int) and isinstance(self.high, int):
            return trial.suggest_int(name, self.low, self.high, log=self.log)
        value = trial.suggest_float(name, self.low, self.high, log=self.log)
        return float(f"{value:.3g}")  # fit to be typed

    @property
    def extremes(self) -> tuple[Any, ...]:
        return self.choices or (self.low, self.high)


def ranges_for(subject: Subject, space: Path | None) -> dict[str, Range]:
    subject.check({})
    built_in = {path.stem: path for path in files_in(configs_folder() / "tuning", "*.yaml")}
    if not (space := space or built_in.get(subject.name)):
        raise mgym.InputError(
            f"There is a space to search for {', '.join(built_in)}, but none for {subject.name}. "
            "Give one with --space."
        )
    ranges = {}
    for name, values in read_yaml(space).items():
        if not isinstance(values, Mapping):
            raise mgym.InputError(f"{space}: {name} should be like {{low: 0.1, high: 0.9}}.")
        ranges[str(name)] = Range.from_mapping(values, f"{space}: {name}")
        for value in ranges[str(name)].extremes:  # a mistake should show before the first trial
            subject.check({str(name): value})
    return ranges
