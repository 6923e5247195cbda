"""Notes on what a spec file holds and its settings cannot, where that bears on the numbers."""

from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

from ...core.errors import InputError
from .data import period_of, series_of
from .syntax import SpecFile


def notes_of(file: SpecFile, tests: list[str], data_file: Path | None) -> Iterator[str]:
    """The notes for a file with a model, and with these tests."""
    types = file["regression"].get("usertype")
    if types and "seasonal" in types.words():
        if "seats" in file:
            yield (
                "Under SEATS the Census program removes a regressor of usertype=seasonal twice. It is "
                "removed once here, so its numbers will differ. With usertype=so they agree."
            )
        if "user" in tests:
            yield (
                "The Census program's test of the user's regressors leaves those of usertype=seasonal in "
                "both models. They are tested here, so its numbers may differ."
            )
    if types and ("so", "user") in pairwise(types.words()):
        yield (
            "The Census program treats a regressor of usertype=user otherwise when it follows one of "
            "usertype=so, so its numbers may differ. They agree in the reverse order."
        )
    if types and "so" in types.words() and "pickmdl" in file:
        yield (
            "If no listed model passes, the Census program does not turn to the default one for regressors "
            "of usertype=so alone. They are removed here, so its numbers may differ."
        )
    if _has_gap_at_an_end(file, data_file):
        yield (
            "The series starts or ends with a missing value. The Census program estimates it and adjusts it "
            "as data, and it is left out here, so its numbers may differ. They agree under a span without it."
        )


def _has_gap_at_an_end(file: SpecFile, data_file: Path | None) -> bool:
    try:
        series = series_of(file, data_file)
    except InputError:  # the settings can be read without the data
        return False
    if not series.hasnans:
        return False
    period, span = period_of(file), file["series"].get("span")
    ends = [series.index[0], series.index[-1]]
    for place, entry in enumerate(span.entries(2) if span else ()):
        if span and entry:
            year, season = span.date(period, entry)
            ends[place] = ends[place].replace(year=year, month=(season - 1) * 12 // period + 1)
    return bool(series.index[series.isna()].isin(ends).any())
