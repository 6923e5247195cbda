"""A series with its regressors, made ready for estimation under one ARIMA order."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ..arrays import BoolArray, FloatArray, interpolate_gaps
from ..errors import InputError, some_of
from ..spec import RegARIMA
from ..spec.regarima import LEAST_SPAN_CYCLES
from ..spec.spanning import span_positions
from ..timeline import Timeline
from .arima import Order, difference, differencing_polynomial, inverse_filter, lost_to_differencing
from .design import Design, collinear_columns
from .estimator import EXACT, Estimator
from .given import prior_effects
from .likelihood import Regression

CONSTANT = "Constant"
_GAP = "a missing value"
_LARGEST = 1e154
_RESOLUTION = 1e-13  # relative to the largest value


@dataclass(frozen=True, eq=False)
class Scaled:
    """A series on its modelled scale, less any prior adjustment.

    Attributes
    ----------
    span
        The positions on which the model is estimated. It starts and ends at an observation.
    estimator
        That of the rules in force.
    """

    values: FloatArray
    prior: FloatArray
    timeline: Timeline
    log: bool
    span: slice
    estimator: Estimator = EXACT

    @classmethod
    def of(
        cls,
        values: FloatArray,
        timeline: Timeline,
        log: bool,
        settings: RegARIMA,
        estimator: Estimator = EXACT,
    ) -> Self:
        """Take the log and the prior out of a series, and find its model span."""
        first, last = span_positions(settings.span, timeline)
        known = first + np.flatnonzero(~np.isnan(values[first : max(last + 1, 0)]))
        if settings.span and len(known) < LEAST_SPAN_CYCLES * timeline.period:
            raise InputError(
                f"span={settings.span!r} holds {len(known)} values of the series, which runs from "
                f"{timeline.describe(0)} to {timeline.describe(timeline.size - 1)}. Give a span of at least "
                f"{3 * timeline.period} values."
            )
        prior = prior_effects(settings.prior, timeline, log)
        scaled = (np.log(values) if log else values) - prior
        return cls(scaled, prior, timeline, log, slice(int(known[0]), int(known[-1]) + 1), estimator)

    @property
    def missing(self) -> BoolArray:
        """The gaps within the model span."""
        return np.isnan(self.values[self.span])

    def whole(self) -> Self:
        """The same series with a span from its first observation to its last."""
        known = np.flatnonzero(~np.isnan(self.values))
        return replace(self, span=slice(int(known[0]), int(known[-1]) + 1))

    def log_jacobian(self, order: Order) -> float:
        """What turns a log likelihood on the modelled scale into one for the data."""
        lost = lost_to_differencing(order, self.timeline.period)
        return -float(np.nansum((self.values + self.prior)[self.span][lost:])) if self.log else 0.0


@dataclass(frozen=True, eq=False)
class Setup:
    """A regression, and how its columns answer to a design.

    Attributes
    ----------
    filled
        The span's values with a stand-in at each gap, from which the gap's coefficient is subtracted.
    gaps
        The positions within the span that have a column. These come first, and then ``names``.
    dropped
        The regressors that cannot be estimated, each with those that already account for it.
    """

    regression: Regression
    filled: FloatArray
    gaps: list[int]
    names: list[str]
    dropped: dict[str, list[str]]


def set_up(series: Scaled, design: Design, order: Order, constant: bool, held: Mapping[str, float]) -> Setup:
    """Difference the series and its regressors, after taking out the effects that are held."""
    period, span, design = series.timeline.period, series.span, design.with_fixed_seasonal()
    fixed = np.array([held.get(name, 0.0) for name in design.names])
    free = design.select(np.array([name not in held for name in design.names], dtype=bool))
    values = (series.values - design.offset - design.matrix @ fixed)[span]
    _require_squarable(series)
    gaps = np.flatnonzero(np.isnan(values))
    filled = interpolate_gaps(values) if len(gaps) else values
    differenced = difference(filled, order, period) - (held.get(CONSTANT, 0.0) if constant else 0.0)
    mean = [CONSTANT] if constant and CONSTANT not in held else []
    pulses = np.zeros((len(values), len(gaps)))
    pulses[gaps, np.arange(len(gaps))] = 1
    blocks = difference(pulses, order, period), np.ones((len(differenced), len(mean)))
    columns = np.hstack((*blocks, difference(free.matrix[span], order, period)))
    names = [_GAP] * len(gaps) + mean + free.names
    sizes = np.concatenate((np.ones(len(gaps) + len(mean)), np.abs(free.matrix).max(axis=0)))
    collinear = collinear_columns(columns, sizes)
    kept = [column for column in range(len(names)) if column not in collinear]
    kept_gaps = [int(gaps[column]) for column in kept if column < len(gaps)]
    resolution = _RESOLUTION * max(float(np.abs(filled).max()), 1.0 if series.log else 1e-140)
    return Setup(
        Regression(
            differenced,
            np.asfortranarray(columns[:, kept] if collinear else columns),
            0 if series.estimator.counts_gaps else len(kept_gaps),
            resolution,
        ),
        filled,
        kept_gaps,
        [names[column] for column in kept[len(kept_gaps) :]],
        {
            names[i]: list(dict.fromkeys(names[j] for j in by))
            for i, by in collinear.items()
            if i >= len(gaps)
        },
    )


def _require_squarable(series: Scaled) -> None:
    if (huge := np.abs(series.values) > _LARGEST).any():
        at = int(huge.argmax())
        raise InputError(
            f"The series is {series.values[at]:.3g} in {series.timeline.describe(at)}, whose square cannot "
            "be computed. Change the units, or replace a code for a missing value by NaN."
        )


def constant_column(order: Order, period: int, size: int) -> FloatArray:
    """The regressor whose differences are all 1."""
    return inverse_filter(differencing_polynomial(order, period), np.ones(size))


def collinearity_note(name: str, others: list[str]) -> str:
    """Why a regressor was left out."""
    if others == [_GAP]:
        return f"{name} was left out: the values that it covers are missing, or are read as a closure."
    if others:
        return (
            f"{name} was left out: it is collinear with {some_of(others, 7)}, so the data cannot tell their "
            "effects apart."
        )
    return (
        f"{name} was left out: over the model span it is zero, or merely repeats the seasonal pattern or the "
        "trend (it is collinear with them), so its effect cannot be estimated."
    )
