"""Data that mgym does not ship, but fetches from its makers into the cache."""

import hashlib
import io
import logging
import os
import shutil
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import quote
from zipfile import BadZipFile

import numpy as np
from filelock import FileLock

from ..errors import InputError
from ..files import cache_folder, is_file, write_atomically
from ..progress import progress_bar

_AT_ONCE, _TIMEOUT_SECONDS = 8, 30


@dataclass(frozen=True, eq=False)
class Archive:
    """Files at one address. `MGYM_DATA` names a folder or an address to be used in its place."""

    name: str
    address: str
    by_hand: str
    """Where a person gets all the files."""
    checksums: Mapping[str, str]
    """SHA-256, by each file's path."""

    @property
    def folder(self) -> Path:
        return cache_folder() / "data" / self.name

    def read(self, path: str) -> bytes:
        """One file. If the cache lacks it, or holds it damaged, all such files are fetched."""
        if (content := self._cached(path)) is None:
            self.fetch()
            content = (self.folder / path).read_bytes()
        return content

    @property
    def is_at_hand(self) -> bool:
        """Whether it can be read without asking its makers."""
        cached = (is_file(self.folder / path) for path in self.checksums)
        return bool(os.environ.get("MGYM_DATA")) or all(cached)

    def derived(self, key: str, derive: Callable[[], dict[str, Any]]) -> dict[str, Any]:
        """Arrays that are slow to make from its files. The cache keeps them under `key`."""
        path = self.folder / "derived" / f"{key}.npz"
        with suppress(OSError, ValueError, EOFError, BadZipFile), np.load(path) as stored:
            return dict(stored)
        arrays, content = derive(), io.BytesIO()
        np.savez(content, **arrays)
        with suppress(InputError):  # a cache that cannot be written only costs time
            write_atomically(path, content.getvalue())
        return arrays

    def fetch(self) -> int:
        """Returns how many files it took. Each is stored whole or not at all, so it can go on."""
        if not self._missing():
            return 0
        with ExitStack() as stack:
            stack.enter_context(self._turn())
            missing = self._missing()  # another process may have had its turn
            bar = progress_bar(f"Fetching {self.name}", len(missing), bool(missing))
            advance, pool = stack.enter_context(bar), ThreadPoolExecutor(_AT_ONCE)
            stack.callback(pool.shutdown, cancel_futures=True)
            for _ in pool.map(self._fetch_one, missing):
                advance(1)
        return len(missing)

    def _cached(self, path: str) -> bytes | None:
        with suppress(OSError):
            content = (self.folder / path).read_bytes()
            if hashlib.sha256(content).hexdigest() == self.checksums[path]:
                return content
        return None

    def _missing(self) -> list[str]:
        return [path for path in self.checksums if self._cached(path) is None]

    def _turn(self) -> Any:
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            return FileLock(self.folder / ".lock").acquire()
        except OSError as error:
            raise InputError(
                f"Cannot store the data of {self.name} in {self.folder}: {error.strerror}. Set "
                "MGYM_CACHE to a folder that can be written."
            ) from None

    def _fetch_one(self, path: str) -> None:
        import pooch  # slow to import
        import requests

        pooch.get_logger().setLevel(logging.WARNING)  # the bar says it all
        source, target = os.environ.get("MGYM_DATA") or self.address, self.folder / path
        if source.startswith(("http://", "https://")):
            place = f"{source.rstrip('/')}/{quote(path)}"
            download: Any = pooch.HTTPDownloader(timeout=_TIMEOUT_SECONDS)
        else:
            place, download = str(Path(source).expanduser() / path), _copy
        try:
            target.parent.mkdir(parents=True, exist_ok=True)
            pooch.retrieve(
                place, self.checksums[path], target.name, target.parent, downloader=download
            )
        except OSError as error:  # as those of requests are
            cause = error.strerror
            if isinstance(error, requests.RequestException):
                answer = error.response
                cause = "no answer" if answer is None else f"{answer.status_code} {answer.reason}"
            raise InputError(f"Cannot fetch {place}: {cause}. {self._cure}") from None
        except ValueError:
            raise InputError(
                f"{place} has another checksum than the file that mgym was made with, so it is "
                f"refused. {self._cure}"
            ) from None

    @property
    def _cure(self) -> str:
        return (
            f"To supply the data by hand, download and unpack {self.by_hand}, set MGYM_DATA to the "
            "unpacked folder, and run `mgym data fetch`. Files that have arrived are kept."
        )


def _copy(source: str, target: str, _: object) -> None:
    shutil.copyfile(source, target)
