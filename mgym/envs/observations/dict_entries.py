"""Which entries a site's dict observation has. `stage` and `interval` come on top."""

from ...core.component import Entry, in_order
from ...simulator.components import COMPONENTS, components_of
from ...site import Site
from ...site.dimensions import PRICE, SIZE, UNSCALED

_DAY = ("interval",)
DAY_ENTRIES: tuple[Entry, ...] = (
    Entry("outdoor_c", _DAY, UNSCALED, "Outdoor temperature: measured so far, then forecast"),
    Entry("irradiance_kw_m2", _DAY, UNSCALED, "Sunlight, likewise"),
    Entry("pv_kw", _DAY, SIZE, "Available PV, likewise"),
    Entry("wind_kw", _DAY, SIZE, "Available wind power, likewise"),
    Entry("load_kw", _DAY, SIZE, "Fixed load, likewise"),
    Entry(
        "shares", (*_DAY, "source"), UNSCALED, "On a feeder, each load's, array's or turbine's part"
    ),
    Entry("day_ahead_price", _DAY, PRICE, "Known all day"),
    Entry("real_time_price", _DAY, PRICE, "Published so far, then forecast"),
    Entry("baseline_kw", _DAY, SIZE, "The peak-regulation baseline", plan="baseline_kw"),
    Entry("bid_kw", _DAY, SIZE, "The day-ahead plan's exchange with the grid", plan="bid_kw"),
    Entry("plan_grid_kw", _DAY, SIZE, "The bid, or its revision up to this hour", plan="grid_kw"),
    Entry("plan_losses_kw", _DAY, SIZE, "Planned losses in the feeder", plan="losses_kw"),
)
"""Those of no component. Their `plan` is a field of the flows."""

ON_EVERY_SITE = (
    *("stored_kwh", "air_c", "mass_c", "running", "output_kw", "hours_in_state"),
    *("hours_contracted", "standing_charge_kw", "standing_setpoint_c", "standing_output_kw"),
    *("standing_interrupt_kw", "end_air_c", "end_mass_c", "outdoor_c", "irradiance_kw_m2"),
    *("pv_kw", "wind_kw", "load_kw", "shares", "day_ahead_price", "real_time_price", "order_kw"),
    *("store_baseline_kw", "order_price", "baseline_kw", "offer_kw", "bid_kw", "plan_grid_kw"),
    *("plan_losses_kw", "plan_charge_kw", "plan_stored_kwh", "plan_power_kw", "plan_air_c"),
    *("plan_output_kw", "plan_capacity_kw", "plan_interrupt_kw", "plan_paid_kw"),
)
"""As released, in this order. Any other entry appears only where a site has its component."""


LONG_ENTRIES = (
    Entry("hour", ("one",), UNSCALED, "On the wall clock, as the step starts"),
    Entry("weekday", ("one",), UNSCALED, "Monday is 0, and a holiday 7"),
    Entry(
        "load_kw",
        ("day",),
        SIZE,
        "This step's, then for 24 hours the mean of 7 days, or your forecast",
    ),
    Entry("pv_kw", ("day",), SIZE, "Likewise"),
    Entry("wind_kw", ("day",), SIZE, "Likewise"),
    Entry("past_load_kw", ("past",), SIZE, "The 14 days before this step"),
    Entry("past_pv_kw", ("past",), SIZE, "Likewise"),
    Entry("past_wind_kw", ("past",), SIZE, "Likewise"),
    Entry(
        "past_steps",
        ("one",),
        UNSCALED,
        "How many of those lie within the data. Earlier ones are 0",
    ),
)
WEATHER = ("outdoor_c", "irradiance_kw_m2")
WEATHER_ENTRIES = (
    *(Entry(name, ("day",), UNSCALED, "With `weather`, as `load_kw`") for name in WEATHER),
    *(
        Entry(f"past_{name}", ("past",), UNSCALED, "With `weather`, as `past_load_kw`")
        for name in WEATHER
    ),
)
HOLIDAY_ENTRIES = (
    Entry("day_off", ("ahead",), UNSCALED, "With `calendar.holidays`: 1 on those and at weekends"),
    Entry("past_day_off", ("past",), UNSCALED, "The same for the 14 days before this step"),
)
FORECAST_ENTRIES = (
    Entry(
        "own_forecast",
        ("series",),
        UNSCALED,
        "With a `forecast`: 1 where it is yours, for temperature, sunlight, PV, wind and load",
    ),
)


def day_entries(site: Site) -> list[Entry]:
    declared = [
        entry
        for component in COMPONENTS
        for entry in component.entries
        if component.units(site) or entry.name in ON_EVERY_SITE
    ]
    by_name = {entry.name: entry for entry in (*DAY_ENTRIES, *declared)}
    return list(in_order(by_name, ON_EVERY_SITE).values())


def long_entries(site: Site) -> list[Entry]:
    declared = (entry for each in components_of(site) for entry in each.entries if not entry.plan)
    optional = WEATHER_ENTRIES * bool(site.weather) + HOLIDAY_ENTRIES * bool(site.calendar.holidays)
    return [*LONG_ENTRIES, *optional, *declared]
