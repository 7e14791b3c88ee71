"""The claims of Xie et al. (2020), beside what their method does on our data."""

from pathlib import Path

import numpy as np

import mgym
from mgym.sizing import BatteryCase

from ...sizing.cases import representative_days
from ...sizing.optimum import Size, joint_size
from ...sizing.reports import plot_surface
from ...views import Floats, View
from ..findings import Claim, Findings, Rows, about
from ..sweeps import QUICK_DAYS, QUICK_NOTE, ranges
from .method import battery_case, evolved_size, initial_size
from .sweep import TARIFF_FACTORS, Trial, as_printed, rescheduled, sold_kwh, sweep, where

DAYS = 12
PAPERS_KW, PAPERS_KWH = 1406.3, 6904.7
_SATURATED = 0.05
"""Doubling the size then moves the cost by less than this share of the saving."""
_MULTIPLES = (0, 0.5, 0.75, 1, 1.25, 2, 4, 8, 16)
_ALL_PV = 0.99
_PAPERS = f"{PAPERS_KW} kW, {PAPERS_KWH} kWh"


def replicate(days: int, jobs: int, out: Path) -> Findings:
    site = mgym.load_site("homes")
    (typical, (day,)), (year, _) = battery_case(site, 1), battery_case(site, days)
    cases = {
        "Typical day, as printed": as_printed(typical),
        "Typical day, corrected": typical,
        "Year, as printed": as_printed(year),
        "Year, corrected": year,
    }
    sizes = {name: evolved_size(case) for name, case in cases.items()}
    rows: Rows = [
        {
            "Case": name,
            "Years' worth": round(case.economics.years_worth, 3),
            "Initial kW, kWh": "{:.0f}, {:.0f}".format(*initial_size(case)),
            "kW": round(sizes[name].power_kw),
            "kWh": round(sizes[name].energy_kwh),
            "Present cost, kUSD": round(sizes[name].cost / 1000, 1),
            "Joint optimum, kUSD": round(joint_size(case).cost / 1000, 1),
            "No battery, kUSD": round(float(case.present_cost(0, 0)) / 1000, 1),
        }
        for name, case in cases.items()
    ]
    (name, case), size = next(iter(cases.items())), next(iter(sizes.values()))
    (view,), _, _ = representative_days(site, 1)
    quick = days <= QUICK_DAYS
    trials, readings = sweep(typical, view, quick), _other_readings(case, view, size)
    claims = [
        _printed_size_claim(case, size, trials, readings),
        _corrected_size_claim(typical, sizes["Typical day, corrected"], trials),
        _saturation_claim(case, size, trials),
        _air_conditioner_claim(view, case),
        _pv_claim(view, case, size),
    ]
    span = 2 * np.maximum(size[:2], 1.0)
    plot = plot_surface(
        case.present_cost, size, span, f"{name}: USD over no battery", out / "xie.png"
    )
    setting = (
        f"Xie et al. (2020) on the typical day {day}, and on {days} representative days of a year. "
        "Load and weather are modelled. The last three claims and the further tables take the "
        "typical day, and the discounting as printed unless they say otherwise."
        + quick
        * QUICK_NOTE
    )
    tables: dict[str, Rows] = {
        "Sizes": rows,
        "Other readings of layer two": [
            {"Reading": reading, "kW": round(each.power_kw), "kWh": round(each.energy_kwh)}
            for reading, each in readings.items()
        ],
        "Unstated load and PV. A * marks about the paper's size": [
            _row_of(trial) for trial in trials
        ],
        "Discounting corrected: kW, kWh by the factor on the tariff": [
            _corrected_row_of(trial) for trial in trials
        ],
        "Present cost by size, kUSD": _costs_by_size(case, size),
    }
    return Findings(setting, tables, claims, [str(plot)])


def _is_the_papers(size: Size) -> bool:
    return about(size.power_kw, PAPERS_KW) and about(size.energy_kwh, PAPERS_KWH)


