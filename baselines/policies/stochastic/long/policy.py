"""The optimiser that plans for uncertainty, by the method that suits the site."""

from numpy.typing import ArrayLike

from mgym import InputError, Policy, Task

from ....options import require_number, require_shares
from ....views import Floats, View
from .dynamic import DynamicProgramme


class Stochastic(Policy):
    """Dynamic programming where the state is one battery's energy, and else scenario MPC."""

    observation = "dict"

    def __init__(
        self,
        memory_hours: float = 16.0,
        caution: float = 0.85,
        scenarios: int = 4,
        charging_cap: float = 1.3,
        haste: float = 0.002,
    ) -> None:
        """In the first, the load's level is its mean over about `memory_hours`, and `caution`
        scales its surprises, which the chain's coarse states would widen.

        The other options are the second's. The defaults were tuned on train splits.
        """
        require_number("memory_hours", memory_hours)
        require_number("caution", caution)
        require_number("charging_cap", charging_cap)
        require_shares(haste=haste)
        if scenarios not in range(1, 14):
            raise InputError(f"scenarios should be a whole number from 1 to 13, not {scenarios!r}.")
        self._dynamic, self._sampling = (
            DynamicProgramme(memory_hours, caution),
            (scenarios, charging_cap, haste),
        )
        self._by_scenarios: Policy | None = None

    def reset(self, task: Task, seed: int) -> None:
        super().reset(task, seed)
        self._method: Policy = self._dynamic
        if DynamicProgramme.scope.beyond(task.site):
            from ...mpc.long import ScenarioMpc  # a battery alone needs no solver

            ScenarioMpc.scope.require(task.site, "stochastic")
            self._method = self._by_scenarios = self._by_scenarios or ScenarioMpc(*self._sampling)
        self._method.reset(task, seed)

    def act(self, view: View) -> ArrayLike:
        action = self._method.act(view)
        self.fallbacks = self._method.fallbacks
        return action

    def intentions(self) -> dict[str, Floats] | None:
        return self._method.intentions()
