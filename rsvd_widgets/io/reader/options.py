"""The arguments that settle what a file leaves open, and the limits on its size."""

import codecs
import zoneinfo
from collections.abc import Sequence
from dataclasses import dataclass
from typing import SupportsInt

from ...core.errors import InputError, is_number, is_sequence, require_choice
from ...core.timeline.written import stamps

FREQUENCIES = ("hourly", *stamps.FREQUENCIES)
AGGREGATES = ("sum", "mean", "last", "count")
MOST_BYTES = 50_000_000
MOST_CELLS = 10_000_000


@dataclass(frozen=True)
class Options:
    """The keyword arguments of ``read_table``; None leaves the choice to the file."""

    sheet: str | None = None
    date_column: str | None = None
    dayfirst: bool | None = None
    decimal: str | None = None
    missing: str | float | Sequence[str | float] | None = None
    frequency: str | None = None
    dated_by: str | None = None
    timezone: str | None = None
    encoding: str | None = None
    aggregate: str | None = None

    def __post_init__(self) -> None:
        require_choice("dayfirst", self.dayfirst, (None, True, False))
        require_choice("decimal", self.decimal, (None, ".", ","))
        require_choice("frequency", self.frequency, (None, *FREQUENCIES))
        require_choice("aggregate", self.aggregate, (None, *AGGREGATES))
        require_choice("dated_by", self.dated_by, (None, "first", "last"))
        if not all(isinstance(mark, str) or is_number(mark) for mark in self._marks):
            raise InputError(f"missing={self.missing!r} cannot be used. Give a mark or a list of marks.")
        try:
            if self.encoding is not None:
                codecs.lookup(self.encoding)
                "".encode(self.encoding)
        except (LookupError, TypeError, ValueError):
            raise InputError(
                f"encoding={self.encoding!r} is not known. Use a name such as 'utf-8' or 'cp1252'."
            ) from None
        try:
            if self.timezone is not None:
                zoneinfo.ZoneInfo(self.timezone)
        except (KeyError, TypeError, ValueError, OSError):
            raise InputError(
                f"timezone={self.timezone!r} is not known. Use a name such as 'Europe/Paris' or 'UTC'."
            ) from None

    @property
    def missing_marks(self) -> frozenset[str]:
        """The user's own marks for a missing value, in lower case."""
        return frozenset(str(mark).strip().lower() for mark in self._marks)

    @property
    def _marks(self) -> Sequence[object]:
        return self.missing if is_sequence(self.missing) else [] if self.missing is None else [self.missing]


def require_size(count: SupportsInt, most: int, unit: str) -> None:
    """Refuse a file beyond a limit."""
    if int(count) > most:
        raise InputError(
            f"The file is too large: the limit is {most:,} {unit}. Save the series you need in a smaller "
            "file, or read it with pandas."
        )
