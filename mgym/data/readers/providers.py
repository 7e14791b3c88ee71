"""What each provider's files leave unsaid. All else is read from the table itself."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from ...site.timezones import fixed_zone
from .names import key
from .notes import Notes
from .tables import Table
from .zone_names import zone_in_header, zone_labelled


@dataclass(frozen=True)
class Provider:
    """Patterns are matched on names in lower case, with only their letters and digits."""

    name: str
    mark: str
    """Found in the notes or among the columns' names."""
    timezone: str | None = None
    date_order: str | None = None
    decimal: str | None = None
    units: Mapping[str, str] = field(default_factory=dict)
    """By column. They hold where its name states none, or only `$`; "" holds for all."""
    ends: str | None = None
    """The columns whose stamps mark ends."""
    ends_below_hourly: str | None = None
    stamps_within: bool = False
    """Its stamps lie anywhere within their interval."""
    prescribes_zone: bool = False
    """Its `timezone` is part of the format, so a user's does not replace it."""
    standard_time: bool = False
    typical_year: bool = False
    modelled: bool = False
    states: bool = False
    """A row is a change, and its value holds until the next."""
    hour_25_is_repeat: bool = False
    channels_apart: bool = False
    """Each column has rows of its own."""


_PROVIDERS = (
    Provider(
        "PJM Data Miner",
        r"datetime(beginning|ending)(utc|ept)",
        "America/New_York",
        "mdy",
        units={"lmp|price": "USD/MWh"},
    ),
    Provider(
        "ERCOT",
        r"settlementpoint|repeatedhourflag|dstflag|hourend.* ercot\b",
        "America/Chicago",
        "mdy",
        units={
            "price|lmp": "USD/MWh",
            "^(coast|f?west|east|north|ncent|south|scent|ercot|total)$": "MW",
        },
    ),
    Provider(
        "CAISO",
        r"oprdt.*(lmp|anc)type|lmptype.*oprdt",
        "America/Los_Angeles",
        "mdy",
        units={"": "USD/MWh"},  # the price column is called MW
        hour_25_is_repeat=True,
    ),
    Provider("CAISO", "oprdt", "America/Los_Angeles", "mdy", hour_25_is_repeat=True),
    Provider(
        "NYISO",
        r"ptid|lbmp",
        "America/New_York",
        "mdy",
        units={"lbmp|marginalcost|zonal(losses|congestion)": "USD/MWh", "load": "MW"},
        ends_below_hourly="lbmp|marginalcost",
    ),
    Provider(
        "AEMO",
        r"settlementdate.*(rrp|totaldemand|spotprice)|nempworld",
        "UTC+10:00",
        "dmy",
        units={"rrp|price": "AUD/MWh", "demand": "MW"},
        ends="",
        prescribes_zone=True,
    ),
    Provider("ENTSO-E", r"\bmtu|\btime(cet|eet|wet)|mapcode", date_order="dmy", decimal="."),
    Provider(
        "SMARD",
        r"datumvon|datum (anfang|uhrzeit).*mwh|(original|berechnete)aufl",
        "Europe/Berlin",
        "dmy",
        decimal=",",
    ),
    Provider(
        "SMARD",
        r"(original|calculated)resolutions|date (start|timeofday).*(germany|mwh)",
        "Europe/Berlin",
        "mdy",
        decimal=".",
    ),
    Provider(
        "Nord Pool",
        r"elspot|nordpool|\bhours sys\b|deliverystart(cet|utc)",
        "Europe/Oslo",
        "dmy",
        units={
            "priceeur$": "EUR/MWh",
            **{f"price{each.lower()}$": f"{each}/MWh" for each in ("SEK", "NOK", "DKK", "GBP")},
        },
    ),
    Provider("EPW", "energyplusweather", ends="", typical_year=True, modelled=True),
    Provider(
        "TMY3", r"etrwm2.*ghisource", date_order="mdy", ends="", typical_year=True, modelled=True
    ),
    Provider(
        "NSRDB",
        r"nsrdb|locationid.*localtimezone",
        units={"^(clearsky)?(ghi|dni|dhi)$": "W/m2", "^(temperature|dewpoint)$": "degC"},
        stamps_within=True,
        modelled=True,
    ),
    Provider(
        "PVGIS",
        r"pvgis|\bt2m .*ws10m.* (int|wd10m)\b",
        "UTC",
        units={"^p$": "W", "^g[bdr]?[hin]$": "W/m2", "^t2m$": "degC"},
        stamps_within=True,
        prescribes_zone=True,
        modelled=True,
    ),
    Provider(
        "Open-Meteo",
        r"utcoffsetseconds",
        ends=r"^(?!.*instant).*(radiation|irradiance)",  # the mean of the preceding interval
        modelled=True,
    ),
    Provider("NASA POWER", r"nasapower", modelled=True),
    Provider("PVWatts", r"pvwatts|acsystemoutputw", standard_time=True, modelled=True),
    Provider("NEM12", r"^nem12\b", "UTC+10:00", prescribes_zone=True, channels_apart=True),
    Provider("Enedis", r"identifiantprm|courbedecharge", "Europe/Paris", "dmy", ends=""),
    Provider("ESB Networks", r"mprn .*readtype|readtype .*mprn", "Europe/Dublin", "dmy"),
    Provider("Fluvius", r"(ean|eancode|codeean) .*regist(er|re)", "Europe/Brussels", "dmy", ","),
    Provider("i-DE", r"cups fechahora invver", "Europe/Madrid", "dmy", ends=""),
    Provider("Green Button", r"greenbutton|type date starttime endtime"),
    Provider("Home Assistant", r"entityid state last(changed|updated)", "UTC", states=True),
)
PLAIN = Provider("table", "")