def _in_words(size: Size) -> str:
    if not size.power_kw:
        return "no battery pays"
    return f"{size.power_kw:.0f} kW, {size.energy_kwh:.0f} kWh"


def _brief(size: Size) -> str:
    return f"{'* ' * _is_the_papers(size)}{size.power_kw:.0f}, {size.energy_kwh:.0f}"


def _label(trial: Trial) -> str:
    return f"{trial.load_kw:g}, {trial.load_kw * trial.pv_ratio:g}"


def _row_of(trial: Trial) -> dict[str, str | float]:
    return {
        "Load, PV kW": _label(trial),
        "kW, kWh": _brief(trial.size),
        "PV used, %": round(100 * trial.pv_used, 1),
        "Peak purchases left, %": round(100 * trial.peak_share, 1),
    }


def _corrected_row_of(trial: Trial) -> dict[str, str | float]:
    sizes = {f"× {factor:g}": _brief(size) for factor, size in trial.corrected.items()}
    return {"Load, PV kW": _label(trial), **sizes}


def _other_readings(case: BatteryCase, view: View, size: Size) -> dict[str, Size]:
    """Eq. 29 lets layer two move the air conditioners, and eq. 5 leaves the day's end free."""
    beside = {"our size": size[:2], "the paper's size": (PAPERS_KW, PAPERS_KWH)}
    return {
        f"Air conditioners scheduled beside {name}": evolved_size(rescheduled(case, view, *each))
        for name, each in beside.items()
    } | {
        f"Each day starts at {soc:.0%} charge, for free": joint_size(case, start_soc=soc)
        for soc in (0.5, case.economics.max_soc)
    }


def _printed_size_claim(
    case: BatteryCase, size: Size, trials: list[Trial], readings: dict[str, Size]
) -> Claim:
    held = [each for each in trials if _is_the_papers(each.size)]
    cause = (
        "The size follows the load and PV, of which the paper's text gives no value. Our net load "
        f"stays between {case.demand_kw.min():.0f} and {case.demand_kw.max():.0f} kW. Of "
        f"{len(readings)} other readings of layer two, "
        f"{sum(map(_is_the_papers, readings.values()))} give the paper's size. Of {len(trials)} "
        f"sites in the sweep, {len(held)} do."
    )
    if held:
        cause += (
            " The paper uses all PV and buys nothing at the peak price. These use at least "
            f"{min(each.pv_used for each in held):.1%}, and buy at most "
            f"{max(each.peak_share for each in held):.1%} of what they would without a battery."
        )
    return Claim(
        "The best size (typical day, as printed)",
        _PAPERS,
        _in_words(size),
        _is_the_papers(size),
        cause,
        where(trials, lambda trial: _is_the_papers(trial.size)),
    )


def _corrected_size_claim(case: BatteryCase, size: Size, trials: list[Trial]) -> Claim:
    def holds_at(factor: float) -> list[Trial]:
        return [each for each in trials if _is_the_papers(each.corrected[factor])]

    printed, right = (each.economics.years_worth for each in (as_printed(case), case))
    largest_kwh = max(each.corrected[1].energy_kwh for each in trials)
    cause = (
        f"The paper's error: eq. 24 with 27 counts {case.economics.years} years of savings as "
        f"{printed:.1f}, where they are worth {right:.1f}. With that corrected, no site in the "
        f"sweep takes more than {largest_kwh:.0f} kWh at our tariff, which peaks at "
        f"{case.price.max():g} USD a kWh and is another paper's for the same province."
    )
    factors = ranges((factor, bool(holds_at(factor))) for factor in TARIFF_FACTORS)
    loads_kw = [each.load_kw for factor in TARIFF_FACTORS for each in holds_at(factor)]
    holds_for = factors and (
        f"a tariff of {factors} times ours, on some of the sites with a mean load of "
        f"{ranges((load_kw, True) for load_kw in {min(loads_kw), max(loads_kw)})} kW"
    )
    return Claim(
        "The best size (typical day, corrected)",
        _PAPERS,
        _in_words(size),
        _is_the_papers(size),
        cause,
        holds_for,
    )


