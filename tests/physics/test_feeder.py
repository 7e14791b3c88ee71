import numpy as np
import pandapower
import pandapower.networks
import pytest

import mgym
from mgym.physics import placements, power_flow


def pandapowers_flow(feeder, kw, kvar):
    net = pandapower.create_empty_network()
    for bus, p, q in zip(feeder.buses, kw, kvar, strict=True):
        pandapower.create_bus(net, feeder.voltage_kv, index=bus)
        pandapower.create_load(net, bus, p / 1000, q / 1000)
    pandapower.create_ext_grid(net, feeder.source_bus, feeder.source_pu)
    for near, far, line in feeder.branches:
        pandapower.create_line_from_parameters(net, near, far, 1, line.r_ohm, line.x_ohm, 0, 1)
    pandapower.runpp(net, tolerance_mva=1e-10, numba=False)
    return net


def test_the_33_bus_base_case():
    site = mgym.load_site("feeder33")
    feeder, spread = site.feeder.replace(source_pu=1.0), 3715 * placements(site)["kw"][0]
    flow = power_flow(feeder, spread, 3715 * placements(site)["kvar"][0])
    assert flow.losses_kw == pytest.approx(202.677, abs=5e-4)
    assert flow.voltage_pu.min() == pytest.approx(0.91309, abs=5e-6)
    assert feeder.buses[flow.voltage_pu.argmin()] == 18


@pytest.mark.pandapower
@pytest.mark.parametrize(("site", "most_kw"), [("feeder", 150), ("feeder33", 250)])
def test_it_agrees_with_pandapower_on_random_loadings(site, most_kw):
    feeder, random = mgym.load_site(site).feeder, np.random.default_rng(0)
    kw, kvar = random.uniform(-0.7 * most_kw, most_kw, (2, 5, len(feeder.buses)))
    flows = power_flow(feeder, kw, kvar / 2)
    for case in range(5):
        net = pandapowers_flow(feeder, kw[case], kvar[case] / 2)
        assert flows.voltage_pu[case] == pytest.approx(
            net.res_bus.vm_pu[list(feeder.buses)], abs=1e-6
        )
        assert flows.losses_kw[case] == pytest.approx(1000 * net.res_line.pl_mw.sum(), abs=1e-4)
        amperes = flows.current_kva[case, 1:] / (3**0.5 * feeder.voltage_kv)
        assert amperes == pytest.approx(1000 * net.res_line.i_ka, abs=1e-3)


@pytest.mark.parametrize("kw", [1e4, 1e300, -1e9, np.nan])
def test_a_flow_without_a_solution_says_so(kw):
    flow = power_flow(mgym.load_site("feeder").feeder, np.full(7, kw), 0)
    assert not flow.converged
    assert flow.losses_kw == flow.voltage_pu.max() == 0
