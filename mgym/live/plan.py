"""What a controller answers."""

from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import pandas as pd

from .stand import Row


@dataclass(frozen=True, eq=False)
class Plan:
    """What to do now, and what is expected to follow."""

    status: Literal["ok", "fallback"]
    """`fallback` if the policy or its solver failed, so that `rule` has decided in its place."""
    at: pd.Timestamp
    """When the present step began."""
    set_points: dict[str, float]
    """For the present step, in kW or °C, by names such as `battery.charge_kw`."""
    schedule: pd.DataFrame
    """A row for each step from the present one on, on the forecast. Powers are means over a step,
    and stored energy and temperatures are those at its end."""
    warnings: tuple[str, ...]
    """What was missing or assumed, and why a policy failed."""

    @property
    def expected_cost(self) -> float:
        """What the whole schedule would add to the bill and the running costs."""
        return float(self.schedule["cost"].sum())

    def summary(self) -> dict[str, Any]:
        """All of it in the types of JSON, as `mgym plan --json` prints it."""
        rows = zip(self.schedule.index, self.schedule.to_dict("records"), strict=True)
        return {
            "status": self.status,
            "at": self.at.isoformat(),
            "set_points": self.set_points,
            "schedule": [{"time": time.isoformat(), **row} for time, row in rows],
            "expected_cost": self.expected_cost,
            "warnings": list(self.warnings),
        }


class Outcome(NamedTuple):
    """A plan before it is stamped."""

    set_points: Row
    rows: list[Row]
    has_fallen_back: bool
