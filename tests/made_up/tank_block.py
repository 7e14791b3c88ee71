"""The made-up kind in cvxpy, which a test copies into `baselines/model/assets/`."""

import cvxpy as cp
import numpy as np

from mgym_baselines.model.blocks import AssetBlock

KEY = "tanks"


def blocks(model):
    return [OneTank(*model.site.tanks, model)]


class OneTank(AssetBlock):
    def __init__(self, tank, model):
        super().__init__()
        inputs, self.assets, self.most_draw_kw = model.inputs, (tank,), tank.element
        self.draw_kw = cp.Variable((inputs.steps, 1), bounds=[0, tank.element])
        self.total_kw = self.draw_kw[:, 0]
        heat = cp.Variable(inputs.steps, bounds=[0, tank.volume])
        before = cp.hstack([inputs.given((1,), lambda now: now.view["tank_heat"]), heat])[:-1]
        self.constraints = [heat == before + cp.multiply(model.hours, self.total_kw - tank.draught)]
        missing = inputs.excess(
            lambda now: now.day_end_price, -heat[-1], lambda _: -tank.volume / 2
        )
        self.costs["tank_deficit"] = missing

    def targets(self):
        return {"tank_kw": self.draw_kw.value}

    def planned_draw_kw(self, now):
        return np.full((len(now.hours), 1), self.assets[0].draught)
