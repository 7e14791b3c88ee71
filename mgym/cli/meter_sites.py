"""The short site file that `mgym site new --meter` writes."""

from pathlib import Path

import yaml

from ..billing.meter_files import wall_clock_of
from ..data.named_series import with_mean_loads
from ..data.own_series import reading_of
from ..files import configs_folder
from ..site import TimeSeries, load_site
from ..site.tariff_files import load_tariff
from ..site.template import SCHEMA_FILE
from ..site.yaml_files import FORMAT, relative_path

_HEADER = """\
# yaml-language-server: $schema={schema}
# The meter's readings are the site's load, net of any PV. The battery is an example: put in yours.
"""
_COSTS = """\
# For `mgym size`, give a battery's price per kWh and kW, and its yearly upkeep, in this currency:
# battery_sizing: {energy_cost: 250, power_cost: 300, energy_upkeep: 7.5, power_upkeep: 6}
# To size PV with it, give its price per kW, what fits on the roof, and its yield, say from PVGIS:
# pv_sizing: {cost: 1500, upkeep: 20, max_kw: 10, profile: {file: pvgis.csv}}
"""
_SIZES = ("capacity_kwh", "max_charge_kw", "max_discharge_kw")


def meter_site_text(file: Path, meter: TimeSeries, tariff: str) -> str:
    """It extends `home`, whose battery it scales to the meter."""
    assert meter.file
    terms, home, summary = load_tariff(tariff), load_site("home"), reading_of(meter).summary()
    built_in = (configs_folder() / "tariffs" / f"{tariff}.yaml").is_file()
    steps = (15, 30, 60) if terms.netting != "hourly" else (60,)
    profile = meter.model_dump(exclude_defaults=True) | {
        "file": relative_path(meter.file, file.parent)
    }
    values = {
        "format": FORMAT,
        "extends": "home",
        "currency": terms.currency or home.currency,
        "timezone": wall_clock_of(meter, terms),
        "loads": [{"name": "meter", "profile": profile}],
        "market": {"tariff": tariff if built_in else relative_path(Path(tariff), file.parent)},
        "timing": {
            "intraday_minutes": next(
                (each for each in steps if each >= (summary["step_minutes"] or 0)), 60
            )
        },
    }
    own = home.replace(
        **{key: values[key] for key in ("currency", "timezone")},
        loads=[{"name": "meter", "profile": meter}],
        market={"tariff": terms},
    )
    scale = max(round(with_mean_loads(own).mean_load_kw / with_mean_loads(home).mean_load_kw), 1)
    values["batteries"] = {
        "battery": {key: float(f"{scale * getattr(home.batteries[0], key):.2g}") for key in _SIZES}
    }
    return (
        _HEADER.format(schema=SCHEMA_FILE)
        + yaml.safe_dump(values, sort_keys=False, allow_unicode=True)
        + _COSTS
    )
