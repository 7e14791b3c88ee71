"""A record of OpenEI's Utility Rate Database, as the keys of a `Tariff`."""

import json
import logging
import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..text import decoded
from .yaml_text import MOST_BYTES

_OTHER_NAMES = {
    "energyratestrux": "energyratestructure",
    "energyweekdaysched": "energyweekdayschedule",
    "energyweekendsched": "energyweekendschedule",
    "demandratestrux": "demandratestructure",
    "demandweekdaysched": "demandweekdayschedule",
    "demandweekendsched": "demandweekendschedule",
    "flatdemandstrux": "flatdemandstructure",
    "flatdemandunits": "flatdemandunit",
    "demandrateunits": "demandrateunit",
    "demandreactpwrcharge": "demandreactivepowercharge",
    "ratename": "name",
}
"""Those of the database's own dump."""
_DESCRIPTIVE = (
    *("label", "_id", "id", "eiaid", "revisions", "supersedes", "supercedes", "latest_update"),
    *("startdate", "enddate", "effectivedate", "peakkw", "voltage", "service", "utility"),
    *("mindemand", "maxdemand", "demandmin", "demandmax", "minenergy", "maxenergy"),
    *("energymin", "energymax", "energyattrs", "demandattrs", "fixedattrs", "energykeyvals"),
    *("demandkeyvals", "fixedkeyvals", "fixedchargeeaaddl", "lookbackrange", "lookbackmonths"),
    *("coincidentrateschedule", "coincidentsched"),
)
"""How fields start that hold numbers, but on their own change no bill of one meter."""
_NETTING = {
    "net metering": "monthly",
    "net billing instantaneous": "instant",
    "net billing hourly": "hourly",
}
_CURE = "Remove it to bill without it, or write the tariff as YAML."


def urdb_values(path: Path) -> dict[str, Any]:
    """Raises an `InputError` for whatever would change the bill and is not modelled."""
    try:
        record = _Record(_only_record(path))
        values = record.as_tariff()
    except _UnusableError as error:
        raise InputError(f"{path}: {error}") from None
    for warning in record.warnings:
        logging.getLogger("mgym").warning("%s: %s", path.name, warning)
    return values


class _UnusableError(Exception):
    pass


def _only_record(path: Path) -> dict[str, Any]:
    try:
        if path.stat().st_size > MOST_BYTES:
            raise _UnusableError(f"it is larger than {MOST_BYTES >> 20} MiB. Keep one record.")
        found = json.loads(decoded(path.read_bytes()))
    except OSError as error:
        raise _UnusableError(f"it cannot be read: {error.strerror}.") from None
    except (ValueError, RecursionError) as error:
        raise _UnusableError(f"it is no JSON: {error}.") from None
    records = found.get("items", [found]) if isinstance(found, dict) else found
    if not isinstance(records, list) or len(records) != 1 or not isinstance(records[0], dict):
        count = len(records) if isinstance(records, list) else "no"
        raise _UnusableError(f"it holds {count} records of the Utility Rate Database. Keep one.")
    return records[0]


