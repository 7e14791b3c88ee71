"""A plain PyTorch module as a policy: from the vector observation to an action."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np

from ..policy import Policy

_FORMS = ("array", "tensor", "batch of one")
"""Of its input. A module may convert an array itself, or need a batch, as BatchNorm does."""


def is_torch_module(given: object) -> bool:
    return "torch" in sys.modules and isinstance(given, sys.modules["torch"].nn.Module)


class ModulePolicy(Policy):
    def __init__(self, module: Any) -> None:
        self._module, self._form = module, ""

    def act(self, observation: Any) -> Any:
        with _evaluating(self._module):
            self._form = self._form or self._form_taken(observation)
            return self._called(self._form, observation)

    def _form_taken(self, observation: Any) -> str:
        """The first that gives an action. If none does, the error of a plain tensor tells most."""
        for form in _FORMS:
            with suppress(Exception):
                if np.shape(self._called(form, observation)) == self.task.action_space.shape:
                    return form
        return "tensor"

    def _called(self, form: str, observation: Any) -> Any:
        torch, weights = sys.modules["torch"], next(self._module.parameters(), None)
        if form != "array":
            observation = torch.tensor(observation)
            observation = observation if weights is None else observation.to(weights)
        is_batch = form == "batch of one"
        action = self._module(observation[None] if is_batch else observation)
        action = action.cpu().double().numpy() if torch.is_tensor(action) else action
        return action[0] if is_batch else action


@contextmanager
def _evaluating(module: Any) -> Iterator[None]:
    """Without dropout or gradients. The module may be in the middle of its training."""
    training = [each for each in module.modules() if each.training]
    module.eval()
    try:
        with sys.modules["torch"].no_grad():
            yield
    finally:
        for each in training:
            each.training = True
