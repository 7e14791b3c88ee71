"""What an evaluation yields, and its file format."""

import hashlib
import json
import re
from datetime import date
from os import PathLike
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, ValidationError, model_validator

from ..errors import InputError
from ..files import files_in, is_file, require_format, write_atomically
from ..simulator.ledger import VIOLATIONS

FORMAT = 1
ENTRANT = (
    "policy",
    "description",
    "sees_future",
    "teacher",
    "behind_controller",
    "training_seed",
    "training",
    "versions",
)
"""The fields of a result that say who played. No replay can check them."""

_CURE = "Evaluate the policy again, or move the file away."


class _Stored(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)


class FeederFigures(_Stored):
    losses_kwh: float
    lowest_pu: float
    highest_pu: float
    unsolved_flows: int


def _episode_name(text: str) -> str:
    day, slash, meter = text.partition("/")
    return f"{date.fromisoformat(day)}{slash}{meter}"


class Attempt(_Stored):
    """What one policy did in one episode."""

    day: Annotated[str, AfterValidator(_episode_name)]
    """Its first, and on a site with several meters, `DATE/METER`."""
    actions: list[list[float]]
    """By step and entry, as float32. After a failure there are no more."""
    failure: str | None = None
    """Why the policy stopped before the day's end, so that passive finished it."""
    fallbacks: int
    decision_seconds: dict[str, float]
    """In total, by stage."""
    proved_bound: float | None = None
    """What a clairvoyant policy returned."""
    why_loose: str | None = None
    """What may have kept it from reaching that."""


class Episode(Attempt):
    """An attempt, and what came of it."""

    ledger: dict[str, float]
    renewable_kwh: float = 0.0
    curtailed_kwh: float = 0.0
    exported_renewable_kwh: float = 0.0
    discomfort_kh: float = 0.0
    """Kelvin-hours outside the band, per room."""
    uncomfortable_share: float = 0.0
    peak_import_kw: float = 0.0
    violations_kwh: dict[str, float] = {}
    corrected_kwh: float = 0.0
    adjustments: dict[str, float] = {}
    feeder: FeederFigures | None = None
    totals: dict[str, float] = {}
    """What a result's figures of islands, vehicles, ageing and carbon are made from."""
    size: tuple[float, float] | None = None
    """The kW and kWh chosen in a sizing task, which has none of the figures above."""

    @property
    def objective(self) -> float:
        return sum(self.ledger.values())

    @property
    def cost(self) -> float:
        return cost_of(self.ledger)


class Reference(_Stored):
    """What one day's score and saving are measured against."""

    passive: float
    bound: float | None
    penalised_bound: float | None = None
    """The bound less what foresight wins by luck. Only its mean over many days is a bound."""
    unregulated_cost: float
    block: int | None = None
    """In a task of many days: the block of time that it lies in, and its meter."""
    meter: str | None = None
    unseen: bool = False


class Training(_Stored):
    """How a learner came by its policy, in one run of a suite."""

    suite: str
    budget: int
    steps: int
    """Those of `train` that mgym has counted."""
    cpu_seconds: float
    uses: tuple[str, ...]
    """What it had beyond those steps."""
    source: str
    """A hash of the learner's code."""
    curve: tuple[tuple[int, float], ...] = Field(min_length=1)
    """Steps, and the score on `validation` after them."""


