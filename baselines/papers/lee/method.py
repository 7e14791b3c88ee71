"""The two stages of Lee and Jo (2023) as policies."""

from mgym.sizing import BatteryCase, StoreCase

from ...model import Schedule
from ...policies.mpc.day import Mpc
from ...sizing.sizer import Sizer
from ...solving.solvers import USUAL_SECONDS
from ...views import View
from .benders import offered_size


class Lee(Mpc):
    """The second stage as a controller. Orders that are yet to come count as orders to rest."""

    def __init__(self, milp_solver: str = "highs", seconds: float = USUAL_SECONDS) -> None:
        super().__init__(milp_solver, seconds)

    def plan(self, view: View) -> Schedule | None:
        return None  # the paper makes no day-ahead plan


class LeeSizer(Sizer):
    """The first stage: the size to offer, by Benders decomposition."""

    stages = ("store_sizing",)

    def size(self, case: BatteryCase | StoreCase) -> tuple[float, ...]:
        assert isinstance(case, StoreCase)
        return offered_size(case)[0]
