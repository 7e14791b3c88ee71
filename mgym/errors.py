"""What a user's mistake raises or warns of, and how a message finds the nearest valid choice."""

import logging
import multiprocessing
from collections.abc import Collection
from difflib import get_close_matches
from importlib.util import find_spec

_MOST_LISTED = 16


class InputError(ValueError):
    """A mistake that the user can mend. The message names the cause and the cure."""

    @classmethod
    def unknown(cls, field: str, given: object, choices: Collection[str]) -> "InputError":
        """The error for a value that is none of `choices`. It names the nearest."""
        return cls(f"Unknown {field} {given!r}. {suggestion(str(given), choices)}")


class InstallationError(InputError):
    """A library does not work, so no policy's result would mean anything. It stops the run."""


class FailureWarning(RuntimeWarning):
    """A policy raised or hung in some episodes, so `passive` finished them."""


def warn(subject: str, message: str) -> None:
    """Say what is valid, but may not be what was meant."""
    if multiprocessing.parent_process() is None:  # workers would only repeat it
        logging.getLogger("mgym").warning("%s: %s", subject, message)


def suggestion(given: str, choices: Collection[str]) -> str:
    """The choice nearest to `given`, then all of them if they are few."""
    by_lower_case = {choice.lower(): choice for choice in choices}
    nearest = get_close_matches(given[:200].lower(), by_lower_case, n=1, cutoff=0.0)
    if not nearest:
        return "There are none to choose from."
    listed = f" Choices: {', '.join(choices)}." if 1 < len(choices) <= _MOST_LISTED else ""
    return f"The nearest is '{by_lower_case[nearest[0]]}'.{listed}"


def require_choice(field: str, given: object, choices: Collection[str]) -> None:
    if not isinstance(given, str) or given not in choices:
        raise InputError.unknown(field, given, choices)


def require_whole_number(field: str, given: object, least: int) -> None:
    if isinstance(given, bool) or not hasattr(given, "__index__") or given.__index__() < least:
        raise InputError(f"{field} must be a whole number of at least {least}, not {given!r}.")


def require_extra(purpose: str, extra: str, *modules: str) -> None:
    """Raise an `InputError` that names the `extra` to install, if any of `modules` is missing."""
    if missing := [name for name in modules if find_spec(name) is None]:
        raise InputError(
            f"{purpose} needs {' and '.join(missing)}. In mgym's folder, run: "
            f"pip install '.[{extra}]'"
        )
