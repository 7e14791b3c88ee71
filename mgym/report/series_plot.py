"""A site's series, as its episodes will meet them."""

import io
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure

from ..billing.tables import site_rates
from ..compiled import Floats
from ..data.long_days import LongDays
from ..data.site_days import days_of, single_days_of
from ..errors import require_choice
from ..site import Site

_MOST_IN_LEGEND = 6


@rc_context({"text.parse_math": False})  # names are no formulas
def series_picture(site: Site, suffix: str) -> bytes:
    """All days on the left. The mean day on the right shows a wrong time zone at a glance."""
    require_choice("kind of picture", suffix.lower(), (".png", ".pdf", ".svg"))
    days, steps = days_of(site), site.timing.intervals_per_day
    dates, panels = (
        _of_long_episodes(days) if isinstance(days, LongDays) else (days.dates, _panels(site))
    )
    places = (dates - dates[0]).astype(int)
    times = dates[0] + np.arange((places[-1] + 1) * steps) * np.timedelta64(1440 // steps, "m")
    figure = Figure(figsize=(12, 0.8 + 1.7 * len(panels)), layout="constrained")
    rows = figure.subplots(len(panels), 2, sharex="col", width_ratios=(3.5, 1), squeeze=False)
    for (course, mean_day), (title, curves) in zip(rows, panels.items(), strict=True):
        for layer, values in enumerate(curves.values()):
            with_gaps = np.full((places[-1] + 1, steps), np.nan)
            with_gaps[places] = values.T
            course.plot(times, with_gaps.ravel(), linewidth=0.6, zorder=10 - layer)
            mean_day.stairs(
                np.nanmean(values, axis=1), np.linspace(0, 24, steps + 1), baseline=None
            )
        course.set_ylabel(title)
        if 1 < len(curves) <= _MOST_IN_LEGEND:
            mean_day.legend(mean_day.patches, list(curves), frameon=False, fontsize=8)
    locator = AutoDateLocator()  # type: ignore[no-untyped-call]
    rows[-1, 0].xaxis.set(major_locator=locator, major_formatter=ConciseDateFormatter(locator))  # type: ignore[no-untyped-call]
    rows[-1, 1].set(xlim=(0, 24), xticks=range(0, 25, 6), xlabel="Hour, local standard time")
    rows[0, 0].set_title(f"{site.name}: the days that are played")
    rows[0, 1].set_title("The mean day")
    picture = io.BytesIO()
    figure.savefig(picture, format=suffix[1:].lower(), dpi=110)
    return picture.getvalue()


def _panels(site: Site) -> dict[str, dict[str, Floats]]:
    days = single_days_of(site)
    prices = {"day-ahead": 1000 * days.day_ahead_price}
    if days.real_time_price is not None and site.market.real_time.price:
        prices["real-time"] = 1000 * days.real_time_price
    if days.export_price.size:
        prices["export"] = 1000 * days.export_price
    panels = {f"Price, {site.currency}/MWh": prices}
    if days.carbon.any():
        panels["Carbon, kg/kWh"] = {"real": days.carbon}
    return panels | {
        title: {"real": days.actual[field], "forecast": days.day_ahead_forecast[field]}
        for title, field, present in (
            ("Load, kW", "load_kw", site.loads),
            ("PV, kW", "pv_kw", site.pv),
            ("Wind, kW", "wind_kw", site.wind),
            ("Outdoors, °C", "outdoor_c", site.weather),
            ("Sun, kW/m²", "irradiance_kw_m2", site.weather),
        )
        if present
    }


def _of_long_episodes(days: LongDays) -> tuple[Any, dict[str, dict[str, Floats]]]:
    site, rates, shown = days.site, site_rates(days), np.flatnonzero(days.measured.max(axis=0))
    prices = {"import": rates.import_price, "export": rates.export_price}
    by_day = {
        name: 1000 * each.reshape(-1, len(days.actual))[shown].T for name, each in prices.items()
    }
    panels = {} if site.grid.island else {f"Price, {site.currency}/MWh": by_day}
    names = [meter.name for meter in site.meters] or [site.name]
    for title, field in (("Load, kW", "load_kw"), ("PV, kW", "pv_kw"), ("Wind, kW", "wind_kw")):
        kw = np.where(days.measured, days.actual[field].reshape(-1, *days.measured.shape), np.nan)
        if days.actual[field].any():
            panels[title] = {name: kw[:, index, shown] for index, name in enumerate(names)}
    of_all = {
        "Outdoors, °C": days.actual["outdoor_c"][:, : days.span],
        "Carbon, kg/kWh": days.carbon,
        "Vehicles": _plugged(days),
        "Off grid": np.resize(days.outages.off_grid, (days.span, len(days.actual))).T,
    }
    panels |= {title: {title: each[:, shown]} for title, each in of_all.items() if each.any()}
    return days.dates[shown], panels


def _plugged(days: LongDays) -> Floats:
    """By interval and date."""
    steps = np.arange(days.span * len(days.actual))
    came, left = (
        np.searchsorted(np.sort(days.sessions[name]), steps, "right")
        for name in ("arrival", "departure")
    )
    return np.asarray(came - left, float).reshape(days.span, -1).T
