import numpy as np
import pvlib
import pytest

import mgym
from long_sites import FLAT, by_hour, first_episode, played
from metered import home
from mgym.data.renewables import pv_output
from mgym.data.site_days import days_of
from mgym.site.assets import PvModule


def test_pv_output_agrees_with_pvlib():
    random = np.random.default_rng(0)
    sun_w_m2, outdoor_c = random.uniform(0, 1100, 200), random.uniform(-10, 42, 200)
    cell_c = pvlib.temperature.ross(sun_w_m2, outdoor_c, noct=47)
    expected = 0.95 * pvlib.pvsystem.pvwatts_dc(sun_w_m2, cell_c, 1.0, -0.004)
    module = PvModule(loss_per_k=0.004, noct_c=47, inverter_efficiency=0.95)
    assert pv_output(module, outdoor_c, sun_w_m2 / 1000) == pytest.approx(expected, rel=1e-12)


def sunny_home(**changes):
    sun = by_hour([0] * 11 + [800, 1000] + [0] * 11).rename("W/m2")
    weather = {"temperature": by_hour(20).rename("degC"), "irradiance": sun}
    return home(FLAT, by_hour(1), days=1, **{"weather": weather} | changes)


ROOF = {"name": "roof", "peak_kw": 5, "module": {}}


def test_a_module_works_under_a_tariff_and_is_labelled_as_modelled():
    """At 800 W/m² and 20 °C, the cells are at their NOCT, 20 K above their rating."""
    site = sunny_home(pv=[ROOF])
    pv_kw = played(site)[1]["flows"]["pv_kw"]
    assert pv_kw[11] == pytest.approx(5 * 0.8 * (1 - 20 * 0.0045) * 0.96)
    assert np.count_nonzero(pv_kw) == 2
    for policy in ("rule", "mpc", "stochastic", "hindsight"):
        result = first_episode(site, policy)
        assert (result.fallbacks, result.failures) == (0, 0)
        assert 0.5 < result.score <= 1 + 1e-6
    assert "the PV of 'roof' (from the weather)" in result.modelled


def test_each_meter_may_have_its_own_module_or_none():
    loads = sunny_home().loads
    meters = [{"name": "a", "loads": loads, "pv": [ROOF]}, {"name": "b", "loads": loads}]
    days = days_of(sunny_home(meters=meters))
    assert days.in_time(days.actual["pv_kw"]).any(axis=1).tolist() == [True, False]
    with pytest.raises(mgym.InputError, match="need a 'weather' section"):
        sunny_home(meters=meters, weather=None)
