"""What a project keeps of one series, and how that carries over to next month's data."""

import hashlib
import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from .errors import InputError, some_of
from .methods.rsvd import RSVD
from .regarima.design import is_like_x13
from .regarima.outliers import critical_value
from .result import Adjustment, on_timeline
from .spec import RegARIMA, Spec
from .spec.carrying import carried_over
from .spec.interventions import Outlier, read_intervention
from .spec.spanning import rows_in_span, span_positions
from .timeline import Sample, Timeline, check_series

_KEPT_CYCLES, _MOST_KEPT = 3, 160
_REVISED = "The data have the same dates as when they were last adjusted, but other values."


@dataclass(frozen=True)
class Vintage:
    """The data as they were adjusted at one time.

    Attributes
    ----------
    first, last
        The dates of the first and the last value, as ``Timeline.label`` writes them.
    digest
        Tells whether data on those dates still have the same values.
    adjusted
        The latest adjusted values, up to ``last``; None at a gap.
    """

    frequency: str
    first: str
    last: str
    digest: str
    adjusted: tuple[float | None, ...]


@dataclass(frozen=True)
class Record:
    """One series' share of a project.

    Attributes
    ----------
    settings
        As the user asked, with automatic choices still automatic.
    choices
        The same written out, as in ``fit.spec``, for the data of ``vintage``. None until they are fitted.
    kind, weight
        As in ``reconcile``.
    view
        Plain JSON that belongs to the explorer.
    vintage, previous
        The data last adjusted, and those before the last update.
    """

    settings: Spec
    choices: Spec | None = None
    kind: str = "flow"
    weight: float | str = "auto"
    view: Mapping[str, Any] = field(default_factory=dict)
    vintage: Vintage | None = None
    previous: Vintage | None = None


def recorded(record: Record, fit: Adjustment) -> Record:
    """The record with the choices and the vintage of a fit."""
    sample = fit._sample
    timeline, (first, last) = sample.timeline, _ends(sample)
    kept = min(round(_KEPT_CYCLES * timeline.periods[-1]), _MOST_KEPT)
    latest = on_timeline(fit, "adjusted")[first : last + 1][-kept:].tolist()
    # Without the last digits, which differ between machines and would show in every diff.
    adjusted = tuple(float(f"{value:.10g}") if math.isfinite(value) else None for value in latest)
    vintage = Vintage(
        timeline.frequency, timeline.label(first), timeline.label(last), _digest(sample), adjusted
    )
    return replace(record, choices=fit.spec, vintage=vintage)


def resumed(record: Record, series: Any) -> tuple[Record, list[str]]:
    """The record to use on these data, and notes for the user. Nothing is fitted.

    Its ``choices`` are left only if the data are those that they were made for, and then give the same
    numbers as its ``settings``.

    Raises
    ------
    InputError
        If the data have another frequency.
    """
    vintage = record.vintage
    if vintage is None:
        return record, []
    sample, notes = _sample_of(series, record.choices or record.settings, vintage.frequency)
    timeline, ends = sample.timeline, _ends(sample)
    before = timeline.locate(vintage.first), timeline.locate(vintage.last)
    if before == ends:
        same = vintage.digest == _digest(sample)
        return (record, notes) if same else (replace(record, choices=None), [*notes, _REVISED])
    settings = record.settings
    if record.choices:
        settings = _held(settings, record.choices, timeline, min(before[1], ends[1]), before[1] < ends[1])
    settings, dropped = carried_over(settings, timeline)
    notes += [*_span_notes(settings.regarima, timeline, before, ends), *dropped]
    return replace(record, settings=settings, choices=None, previous=vintage), notes


def revisions(record: Record, fit: Adjustment) -> pd.DataFrame | None:
    """The adjusted values before the last update and now, on the dates that have both; None without one.

    The column ``revision`` is in per cent where the fit is multiplicative, and else in the data's units.
    """
    previous, timeline = record.previous, fit._sample.timeline
    if previous is None or previous.frequency != timeline.frequency:
        return None
    positions = timeline.locate(previous.last) - np.arange(len(previous.adjusted))[::-1]
    inside = (positions >= 0) & (positions < timeline.size)
    then, now = np.array(previous.adjusted, float)[inside], on_timeline(fit, "adjusted")[positions[inside]]
    table = pd.DataFrame({"previous": then, "adjusted": now}, timeline.index[positions[inside]]).dropna()
    change = table["adjusted"] - table["previous"]
    base = table["previous"].where(table["previous"] > 0)  # the scale may have been another one then
    return table.assign(revision=100 * change / base if fit.multiplicative else change)


def _ends(sample: Sample) -> tuple[int, int]:
    """The positions of the first and the last value. Blanks around them are dates yet to be filled."""
    known = np.flatnonzero(~np.isnan(sample.values))
    return int(known[0]), int(known[-1])


