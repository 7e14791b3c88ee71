"""Sites to and from YAML."""

from collections.abc import Hashable
from os import PathLike
from pathlib import Path
from typing import Any

import yaml

from ..errors import InputError, suggestion
from ..files import configs_folder, require_format, write_atomically
from .parameters import merged
from .site import Site

FORMAT = 1

SiteLike = Site | str | PathLike[str]


def load_site(site: SiteLike) -> Site:
    """A built-in site by its name, or the site in a YAML file."""
    if isinstance(site, Site):
        return site
    path = _locate(site, Path())
    return Site.from_mapping(_values_with_inherited(path, ()), str(path))


def save_site(site: Site, path: str | PathLike[str]) -> None:
    values = {"format": FORMAT, **site.model_dump(mode="json")}
    write_atomically(Path(path), yaml.safe_dump(values, sort_keys=False, allow_unicode=True))


def read_yaml(path: Path) -> dict[str, Any]:
    """The keys and values of a YAML file, which runs no code and repeats no key."""
    try:
        values = yaml.load(path.read_bytes(), _UniqueKeyLoader)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise InputError(f"{path}{line}: {error.problem}.") from None
    except yaml.reader.ReaderError as error:
        raise InputError(
            f"{path}: {error.reason} at byte {error.position}. Save it as UTF-8."
        ) from None
    except ValueError as error:  # what looks like a date, but is none
        raise InputError(f"{path}: {error}.") from None
    if not isinstance(values, dict):
        raise InputError(f"{path} should hold keys and values, such as 'name: my-site'.")
    return values


class _UniqueKeyLoader(yaml.SafeLoader):
    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Hashable, Any]:
        seen = set()
        for key, _ in node.value:
            if str(key.value) in seen:
                problem = f"the key '{key.value}' appears twice; keep one"
                raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
            seen.add(str(key.value))
        return super().construct_mapping(node, deep)


def _locate(site: object, folder: Path) -> Path:
    if not isinstance(site, str | PathLike):
        raise InputError(f"A site is a name, a YAML file or a Site, not {site!r}.")
    built_in = {path.stem: path for path in sorted((configs_folder() / "sites").glob("*.yaml"))}
    if isinstance(site, str) and site in built_in:
        return built_in[site]
    path = folder / Path(site).expanduser()
    if not path.is_file():
        raise InputError(
            f"The site '{site}' is neither a file nor a built-in site. "
            + suggestion(path.stem, built_in)
        )
    return path


def _values_with_inherited(path: Path, heirs: tuple[Path, ...]) -> dict[str, Any]:
    if path.resolve() in heirs:
        raise InputError(f"{path} extends itself. Remove one 'extends' from the circle.")
    values = read_yaml(path)
    require_format(path, values.pop("format", FORMAT), FORMAT)
    if "extends" not in values:
        return values
    parent = _locate(values.pop("extends"), path.parent)
    inherited = _values_with_inherited(parent, (*heirs, path.resolve()))
    # A changed site must not pass for its parent in results.
    return merged(inherited | {"name": path.stem}, values)
