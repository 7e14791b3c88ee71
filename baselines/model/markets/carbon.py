"""The price of carbon, on imports and on generators."""

import cvxpy as cp

from ...views import column
from ..assets.generator import Outputs
from ..blocks import MarketBlock, Model


def blocks(model: Model) -> list[MarketBlock]:
    carbon = model.site.carbon
    return [Carbon(model, carbon.price)] if carbon and carbon.price else []


class Carbon(MarketBlock):
    def __init__(self, model: Model, price: float) -> None:
        super().__init__()
        imported = model.inputs.excess(
            lambda now: price * now.hours * now.mean("carbon_intensity"),
            model.grid_kw,
            lambda now: 0.0,
        )
        self.exchange_costs, self.costs["carbon"] = imported, cp.sum(imported)
        if outputs := model.find(Outputs):
            self.costs["carbon"] += emitted_by(outputs, model, price)


def emitted_by(outputs: Outputs, model: Model, price: float) -> cp.Expression:
    """What the generators' carbon costs."""
    return price * model.hours @ (outputs.power_kw @ column(outputs.assets, "carbon_intensity"))
