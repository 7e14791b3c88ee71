"""The account of how a file was read."""

from ...errors import warn
from ...mended import Fault


class Notes(list[str]):
    """All that `data inspect` and `site check` show."""

    def __init__(self) -> None:
        self.warnings: list[str] = []
        """What every command shows: guesses that can move a result, and rows that are left out."""
        self.mended: set[Fault] = set()
        """Why an earlier release may have read the file otherwise."""

    def add(self, text: str) -> None:
        if text not in self:
            self.append(text)

    def warn(self, text: str) -> None:
        self.add(text)
        if text not in self.warnings:
            self.warnings.append(text)

    def include(self, other: "Notes") -> None:
        for text in other:
            (self.warn if text in other.warnings else self.add)(text)
        self.mended |= other.mended

    def announce(self, name: str) -> None:
        for text in self.warnings:
            warn(name, text)


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"
