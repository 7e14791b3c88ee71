"""What keys declare, and the scope of a method."""

import json
from pathlib import Path
from typing import get_args

import pytest

import mgym
from long_sites import everything
from mgym.site import Battery
from mgym.site.dimensions import UNSCALED, Dimension
from mgym.site.keys import declared
from mgym.site.parameters import NonNegative, sections_in
from mgym.site.scope import _BASIC
from mgym.site.series import OwnFile
from mgym.toolkit import Ratings, Rescaling, Scope

URBAN = mgym.load_site("urban")


def fields_in(section, path="site"):
    """But for those within a series, or within a section that is unscaled as a whole."""
    for name, field in section.model_fields.items():
        yield f"{path}.{name}", section, field
        for inner in sections_in(field.annotation):
            if not issubclass(inner, OwnFile) and UNSCALED not in declared(Dimension, field):
                yield from fields_in(inner, f"{path}.{name}")


def holds_floats(annotation):
    return annotation is float or any(map(holds_floats, get_args(annotation)))


def test_every_number_declares_its_dimension():
    numbers = {
        path: field for path, _, field in fields_in(mgym.Site) if holds_floats(field.annotation)
    }
    assert len(numbers) > 100
    assert not [path for path, field in numbers.items() if not declared(Dimension, field)]


def test_one_that_does_not_is_refused_by_name():
    class Leaky(Battery):
        leak: NonNegative = 1.0

    site = URBAN.model_copy(update={"batteries": (Leaky(**URBAN.batteries[0].model_dump()),)})
    with pytest.raises(mgym.InputError, match=r"batteries\.leak declares no dimension"):
        Rescaling(price=2, size=2).site(site)
    with pytest.raises(mgym.InputError, match="entry tank_heat declares no dimension"):
        Rescaling(price=2, size=2).view({"tank_heat": 1.0})


def test_each_number_moves_by_its_dimension():
    site = everything()
    scaled = Rescaling(price=8, size=2).site(site)
    factors = {
        ("generators", "start_cost"): 16,
        ("generators", "fuel_per_kwh"): 8,
        ("generators", "fuel_per_kw2h"): 4,
        ("generators", "max_kw"): 2,
        ("heat_pumps", "loss_kw_per_k"): 2,
        ("heat_pumps", "resistance_k_per_kw"): 0.5,
        ("heat_pumps", "max_c"): 1,
    }
    for (kind, key), factor in factors.items():
        before, after = (getattr(getattr(each, kind)[-1], key) for each in (site, scaled))
        assert after == pytest.approx(factor * before) != 0, key


def test_no_key_joins_a_section_whose_methods_were_released_without_it():
    """It would count as known to all of them."""
    releases = sorted(Path(__file__).parents[1].glob("released/*/interface.json"))[1:]
    released = [json.loads(path.read_bytes()) for path in releases]
    joined = []
    for path, section, _ in fields_in(mgym.Site):
        parent, _, name = path.rpartition(".")
        first = next((each for each in released if parent == "site" or parent in each), None)
        if first and name in _BASIC.get(section.__name__, "").split() and path not in first:
            joined.append(path)
    assert not joined


def test_a_scope_names_a_section_or_else_the_later_keys_within_it():
    site = everything()
    rest = ("heat_pumps", "generators", "chargers", "reserve", "outages")
    assert Scope(*rest).beyond(site) == ["batteries", "carbon.price"]
    assert Scope("batteries", "carbon.price", *rest).beyond(site) == ["batteries.ageing"]
    with pytest.raises(
        mgym.InputError, match=r"^mine cannot play urban: .* model zones\. Sorry\.$"
    ):
        Scope("batteries").require(URBAN, "mine", "Sorry.")


def test_ratings_add_up_over_kinds():
    site = mgym.load_task("HomesMonth", everything()).site
    big, small = site.batteries
    pump_kw, vehicles_kw = site.heat_pumps[0].max_kw, 3 * 3.7
    ratings = Ratings.of(site)
    charge_kw = big.max_charge_kw + small.max_charge_kw
    assert ratings.draw_kw == pytest.approx(charge_kw + pump_kw + vehicles_kw)
    assert ratings.supply_kw == pytest.approx(big.max_discharge_kw + 1 + 2 * 6 + 3 * 2)


@pytest.mark.parametrize(
    ("task", "changes", "key"),
    [
        ("BatterySizing", {"carbon": {"intensity": 0.3, "price": 0.1}}, "carbon.price"),
        ("VirtualStorageSizing", {"carbon": {"intensity": 0.3, "price": 0.1}}, "carbon.price"),
        (
            "VirtualStorageSizing",
            {"batteries": {"battery": {"ageing": {"replacement_cost": 1}}}},
            "batteries.ageing",
        ),
    ],
)
def test_sizing_refuses_a_cost_that_it_would_leave_out(task, changes, key):
    with pytest.raises(mgym.InputError, match=f"does not model {key}"):
        mgym.load_task(task, mgym.load_task(task).site.replace(**changes))
