"""`mgym size` for PV and a battery together, under a retail tariff."""

from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from matplotlib import rc_context
from matplotlib.figure import Figure
from scipy import stats
from scipy.optimize import minimize_scalar

from mgym import Result, Site
from mgym.sizing import with_sized_pv

from ..figures import save_figure
from ..views import Floats
from .long import YEARLY, interval_of
from .reports import Report
from .trials import RUNGS_TO_DOUBLE, Rungs, Trials, with_battery

_UPWARDS = ((1, 1, 0), (0, 0, 1), (0, 1, 0), (1, 0, 0), (1, 1, 1))
_MOVES = [tuple(sign * each for each in move) for move in _UPWARDS for sign in (1, -1)]
"""In the battery's power, its energy, and PV."""
_MAPPED_BATTERIES, _MAPPED_PV = (-8, -4, 0, 4), (-4, 0, 4)
_USUAL_PV = 4
"""Times the usual load: where the search starts if PV alone does not pay."""


class Size(NamedTuple):
    pv_kw: float = 0.0
    power_kw: float = 0.0
    energy_kwh: float = 0.0


class _Outcomes:
    """What sizes save against buying nothing, on so many episodes."""

    def __init__(self, site: Site, trials: Trials, policy: str, episodes: int) -> None:
        assert site.pv_sizing
        self._site, self._pv, self._trials = site, site.pv_sizing, trials
        self._policy, self._episodes = policy, episodes
        self.results: dict[Size, Result] = {}

    def result(self, size: Size) -> Result:
        """Without a battery, the policy still runs whatever else the site has."""
        if size not in self.results:
            site, policy = with_sized_pv(self._site, size.pv_kw), self._policy
            if size.energy_kwh:
                site = with_battery(site, size.power_kw, size.energy_kwh)
            elif len(site.controlled) > len(site.batteries):
                site = site.replace(batteries=[])
            else:
                site, policy = with_battery(site, 1.0, 1.0), "passive"
            self.results[size] = self._trials.played(site, policy, self._episodes)
        return self.results[size]

    def investment(self, size: Size) -> float:
        return self._pv.cost * size.pv_kw + self._trials.battery_costs(*size[1:])[0]

    def yearly_gain(self, size: Size) -> float:
        """After upkeep."""
        saved = self._trials.yearly(self.result(Size()).objective - self.result(size).objective)
        return saved - self._pv.upkeep * size.pv_kw - self._trials.battery_costs(*size[1:])[1]

    def saving(self, size: Size) -> float:
        """In present value, over the battery's life. PV pays for that part of its own."""
        economics = self._trials.economics
        used = economics.years_worth / economics.replace(years=self._pv.years).years_worth
        left = (1 - used) * self._pv.cost * size.pv_kw
        return economics.years_worth * self.yearly_gain(size) - self.investment(size) + left

    def yearly_bills(self, size: Size) -> Floats:
        """As each episode would have it."""
        return np.array([self._trials.yearly(each.cost) for each in self.result(size).episodes])


def pv_report(site: Site, episodes: int, policy: str, folder: Path) -> Report:
    assert site.pv_sizing
    roof_kw = site.pv_sizing.max_kw
    trials = Trials(with_sized_pv(site, 0.0), episodes, policy)
    final = _Outcomes(site, trials, policy, trials.episodes)
    rough = (
        final
        if trials.searched == trials.episodes
        else _Outcomes(site, trials, policy, trials.searched)
    )
    alone = _best_pv_alone(final, roof_kw)
    found = _best_together(rough, trials, alone.pv_kw or _USUAL_PV * trials.usual_kw, roof_kw)
    best = max((Size(), alone, found._replace(pv_kw=0.0), found), key=final.saving)
    tried = np.array([[*size, rough.saving(size)] for size in list(rough.results)])
    without, pays = final.result(Size()), best != Size()
    bills = {
        name: final.yearly_bills(size)
        for name, size in (("nothing", Size()), ("pv_alone", alone), ("both", best))
    }
    figures = {
        "site": site.name,
        "currency": site.currency,
        "policy": policy,
        "days": {each.day: 1 / trials.episodes for each in without.episodes},
        "pays": pays,
        **best._asdict(),
        "investment": final.investment(best),
        "present_cost": trials.economics.years_worth * trials.yearly(without.objective)
        - final.saving(best),
        "saving": final.saving(best),
        "payback_years": final.investment(best) / final.yearly_gain(best) if pays else None,
        **dict(
            zip(
                YEARLY,
                _with_interval(bills["nothing"] - bills["both"]) if pays else [None] * 3,
                strict=True,
            )
        ),
        "yearly_bills": {name: float(own.mean()) for name, own in bills.items()},
        "pv_alone": {
            "pv_kw": alone.pv_kw,
            "investment": final.investment(alone),
            "saving": final.saving(alone),
        },
        "tried": tried.tolist(),
        "plot": str(_map(tried, best, site.currency, folder / "pv_and_battery.png")),
    }
    return figures, _as_text(figures, trials)


