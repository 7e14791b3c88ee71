"""The faults of earlier releases that can change a stored result, so that `verify` can name one."""

from enum import Enum


class Fault(Enum):
    """The first release without it, and what went wrong. docs/upgrading.md lists each."""

    NET_EXCHANGE = "0.2.0", "a meter's channels were not read as its net exchange"
    ENEDIS_STAMPS = "0.2.0", "the stamps of Enedis were read as starts"
    STATED_ZONE = "0.3.0", "a time zone that the file states was ignored"
    MARKET_TIME = "0.3.0", "`timezone` replaced the clock that the file's format prescribes"
    CLOCK_COLUMN = "0.3.0", "a column of clock times was dropped or misread"
    STAMPED_ENDS = "0.3.0", "the starts and the ends of intervals were confused"
    CENTS = "0.3.0", "prices in cents were read as whole units of the currency"
    DURATIONS = "0.3.0", "durations were read in the wrong unit"
    DIRECTION = "0.3.0", "a meter's channel did not count with its direction"
    CHARGER_NAMES = "0.3.0", "two spellings of a charger's name became two chargers"
    LOOSE_BOUND = "0.3.0", "the bound was looser than it had to be"
    NEVER_PLAYED = "0.3.0", "a policy that failed in every episode was given a score"

    def __init__(self, mended_in: str, wrong: str) -> None:
        self.mended_in, self.wrong = mended_in, wrong

    def was_in(self, version: str) -> bool:
        return _numbers(version) < _numbers(self.mended_in)


def _numbers(version: str) -> list[float]:
    """What is no version counts as newer than any."""
    return [float(part) if part.isdecimal() else float("inf") for part in version.split(".")]
