import numpy as np
import pandapower
import pytest

import mgym
from mgym.physics import power_flow
from mgym.site import from_pandapower
from support import run_command

pytestmark = pytest.mark.pandapower


@pytest.fixture(scope="module")
def network_file(tmp_path_factory):
    """Two voltage levels, parallel cables, an open tie and a bus coupler."""
    net = pandapower.create_empty_network()
    for index, kv in {10: 20, 11: 20, 2: 0.4, 3: 0.4, 4: 0.4, 5: 0.4}.items():
        pandapower.create_bus(net, kv, index=index, min_vm_pu=0.9, max_vm_pu=1.1)
    pandapower.create_ext_grid(net, 10, vm_pu=1.02)
    pandapower.create_transformer_from_parameters(net, 11, 2, 0.63, 20, 0.4, 1.2, 6, 0, 0)
    for ends, km, parallel in (
        ((10, 11), 9, 1),
        ((2, 3), 0.2, 2),
        ((4, 2), 0.1, 1),
        ((3, 4), 1, 1),
    ):
        pandapower.create_line_from_parameters(
            net, *ends, km, 0.2, 0.08, 0, 0.27, parallel=parallel
        )
    pandapower.create_switch(net, 3, 3, "l", closed=False)
    pandapower.create_switch(net, 4, 5, "b")
    pandapower.create_loads(net, [3, 5], [0.2, 0.2], [0.06, 0.03], scaling=[1, 0.5])
    pandapower.create_sgen(net, 3, 0.0)
    path = tmp_path_factory.mktemp("net") / "network.json"
    pandapower.to_json(net, path)
    return path


@pytest.fixture
def net(network_file):
    return pandapower.from_json(network_file)


def test_its_power_flow_is_pandapowers(net, network_file):
    feeder, spread, notes = from_pandapower(network_file)
    assert from_pandapower(net) == (feeder, spread, notes)
    demand = np.zeros((2, len(feeder.buses)))
    for bus, *powers in spread:
        demand[:, feeder.index_of(bus)] += powers
    pandapower.runpp(net, numba=False)
    flow = power_flow(feeder, *demand)
    assert flow.voltage_pu == pytest.approx(net.res_bus.vm_pu[list(feeder.buses)].values, abs=1e-7)
    loading = flow.current_kva[feeder.index_of(3)] / feeder.lines[1].limit_kva
    assert 100 * loading == pytest.approx(net.res_line.loading_percent[1], rel=1e-5)
    assert (feeder.min_pu, notes) == (0.9, ("Left out: 1 × sgen.",))


def test_a_site_on_it_runs(network_file, tmp_path):
    run_command("site", "new", tmp_path / "grid.yaml", "--from", "feeder", "--feeder", network_file)
    result = mgym.evaluate(
        "FeederDayAhead", "rule", site=tmp_path / "grid.yaml", days=1, bound=False
    )
    assert 0.9 < result.feeder.lowest_pu < 1


@pytest.mark.parametrize(
    ("table", "column", "value", "message"),
    [
        ("switch", "closed", True, "the network is meshed"),
        ("ext_grid", "in_service", False, "0 external grids"),
        ("trafo", "vn_lv_kv", 0.42, "off its nominal ratio"),
    ],
)
def test_what_a_feeder_cannot_be_is_refused(net, table, column, value, message):
    net[table][column] = value
    with pytest.raises(mgym.InputError, match=message):
        from_pandapower(net)


def test_another_json_file_is_refused(tmp_path):
    (tmp_path / "other.json").write_text("[1]")
    with pytest.raises(mgym.InputError, match="is no pandapower network"):
        from_pandapower(tmp_path / "other.json")
