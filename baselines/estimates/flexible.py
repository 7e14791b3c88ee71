"""Estimates of what a site's controlled loads draw, for policies that have no model of them."""

from typing import Any, Protocol, cast

import numpy as np

from mgym import Site

from ..kinds import keys_in, modules_for
from ..views import Floats, View
from . import loads

LOAD_KINDS = keys_in(loads.__name__)


class LoadKind(Protocol):
    """What each module of `loads` offers."""

    def unregulated_kw(self, site: Site, view: View) -> list[Floats]:
        """For each asset and by interval, the steady power that keeps it just comfortable."""

    def planned_kw(self, site: Site, view: View) -> float:
        """What the plan has all of them draw now."""

    def kwh_per_k(self, site: Site, view: View) -> float:
        """The electricity that all of them store in a kelvin, now."""

    def storing(self, site: Site, view: View, kelvins: float) -> dict[str, Any]:
        """The keywords of `Task.action_for` that store `kelvins` more than the plan does."""


def load_kinds(site: Site) -> list[LoadKind]:
    return cast(list[LoadKind], modules_for(site, loads.__name__))


def unregulated_demand_kw(site: Site, view: View) -> Floats:
    """By interval: net load, plus what the controlled loads draw when nobody regulates them."""
    demands_kw = (each for kind in load_kinds(site) for each in kind.unregulated_kw(site, view))
    return sum(demands_kw, np.asarray(view["load_kw"] - view["pv_kw"] - view["wind_kw"]))


def planned_load_kw(site: Site, view: View) -> float:
    return sum(kind.planned_kw(site, view) for kind in load_kinds(site))


def storing_surplus(site: Site, view: View, surplus_kwh: float) -> dict[str, Any]:
    """The keywords of `Task.action_for` that spread the energy evenly over all rooms."""
    kinds = load_kinds(site)
    kwh_per_k = sum(kind.kwh_per_k(site, view) for kind in kinds)
    if surplus_kwh <= 0 or not kwh_per_k:
        return {}
    kelvins = surplus_kwh / kwh_per_k
    return {name: c for kind in kinds for name, c in kind.storing(site, view, kelvins).items()}
