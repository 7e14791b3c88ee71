"""The feeder as second-order cones (Farivar and Low, 2013): a relaxation of every AC flow."""

import cvxpy as cp
import numpy as np
from scipy import sparse

from mgym.physics import placements

from ..views import column
from .feeder import Draws, sources_kw
from .inputs import Inputs


class ConicFeeder:
    """Variables go by step, then by line. Powers are in units of the site's size."""

    def __init__(self, inputs: Inputs, draws: Draws) -> None:
        site, feeder, hours = inputs.site, inputs.site.feeder, 24 / inputs.steps
        assert feeder
        lines = tuple(line for _, _, line in feeder.branches)
        shape, unit_kw = (inputs.steps, len(lines)), _size_kw(inputs)
        per_ohm = unit_kw / (1000 * feeder.voltage_kv**2)
        r, x = (sparse.diags_array(per_ohm * column(lines, name)) for name in ("r_ohm", "x_ohm"))
        # feeds[line, bus]: the line starts at that bus.
        starts = [feeder.index_of(near) for near, _, _ in feeder.branches]
        feeds = sparse.csr_array(np.eye(len(feeder.buses))[starts])
        active, reactive, current2, voltage2 = (cp.Variable(shape) for _ in range(4))
        sending2 = cp.hstack([np.full((inputs.steps, 1), feeder.source_pu**2), voltage2]) @ feeds.T
        demand_kw, reactive_demand, self.constraints = _demands(inputs, draws)
        self.constraints += [
            active - current2 @ r - active @ feeds[:, 1:] == demand_kw[:, 1:] / unit_kw,
            reactive - current2 @ x - reactive @ feeds[:, 1:] == reactive_demand[:, 1:],
            voltage2 == sending2 - 2 * (active @ r + reactive @ x) + current2 @ (r @ r + x @ x),
            cp.SOC(
                cp.vec(current2 + sending2, "C"),
                cp.vstack(
                    [cp.vec(each, "C") for each in (2 * active, 2 * reactive, current2 - sending2)]
                ),
            ),
        ]
        self.losses_kw = unit_kw * current2 @ r.diagonal()
        outside_pu = cp.maximum(feeder.min_pu**2 - voltage2, voltage2 - feeder.max_pu**2, 0) / 2
        self.voltage_cost = site.penalties.voltage * hours * cp.sum(outside_pu)
        self.overload_cost = sum(
            site.penalties.overload
            * hours
            * cp.sum(cp.pos(current2[:, index] * unit_kw**2 / line.limit_kva - line.limit_kva) / 2)
            for index, line in enumerate(lines)
            if line.limit_kva
        )


def _demands(
    inputs: Inputs, draws: Draws
) -> tuple[cp.Expression, cp.Expression, list[cp.Constraint]]:
    """By step and bus: in kW, and reactive in units of the site's size.

    Curtailment may fall on any renewable.
    """
    site, table, loads = inputs.site, placements(inputs.site), len(inputs.site.loads)
    powers_kw = inputs.each_step(sources_kw, len(site.sources))
    demand_kw = powers_kw @ sparse.csr_array(table["kw"])
    demand_kw += draws.kw @ sparse.csr_array(np.eye(table.shape[1])[draws.buses])
    constraints = []
    if site.pv or site.wind:
        cut_kw = cp.Variable((inputs.steps, len(site.sources) - loads), nonneg=True)
        constraints = [cut_kw <= powers_kw[:, loads:], cp.sum(cut_kw, axis=1) == draws.curtailed_kw]
        demand_kw -= cut_kw @ sparse.csr_array(table["kw"][loads:])
    return demand_kw, powers_kw @ sparse.csr_array(table["kvar"] / _size_kw(inputs)), constraints


def _size_kw(inputs: Inputs) -> float:
    site = inputs.site
    loads_kw, renewables_kw = column(site.loads, "mean_kw"), column(site.pv + site.wind, "peak_kw")
    return max(loads_kw.sum(), renewables_kw.sum(), column(site.generators, "max_kw").sum(), 1.0)