def _best_pv_alone(outcomes: _Outcomes, roof_kw: float) -> Size:
    def rounded(log_kw: float) -> Size:
        return Size(min(float(f"{np.exp(log_kw):.3g}"), roof_kw))

    found = minimize_scalar(
        lambda log_kw: -outcomes.saving(rounded(log_kw)),
        bounds=np.log([roof_kw / 1000, roof_kw]),
        options={"xatol": 0.01},
    )
    return max((Size(), Size(roof_kw), rounded(found.x)), key=outcomes.saving)


def _best_together(outcomes: _Outcomes, trials: Trials, first_kw: float, roof_kw: float) -> Size:
    """It climbs from the best point of a coarse map."""

    def size_at(rungs: Rungs) -> Size:
        pv_kw = float(f"{min(first_kw, roof_kw) * 2 ** (rungs[2] / RUNGS_TO_DOUBLE):.3g}")
        return Size(min(pv_kw, roof_kw), *trials.battery_at(rungs))

    def saving(rungs: Rungs) -> float:
        return outcomes.saving(size_at(rungs))

    mapped = [(battery, battery, pv) for battery, pv in product(_MAPPED_BATTERIES, _MAPPED_PV)]
    for size in map(size_at, mapped):  # the map's edges
        outcomes.result(Size(size.pv_kw))
        outcomes.result(size._replace(pv_kw=0.0))
    return size_at(trials.climbed(saving, max(mapped, key=saving), _MOVES))


def _with_interval(values: Floats) -> list[float | None]:
    """Their mean, and from three values on, Student's 95% interval."""
    mean = float(values.mean())
    if len(values) < 3:
        return [mean, None, None]
    margin = float(stats.t.ppf(0.975, len(values) - 1) * stats.sem(values))
    return [mean, mean - margin, mean + margin]


def _as_text(figures: dict[str, Any], trials: Trials) -> str:
    money, bills, alone = (
        f"{{:,.0f}} {figures['currency']}".format,
        figures["yearly_bills"],
        figures["pv_alone"],
    )
    days, years = len(figures["days"]) * trials.site.episode_days, trials.economics.years
    battery = f"{figures['power_kw']:g} kW and {figures['energy_kwh']:g} kWh"
    rows = [
        ("", "PV", "Battery", "Investment", "Yearly bill", "Present saving"),
        ("Nothing", "", "", "", money(bills["nothing"]), ""),
        (
            "PV alone",
            f"{alone['pv_kw']:g} kW",
            "",
            *map(money, (alone["investment"], bills["pv_alone"], alone["saving"])),
        ),
        (
            "Both",
            f"{figures['pv_kw']:g} kW",
            battery if figures["energy_kwh"] else "none pays",
            *map(money, (figures["investment"], bills["both"], figures["saving"])),
        ),
    ]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = [f"{figures['site']}, under {figures['policy']} on {days} days, over {years} years"]
    lines += [
        "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]).rstrip()
        for row in rows
    ]
    if figures["pays"]:
        lines += [
            f"Bills:    {money(figures['yearly_saving'])} less a year{interval_of(figures)}",
            f"Payback:  {figures['payback_years']:.1f} years, undiscounted",
        ]
    else:
        lines.append("Nothing pays at these costs.")
    lines += trials.caveats
    return "\n".join(
        [*lines, "Costs are those of pv_sizing and battery_sizing.", f"Wrote {figures['plot']}"]
    )


@rc_context({"text.parse_math": False})  # names are no formulas
def _map(tried: Floats, best: Size, currency: str, path: Path) -> Path:
    """Of several powers with the same PV and energy, it shows the best."""
    by_saving = tried[tried[:, 3].argsort()].tolist()
    points = {(pv_kw, kwh): saving for pv_kw, _, kwh, saving in by_saving}
    (pv_kw, energy_kwh), savings = np.transpose(list(points)), np.array(list(points.values()))
    figure = Figure(figsize=(7, 5), layout="constrained")
    axes, reach = figure.subplots(), savings.max() or -savings.min() or 1.0
    levels = np.linspace(-reach, reach, 21)
    shading = axes.tricontourf(pv_kw, energy_kwh, savings, levels, cmap="RdBu", extend="min")
    axes.plot(pv_kw, energy_kwh, ".", color="black", clip_on=False, label="played")
    axes.plot(
        best.pv_kw,
        best.energy_kwh,
        "*",
        color="gold",
        markeredgecolor="black",
        markersize=14,
        clip_on=False,
        label="chosen",
    )
    axes.set(xlabel="PV, kW", ylabel="Battery, kWh")
    axes.legend()
    figure.colorbar(shading, label=f"Present saving, {currency}")
    return save_figure(figure, path)