class _Record:
    """Each field is taken out as it is used, so that what is left can be refused."""

    def __init__(self, fields: dict[str, Any]) -> None:
        given = {
            name.lower(): value for name, value in fields.items() if value not in (None, "", [])
        }
        self._fields = {_OTHER_NAMES.get(name, name): value for name, value in given.items()}
        self._power_factor = self._number("power_factor")  # not the database's, but a user's
        self.warnings: list[str] = []

    def as_tariff(self) -> dict[str, Any]:
        in_dollars = self._fields.get("country", "USA") == "USA"
        values = {
            "name": str(self._fields.pop("name", "tariff")),
            "currency": "USD" if in_dollars else None,
            "timezone": self._fields.pop("timezone", None),  # these three are a user's too
            "billing_day": self._fields.pop("billing_day", 1),
            "credit_lapse_month": self._fields.pop("credit_lapse_month", 12),
            **self._energy(),
            "demand": self._flat_demand() + self._timed_demand(),
            "demand_minutes": self._demand_minutes(),
            **self._per_period(
                "fixed", "fixedchargefirstmeter", "fixedchargeunits", "fixedmonthlycharge"
            ),
            **self._per_period("minimum", "mincharge", "minchargeunits", "minmonthlycharge"),
        }
        if self._number("demandreactivepowercharge"):
            self.warnings.append("demandreactivepowercharge is left out: no meter file shows it.")
        for name, value in self._fields.items():
            if not name.startswith(_DESCRIPTIVE) and _holds_a_number(value):
                raise _UnusableError(f"{name} would change the bill, and is not modelled. {_CURE}")
        return values

    def _number(self, name: str) -> float:
        return _number(self._fields.pop(name, 0), name)

    def _energy(self) -> dict[str, Any]:
        if "energyratestructure" not in self._fields:
            raise _UnusableError("it has no energyratestructure. Download it with detail=full.")
        periods = list(self._scheduled("energy"))
        sells = any(_holds_a_number(tier.get("sell")) for *_, tiers in periods for tier in tiers)
        nets = self._fields.pop("usenetmetering", not sells) in (True, "true")
        rules = str(
            self._fields.pop("dgrules", "Net Metering" if nets else "Net Billing Instantaneous")
        )
        if (netting := _NETTING.get(rules.lower())) is None:
            raise _UnusableError(f"dgrules is '{rules}', which is not modelled. {_CURE}")
        if sells and netting == "monthly":
            self.warnings.append("Under net metering, exports earn kWh and not the sell rates.")
        paid = sells and netting != "monthly"
        return {
            "energy": [_rate(*period, ("rate", "adj")) for period in periods],
            "export": [_rate(*period, ("sell",)) for period in periods if paid],
            "netting": netting,
        }

    def _timed_demand(self) -> list[dict[str, Any]]:
        if not _holds_a_price(self._fields.get("demandratestructure")):
            for name in ("demandratestructure", "demandweekdayschedule", "demandweekendschedule"):
                self._fields.pop(name, None)
            return []
        unit, periods = self._demand_unit("demandrateunit"), self._scheduled("demand")
        return [self._demand(unit, *period) for period in periods if _holds_a_price(period[2])]

    def _flat_demand(self) -> list[dict[str, Any]]:
        structure = self._fields.pop("flatdemandstructure", None)
        months = self._fields.pop("flatdemandmonths", None)
        if not _holds_a_price(structure):
            return []
        unit = self._demand_unit("flatdemandunit")
        if not isinstance(months, list) or len(months) != 12:
            raise _UnusableError("flatdemandmonths should name a period for each of 12 months.")
        alike: dict[str, tuple[str, Any, list[int]]] = {}
        for month, period in enumerate(months, start=1):
            field, tiers = _period("flatdemandstructure", structure, period, "flatdemandmonths")
            alike.setdefault(repr(tiers), (field, tiers, []))[2].append(month)
        charged = (each for each in alike.values() if _holds_a_price(each[1]))
        charges = [self._demand(unit, field, [{"months": m}], tiers) for field, tiers, m in charged]
        return [each | self._ratchet() for each in charges] if len(alike) == 1 else charges

    def _ratchet(self) -> dict[str, Any]:
        """Only one that looks at a range of months. Any other stays, and is refused."""
        chosen, months = self._fields.get("lookbackmonths", ()), self._number("lookbackrange")
        if not months or (isinstance(chosen, list) and any(chosen) and not all(chosen)):
            return {}
        share = self._number("lookbackpercent")
        return {"ratchet": {"share": share, "months": int(months)}} if share else {}

    def _demand_unit(self, name: str) -> str:
        name = name if name in self._fields else "demandunits"
        unit = str(self._fields.get(name, "kW"))
        if unit.lower() not in ("kw", "kva"):
            raise _UnusableError(f"{name} is '{unit}', and only kW and kVA are modelled. {_CURE}")
        if unit.lower() == "kva" and not self._power_factor:
            raise _UnusableError(
                f"{name} is '{unit}', and a meter's file shows only kW. Add your site's "
                '"power_factor" to the record, such as 0.9.'
            )
        return unit.lower()

    def _demand(self, unit: str, field: str, when: Any, tiers: Any) -> dict[str, Any]:
        if any(str(tier.get("unit") or unit).lower() != unit for tier in tiers):
            raise _UnusableError(f"{field} has a tier in another unit than its own. {_CURE}")
        if any(tier.get("rate", 0) is None for tier in tiers):
            raise _UnusableError(f"{field} has a tier with no rate. Give it one, if only 0.")
        factor = self._power_factor if unit == "kva" else 1.0
        return {"when": when, "power_factor": factor, **_prices(field, tiers, ("rate", "adj"))}

    def _demand_minutes(self) -> float:
        if (minutes := self._number("demandwindow") or 15) not in (5, 10, 15, 20, 30, 60):
            raise _UnusableError(f"demandwindow is {minutes:g}, which is not modelled. {_CURE}")
        return int(minutes)

    def _scheduled(self, kind: str) -> Iterator[tuple[str, list[dict[str, Any]], Any]]:
        """Of each period that is ever used: its field, its windows and its tiers."""
        name, windows = f"{kind}ratestructure", defaultdict[Any, Any](lambda: defaultdict(list))
        structure = self._fields.pop(name)
        for days in ("weekday", "weekend"):
            schedule = f"{kind}{days}schedule"
            for month, hours in enumerate(_table(self._fields.pop(schedule, None), schedule), 1):
                for period, run in groupby(range(24), key=hours.__getitem__):
                    start, *later = run
                    found = _period(name, structure, period, schedule)[0]
                    windows[found, int(period)][days, start, start + len(later) + 1].append(month)
        for (field, period), spans in sorted(windows.items(), key=lambda item: item[0][1]):
            when = [
                {"months": months, "days": f"{days}s", "start": start, "end": end}
                for (days, start, end), months in spans.items()
            ]
            yield field, when, _period(name, structure, period, name)[1]

    def _per_period(self, key: str, field: str, units: str, older: str) -> dict[str, float]:
        amount, monthly = self._number(field), self._number(older)
        unit = str(self._fields.pop(units, "$/month"))
        if not amount or unit == "$/month":
            return {f"{key}_per_month": amount or monthly}
        if unit == "$/day":
            return {f"{key}_per_day": amount}
        if unit == "$/year" and key == "fixed":
            return {"fixed_per_month": amount / 12}
        raise _UnusableError(f"{field} in '{unit}' is not modelled. {_CURE}")


