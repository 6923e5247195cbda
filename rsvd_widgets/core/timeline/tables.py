"""The series in a user's table: wide or long, with dates in its index, in its columns or as its headings."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import IntArray
from ..errors import InputError, quoted, some_of
from .foreign import to_pandas
from .infer import as_dates, is_even
from .written.labels import is_whole, joined_labels, written_dates
from .written.stamps import is_season
from .written.words import DATE, HOUR, IDENTITY, NUMBERED, PUBLICATION, STATUS, VALUE, is_headed, words_of

_LEAST_ROWS = 6  # of a series without dates, for a column to be taken for its key


@dataclass(frozen=True, eq=False)
class Table:
    """Series by name, as copies.

    Attributes
    ----------
    names, index
        The labels for a result in the same shape. ``index`` is None where each series has its own.
    notes
        How the table was read.
    """

    series: dict[Any, pd.Series]
    names: pd.Index
    index: pd.Index | None
    notes: list[str] = field(default_factory=list)


def series_in(data: Any, least: float = np.inf) -> Table:
    """The series of a table or a mapping. Those of a long table are named by their keys.

    ``least`` is the length that a series needs, where the period is given.
    """
    frame = to_pandas(data)
    if isinstance(frame, Mapping) and frame:
        given = {name: to_pandas(each) for name, each in frame.items()}
        if all(isinstance(each, pd.Series | pd.DataFrame) for each in given.values()):
            series = {
                name: y.copy().rename(name) if isinstance(y, pd.Series) else one_series(y, []).rename(name)
                for name, y in given.items()
            }
            return Table(series, pd.Index(list(series)), None)
    if isinstance(frame, pd.Series):
        frame = frame.to_frame()
    if not isinstance(frame, pd.DataFrame) and not (isinstance(frame, Mapping) and not frame):
        raise InputError(
            f"The data is a {type(data).__name__}, not a table. Give a DataFrame with a column for each "
            "series, a long one, or a dict of Series; read a file with read_table(path)."
        )
    if not len(frame.keys()):
        raise InputError("The table has no columns. Give one with a column for each series.")
    if frame.columns.has_duplicates:
        repeated = some_of(list(frame.columns[frame.columns.duplicated()].unique()))
        raise InputError(f"The table has several columns named {repeated}. Give each its own name.")
    return _divided(_upright(frame), least)


def one_series(data: Any, notes: list[str], least: float = np.inf) -> Any:
    """The one series in a table or under a MultiIndex; other data as it is."""
    data = to_pandas(data)
    nested = isinstance(data, pd.Series) and data.index.nlevels > 1
    if not nested and not isinstance(data, pd.DataFrame):
        return data
    table = series_in(data, least)
    found = [name for name, each in table.series.items() if not _is_text(each)] or list(table.series)
    if len(found) > 1:
        what, pick = ("series", "a selection of rows") if table.index is None else ("columns", "frame[name]")
        raise InputError(
            f"The table has {len(found)} {what} ({some_of(found)}), and one series is needed. Pick it as "
            f"{pick}, or use adjust_many(frame)."
        )
    if nested and table.index is data.index:
        return data
    notes += table.notes
    if others := [quoted(name) for name in table.series if name not in found]:
        notes.append(f"Left out, as holding text: {some_of(others)}.")
    return table.series[found[0]]


def _wide(frame: pd.DataFrame, notes: list[str]) -> Table:
    return Table(
        {name: y.copy().rename(name) for name, y in frame.items()}, frame.columns, frame.index, notes
    )


def _upright(frame: pd.DataFrame) -> pd.DataFrame:
    """A table with a row for each series and a column for each date, turned."""
    labels = [name for name, column in frame.items() if _is_text(column)]
    headings = pd.Index(frame.columns.drop(labels).tolist())
    if (
        len(headings) < _LEAST_ROWS
        or _dates_or_none(headings) is None
        or _dates_or_none(frame.index) is not None
    ):
        return frame
    if any(_dates_in(frame[name], []) is not None for name in labels):
        return frame
    turned = (frame.set_index(labels) if labels else frame).T.set_axis(headings)
    if turned.columns.has_duplicates:
        name = turned.columns[turned.columns.duplicated()][0]
        raise InputError(f"Several rows are named {name}. Give each its own name.")
    return turned


def _divided(frame: pd.DataFrame, least: float) -> Table:
    notes: list[str] = []
    levels = [frame.index.get_level_values(n) for n in range(frame.index.nlevels)]
    own = _dates_or_none(frame.index)
    keyed = any(_identifies(name) and _is_text(frame[name]) and frame[name].nunique() > 1 for name in frame)
    if frame.empty or (own is not None and own.is_unique and not keyed):
        return _wide(frame, notes)
    if len(levels) == 1 and own is None and not _says_something(levels[0]):
        levels = []
    parts = [*levels, *(pd.Index(column, name=name) for name, column in frame.items())]
    dates, used = (
        (own, list(range(len(levels)))) if own is not None else _find_dates(parts, len(levels), notes)
    )
    free = [n for n in range(len(parts)) if n not in used]
    if dates is None:
        keys = [n for n in free if _parts_undated(parts[n], n < len(levels), least) and len(free) > 1]
        if keys and (
            steps := [
                n for n in free if is_headed(str(parts[n].name), DATE | {"t"}) and not _is_text(parts[n])
            ]
        ):
            order = np.lexsort([parts[n] for n in reversed(steps)])
            frame, parts, free = (
                frame.iloc[order],
                [p[order] for p in parts],
                [n for n in free if n not in steps],
            )
    else:
        keys = _keys(parts, free, len(levels), pd.factorize(dates)[0])
    columns = [n for n in free if n >= len(levels) and n not in keys]
    if keys or (dates is not None and own is None):
        values = [n for n in columns if not _is_text(parts[n]) and parts[n].dtype.kind != "M"]
        if left := [quoted(parts[n].name) for n in columns if n not in values]:
            notes.append(f"Left out, as holding no numbers: {some_of(left)}.")
        if not values:
            raise InputError("The table has no column of numbers. Give one beside the dates.")
        frame = frame.iloc[:, [n - len(levels) for n in values]]
    frame = frame if dates is None else frame.set_axis(dates)
    return _by_key(frame, [parts[n] for n in keys], dates is None, notes) if keys else _wide(frame, notes)


def _says_something(index: pd.Index) -> bool:
    """Whether an index may be a key or a part of the dates, and not just labels for the rows."""
    return _identifies(index.name) or (not index.is_unique and (_is_text(index) or index.name is not None))


def _by_key(frame: pd.DataFrame, keys: list[pd.Index], undated: bool, notes: list[str]) -> Table:
    groups = _groups(keys, len(frame))
    series = {}
    for rows in np.split(np.argsort(groups, kind="stable"), np.cumsum(np.bincount(groups))[:-1]):
        key = tuple(part[rows[:1]].tolist()[0] for part in keys)
        own = frame.iloc[rows].reset_index(drop=True) if undated else frame.iloc[rows]
        for column, values in own.items():
            name = key if frame.shape[1] == 1 else (*key, column)
            series[name if len(name) > 1 else name[0]] = values.rename(name if len(name) > 1 else name[0])
    titles = [part.name for part in keys] + [None] * (frame.shape[1] > 1)
    return Table(series, pd.Index(list(series)).set_names(titles), None, notes)


def _find_dates(parts: list[pd.Index], levels: int, notes: list[str]) -> tuple[pd.Index | None, list[int]]:
    """The dates among the levels of the index and then the columns, and every part that holds some."""
    said: list[list[str]] = [[] for _ in parts]
    found = {
        n: dates
        for n, part in enumerate(parts)
        if (dates := _dates_in(part, said[n], n < levels)) is not None
    }
    used, combined = list(found), []
    if joined := joined_labels(parts[:levels], True) or joined_labels(parts, False):
        said.append([])
        combined = joined[1]
        used += combined
        if (dates := written_dates(joined[0], is_even, said[-1])) is not None:
            found[len(parts)] = dates
    if not found:
        return None, []
    published = [n for n in found if n < len(parts) and words_of(str(parts[n].name)) & PUBLICATION]
    best = max(found, key=lambda n: (n not in published, n < levels, found[n].nunique()))
    notes += said[best]
    dates = found[best]
    rivals = [n for n in found if n != best and n < len(parts) and n not in combined]
    # Dates of a vintage, or codes that look like years, are keys.
    keys = [n for n in rivals if _groups([dates, parts[n]], len(dates)).max() > 1.2 * dates.nunique()]
    used = [n for n in used if n not in keys]
    if others := [quoted(parts[n].name) for n in rivals if n not in keys]:
        notes.append(f"The dates are those of {quoted(dates.name)}, and not of {some_of(others)}.")
    hours = [
        n
        for n, part in enumerate(parts)
        if is_headed(str(part.name), HOUR) and part.dtype.kind in "iu" and n not in used
    ]
    if hours and isinstance(dates, pd.DatetimeIndex) and parts[hours[0]].max() <= 24 and not dates.is_unique:
        if dates.is_normalized:
            dates = (dates + pd.to_timedelta(parts[hours[0]] - int(parts[hours[0]].max() == 24), "h")).rename(
                dates.name
            )
        used.append(hours[0])
    return dates, used + [n for n, part in enumerate(parts) if _repeats_date(part, dates)]


def _repeats_date(part: pd.Index, dates: Any) -> bool:
    """Whether a column is the year, the month or the like of the dates."""
    fields = ("year", "quarter", "month", "day")
    named = part.dtype.kind in "iu" and is_headed(str(part.name), DATE)
    return named and any((part == getattr(dates, name)).all() for name in fields)


def _dates_in(column: Any, notes: list[str], is_level: bool = False) -> pd.Index | None:
    """Numbers are dates only in an index, or under a heading that says so."""
    labels = pd.Index(column)
    if (
        labels.dtype.kind in "iufb"
        and not is_level
        and not is_headed(str(labels.name), DATE | {"yyyymm", "ym"})
    ):
        return None
    which, distinct = pd.factorize(labels)
    try:
        dates = as_dates(pd.Index(distinct, name=labels.name), notes) if len(distinct) > 1 else None
    except InputError:
        if (
            is_level
            or words_of(str(labels.name)) & DATE
            or not _is_text(labels)
            or len(distinct) > 2 * _LEAST_ROWS
        ):
            raise
        return None
    if dates is None and labels.dtype.kind == "M":
        return labels
    return (
        None if dates is None else dates.take(which, allow_fill=True, fill_value=pd.NaT).rename(labels.name)
    )


def _dates_or_none(index: pd.Index) -> pd.Index | None:
    try:
        return as_dates(index)
    except InputError:  # each series will be refused for it
        return index


def _keys(parts: list[pd.Index], free: list[int], levels: int, dates: IntArray) -> list[int]:
    """The levels of the index, and the columns that tell apart the rows of one date."""

    def repeats(keys: list[int]) -> int:
        return len(dates) - int(_groups([dates, *(parts[n] for n in keys)], len(dates)).max()) - 1

    def size(keys: list[int]) -> int:
        return int(_groups([parts[n] for n in keys], len(dates)).max()) + 1

    keys = [n for n in free if n < levels]
    columns = [n for n in free if n >= levels]
    texts = [n for n in columns if _is_text(parts[n])]
    codes = sorted(set(columns) - set(texts), key=lambda n: (not is_whole(parts[n]), n))
    codes = [n for n in codes if not is_headed(str(parts[n].name), VALUE | {"y"})]
    named = [n for n in codes if _identifies(parts[n].name) and words_of(str(parts[n].name)) & NUMBERED]
    remarks = [n for n in texts if words_of(str(parts[n].name)) & STATUS]
    for n in [*sorted({*texts, *named} - {*remarks}), *(n for n in codes if n not in named), *remarks]:
        spare = n in texts or any(other not in (*keys, *texts, n) for other in columns)
        before = repeats(keys)
        if not spare or 2 * size([*keys, n]) > len(dates):
            continue
        if n in texts or n in named:
            # Series may also follow each other, and so share no date.
            follows = (
                _identifies(parts[n].name)
                and size([*keys, n]) > size(keys)
                and _runs(parts[n]) <= size([*keys, n])
            )
            keys += [n] * (repeats([*keys, n]) < before or follows)
        elif before - repeats([*keys, n]) > 0.2 * len(dates) and size([*keys, n]) * (
            dates.max() + 1
        ) < 2 * len(dates):
            keys.append(n)
    for n in [n for n in keys if n >= levels]:  # a flag seems to help, until the true key is found
        rest = [key for key in keys if key != n]
        keys = (
            rest
            if rest and not repeats(rest) and size(rest) < size(keys) and not _identifies(parts[n].name)
            else keys
        )
    alone = [n for n in texts if _identifies(parts[n].name) and parts[n].nunique() == 1][:1]
    return sorted(keys) or alone * (len(columns) - len(texts) == 1)


def _parts_undated(part: pd.Index, is_level: bool, least: float) -> bool:
    """Whether a level or a column names series, in a table without dates."""
    count = part.nunique()
    if not 1 < count <= len(part) / _LEAST_ROWS or is_headed(str(part.name), DATE) or is_season(str(part[0])):
        return False
    if _is_text(part):
        return _identifies(part.name) or _runs(part) == count or (is_level and count not in (7, 12, 24))
    # Numbered stretches are cycles, unless each is long enough to be a series.
    return (_identifies(part.name) and is_whole(part)) or (
        is_level and _runs(part) == count <= len(part) / least
    )


def _groups(parts: list[Any], size: int) -> IntArray:
    groups = np.zeros(size, np.int64)
    for part in parts:
        codes = pd.factorize(part, use_na_sentinel=False)[0]
        groups = pd.factorize(groups * (codes.max(initial=0) + 1) + codes)[0]
    return groups


def _runs(part: pd.Index) -> int:
    return 1 + int(np.count_nonzero(np.diff(pd.factorize(part)[0])))


def _identifies(name: Any) -> bool:
    said = words_of(str(name)) - {"unique", "no", "nr", "nbr", "number"}
    return (
        bool(said)
        and said <= IDENTITY - {"units"} | {"name", "code"}
        and not any(map(str.isdigit, str(name)))
    )


def _is_text(column: Any) -> bool:
    """Whether a column holds names, categories or flags. Numbers held as text are refused later."""
    if column.dtype.kind in "iufcmM":
        return False
    if column.dtype.kind == "b" or isinstance(column.dtype, pd.CategoricalDtype):
        return True
    known = pd.Series(column.dropna().unique(), dtype=object)
    numeric = pd.to_numeric(known.astype(str), errors="coerce").notna()
    return bool(len(known)) and (numeric.mean() < 0.5 or _identifies(column.name))
