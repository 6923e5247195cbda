"""What a test is run on: a series, or the adjusted series of a fit, laid on its timeline."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from ..arrays import FloatArray
from ..errors import InputError, count_of, is_number, require_choice
from ..result import Adjustment, on_timeline, timeline_of
from ..seasonality.changes import centred_changes, fill_gaps
from ..spec import Transform
from ..timeline import Timeline, check_series
from ..timeline.series import check_periods


@dataclass(frozen=True, eq=False)
class Subject:
    """Values on the tested scale, from the first observation to the last, with NaN at gaps."""

    values: FloatArray
    timeline: Timeline
    log: bool
    fit: Adjustment | None = None
    notes: tuple[str, ...] = ()

    @property
    def noun(self) -> str:
        """Its name in a sentence."""
        return "series" if self.fit is None else "adjusted series"

    def trimmed(self, before: int, after: int) -> Self:
        """The same without that many values at the ends, nor the gaps that are then at the ends."""
        known = before + np.flatnonzero(~np.isnan(self.values[before : len(self.values) - after]))
        start, stop = int(known[0]), int(known[-1]) + 1
        timeline = self.timeline.extended(-start, stop - len(self.values))
        return replace(self, values=self.values[start:stop], timeline=timeline)

    def changes(self, differences: int = 1) -> FloatArray:
        """The centred differences of the filled series; exact zeros if there is nothing but rounding."""
        return centred_changes(fill_gaps(self.values, self.timeline.periods[0]), differences, self.log)


def subject_of(data: Any, period: Any = None, transform: Transform = "auto") -> Subject:
    """Check the input of a test. ``"auto"`` takes logs if every value is positive."""
    require_choice("transform", transform, ("auto", "log", "none"))
    if isinstance(data, Adjustment):
        fit, values, timeline = data, on_timeline(data, "adjusted"), timeline_of(data)
        if data.multiplicative:
            values = np.where(values == 0, np.nan, values)  # a closure says nothing of seasonality
        if period is not None:
            timeline = check_series(data.observed, check_periods(period), data.spec.frequency).timeline
    else:
        sample = check_series(data, period)
        fit, values, timeline = None, sample.values, sample.timeline
    positive = not (values <= 0).any()
    if transform == "log" and not positive:
        raise InputError(
            "A log needs positive values, and the series is zero or negative in "
            f"{timeline.describe(int(np.argmax(values <= 0)))}. Use transform='none'."
        )
    log = positive and transform != "none"
    subject = Subject(np.log(values) if log else values, timeline, log, fit).trimmed(0, 0)
    notes = []
    if transform == "auto" and not positive:
        notes.append("No log was taken, because the series has zero or negative values.")
    if gaps := int(np.isnan(subject.values).sum()):
        notes.append(f"The test bridges {count_of(gaps, 'missing value')}.")
    return replace(subject, notes=tuple(notes))


def check_level(alpha: Any) -> float:
    """Refuse a significance level outside (0, 1)."""
    if not is_number(alpha) or not 0 < alpha < 1:
        raise InputError(f"alpha={alpha!r} cannot be used. Give a number between 0 and 1, such as 0.05.")
    return float(alpha)
