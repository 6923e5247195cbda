"""The dates in an index or in columns that hold them as text, as numbers, or in parts."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ...errors import InputError, quoted
from .dates import Evenness, read_dates
from .stamps import FREQUENCIES, YEARS, is_dated, is_season, parse_stamps
from .words import DATE, HOUR, UNITS, is_headed

_SAMPLE = 20
_LETTERS = {"monthly": " M", "quarterly": " Q", "half-yearly": " H", "weekly": " W"}
_COUNTS = (  # what numbers under a heading for dates count, by their range: the unit and the origin
    (1e4, 7e4, "D", "1899-12-30"),
    (3e8, 4e9, "s", "1970-01-01"),
    (3e11, 4e12, "ms", "1970-01-01"),
)


def written_dates(labels: pd.Index, is_even: Evenness, notes: list[str]) -> pd.DatetimeIndex | None:
    """Labels such as Jan 2020, 2020M01, 31/01/2020, 202001 or 2020.083 as dates; None if they are none."""
    numeric = labels.dtype.kind in "iuf"
    if numeric and (counts := _counted_dates(labels, notes)) is not None:
        return counts
    sample = _texts(labels[:: len(labels) // _SAMPLE + 1])
    if 2 * sum(map(is_dated, sample)) <= len(sample):
        return None
    texts = _texts(labels)
    stamps = parse_stamps(texts)
    counted = numeric or all(map(str.isdecimal, sample))
    # Numbers that only count rows may pass through years or 202001, and their order is all they say.
    in_order = counted and bool((np.diff(pd.to_numeric(labels, errors="coerce").astype(float)) >= 0).all())
    if (stamps.year < 0).any():
        if in_order or (counted and not is_headed(str(labels.name), DATE) and (stamps.year < 0).mean() > 0.1):
            return None
        raise InputError(
            f"The label {quoted(texts[stamps.year.argmin()])} is no date, as others are. Correct it."
        )
    if (stamps.kind == FREQUENCIES.index("annual")).all():
        row_numbers = in_order and not is_headed(str(labels.name), DATE)
        if row_numbers or not labels.is_unique or (np.diff(stamps.year) == 1).all():
            return None
    said: list[str] = []
    try:
        dates = read_dates(texts, lambda row: f"in row {row}", is_even, said)
    except InputError as error:
        if in_order:
            return None
        cause, _, remedy = str(error).rpartition(". ")
        if "=" in remedy:  # an argument of the file reader
            remedy = "Convert the dates yourself, as with pd.to_datetime(y.index, dayfirst=True)."
        raise InputError(f"{cause}. {remedy}") from None
    if np.ptp(dates.kinds):
        other = texts[(dates.kinds != dates.kinds[0]).argmax()]
        raise InputError(
            f"{quoted(texts[0])} and {quoted(other)} are periods of different lengths. Keep the rows of one."
        )
    notes += [re.sub(r" [A-Z][^.]*=.*", "", note) for note in said]  # without the file reader's arguments
    return dates.index.rename(labels.name)


def _counted_dates(labels: pd.Index, notes: list[str]) -> pd.DatetimeIndex | None:
    for least, most, unit, origin in _COUNTS if is_headed(str(labels.name), DATE) else ():
        if least < labels.min() and labels.max() < most and not labels.hasnans:
            dates = pd.DatetimeIndex(pd.to_datetime(labels, unit=unit, origin=origin))
            notes.append(f"The dates are counts from {origin}: {labels[0]} is read as {dates[0]}.")
            return dates
    return None


def joined_labels(parts: Sequence[pd.Index], by_position: bool) -> tuple[pd.Index, list[int]] | None:
    """Years, seasons, days and hours that stand apart as one label a row, and which parts went into it.

    The parts are known by their names. The levels of an index may also be known ``by_position``.
    """

    def named(words: frozenset[str]) -> int | None:
        found = (n for n, part in enumerate(parts) if is_headed(str(part.name), words) and is_whole(part))
        return next(found, None)

    def unnamed(place: int, most: int) -> bool:
        free = place < len(parts) and (parts[place].name is None or is_headed(str(parts[place].name), DATE))
        return (
            by_position
            and free
            and is_whole(parts[place])
            and 1 <= parts[place].min() <= parts[place].max() <= most
        )

    year = named(UNITS["annual"])
    year = (
        next((n for n in range(len(parts)) if unnamed(n, YEARS.stop) and parts[n].min() in YEARS), None)
        if year is None
        else year
    )
    if year is None:
        return None
    seasons = [(named(UNITS[kind]), letter) for kind, letter in _LETTERS.items()]
    seasons += [(n, " ") for n, part in enumerate(parts) if all(map(is_season, _texts(part[:_SAMPLE])))]
    seasons += [(year + 1, ":")] if unnamed(year + 1, 53) else []
    options = [(place, letter) for place, letter in seasons if place is not None]
    if not options:
        return None
    day, hour = named(UNITS["daily"]), named(HOUR)
    day = year + 2 if day is None and unnamed(year + 2, 31) else day
    season, letter = options[0] if day is not None else max(options, key=lambda o: parts[o[0]].nunique())
    labels = [f"{y}{letter}{s}" for y, s in zip(_texts(parts[year]), _texts(parts[season]), strict=True)]
    used = [year, *(place for place, _ in options)]
    if day is not None:
        stamps = parse_stamps(labels)
        clock = [""] * len(labels) if hour is None else [f" {h}:00" for h in _texts(parts[hour])]
        fields = zip(stamps.year, stamps.number, _texts(parts[day]), clock, strict=True)
        labels = [f"{y}-{m:02}-{d:0>2}{time}" for y, m, d, time in fields]
        used += [day] if hour is None else [day, hour]
    return pd.Index(labels, name="date"), used


def is_whole(part: pd.Index) -> bool:
    """Whether all labels are whole numbers."""
    return part.dtype.kind in "iuf" and not part.hasnans and bool((part.to_numpy(float) % 1 == 0).all())


def _texts(labels: Any) -> list[str]:
    return [str(label).strip().removesuffix(".0") for label in labels.tolist()]