def _scaled(size: Size, multiples: tuple[float, ...]) -> Floats:
    """The powers, then the energies."""
    return np.outer(size[:2], multiples)


def _saturates(case: BatteryCase, size: Size) -> bool:
    none, half, best, double = case.present_cost(*_scaled(size, (0, 0.5, 1, 2)))
    return bool(none > half > best and double - best < _SATURATED * (none - best))


def _battery_cost(case: BatteryCase, sizes: Floats) -> Floats:
    return case.investment(*sizes) + case.economics.years_worth * case.upkeep(*sizes)


def _costs_by_size(case: BatteryCase, size: Size) -> Rows:
    sizes = _scaled(size, _MULTIPLES)
    costs = zip(_battery_cost(case, sizes) / 1000, case.present_cost(*sizes) / 1000, strict=True)
    return [
        {
            "Times the best size": multiple,
            "Battery": round(battery),
            "Bill": round(total - battery),
            "Total": round(total),
        }
        for multiple, (battery, total) in zip(_MULTIPLES, costs, strict=True)
    ]


def _saturation_claim(case: BatteryCase, size: Size, trials: list[Trial]) -> Claim:
    *_, large, larger = _costs_by_size(case, size)
    cause = (
        "Past the best size, eq. 22 cannot saturate. Only the bill levels off: it is "
        f"{large['Bill']} kUSD at {_MULTIPLES[-2]} times the best size, and {larger['Bill']} at "
        f"{_MULTIPLES[-1]}. Eq. 23 and 26 add {_battery_cost(case, np.array(size[:2])) / 1000:.0f} "
        "kUSD for each further multiple, so the total is flat only near its minimum. It saturates "
        f"on {sum(_saturates(each.case, each.size) for each in trials)} of the sweep's "
        f"{len(trials)} sites."
    )
    costs = case.present_cost(*_scaled(size, (0, 0.5, 1, 2)))
    return Claim(
        "Cost falls with size, then saturates (kUSD at 0, 0.5, 1 and 2 times the best size)",
        "saturates",
        ", ".join(f"{cost / 1000:.0f}" for cost in costs),
        _saturates(case, size),
        cause,
        where(trials, lambda trial: _saturates(trial.case, trial.size)),
    )


def _air_conditioner_claim(view: View, case: BatteryCase) -> Claim:
    """The paper's uncontrolled unit is not described. Ours is a thermostat in mid-band."""
    controlled_kwh = 24 * np.mean(case.demand_kw[0] - view["load_kw"] + view["pv_kw"])
    plain_kwh = sum(zone.rooms * _mid_band_kwh(zone, view) for zone in case.site.zones)
    return Claim(
        "Controlled air conditioners use less than thermostats in mid-band (kWh a day)",
        "less",
        f"{controlled_kwh:.0f} against {plain_kwh:.0f}",
        bool(controlled_kwh < plain_kwh),
    )


def _mid_band_kwh(zone: mgym.site.ZoneGroup, view: View) -> float:
    hours, middle_c = 24 / len(view["outdoor_c"]), (zone.min_c + zone.max_c) / 2
    step, pulses = mgym.physics.thermal_matrices(zone, hours), 0
    nodes: Floats = np.array([middle_c, zone.cheap_c])
    for outside in zip(view["outdoor_c"], view["irradiance_kw_m2"], strict=True):
        on = bool(nodes[0] > middle_c)
        nodes, pulses = step @ [*nodes, *outside, 1, on * zone.max_kw], pulses + on
    return pulses * zone.max_kw * hours


def _pv_claim(view: View, case: BatteryCase, size: Size) -> Claim:
    share = 1 - sold_kwh(case, size) / (24 * view["pv_kw"].mean())
    return Claim("All PV is consumed on site", "100%", f"{share:.1%}", bool(share > _ALL_PV))
