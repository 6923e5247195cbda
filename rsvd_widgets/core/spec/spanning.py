"""A span's first and last date, and the part of a series that they name."""

from typing import Any

import numpy as np
import pandas as pd

from ..arrays import BoolArray
from ..errors import InputError, is_whole
from ..timeline import Sample, Timeline
from ..timeline.series import LEAST_CYCLES

Span = tuple[str | int | None, str | int | None]


def checked_span(name: str, span: Any) -> Any:
    """A first and a last date; None if neither is given."""
    if span is not None and not (
        isinstance(span, tuple)
        and len(span) == 2
        and all(end is None or isinstance(end, str) or is_whole(end) for end in span)
    ):
        raise InputError(
            f"{name}={span!r} cannot be used. Give a first and a last date, either of which may be None: "
            "('2005-01', None)."
        )
    return None if span == (None, None) else span


def span_positions(span: Any, timeline: Timeline) -> tuple[int, int]:
    """The first and last position of a span, cut to the timeline. A bare last year counts whole."""
    start, end = span or (None, None)
    first = 0 if start is None else timeline.locate(start)
    if end is None:
        last = timeline.size - 1
    elif timeline.dated and str(end).startswith("0."):
        last = timeline.size - 1
        last -= (last - timeline.locate(f"200{end}")) % timeline.period
    elif timeline.dated and str(end).isdigit():
        last = timeline.locate(int(end) + 1) - 1
    else:
        last = timeline.locate(end)
    return max(first, 0), min(last, timeline.size - 1)


def in_span(span: Any, timeline: Timeline) -> BoolArray:
    """Whether each position lies in a span."""
    (first, last), positions = span_positions(span, timeline), np.arange(timeline.size)
    return (positions >= first) & (positions <= last)


def rows_in_span(sample: Sample, span: Any) -> pd.Series:
    """The rows of a series between two dates, in their own order."""
    timeline = sample.timeline
    first, last = span_positions(span, timeline)
    if last - first + 1 < (least := int(LEAST_CYCLES * timeline.periods[0])):
        raise InputError(
            f"The spec's span={span!r} holds {max(last - first + 1, 0)} periods of the series, which runs "
            f"from {timeline.describe(0)} to {timeline.describe(timeline.size - 1)}. Give a span of at least "
            f"{least}."
        )
    return sample.observed[(sample.positions >= first) & (sample.positions <= last)]
