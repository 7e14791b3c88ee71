"""mgym: a benchmark for learning to run microgrids. Importing it registers the tasks.

The public interface is what `__all__` lists here, in `mgym.multiagent`, `mgym.physics`,
`mgym.site`, `mgym.sizing`, `mgym.toolkit` and `mgym.wrappers`.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .errors import FailureWarning, InputError
from .registration import register_tasks

if TYPE_CHECKING:
    from .envs.tasks import Task, load_task
    from .evaluation.evaluate import evaluate
    from .evaluation.policy import Clairvoyant, Policy
    from .evaluation.results import Result
    from .live import Controller, Plan
    from .site import Site, load_site
    from .suites.running import benchmark

__all__ = [
    "Clairvoyant",
    "Controller",
    "FailureWarning",
    "InputError",
    "Plan",
    "Policy",
    "Result",
    "Site",
    "Task",
    "benchmark",
    "evaluate",
    "load_site",
    "load_task",
]

# Loaded on first use: `import mgym` should not wait for numba and pandas.
_HOMES = {
    "Clairvoyant": "evaluation.policy",
    "Controller": "live",
    "Plan": "live",
    "Policy": "evaluation.policy",
    "Result": "evaluation.results",
    "Site": "site",
    "Task": "envs.tasks",
    "benchmark": "suites.running",
    "evaluate": "evaluation.evaluate",
    "load_site": "site",
    "load_task": "envs.tasks",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name in ("multiagent", "physics", "site", "sizing", "toolkit", "wrappers"):
            return import_module(f".{name}", __name__)
        if name not in _HOMES:
            raise AttributeError(f"module 'mgym' has no attribute '{name}'")
        return getattr(import_module(f".{_HOMES[name]}", __name__), name)

    def __dir__() -> list[str]:
        return __all__


register_tasks()
