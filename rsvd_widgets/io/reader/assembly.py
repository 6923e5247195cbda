"""From the pieces of a series to its values of one frequency, on dates that `adjust` understands."""

from itertools import accumulate, pairwise

import numpy as np
import pandas as pd

from ...core.arrays import BoolArray
from ...core.errors import InputError, quoted, some_of
from ...core.timeline.written.dates import Dates
from ...core.timeline.written.stamps import FREQUENCIES
from ...core.timeline.written.zones import is_within_day, on_local_clock
from .aggregation import aggregated
from .ledger import Fate, Ledger
from .options import Options
from .spacing import clock_of
from .tables import Piece

_DAILY, _MONTHLY, _QUARTERLY = map(FREQUENCIES.index, ("daily", "monthly", "quarterly"))
_SPANS = {_MONTHLY: "M", _QUARTERLY: "Q"}
_LAST_WEEK_OF_MONTH = 24


class RepeatedDate(InputError):
    """A series has a date twice, on the sheet of ``ledger``."""

    ledger: Ledger


def as_series(name: str, pieces: list[Piece], options: Options, notes: list[str]) -> pd.Series | None:
    """The values of one frequency, in order; None if there are none of the frequency asked for.

    Their cells are entered in the ledgers as read.
    """
    values = np.concatenate([piece.values for piece in pieces])
    known, dates = ~np.isnan(values), pieces[0].dates
    if len(pieces) > 1:
        index = dates.index.append([piece.dates.index for piece in pieces[1:]])
        dates = Dates(index, np.concatenate([piece.dates.kinds for piece in pieces]))
    dates = _one_spelling(dates, known) if np.ptp(dates.kinds) else dates
    present = [FREQUENCIES[kind] for kind in np.flatnonzero(np.bincount(dates.kinds[known]))]
    wanted = None if options.aggregate else options.frequency
    kind = wanted if wanted in present else present[0]
    if len(present) > 1 and wanted is None:
        notes.append(
            f"The {kind} values are used, and not the {' or '.join(present[1:])} ones. "
            f"For those, pass frequency={present[1]!r}{' without aggregate' * bool(options.aggregate)}."
        )
    rows = dates.kinds == FREQUENCIES.index(kind)
    series = pd.Series(values, dates.index, name=name, copy=False)
    series = series if rows.all() else series[rows]
    if options.aggregate:
        series = aggregated(series, options.aggregate, options.frequency, notes)
    else:
        series.index = on_local_clock(series.index, options.timezone)
        _refuse_repeats(series, pieces, rows)
        series = series if series.index.is_monotonic_increasing else series.sort_index()
    if wanted not in (None, kind):
        clock = clock_of(series.dropna().index)
        rows &= clock is not None and clock.frequency.replace("working-day", "daily") == wanted
    for piece, used in zip(pieces, _by_piece(rows & known, pieces), strict=True):
        piece.block.ledger.enter(piece.ids[used], Fate.READ)
        piece.block.ledger.enter(piece.ids[~used], Fate.OTHER_FREQUENCY)
    if not rows.any():
        return None
    dated_anew = options.aggregate and options.frequency
    return (
        series if dated_anew or kind not in ("daily", "monthly") else _dated_by_start(series, options, notes)
    )


def _by_piece(rows: BoolArray, pieces: list[Piece]) -> list[BoolArray]:
    bounds = accumulate((len(piece.ids) for piece in pieces), initial=0)
    return [rows[start:stop] for start, stop in pairwise(bounds)]


def _one_spelling(dates: Dates, known: BoolArray) -> Dates:
    """Where a few months or quarters are typed as days, or quarters as months, they are one series."""
    index, kinds = dates.index, dates.kinds
    for finer, kind in ((_DAILY, _MONTHLY), (_DAILY, _QUARTERLY), (_MONTHLY, _QUARTERLY)):
        loose, named = (kinds == finer) & known, (kinds == kind) & known
        if loose.any() and named.any() and index.tz is None:
            starts = index.to_period(_SPANS[kind]).to_timestamp()
            if starts[loose].is_unique:
                index, kinds = index.where(~loose, starts), np.where(loose, kind, kinds)
    return Dates(index, kinds)


def _refuse_repeats(series: pd.Series, pieces: list[Piece], rows: BoolArray) -> None:
    index = series.index
    if index.is_unique:
        return
    date, culprits = index[index.duplicated()][0], rows.copy()
    culprits[rows] = index == date
    parts = zip(pieces, _by_piece(culprits, pieces), strict=True)
    ledger, ids = next((piece.block.ledger, piece.ids[own]) for piece, own in parts if own.any())
    places = sorted(set(map(ledger.sheet.line, ids.tolist())))
    where = f"line{'s' * (len(places) > 1)} {some_of(places)}"
    within_day = is_within_day(index)
    hint = " If the clocks went back, name the zone, as in timezone='Europe/Paris'." * within_day
    error = RepeatedDate(
        f"The date {date if within_day else date.date()} occurs more than once in {quoted(series.name)} "
        f"({where}). If the rows are orders or events, pass aggregate='sum', with frequency='monthly' for "
        f"monthly totals. If one is a mistake, remove it.{hint}"
    )
    error.ledger = ledger
    raise error


def _dated_by_start(series: pd.Series, options: Options, notes: list[str]) -> pd.Series:
    """Agencies call the first quarter "March", and store it as 1 March: a date that would open a quarter."""
    days = (series.index[-1] - series.index[0]).days
    if options.dated_by == "first" or days < 80 * (np.count_nonzero(~np.isnan(series.to_numpy())) - 1):
        return series
    series = series.dropna()
    index = series.index
    clock = clock_of(index)
    if clock is None or clock.unit != "month" or clock.step not in (3, 6):
        return series
    closing = (index.month % clock.step == 0).all()
    if index.day.max() > _LAST_WEEK_OF_MONTH or not (closing or options.dated_by == "last"):
        return series
    starts = (index.to_period("M") - (clock.step - 1)).to_timestamp().as_unit(index.unit)
    if options.dated_by is None:
        notes.append(
            f"The {clock.frequency} dates were read as the last month of each period, so {index[-1]:%Y-%m} "
            f"became {starts[-1]:%Y-%m-%d}. If they are first months, pass dated_by='first'."
        )
    return series.set_axis(starts)
