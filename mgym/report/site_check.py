"""What became of a site's series."""

from typing import Any

import numpy as np

from ..data.event_warnings import remarks_on_events
from ..data.long_days import LongDays
from ..data.named_series import with_mean_loads
from ..data.own_series import reading_of
from ..data.readers.outages import read_outages
from ..data.series import SiteSeries
from ..data.sessions import recorded_sessions
from ..data.site_days import days_of, single_days_of
from ..data.splits import SPLITS, splits_of
from ..errors import InputError
from ..site import Site, TimeSeries
from ..site.events import OutageFile, SessionFile


def account_of(site: Site) -> dict[str, Any]:
    if isinstance(long_days := days_of(site), LongDays):
        return _of_long_episodes(site, long_days)
    days, series = single_days_of(site), SiteSeries(with_mean_loads(site))
    counts = {split: int((days.splits == split).sum()) for split in SPLITS}
    notes = [
        f"It has no {split} day: splits go by week, and five weeks of one year hold all three."
        for split in SPLITS[:3]
        if not counts[split]
    ]
    if days.real_time_price is None:
        notes.append("It names no real-time prices, so they are modelled.")
    market = site.market.real_time
    if isinstance(market.price, TimeSeries):
        minutes = reading_of(market.price).summary()["step_minutes"] or 0
        if minutes > market.settlement_minutes:
            notes.append(
                f"Real-time prices come every {minutes:g} min, so one period gives away the next. "
                f"Set market.real_time.settlement_minutes ({market.settlement_minutes}) to match."
            )
    return {
        "name": site.name,
        "first_day": str(days.dates[0]),
        "last_day": str(days.dates[-1]),
        "days": counts,
        "fingerprint": days.fingerprint,
        "series": {field: _of_series(site, series, field) for field in series.named},
        "notes": notes,
    }


def _of_long_episodes(site: Site, days: LongDays) -> dict[str, Any]:
    counts, notes = dict.fromkeys(splits_of(site), 0), []
    for split in counts:
        try:
            counts[split] = len(days.rows_in(split))
        except InputError as error:
            only_to_learn = f"It has no {split} episode, which only training and tuning need."
            notes.append(str(error) if split == "test" else only_to_learn)
    prefixes = [f"{meter.name}: " for meter in site.meters] or [""]
    read = zip(prefixes, map(SiteSeries, days.meters), strict=True)
    first_day, last_day = (
        days.dates[days.measured.ravel()].min(),
        days.dates[days.measured.ravel()].max(),
    )
    return {
        "name": site.name,
        "first_day": str(first_day),
        "last_day": str(last_day),
        "episode_days": site.episode_days,
        "days": counts,
        "fingerprint": days.fingerprint,
        "series": {
            name + field: _of_series(site, own, field) for name, own in read for field in own.named
        },
        "notes": [*notes, *_of_outages(site), *remarks_on_events(days, bundled=True)],
    }


def _of_outages(site: Site) -> list[str]:
    if not isinstance(site.outages, OutageFile):
        return ["Its outages are drawn, and so modelled."] * bool(site.outages)
    starts, ends, events = read_outages(site.outages, str(site.timezone))
    hours, columns = (ends - starts).sum() / 3600, " to ".join(map(repr, events.columns.values()))
    found = f"{events.table.name} has {len(starts)} outages of {hours:g} h in all, from {columns}."
    return [found, *events.notes]


def _of_series(site: Site, series: SiteSeries, field: str) -> dict[str, Any]:
    source, daily, _ = series.named[field]
    account: dict[str, Any] = {
        "source": source,
        "modelled": daily.modelled,
        "laid_on_other_dates": series.is_moved(field),
        "filled_hours": float(daily.filled_hours),
        "days_left_out": np.asarray(series.left_out.get(field, [])).astype(str).tolist(),
    }
    if isinstance(source, SessionFile):
        found = recorded_sessions(site, source)
        account |= {"source": found.source, "columns": dict(found.columns), "notes": found.notes}
    elif not isinstance(source, str):
        reading = reading_of(source)
        account |= {"source": reading.name, "reading": reading.summary()}
        account["reading"]["notes"] += daily.notes
    return account