def _table(schedule: Any, name: str) -> list[list[Any]]:
    rows = schedule if isinstance(schedule, list) else []
    if [isinstance(row, list) and len(row) for row in rows] != [24] * 12:
        raise _UnusableError(
            f"{name} should have 12 months of 24 hours, or some hour has no price."
        )
    return rows


def _period(name: str, structure: Any, period: Any, schedule: str) -> tuple[str, Any]:
    """Its field, for messages, and its tiers."""
    known = isinstance(structure, list) and period in range(len(structure))
    tiers = structure[int(period)] if known else None
    if isinstance(tiers, dict) and len(tiers) == 1:  # the dump wraps them
        (tiers,) = tiers.values()
    if not tiers or not isinstance(tiers, list) or not all(isinstance(t, dict) for t in tiers):
        raise _UnusableError(
            f"{schedule} names period {period!r}, for which {name} has no rate. Add it there: "
            "periods count from 0."
        )
    return f"{name}[{period}]", tiers


def _rate(field: str, when: Any, tiers: Any, keys: tuple[str, ...]) -> dict[str, Any]:
    if not all(tier.get("rate", tier.get("adj")) is not None for tier in tiers):
        raise _UnusableError(f"{field} has a tier with no rate. Give it one, if only 0.")
    units = {str(tier.get("unit") or "kWh").lower() for tier in tiers[:-1]}
    if not (units <= {"kwh"} or units == {"kwh daily"}):
        raise _UnusableError(
            f"{field} has tiers in {' and '.join(sorted(units))}, and only kWh or kWh daily is "
            "modelled. Write the tariff as YAML."
        )
    return {"when": when, "daily_blocks": units == {"kwh daily"}, **_prices(field, tiers, keys)}


def _prices(field: str, tiers: Any, keys: tuple[str, ...]) -> dict[str, Any]:
    """The last tier's price holds beyond its `max`, which only says who may choose the tariff."""
    for name in {name for tier in tiers for name in tier} - {"rate", "adj", "sell", "max", "unit"}:
        if any(_holds_a_number(tier.get(name)) for tier in tiers):
            raise _UnusableError(
                f"{field} has a tier with '{name}', which is not modelled. {_CURE}"
            )
    prices = [sum(_number(tier.get(key) or 0, field) for key in keys) for tier in tiers]
    if len(set(prices)) == 1:
        return {"price": prices[0]}
    ends = [_number(tier.get("max") or 0, field) for tier in tiers[:-1]]
    if ends != sorted(set(ends) - {0}):
        raise _UnusableError(f"{field}: each tier but the last needs a max above the one before.")
    return {
        "blocks": [{"up_to": end, "price": p} for end, p in zip([*ends, None], prices, strict=True)]
    }


def _number(value: Any, field: str) -> float:
    try:
        if not isinstance(value, bool) and math.isfinite(number := float(value)):
            return number
    except (TypeError, ValueError, OverflowError):
        pass
    raise _UnusableError(f"{field} has {value!r:.40} where a number should be.")


def _holds_a_price(structure: Any) -> bool:
    if isinstance(structure, dict):
        return any(
            _holds_a_price(each) for name, each in structure.items() if name not in ("max", "unit")
        )
    return any(map(_holds_a_price, structure)) if isinstance(structure, list) else bool(structure)


def _holds_a_number(value: Any) -> bool:
    """One other than zero, at any depth."""
    if isinstance(value, dict | list):
        return any(map(_holds_a_number, value.values() if isinstance(value, dict) else value))
    try:
        return not isinstance(value, bool) and bool(float(value))
    except (TypeError, ValueError, OverflowError):
        return False
