"""A paper as a file gives it, before its authors are told apart."""

import re
from collections.abc import Sequence
from typing import NamedTuple


class Record(NamedTuple):
    """`place` says where it is in the file. Where there are `ids` and `names`, they are in the same order."""

    place: str
    time: float | None
    names: Sequence[str]
    ids: Sequence[str] = ()
    key: str = ""


def first_year(*dates: object) -> float | None:
    """Return the year of the first date that has one."""
    years = (re.search(r"(?<!\d)[12]\d{3}(?=\D|$|[01]\d[0-3]\d(?!\d))", str(date)) for date in dates)
    return next((float(year[0]) for year in years if year), None)
