"""The errors that edgeproof raises, and helpers for wording them."""

import difflib
from collections.abc import Iterable
from typing import Any


class EdgeproofError(Exception):
    """Base class of every error that edgeproof raises on purpose."""


class InvalidInput(EdgeproofError, ValueError):
    """An argument or file is wrong. The message gives its name, its value and a remedy."""


class Unsupported(EdgeproofError):
    """The question is well posed but out of reach. The message gives the reason."""


class NoStationaryState(Unsupported):
    """The quantity asked for does not exist, because the rule never settles."""


class OnlyAtGivenSizes(Unsupported):
    """A value has no formula in the size, but is known at each small one. `check` then tries those in turn."""


class Threshold(Unsupported):
    """The answer changes where an `expression` in the parameters changes its sign. `check` divides the range there."""

    def __init__(self, message: str, expression: Any = None) -> None:
        super().__init__(message)
        self.expression = expression


class Contradiction(Unsupported):
    """A step of an argument is false, or the literal process contradicts it. So the deriving code has a fault."""

    def __init__(self, message: str, route: str = "algebra") -> None:
        super().__init__(message)
        self.route = route


def suggestion(name: object, known: Iterable[str]) -> str:
    """Return the remedy for a misspelt `name`: the nearest known name, and the full list."""
    options = sorted(set(known))
    names = {option.lower(): option for option in options}
    nearest = difflib.get_close_matches(str(name).lower()[:100], names, n=1, cutoff=0.5)
    listing = f"Known: {', '.join(options)}." if names else "There are none."
    return f"Did you mean {names[nearest[0]]!r}? {listing}" if nearest else listing


def brief(value: object, limit: int = 80) -> str:
    """Return `value` as short text, safe to quote in a message."""
    try:
        text = repr(value) if isinstance(value, str) else str(value)
    except ValueError:  # Python refuses to print an integer of thousands of digits.
        return "a number of thousands of digits"
    return shortened(text, limit)


def shortened(text: str, limit: int) -> str:
    """Return text of at most `limit` characters."""
    return text if len(text) <= limit else text[: limit - 3] + "..."
