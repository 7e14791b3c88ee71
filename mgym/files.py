"""Where mgym's own files live, and how they are written."""

import os
import re
import uuid
from importlib.resources import files
from pathlib import Path

from platformdirs import user_cache_path

from .errors import InputError

_CLUTTER = re.compile(
    r"\._.*|~\$.*|\.~lock\..*|\.DS_Store|__MACOSX|\.directory|\.ipynb_checkpoints|\.Trash.*"
    r"|(eh)?thumbs\.db|desktop\.ini|@eaDir|.*:Zone\.Identifier",
    re.IGNORECASE,
)


def configs_folder() -> Path:
    """The folder of the sites, tasks, recipes, plans, agents and results that ship."""
    return Path(str(files("mgym_configs")))


def cache_folder() -> Path:
    """Holds only what can be computed again. `MGYM_CACHE` moves it."""
    return Path(os.environ.get("MGYM_CACHE") or user_cache_path("mgym"))


def is_clutter(path: Path) -> bool:
    """Whether a file manager or an editor has left it, or a folder that it lies in."""
    return any(map(_CLUTTER.fullmatch, path.parts))


def files_in(folder: Path, pattern: str = "*") -> list[Path]:
    """The files and folders that match, in order, without what file managers and editors leave."""
    return sorted(path for path in folder.glob(pattern) if not is_clutter(path.relative_to(folder)))


def is_file(path: Path) -> bool:
    return os.path.isfile(path)  # noqa: PTH113  # unlike Path, it takes a name of any length


def write_atomically(path: Path, content: str | bytes) -> None:
    """Write so that a reader, or a crash, meets the old file or the new one, never a part."""
    draft = path.with_name(f".{path.name}.{uuid.uuid4().hex}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            draft.write_bytes(content.encode() if isinstance(content, str) else content)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from error


def require_format(path: Path, found: object, known: int) -> None:
    """Raise an `InputError` unless the file at `path` has the format version that is `known`."""
    if str(found) != str(known):
        raise InputError(
            f"{path} has format {found!r}, and this mgym reads format {known}. "
            "If a newer mgym wrote it, upgrade."
        )
