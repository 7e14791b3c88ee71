"""What a program can be written against: names, arguments, flags, task ids and site keys.

python tests/released/interface.py > tests/released/VERSION/interface.json
"""

import importlib
import inspect
import json
from importlib.metadata import entry_points

import gymnasium as gym
from gymnasium.envs.registration import load_env_creator
from pydantic import BaseModel
from typer.main import get_command

import mgym
from mgym.cli import build_app
from mgym.site.parameters import sections_in

MODULES = (
    *("mgym", "mgym.multiagent", "mgym.physics", "mgym.site", "mgym.sizing", "mgym.toolkit"),
    *("mgym.wrappers", "mgym_agents", "mgym_baselines"),
)
EARLIER_BATCH = "mgym.envs.vector:MicrogridVectorEnv"
"""The vector entry point up to version 0.2."""


def interface():
    """By name: a callable's arguments, a key's default, or None."""
    offered = {}
    for module in map(importlib.import_module, MODULES):
        for name in module.__all__:
            offered |= _described(f"{module.__name__}.{name}", getattr(module, name))
    for spec in (each for each in gym.registry.values() if each.namespace == "mgym"):
        offered[spec.id] = None
        # Stored Minari datasets name these.
        for creator in (spec.entry_point, spec.vector_entry_point, EARLIER_BATCH):
            offered[creator] = _arguments(load_env_creator(creator))
    for group in ("policies", "operators", "sizers"):
        for plugin in entry_points(group=f"mgym.{group}"):
            offered[f"{group} {plugin.name}"] = _arguments(plugin.load())
    return offered | _keys("site", mgym.Site) | _flags("mgym", get_command(build_app()))


def _described(name, thing):
    if not inspect.isclass(thing):
        return {name: _arguments(thing) if callable(thing) else None}
    ours = [each for each in reversed(thing.__mro__) if each.__module__.startswith("mgym")]
    members = [key for each in ours for key in (*vars(each), *inspect.get_annotations(each))]
    made = thing.__init__ if not issubclass(thing, BaseModel | Exception) else None
    offered = {name: _arguments(made) if inspect.isfunction(made) else None}
    for key in (each for each in members if not each.startswith(("_", "model_"))):
        member = getattr(thing, key, None)
        offered[f"{name}.{key}"] = (
            _arguments(member) if inspect.isroutine(member) and callable(member) else None
        )
    return offered


def _arguments(function):
    """As `name`, `name=default`, `*name` or `**name`, and after a bare `*` by keyword only."""
    signature = inspect.signature(function)
    bare = [each.replace(annotation=each.empty) for each in signature.parameters.values()]
    by_keyword = [each.kind is each.KEYWORD_ONLY for each in bare]
    listed = [str(each) for each in bare]
    if any(by_keyword):
        listed.insert(by_keyword.index(True), "*")
    return listed


def _keys(path, section):
    offered = {}
    for name, field in section.model_fields.items():
        plain = not field.is_required() and not isinstance(field.default, BaseModel)
        offered[f"{path}.{name}"] = repr(field.default) if plain else None
        for inner in sections_in(field.annotation):
            if inner is not mgym.site.TimeSeries:  # its keys stand under its own name
                offered |= _keys(f"{path}.{name}", inner)
    return offered


def _flags(words, command):
    offered = {words: [each.name for each in command.params if each.param_type_name == "argument"]}
    for option in (each for each in command.params if each.param_type_name == "option"):
        for flag in option.opts + option.secondary_opts:
            offered[f"{words} {flag}"] = str(option.default)
    for name, inner in getattr(command, "commands", {}).items():
        offered |= _flags(f"{words} {name}", inner)
    return offered


if __name__ == "__main__":
    lines = (f"{json.dumps(name)}: {json.dumps(value)}" for name, value in interface().items())
    print("{\n" + ",\n".join(lines) + "\n}")
