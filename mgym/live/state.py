"""The measured state: checking what a user gives, and putting it into the simulator."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..compiled import Floats
from ..core.component import Component, Measured, Present
from ..data.days import Days
from ..errors import InputError, require_choice
from ..simulator.components import COMPONENTS
from ..simulator.simulator import Simulator
from ..site import Site
from .limits import Limits, reading_limits

Told = dict[str, Floats]
"""By name and unit, with NaN for what was left out. A present reading has one value."""


def told_of(site: Site, state: Mapping[str, Any], notes: list[str]) -> Told:
    declared = {
        own.name: (own, units)
        for each in COMPONENTS
        if (units := _units(each, site))
        for own in each.measured
    }
    presents = reading_limits(site)
    for name in state:
        require_choice("part of the state", name, [*declared, *presents])
    told = {name: _checked(*declared[name], state.get(name), notes) for name in declared}
    for name, limits in presents.items():
        told[name] = limits.checked(_by_unit(name, [None], state.get(name)), name)
    return told


def put_state(simulator: Simulator[Days], present: Present) -> None:
    """What was left out stays as the simulator has it."""
    site, all_units = simulator.site, simulator.units
    for component in (each for each in COMPONENTS if each.units(site)):
        state, corrections = simulator.states[component.name][0], dict[str | None, Floats]()
        for own in (each for each in component.measured if each.state):
            told = present.told[own.name]
            modelled = state[own.state] + corrections.get(own.moves_with, 0.0)
            value = np.where(np.isnan(told), modelled, told)
            corrections[own.state], state[own.state] = value - state[own.state], value
        component.resume(all_units[component.name], simulator.context, present)
    simulator.context.ledger[:] = 0


def _units(component: Component, site: Site) -> Sequence[Any]:
    """The tariff is one unit, but has a peak for each charge."""
    if component.name == "tariff" and site.tariff:
        return site.tariff.demand
    return component.units(site)


def _checked(own: Measured, units: Sequence[Any], given: Any, notes: list[str]) -> Floats:
    values = _by_unit(own.name, units, given)
    for index, (unit, value) in enumerate(zip(units, values, strict=True)):
        subject = f"{own.name} of '{unit.name}'" if hasattr(unit, "name") else own.name
        if np.isnan(value) and own.need == "required":
            flag = f"--{own.name.replace('_', '-')}"
            raise InputError(f"{subject} is missing. Give it in the state, or as {flag}.")
        if np.isnan(value) and own.need == "expected":
            notes.append(f"{subject} is not given, so it is modelled.")
        (possible,) = Limits(*own.limits(unit)).checked(np.array([value]), subject)
        least, most = (own.working_range or own.limits)(unit)
        values[index] = np.clip(possible, least, most)
        if not np.isclose(values[index], value, equal_nan=True):
            notes.append(
                f"{subject} is outside its working range of {least:g} to {most:g}, and counts as "
                f"{values[index]:g}."
            )
    return values


def _by_unit(name: str, units: Sequence[Any], given: Any) -> Floats:
    """From a mapping by name, a list in the site's order, or for one unit, a number."""
    names, listed = [unit.name for unit in units if hasattr(unit, "name")], given
    if given is None:
        return np.full(len(units), np.nan)
    if names and hasattr(given, "keys"):
        for key in given.keys():  # noqa: SIM118  # a Series would give its values
            require_choice(f"asset in {name}", key, names)
        listed = [given.get(each) for each in names]
    try:
        values = np.atleast_1d(np.array(listed, float))
    except (TypeError, ValueError):
        values = np.zeros(0)
    if values.shape != (len(units),) or np.isinf(values).any():
        several = f"{len(units)} finite numbers, for {', '.join(names) or 'the demand charges'}"
        wanted = "a finite number" if len(units) == 1 else several
        raise InputError(f"{name} should be {wanted}, not {given!r:.100}.")
    return values