class Result(_Stored):
    """One policy on one task. Figures are means per episode."""

    task: str
    policy: str
    description: str | None = None
    sees_future: bool
    teacher: str | None = None
    """The policy that this one learned to imitate."""
    behind_controller: bool = False
    """Its network acts through a hand-written controller."""
    training_seed: int | None = None
    training: Training | None = None
    """Only in a suite's results."""
    versions: dict[str, str]

    site: str
    currency: str
    split: str
    seed: int
    episode_days: int | None = None
    """Only in a task that takes it."""
    site_fingerprint: str
    """Of the site's parameters."""
    data_fingerprint: str
    """Of those, and of every value that the site reads."""
    fingerprint: str
    """Equal for results that met the same site, data, plans, days and noise."""
    modelled: tuple[str, ...]
    """The series that are not measured at the site."""

    score: float | None
    """0 is `passive` and 1 is the bound. The next two are the ends of its 95% interval."""
    score_low: float | None
    score_high: float | None
    note: str | None
    """Why the score or its interval is missing, and then `loose_bound`."""
    loose_bound: str | None = None
    """How far and why the best schedule that was found falls short of the bound, if by over 2%."""
    ceiling: float | None = None
    """An upper limit on the expected score of any causal policy. Older results have none."""
    ceiling_low: float | None = None
    ceiling_high: float | None = None
    score_seen: float | None = None
    """Where some meters are in this split alone: the score on the others, and on those."""
    score_unseen: float | None = None
    objective: float
    """Money: the cost, plus the price of violations and discomfort."""
    bound: float | None
    """Money: no policy's objective can be lower."""
    cost: float
    """Money that is paid. Income is negative."""
    saving: float | None
    """A share of the cost with no regulation, not even a given plan, which `passive` follows."""
    saved: float | None = None
    """`saving` in money, in a task of many days."""
    yearly_saving: float | None = None
    """`saved` over 365 days, on the split `all`. The next two are the ends of its 95% interval."""
    yearly_saving_low: float | None = None
    yearly_saving_high: float | None = None
    curtailment: float
    """kWh of PV and wind that were not used."""
    curtailment_share: float | None
    """Of the PV and wind that were available."""
    self_consumption: float | None
    """The share of those that was neither curtailed nor exported."""
    discomfort: float
    """Kelvin-hours outside the comfort band, per room."""
    discomfort_share: float
    """Of the rooms' time that was more than 0.1 K outside the band."""
    peak_import: float
    """kW."""
    violations: float
    """kWh that were unserved, undelivered, missing or above a limit. Discomfort is apart."""
    corrected: float
    """kWh by which actions were moved into what the assets can do."""
    adjustments: dict[str, float]
    """How often, and by how many kW in sum, generators and the exchange left the standing plan."""
    feeder: FeederFigures | None
    """Its losses, the lowest and highest voltage of all days, and flows without a solution."""
    energy_not_served: float | None = None
    """kWh. From here to `battery_life_used`, a figure is None on a site without its subject."""
    off_grid_hours: float | None = None
    off_grid_served_share: float | None = None
    """Of the hours without a grid, those in which all load was served."""
    fuel: float | None = None
    """Money: the generators' running cost."""
    starts: float | None = None
    renewable_share: float | None = None
    """Of PV and wind in what the site used."""
    energy_charged: float | None = None
    energy_missing: float | None = None
    """kWh that vehicles lacked when they left."""
    wishes_capped: float | None = None
    """Sessions that asked for more than their charger could give."""
    carbon: float | None = None
    """kg."""
    battery_life_used: float | None = None
    """A share."""
    fallbacks: int
    """Failed solves, in all episodes together."""
    failures: int
    """Episodes that `passive` had to finish."""
    decision_ms: float
    """Wall time for one step. A shipped result's is of up to eight episodes on an idle machine."""

    episodes: tuple[Episode, ...] = Field(min_length=1)
    references: tuple[Reference, ...]
    traces: dict[str, dict[str, dict[str, list[float]]]]
    """The course of a few days: curves by day, panel and name, with a value for each interval."""

    @model_validator(mode="after")
    def _one_reference_each(self) -> Self:
        episodes, references = len(self.episodes), len(self.references)
        if episodes != references:
            raise ValueError(f"episodes are missing or added: {episodes} for {references} days")
        return self

    @property
    def unit(self) -> str:
        """What one of its episodes is called."""
        return "episode" if self.episode_days else "day"

    def summary(self) -> dict[str, Any]:
        """Everything but the figures of single days."""
        left_out: Any = dict.fromkeys(("episodes", "references", "traces"), True)
        return self.model_dump(mode="json", exclude=left_out | {"training": {"curve"}})

    def __repr_args__(self) -> Any:
        shown = ("task", "policy", "score", "score_low", "score_high", "cost")
        return [(name, getattr(self, name)) for name in (*shown, "fallbacks", "failures")]

    def save(self, folder: str | PathLike[str]) -> Path:
        """Write into `folder`, replacing only this policy's result on these very episodes."""
        stem = file_stem(self.task, self.policy, self.training_seed, self.fingerprint)
        path = Path(folder) / f"{stem}.result.json"
        write_atomically(path, as_json(self))
        return path

    @staticmethod
    def load(path: str | PathLike[str]) -> "Result":
        """The result in a file, as `save` returns it. A damaged file raises an `InputError`."""
        try:
            return from_json(Path(path).read_bytes(), Path(path))
        except OSError as error:
            raise InputError(f"Cannot read the result {path}: {error.strerror}.") from None


def cost_of(ledger: dict[str, float]) -> float:
    return sum(money for line, money in ledger.items() if line not in VIOLATIONS)


def failure_note(result: Result) -> str | None:
    first = next((episode for episode in result.episodes if episode.failure), None)
    if first is None:
        return None
    return (
        f"{result.policy} failed on {result.failures} of {len(result.episodes)} {result.unit}s, "
        f"which passive finished. First on {first.day}, at step {len(first.actions) + 1}: "
        f"{first.failure}"
    )


def file_stem(task: str, policy: str, training_seed: int | None, fingerprint: str) -> str:
    identity = hashlib.sha256(f"{policy} {training_seed} {fingerprint}".encode()).hexdigest()[:8]
    readable = re.sub(r"[^\w.-]+", "_", f"{task.removeprefix('mgym/')}-{policy}", flags=re.ASCII)
    return f"{readable[:100]}-{identity}"


def as_json(result: Result) -> str:
    return json.dumps({"format": FORMAT, **result.model_dump(mode="json")}, separators=(",", ":"))


def from_json(content: bytes, path: Path) -> Result:
    try:
        values = json.loads(content)
    except (ValueError, RecursionError) as error:
        raise InputError(f"Cannot read the result {path}: {error}. {_CURE}") from None
    require_format(path, values.get("format") if isinstance(values, dict) else None, FORMAT)
    try:
        return Result.model_validate(values)
    except ValidationError as error:
        first = error.errors()[0]
        field = "".join(f"{part}." for part in first["loc"])[:-1] or "result"
        message = first["msg"].removeprefix("Value error, ")
        raise InputError(f"{path}: {field}: {message}. {_CURE}") from None


def result_files(place: Path) -> list[Path]:
    """A file itself, or the results in and below a folder."""
    paths = [place] if is_file(place) else files_in(place, "**/*.result.json")
    if not paths:
        raise InputError(f"There are no results in {place}. `mgym evaluate --out` writes them.")
    return paths


def load_results(place: Path) -> list[Result]:
    return [Result.load(path) for path in result_files(place)]
