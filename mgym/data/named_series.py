"""Every series that a site names, by the key that names it."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import NamedTuple

from ..errors import InputError
from ..site import Load, Site, TimeSeries
from ..site.events import SessionFile
from ..site.series import BUNDLES_IN_KW
from .bundles import bundled_daily
from .daily import Daily, Quantity
from .own_series import Setting, own_daily, reading_of
from .sessions import sessions_daily, stations_of

SPOT_PRICE, EXPORT_PRICE = "market.tariff.spot_price", "market.export_price"
CARBON = "carbon.intensity"


class Named(NamedTuple):
    source: str | TimeSeries | SessionFile
    daily: Daily
    """Powers are shares: of a plant's `peak_kw`, or of a load's `mean_kw`."""
    rated_kw: float = 1.0
    """What they were divided by."""


def named_series(site: Site) -> dict[str, Named]:
    """The first that has dates gives the days of a site without series of its own."""
    found: dict[str, Named] = {}

    def add(field: str, source: str | TimeSeries | None, quantity: Quantity, kw: float = 1) -> None:
        with blaming(site, field):
            if isinstance(source, str):
                found[field] = Named(source, bundled(source, quantity, kw), kw)
            elif source:
                found[field] = Named(source, own_daily(source, quantity, Setting.of(site), kw), kw)

    add("market.day_ahead_price", site.market.day_ahead_price, "price")
    if weather := site.weather:
        add("weather.temperature", weather.temperature, "temperature")
        add("weather.irradiance", weather.irradiance, "irradiance")
        add("weather.temperature_forecast", weather.temperature_forecast, "temperature")
        add("weather.irradiance_forecast", weather.irradiance_forecast, "irradiance")
    for index, load in enumerate(site.loads):
        mean = _mean_of(site, index, load) or load.mean_kw or 1.0
        add(f"loads[{index}].profile", load.profile, _quantity_of(site, load), mean)
        add(f"loads[{index}].forecast", load.forecast, "load", mean)
    for kind in ("pv", "wind"):
        for index, plant in enumerate(getattr(site, kind)):
            rated_kw = plant.peak_kw or 1.0
            for key in ("profile", "forecast"):
                field, source = f"{kind}[{index}].{key}", getattr(plant, key)
                if isinstance(source, TimeSeries):
                    with blaming(site, field):
                        rated_kw = reading_of(source).rated_kw or rated_kw
                add(field, source, kind, rated_kw)
    add("market.real_time.price", site.market.real_time.price, "price")
    add(SPOT_PRICE, site.tariff.spot_price if site.tariff else None, "price")
    if isinstance(export_price := site.market.export_price, str | TimeSeries):
        add(EXPORT_PRICE, export_price, "price")
    if site.carbon and isinstance(site.carbon.intensity, str | TimeSeries):
        add(CARBON, site.carbon.intensity, "carbon")
    for index, group in enumerate(site.chargers):
        with blaming(site, field := f"chargers[{index}].sessions"):
            found[field] = Named(group.sessions, sessions_daily(site, group))
    return found


def _quantity_of(site: Site, load: Load) -> Quantity:
    """A load may be all that a meter shows, exports included: under a tariff, or if it says so."""
    reading = reading_of(load.profile) if isinstance(load.profile, TimeSeries) else None
    is_metered = reading and (reading.is_net or reading.is_export)
    return "load" if site.trades_day_ahead and not is_metered else "exchange"


def bundled(name: str, quantity: Quantity, mean_kw: float) -> Daily:
    daily = bundled_daily(name, "load" if quantity == "exchange" else quantity)
    in_kw = daily.quantity == "load" and name.startswith(BUNDLES_IN_KW)
    return replace(daily, values=daily.values / mean_kw) if in_kw else daily


def with_mean_loads(site: Site) -> Site:
    """Loads that are taken as measured get their series' mean, which scales go by."""
    if all(load.mean_kw is not None for load in site.loads):
        return site
    loads = [
        load if load.mean_kw is not None else load.replace(mean_kw=_mean_of(site, index, load))
        for index, load in enumerate(site.loads)
    ]
    return Site.from_mapping({**site._as_given(), "loads": loads}, site.name)


def with_stations(site: Site) -> Site:
    """Chargers that are not named get the names that their sessions have."""
    groups = []
    for index, group in enumerate(site.chargers):
        with blaming(site, f"chargers[{index}].sessions"):
            groups.append(group.model_copy(update={"stations": stations_of(site, group)}))
    return site.model_copy(update={"chargers": tuple(groups)}) if groups else site


def _mean_of(site: Site, index: int, load: Load) -> float | None:
    with blaming(site, f"loads[{index}].profile"):
        if isinstance(load.profile, str):
            in_kw = load.profile.startswith(BUNDLES_IN_KW)
            return float(bundled_daily(load.profile, "load").values.mean()) if in_kw else None
        quantity = _quantity_of(site, load)
        daily = own_daily(load.profile, quantity, Setting.of(site), 1.0)
        unit = reading_of(load.profile).unit
        if unit and unit.kind == "share":
            raise InputError(
                f"a load in {unit.name} has no size. Give `unit: kW`: `mean_kw` then scales it."
            )
        values = abs(daily.values) if quantity == "exchange" else daily.values
        if (mean_kw := float(values.mean())) <= 0:
            raise InputError(f"its whole days have a mean of {mean_kw:g} kW, so it is no load.")
    return mean_kw


@contextmanager
def blaming(site: Site, field: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{site.name}: {field}: {error}") from None
