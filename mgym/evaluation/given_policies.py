"""From whatever names or is a policy, to a `Policy`."""

import importlib
import importlib.util
import inspect
import re
import sys
from pathlib import Path
from types import ModuleType
from typing import Any

from ..envs.tasks import Task
from ..errors import InputError, require_choice, suggestion
from ..files import files_in, is_file
from ..plugins import plugins, policies
from .models import ModelPolicy, ModulePolicy, is_torch_module
from .policy import FunctionPolicy, Passive, Policy
from .policy_texts import is_folder, parsed
from .registry import all_names, offered_for, policy_names

_ATTRIBUTES = (
    *("observation", "shielded", "shaped", "batched"),
    *("teacher", "behind_controller", "training_seed"),
)


def as_policy(given: object, task: Task) -> Policy:
    """A `Policy` for `task`, from anything that `mgym.evaluate` takes as one.

    Raises:
        InputError: If `given` names no policy, or is nothing that can act.
    """
    if isinstance(given, Path):
        given = str(given)
    if isinstance(given, str):
        given = _named(given, task)
    if inspect.isclass(given):
        given = _built(given, given.__name__, {})
    if isinstance(given, Policy):
        return given
    if (
        inspect.ismethod(given)
        and given.__name__ == "predict"
        and hasattr(given.__self__, "get_env")
    ):
        given = given.__self__
    if is_torch_module(given) and not _has_its_own_way(given):
        return ModulePolicy(given)
    if hasattr(given, "act") and not is_torch_module(given.act):
        return _Lookalike(given)
    if hasattr(given, "predict"):  # a Stable-Baselines3 model
        return ModelPolicy(given, task)
    if callable(given):
        return FunctionPolicy(given)
    raise InputError(
        f"{given!r} is no policy. Give a name, a function of the observation, an object with an "
        "act method, a torch module or a Stable-Baselines3 model."
    )


def _has_its_own_way(module: Any) -> bool:
    """Of acting. A module's `act` is often only its activation, and its `predict` a helper."""
    predict = inspect.signature(getattr(module, "predict", lambda: None)).parameters
    takes_options = any(each.kind is each.VAR_KEYWORD for each in predict.values())
    return (
        inspect.ismethod(getattr(module, "act", None))
        or "deterministic" in predict
        or takes_options
    )


def label_of(given: object) -> str:
    if isinstance(given, str | Path):
        return Path(given).resolve().name if _is_folder(str(given)) else str(given)
    return str(getattr(given, "__name__", type(given).__name__))


def is_own_code(given: object) -> bool:
    """Whether a policy is, or its name leads to, code that is not mgym's."""
    if not isinstance(given, str | Path):
        return True
    if _is_folder(str(given)):
        return False
    text = parsed(str(given), all_names())
    offers = policies().get(text.name, {}).values()
    return bool(text.code) or any(each.dist and each.dist.name != "mgym" for each in offers)


def source_of(given: object) -> bytes | None:
    """Bytes that change when a named policy, its file or its folder does. An object has none."""
    if not isinstance(given, str | Path):
        return None
    text = str(given)
    source, _ = parsed(text, all_names()).code or ("", "")
    if not _is_folder(text):
        return b" ".join(filter(None, (text.encode(), text_of(source))))
    return b" ".join([text.encode(), *(p.read_bytes() for p in files_in(Path(text)) if is_file(p))])


def text_of(source: str) -> bytes:
    """Of a file, or of a module that has been imported."""
    path = Path(getattr(sys.modules.get(source), "__file__", None) or source)
    return path.read_bytes() if is_file(path) else b""


class _Lookalike(Policy):
    """An object that acts like a `Policy`, with defaults for what it lacks."""

    def __init__(self, inner: Any) -> None:
        self._inner = inner
        for name in _ATTRIBUTES:
            setattr(self, name, getattr(inner, name, getattr(Policy, name)))

    def reset(self, task: Any, seed: int) -> None:
        super().reset(task, seed)
        if hasattr(self._inner, "reset"):
            self._inner.reset(task, seed)

    def act(self, observation: Any) -> Any:
        action = self._inner.act(observation)
        self.fallbacks = getattr(self._inner, "fallbacks", 0)
        return action

    def intentions(self) -> Any:
        return self._inner.intentions() if hasattr(self._inner, "intentions") else None


def _is_folder(text: str) -> bool:
    # A name wins, or a folder called `paper` would shadow the policy.
    return text not in all_names() and is_folder(text)


def _named(text: str, task: Task) -> object:
    """`name`, `module:object` or `file.py:object`, with any `,key=value`s; or a folder."""
    if _is_folder(text):
        return plugins("loaders")["training-folder"].load()(Path(text))
    name, options = written = parsed(text, all_names())
    if written.code:
        found = imported(*written.code)
    elif name == "passive":
        found = Passive
    elif name in policy_names(task):
        found = offered_for(task)[name].load()
    elif name.endswith(".py"):
        raise InputError(f"Name the policy within the file too, as in {name}:MyPolicy.")
    elif name in all_names():
        raise InputError(
            f"'{name}' does not play {task.id}. Choices: {', '.join(policy_names(task))}."
        )
    elif is_folder(name):
        raise InputError(f"The agent in {name} takes no options.")
    elif re.search(r"[/\\]", name):
        raise InputError(f"There is no training folder {name}. A file is given as file.py:object.")
    else:
        nearest = suggestion(name, policy_names(task))
        raise InputError(
            f"Unknown policy '{name}'. {nearest} "
            "Your own is given as module:object, file.py:object or a training folder."
        )
    if options and not inspect.isclass(found):
        raise InputError(f"The policy '{name}' is no class, so it takes no options.")
    return _built(found, name, options) if inspect.isclass(found) else found


def _built(factory: type, name: str, options: dict[str, object]) -> object:
    signature = inspect.signature(factory)
    if not any(each.kind is each.VAR_KEYWORD for each in signature.parameters.values()):
        for key in options:
            require_choice(f"option of the policy '{name}':", key, signature.parameters)
    try:
        signature.bind(**options)
    except TypeError as error:
        raise InputError(f"Cannot make the policy '{name}': {error}.") from None
    return factory(**options)


def imported(source: str, attribute: str) -> object:
    module = _from_file(Path(source)) if source.endswith(".py") else _from_module(source)
    if not hasattr(module, attribute):
        names = [name for name in vars(module) if not name.startswith("_")]
        raise InputError(f"{source} has no '{attribute}'. {suggestion(attribute, names)}")
    return getattr(module, attribute)


def _from_module(name: str) -> ModuleType:
    if not all(part.isidentifier() for part in name.split(".")):
        raise InputError(f"'{name}' is neither a module's name nor a file ending in .py.")
    _also_import_from(Path.cwd())
    try:
        return importlib.import_module(name)
    except ModuleNotFoundError as error:
        if not f"{name}.".startswith(f"{error.name}."):
            raise  # the module is there, and the traceback says what it lacks
        raise InputError(f"No module '{name}' is installed or in the current folder.") from None


def _from_file(path: Path) -> ModuleType:
    spec = importlib.util.spec_from_file_location(f"_mgym_policy_{path.stem}", path)
    if not is_file(path) or spec is None or spec.loader is None:
        raise InputError(f"The file {path} does not exist.")
    _also_import_from(path.resolve().parent)
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def _also_import_from(folder: Path) -> None:
    if str(folder) not in sys.path:
        sys.path.append(str(folder))  # last, so that it shadows nothing