def provider_of(table: Table) -> Provider:
    text = " ".join(map(key, [*table.notes.splitlines(), *table.names]))
    return next((each for each in _PROVIDERS if re.search(each.mark, text)), PLAIN)


def zone_in_notes(table: Table, given: str | None, notes: Notes) -> str | None:
    """The zone that the lines around a table give for its stamps. `given` is the user's."""

    def fact(pattern: str) -> str | None:
        found = re.search(pattern, table.notes, re.IGNORECASE | re.MULTILINE)
        return found[1].replace(",", ".") if found else None

    number = r"([-+]?\d+(?:[.,]\d+)?)"
    location = table.cells["location_id"].iloc[0].strip() if "location_id" in table.cells else ""
    within = rf"(?s:^location_id: {re.escape(location)}$.*?)" * bool(location)
    if seconds := fact(rf"{within}^utc_offset_seconds: {number}"):  # Open-Meteo keeps it all year
        return fixed_zone(float(seconds))
    tmy3 = rf"^\d{{6}}: .*, [a-z]{{2}}, {number}, "
    if hours := fact(rf"^time ?zone: {number}$") or fact(tmy3):
        return fixed_zone(3600 * float(hours))
    if fact(r"^dates .* in (lst)") and (longitude := fact(rf"longitude:? *{number}")):
        return fixed_zone(3600 * round(float(longitude) / 15))  # NASA POWER's solar time
    keyed = r"^\W*(?:time ?zone|tz|zeitzone|tijdzone|fuseau horaire|zona horaria) ?[:=;] *(.+)"
    told = r"\b(?:times|timestamps?|stamps|dates|zeiten|zeitangaben)\b[^\d\n]*?\b(?:in|are) (\D.*)"
    terse = r"^\W*(?:all times|timestamps|zeitstempel in):? ((?:utc|gmt)[^:\n]*(?::\d\d)?)$"
    if not (statement := fact(keyed) or fact(r"^dates .* in +(.+)") or fact(told) or fact(terse)):
        return None
    return zone_in_header([statement], given, notes) or zone_labelled(statement.strip().lower())


def rated_kw_in(notes: str) -> float | None:
    """The size of the plant that PVWatts or PVGIS simulated."""
    pattern = r"^(?:dc system size|nominal power of the pv system).*\(kwp?\)[:\s]*([\d.,]+)"
    found = re.search(pattern, notes, re.IGNORECASE | re.MULTILINE)
    return float(found[1].replace(",", ".")) if found else None
