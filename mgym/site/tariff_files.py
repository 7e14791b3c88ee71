"""Tariffs from files: mgym's own YAML, or a record of the Utility Rate Database."""

from os import PathLike
from pathlib import Path

from ..errors import InputError, suggestion
from ..files import configs_folder, files_in, is_file, require_format
from .tariffs import Tariff
from .urdb import urdb_values
from .yaml_text import read_yaml, with_paths_from

FORMAT = 1


def load_tariff(tariff: str | PathLike[str], folder: Path = Path()) -> Tariff:
    """By a built-in tariff's name, or by its file's path from `folder`."""
    built_in = {path.stem: path for path in files_in(configs_folder() / "tariffs", "*.yaml")}
    path = built_in.get(str(tariff)) or folder / Path(str(tariff).replace("\\", "/")).expanduser()
    if not is_file(path):
        raise InputError(
            f"The tariff '{tariff}' is neither a file nor a built-in tariff. "
            + suggestion(path.stem, built_in)
        )
    if path.suffix.lower() == ".json":
        return Tariff.from_mapping(urdb_values(path), str(path))
    values = with_paths_from(path.parent, read_yaml(path))
    require_format(path, values.pop("format", FORMAT), FORMAT)
    return Tariff.from_mapping({"name": path.stem} | values, str(path))
