"""The claims of Wang et al. (2019), beside what their method does on our data."""

from pathlib import Path

import numpy as np

from ..findings import Claim, Findings, Rows
from .cases import (
    DAY_AHEAD,
    NEGLIGIBLE_KH,
    REAL_TIME,
    UNCOORDINATED,
    Runs,
    aggregation_errors,
    plot_day,
)
from .sweeps import FixedLoads, ImportLimits, SetPoints, saves_about

DAYS = 30


def replicate(days: int, jobs: int, out: Path) -> Findings:
    runs = Runs(days, jobs)
    with_pv = runs.uncoordinated("thermostats")
    without_pv = runs.uncoordinated("thermostats, no PV", pv=[])
    plans, rolled = runs.day_ahead("day-ahead plans"), runs.real_time()
    imbalance = float(np.mean([episode.ledger["imbalance"] for episode in rolled.episodes]))
    cases = [
        ("Uncoordinated, without PV", without_pv.cost, 0.0, without_pv.peak_import, UNCOORDINATED),
        ("Uncoordinated, with PV", with_pv.cost, 0.0, with_pv.peak_import, UNCOORDINATED),
        ("Day-ahead scheduling", plans.cost, 0.0, plans.peak_import_kw, DAY_AHEAD),
        ("Real-time control", rolled.cost - imbalance, imbalance, rolled.peak_import, REAL_TIME),
    ]
    loads = FixedLoads(runs, without_pv, plans)
    set_points = SetPoints(runs, with_pv, plans.cost, rolled.cost)
    limits = ImportLimits(runs, with_pv.peak_import, plans)
    tables: dict[str, Rows] = {
        "CNY a day (Table 2)": [
            {
                "Case": case,
                "Operation": round(operation),
                "Imbalance": round(charged),
                "Net": round(operation + charged),
                "Paper's net": papers,
                "Peak import kW": round(peak_kw),
            }
            for case, operation, charged, peak_kw, papers in cases
        ],
        "Five groups against all 690 houses": aggregation_errors(
            [episode.day for episode in rolled.episodes]
        ),
        "The unstated fixed load, against no PV (CNY a day)": loads.table(),
        "The unstated set point of uncoordinated control with PV (CNY a day)": set_points.table(),
        "The unstated import limit of eq. 27, in the day-ahead plan": limits.table(),
    }
    order = Claim(
        "Day-ahead is cheapest, then real time, then uncoordinated with PV (CNY a day)",
        f"{DAY_AHEAD}, {REAL_TIME}, {UNCOORDINATED}",
        f"{plans.cost:.0f}, {rolled.cost:.0f}, {with_pv.cost:.0f}",
        plans.cost < rolled.cost < with_pv.cost,
    )
    comfort = Claim(
        "Comfort is kept in both stages (K·h a day per house)",
        "0, 0",
        f"{plans.discomfort_kh:.3f}, {rolled.discomfort:.3f}",
        max(plans.discomfort_kh, rolled.discomfort) < NEGLIGIBLE_KH,
    )
    peak = Claim(
        "Peak demand is lower than uncoordinated with PV (kW)",
        "lower",
        f"{with_pv.peak_import:.0f} to {plans.peak_import_kw:.0f}",
        plans.peak_import_kw < with_pv.peak_import,
    )
    planned_without, rolled_without = _savings("without", without_pv.cost, plans.cost, rolled.cost)
    planned_with, rolled_with = _savings("with", with_pv.cost, plans.cost, rolled.cost)
    claims = [
        loads.explain_saving(planned_without, without_pv.cost - with_pv.cost),
        rolled_without,
        set_points.explain_saving(planned_with, plans.cost, DAY_AHEAD),
        set_points.explain_saving(rolled_with, rolled.cost, REAL_TIME),
        set_points.explain_order(order),
        comfort,
        limits.explain_peak(peak),
    ]
    setting = (
        f"Wang et al. (2019) on {days} test days. The day-ahead figures are those of the plan, on "
        f"its forecast. Modelled data: {', '.join(rolled.modelled)}. "
        f"Solver fallbacks: {rolled.fallbacks}."
    )
    middle = rolled.episodes[len(rolled.episodes) // 2].day
    return Findings(setting, tables, claims, [str(plot_day(middle, out))])


def _savings(reading: str, plain: float, planned: float, rolled: float) -> list[Claim]:
    stages = (("Day-ahead", DAY_AHEAD, planned), ("Real time", REAL_TIME, rolled))
    return [
        Claim(
            f"{stage} saves against uncoordinated control {reading} PV",
            f"{1 - papers / UNCOORDINATED:.1%}",
            f"{1 - ours / plain:.1%}",
            saves_about(plain, ours, papers),
        )
        for stage, papers, ours in stages
    ]