def _digest(sample: Sample) -> str:
    """In single precision, so that a trip through a text file does not count as a revision."""
    first, last = _ends(sample)
    values = np.nan_to_num(sample.values[first : last + 1], nan=np.inf)
    with np.errstate(over="ignore"):
        return hashlib.blake2b(values.astype("<f4").tobytes(), digest_size=6).hexdigest()


def _sample_of(series: Any, spec: Spec, frequency: str) -> tuple[Sample, list[str]]:
    """The part of the series that the spec adjusts, and a note if later values are left out."""
    whole = check_series(series, spec.period, frequency)
    if whole.timeline.frequency != frequency:
        raise InputError(
            f"The project's settings for this series were made for {frequency} data, and it is now "
            f"{whole.timeline.frequency}. Give the series another name, or use another project file."
        )
    if not spec.span:
        return whole, []
    last = span_positions(spec.span, whole.timeline)[1]
    note = f"The settings' span ends with {whole.timeline.describe(last)}, so later values are not adjusted."
    sample = check_series(rows_in_span(whole, spec.span), spec.period, frequency)
    return sample, [note] if last < _ends(whole)[1] else []


def _held(asked: Spec, choices: Spec, timeline: Timeline, last: int, longer: bool) -> Spec:
    """The choices as settings, with a search for outliers among the values after position ``last``."""
    regarima = asked.regarima
    # Without one, a method that needs a model brings its own; and a flat series has had nothing chosen.
    if regarima and choices.regarima and not choices.regarima.outliers:
        regarima = _with_search(regarima, choices.regarima, timeline, last, longer)
    return replace(choices, method=_with_open_alphas(asked.method, choices.method), regarima=regarima)


def _with_open_alphas(asked: Any, chosen: Any) -> Any:
    """RSVD's alphas are coefficients unless the user gave them. Held, they would be deaf to the window."""
    if not isinstance(asked, RSVD) or not isinstance(chosen, RSVD):
        return chosen
    given = [*asked.longer, *[RSVD()] * len(chosen.longer)]
    return replace(
        chosen,
        smoothing="auto" if asked.smoothing == "auto" else chosen.smoothing,
        parameters=asked.parameters,
        longer=tuple(map(_with_open_alphas, given, chosen.longer)),
    )


def _with_search(asked: RegARIMA, chosen: RegARIMA, timeline: Timeline, last: int, longer: bool) -> RegARIMA:
    """The chosen model, with the user's kind of search from the first date that none has covered."""
    earlier = timeline.extended(after=last + 1 - timeline.size)
    start = 1 + min(span_positions(span, earlier)[1] for span in (asked.span, asked.outlier_span))
    given = {outlier for text in asked.interventions for outlier in read_intervention(text, earlier)}
    found = {text: read_intervention(text, earlier) for text in chosen.interventions}
    found = {text: outliers for text, outliers in found.items() if not given.issuperset(outliers)}
    # At the end of a series a shift passes for additive outliers, so those are tested again.
    for text, outliers in reversed(list(found.items()) if longer else []):
        if outliers[-1] == Outlier(start - 1, "AO") and given.isdisjoint(outliers):
            start = outliers[0].position
            del found[text]
    # X-13's default falls with the number of dates searched, which would flag one new month in forty.
    usual = round(critical_value(timeline.size), 2) if is_like_x13(timeline) else None
    own = asked.critical_value
    return replace(
        chosen,
        interventions=tuple(
            sorted((*asked.interventions, *found), key=lambda text: read_intervention(text, earlier)[0])
        ),
        outliers=asked.outliers or "auto",
        outlier_span=(timeline.label(max(start, 0)), (asked.outlier_span or (None, None))[1]),
        critical_value=tuple(value or usual for value in own) if isinstance(own, tuple) else own or usual,
    )


def _span_notes(
    regarima: RegARIMA | None, timeline: Timeline, before: tuple[int, int], now: tuple[int, int]
) -> list[str]:
    """How the dates have changed, and which of the new ones are tested for outliers."""
    said = timeline.describe
    changes = [
        f"{verb} with {said(new)} instead of {said(old)}"
        for verb, old, new in zip(("start", "end"), before, now, strict=True)
        if old != new
    ]
    notes = [
        f"The data now {' and '.join(changes)}. The earlier choices are kept, and the coefficients "
        "estimated again."
    ]
    if regarima is None or not regarima.outliers:
        return notes
    first, last = span_positions(regarima.outlier_span, timeline)
    last = min(last, span_positions(regarima.span, timeline)[1], now[1])
    if first <= last:
        notes.append(f"Tested for outliers: {timeline.describe_run(first, last)}.")
    untested = [(now[0], min(before[0], first) - 1), (max(before[1], last) + 1, now[1])]
    if left := [timeline.describe_run(*ends) for ends in untested if ends[0] <= ends[1]]:
        notes.append(f"New, but outside the span of the search for outliers: {some_of(left)}.")
    return notes
