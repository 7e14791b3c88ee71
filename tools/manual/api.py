"""The API reference, from the source and the docstrings of all that is public."""

import ast
import importlib
import inspect
import re
import textwrap
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import griffe

from mgym.site.parameters import Parameters

from .markdown import page

MODULES = (
    *("mgym", "mgym.wrappers", "mgym.site", "mgym.multiagent", "mgym_agents"),
    *("mgym_baselines", "mgym.physics", "mgym.sizing", "mgym.toolkit"),
)
_LISTS = {"parameters": "Arguments", "raises": "Raises"}
_ALIASES = {
    "SiteLike": "`SiteLike` is a built-in site's name, the path of a YAML file, or a `Site`.",
    "View": "A `View` is an observation in its [dict form](../environments.md#observations).",
}
_OURS = ("mgym", "mgym_agents", "mgym_baselines")


def api_pages() -> Iterator[tuple[str, str]]:
    for module in map(importlib.import_module, MODULES):
        names = sorted(module.__all__, key=lambda name: (not name.islower(), name))
        summary = (module.__doc__ or "").split("\n\n")[0]
        parts = [part for name in names for part in _described(name, getattr(module, name))]
        aliases = (
            told for name, told in _ALIASES.items() if re.search(rf"[: ]{name}\b", str(parts))
        )
        yield (
            f"api/{module.__name__}.md",
            page(f"`{module.__name__}`", summary, " ".join(aliases), *parts),
        )


def _described(name: str, thing: Any) -> Iterator[str]:
    yield f"## `{name}`"
    if not callable(thing):
        yield f"`{thing!r}`"
    elif not inspect.isclass(thing):
        yield from _function(name, _source_of(thing))
    else:
        yield from _class(name, thing)


def _class(name: str, thing: type) -> Iterator[str]:
    source = _source_of(thing)
    methods = {each.name: each for each in source.body if isinstance(each, ast.FunctionDef)}
    if "__init__" in methods:
        yield _signature(name, methods["__init__"], returns=False)
    yield from _docstring(source)
    if bases := [each.__name__ for each in thing.__bases__ if each.__name__ in _public_names()]:
        yield f"Derives from `{bases[0]}`."
    if issubclass(thing, Parameters) and thing is not Parameters:
        yield (
            "Its fields are [keys of a site file](../site-keys.md). It is frozen, and "
            "[`replace`](mgym.toolkit.md#parametersreplace) gives a changed copy."
        )
    else:
        yield "\n".join(_fields(source))
    for method in (each for each in methods.values() if not each.name.startswith("_")):
        is_validator = any("validator" in ast.unparse(each) for each in method.decorator_list)
        overrides = any(hasattr(base, method.name) for base in thing.__bases__)
        if not is_validator and (ast.get_docstring(method) or not overrides):
            yield f"### `{name}.{method.name}`"
            yield from _function(method.name, method)


def _public_names() -> set[str]:
    return {name for module in _OURS for name in importlib.import_module(module).__all__}


def _fields(source: ast.ClassDef) -> Iterator[str]:
    for field, after in pairwise([*source.body, None]):
        if isinstance(field, ast.AnnAssign) and not ast.unparse(field.target).startswith("_"):
            told = isinstance(after, ast.Expr) and isinstance(after.value, ast.Constant)
            meaning = " ".join(ast.literal_eval(after.value).split()) if told else ""  # type: ignore[union-attr]
            yield (
                f"- `{ast.unparse(field).partition(' = Field(')[0]}`"
                + f": {_linked(meaning)}" * told
            )


def _function(name: str, source: ast.FunctionDef) -> Iterator[str]:
    if any(ast.unparse(each).endswith("property") for each in source.decorator_list):
        yield f"A property: `{ast.unparse(source.returns or ast.Constant(None))}`."
    else:
        yield _signature(name, source)
    yield from _docstring(source)


def _signature(name: str, source: ast.FunctionDef, returns: bool = True) -> str:
    given = source.args
    defaults = [None] * (len(given.args) - len(given.defaults)) + [*given.defaults]
    arguments = [_argument(*pair) for pair in zip(given.args, defaults, strict=True)]
    if given.vararg or given.kwonlyargs:
        arguments.append("*" + (_argument(given.vararg) if given.vararg else ""))
    arguments += map(_argument, given.kwonlyargs, given.kw_defaults)
    arguments += [f"**{_argument(given.kwarg)}"] if given.kwarg else []
    arguments = [each for each in arguments if each not in ("self", "cls")]
    end = f" -> {ast.unparse(source.returns)}" if returns and source.returns else ""
    line = f"{name}({', '.join(arguments)}){end}"
    lines = "".join(f"    {each},\n" for each in arguments)
    return "```py\n" + (line if len(line) <= 80 else f"{name}(\n{lines}){end}") + "\n```"


def _argument(argument: ast.arg, default: ast.expr | None = None) -> str:
    return ast.unparse(argument) + (f" = {ast.unparse(default)}" if default else "")


def _docstring(source: ast.FunctionDef | ast.ClassDef) -> Iterator[str]:
    text = (ast.get_docstring(source) or "").replace("\nExample:\n", "\nExamples:\n")
    options: Any = {
        "warnings": False,
        "returns_multiple_items": False,
        "returns_named_value": False,
    }
    for section in griffe.parse_google(griffe.Docstring(text), **options):
        kind = section.kind.value
        if kind == "text":
            yield _linked(section.value)
        elif kind == "examples":
            for part, content in section.value:
                yield f"```pycon\n{content}\n```" if part.value == "examples" else content
        elif kind == "returns":
            yield f"**Returns:** {' '.join(section.value[0].description.split())}"
        else:
            yield f"**{_LISTS[kind]}**"
            yield "\n".join(map(_item, section.value))


def _linked(text: str) -> str:
    return re.sub(r"docs/([\w-]+)\.md", r"[\1](../\1.md)", text)


def _item(item: Any) -> str:
    subject = getattr(item, "name", "") or item.annotation
    return f"- {f'`{subject}`: ' * bool(subject)}{' '.join(item.description.split())}"


def _source_of(thing: Any) -> Any:
    return ast.parse(textwrap.dedent(inspect.getsource(inspect.unwrap(thing)))).body[0]
