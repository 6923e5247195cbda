"""Repeating an adjustment on parts of its series."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from ..errors import InputError, count_of
from ..pipeline import Pipeline, adjust
from ..result import Adjustment, timeline_of
from ..spec.spec import spec_within
from ..timeline import Sample, check_series

Progress = Callable[[int, int], object]
Span = tuple[int, int]  # the first position, and the one after the last
T = TypeVar("T")


class _Checked(Pipeline):
    """A pipeline for a series that is already checked."""

    def sample(self, period: Any = None, frequency: str | None = None) -> Sample:
        return self._series


def fit_of(data: Any, period: Any, progress: Any) -> Adjustment:
    """The fit to repeat: the one given, or the default adjustment of a series."""
    if progress is not None and not callable(progress):
        raise InputError(f"progress={progress!r} cannot be used. Give a function of (done, total), or None.")
    if not isinstance(data, Adjustment):
        return adjust(data, period=period)
    if period is not None:
        raise InputError("An Adjustment brings its own period. Leave period out.")
    return data


def observed_span(fit: Adjustment) -> Span:
    """From the first observation to the last."""
    known = np.flatnonzero(~np.isnan(fit._sample.values))
    return int(known[0]), int(known[-1]) + 1


def sample_within(fit: Adjustment, span: Span) -> Sample:
    """A part of the fit's series, with a timeline that counts as the whole one does."""
    whole, (start, stop) = fit._sample, span
    rows = (whole.positions >= start) & (whole.positions < stop)
    check_series(whole.values[start:stop], whole.timeline.periods)
    timeline = whole.timeline.extended(-start, stop - whole.timeline.size)
    if timeline.style is not None:
        timeline = replace(timeline, style=timeline.style[rows[np.argsort(whole.positions, kind="stable")]])
    return Sample(whole.observed[rows], timeline, whole.positions[rows] - start, whole.values[start:stop], ())


def refit(fit: Adjustment, span: Span) -> Adjustment:
    """Adjust a part of the series with the fit's choices; the coefficients are estimated again."""
    sample = sample_within(fit, span)
    return _Checked(sample).run(spec_within(fit.spec, sample.timeline))


def over_spans(
    fit: Adjustment, spans: Sequence[Span], work: Callable[[Span], T], progress: Progress | None
) -> tuple[dict[Span, T], list[str]]:
    """The result for each span that can be fitted, and a note on the others. ``progress`` may raise."""
    results, refusals = {}, []
    for span in _reporting(spans, progress):
        try:
            results[span] = work(span)
        except InputError as error:
            refusals.append(f"the one to {timeline_of(fit).describe(span[1] - 1)}: {error}")
    if not results:
        raise InputError(f"No part of the series can be fitted by itself, for example {refusals[-1]}")
    left_out = count_of(len(refusals), "span")
    return results, [f"{left_out} could not be fitted, for example {refusals[0]}"] if refusals else []


def _reporting(spans: Sequence[Span], progress: Progress | None) -> Iterator[Span]:
    for done in range(len(spans) + 1):
        if progress is not None:
            progress(done, len(spans))
        yield from spans[done : done + 1]
