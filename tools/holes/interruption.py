"""An aggregator may interrupt, and hold as reserve, more than its bus draws. `mpc` does."""

import numpy as np

from mgym import Site
from mgym_baselines.model import Commitment, Horizon, Switching
from mgym_baselines.model.assets.aggregator import Interruptions
from mgym_baselines.policies.mpc.day import Mpc
from mgym_baselines.scheduling import Formulation
from mgym_baselines.views import Floats


class WithinTheLoad(Mpc):
    """`mpc`, contracting and ordering no more than the bus's forecast load."""

    def planning_problem(
        self, site: Site, offers: bool, commitment: Commitment, switching: Switching
    ) -> Formulation:
        problem = super().planning_problem(site, offers, commitment, switching)
        block = problem.model.find(Interruptions)
        assert block
        load_kw = problem.model.inputs.each_step(_bus_load_kw, 1)
        return problem.adding(0.0, block.capacity_kw <= load_kw)

    def operating_problem(
        self, site: Site, stage: str, commitment: Commitment, switching: Switching
    ) -> Formulation:
        problem = super().operating_problem(site, stage, commitment, switching)
        block = problem.model.find(Interruptions)
        assert block
        most_kw = problem.model.inputs.each_step(
            lambda now: np.maximum(_bus_load_kw(now), now.mean("plan_interrupt_kw")), 1
        )
        return problem.adding(0.0, block.power_kw <= most_kw)


def _bus_load_kw(now: Horizon) -> Floats:
    (aggregator,), loads = now.site.aggregators, now.site.loads
    at_the_bus = [
        sum(kw for bus, kw, _ in load.spread if bus == aggregator.bus)
        / sum(kw for _, kw, _ in load.spread)
        if load.spread
        else load.bus == aggregator.bus
        for load in loads
    ]
    return (now.mean("load_kw") * (now.mean("shares")[:, : len(loads)] @ at_the_bus))[:, None]
