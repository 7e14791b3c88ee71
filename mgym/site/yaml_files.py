"""Sites to and from YAML."""

import os
from os import PathLike
from pathlib import Path
from typing import Any

import yaml

from ..errors import InputError, suggestion
from ..files import configs_folder, files_in, is_file, require_format, write_atomically
from .parameters import merged
from .site import CONTROLLED_KEYS, Site
from .tariff_files import load_tariff
from .yaml_text import MOST_LEVELS, own_series, read_yaml, with_paths_from

FORMAT = 1

SiteLike = Site | str | PathLike[str]


def load_site(site: SiteLike, *, to_size: bool = False) -> Site:
    """A validated site.

    Args:
        site: A built-in site's name, or the path of a YAML file. A `Site` is returned as it is.
        to_size: It is to get a battery, so it needs no asset to control yet.

    Raises:
        InputError: If there is no such site, or a key or value is wrong. It names the key.

    Example:
        >>> site = load_site("urban").replace(batteries={"battery": {"capacity_kwh": 1200}})
        >>> site.batteries[0].max_kwh  # 90% of that
        1080.0
    """
    if isinstance(site, Site):
        return site
    path = _locate(site, Path())
    values = _values_with_inherited(path, ())
    if to_size and not any(map(values.get, (*CONTROLLED_KEYS, "battery_sizing"))):
        values["battery_sizing"] = {}
    return Site.from_mapping(values, str(path))


def save_site(site: Site, path: str | PathLike[str]) -> None:
    """Write `site` as a YAML file that `load_site` reads, replacing any file at `path`.

    A series that was given as a pandas Series goes into a Parquet file beside it.

    Raises:
        InputError: If a file cannot be written.
    """
    values = storable_values(site, Path(path))
    write_atomically(Path(path), yaml.safe_dump(values, sort_keys=False, allow_unicode=True))


def storable_values(site: Site, path: Path) -> dict[str, Any]:
    """What a file at `path` holds of `site`."""
    values = {"format": FORMAT, **site._as_given()}
    for series in own_series(values):
        if snapshot := series.pop("data"):
            series["file"] = path.with_name(f"{path.stem}-{snapshot.digest[:8]}.parquet")
            write_atomically(series["file"], snapshot.table.to_parquet())
        series["file"] = relative_path(series["file"], path.parent)
        for key in [key for key, value in series.items() if value in (None, {})]:
            del series[key]
    return values


def relative_path(file: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(file.resolve(), folder.resolve())).as_posix()
    except ValueError:  # on another drive
        return str(file)


def _locate(site: object, folder: Path) -> Path:
    if not isinstance(site, str | PathLike):
        raise InputError(f"A site is a name, a YAML file or a Site, not {site!r}.")
    built_in = {path.stem: path for path in files_in(configs_folder() / "sites", "*.yaml")}
    if isinstance(site, str) and site in built_in:
        return built_in[site]
    path = folder / Path(site).expanduser()
    if not is_file(path):
        raise InputError(
            f"The site '{site}' is neither a file nor a built-in site. "
            + suggestion(path.stem, built_in)
        )
    return path


def _values_with_inherited(path: Path, heirs: tuple[Path, ...]) -> dict[str, Any]:
    if path.resolve() in heirs:
        raise InputError(f"{path} extends itself. Remove one 'extends' from the circle.")
    if len(heirs) > MOST_LEVELS:
        raise InputError(f"{heirs[0]} extends more than {MOST_LEVELS} files in a row.")
    values = with_paths_from(path.parent, read_yaml(path))
    require_format(path, values.pop("format", FORMAT), FORMAT)
    market = values.get("market")
    if isinstance(market, dict) and isinstance(market.get("tariff"), str):
        market["tariff"] = load_tariff(market["tariff"], path.parent)
    if "extends" not in values:
        return values
    try:
        parent = _locate(values.pop("extends"), path.parent)
    except InputError as error:
        raise InputError(f"{path}: extends: {error}") from None
    inherited = _values_with_inherited(parent, (*heirs, path.resolve()))
    # A changed site must not pass for its parent in results.
    return merged(inherited | {"name": path.stem}, values, str(path))
