"""Seasonal adjustment by STL, the loess decomposition of Cleveland and others (1990)."""

from dataclasses import dataclass, replace
from functools import partial
from typing import ClassVar

import numpy as np
import pandas as pd

from ..arrays import FloatArray
from ..errors import InputError, is_whole, require_choice
from ..spec import Method, RegARIMA, Transform
from ..stages import Decomposition, Problem
from ..timeline import Timeline
from .airline import without_gaps
from .ends import continued_seasonal, continued_trend, filtered_span
from .factors import level_keeping_factors


@dataclass(frozen=True, eq=False)
class STLDetails:
    """The insides of an STL adjustment.

    Attributes
    ----------
    weights
        The weight of each value, from 0 to 1; all are 1 unless ``robust``. NaN outside the observations.
    """

    weights: pd.Series


@dataclass(frozen=True, eq=False, repr=False)
class STL(Method):
    """Seasonal adjustment by STL, from statsmodels.

    Parameters
    ----------
    seasonal_window : int, default 13
        The odd number of cycles over which each season is smoothed. More gives a steadier seasonal.
    trend_window : int or str, default "auto"
        The odd number of values over which the trend is smoothed, more than one cycle. ``"auto"`` is a
        little over one and a half cycles.
    robust : bool, default False
        Whether extreme values lose weight.

    Notes
    -----
    Each season's detrended values are smoothed by local regression (loess), in turns with the trend. It takes
    one whole period, and has no band.

    Examples
    --------
    >>> STL(seasonal_window=7, robust=True)
    STL(seasonal_window=7, robust=True)
    """

    kind: ClassVar[str] = "STL"
    _title: ClassVar[str] = "STL"

    seasonal_window: int = 13
    trend_window: int | str = "auto"
    robust: bool = False

    def _check(self) -> None:
        _require_odd("seasonal_window", self.seasonal_window, "")
        if not (isinstance(self.trend_window, str) and self.trend_window == "auto"):
            _require_odd("trend_window", self.trend_window, ", or 'auto'")
        require_choice("robust", self.robust, (False, True))

    def _prepare(
        self, timeline: Timeline, transform: Transform, regarima: RegARIMA | None
    ) -> tuple[Transform, RegARIMA | None]:
        if self._trend_window(timeline.period) <= timeline.period:
            raise InputError(
                f"trend_window={self.trend_window} is no longer than a cycle of {timeline.period} values, so "
                "the trend would take the seasonal. Give a longer window, or 'auto'."
            )
        return transform, regarima

    def _trend_window(self, period: int) -> int:
        if isinstance(self.trend_window, int):
            return self.trend_window
        return int(np.ceil(1.5 * period / (1 - 1.5 / self.seasonal_window))) | 1

    def _decompose(self, problem: Problem) -> Decomposition:
        from statsmodels.tsa.seasonal import STL as Loess

        period, log = problem.timeline.period, problem.pretreatment.log
        series, notes = without_gaps(problem)
        window, span = self._trend_window(period), filtered_span(problem)
        parts = Loess(
            series[span], period, seasonal=self.seasonal_window, trend=window, robust=self.robust
        ).fit()
        seasonal, trend = parts.seasonal, parts.trend
        if log:
            logs = continued_seasonal(seasonal, period, seasonal[-period:], period)
            seasonal = level_keeping_factors([logs], [period])[:, 0]
            trend = np.exp(trend + parts.seasonal) / seasonal
        ends = span.start, len(series) - span.stop
        seasonal = continued_seasonal(seasonal, ends[0], np.resize(seasonal[-period:], ends[1]), period)
        return Decomposition(
            seasonals=seasonal[:, None],
            trend=continued_trend(trend, series, span, period, log),
            multiplicative=log,
            method=replace(self, trend_window=window),
            details=partial(_details, np.pad(parts.weights, ends, constant_values=np.nan), problem.timeline),
            project=partial(np.resize, seasonal[-period:]),
            summary=(
                f"Loess over {self.seasonal_window} cycles for the seasonal and {window} values for the trend"
                f"{'; extreme values lose weight' if self.robust else ''}.",
            ),
            notes=notes,
        )


def _details(weights: FloatArray, timeline: Timeline) -> STLDetails:
    return STLDetails(pd.Series(weights, timeline.index, name="weight"))


def _require_odd(name: str, value: object, otherwise: str) -> None:
    if not is_whole(value) or value < 3 or value % 2 == 0:
        raise InputError(f"{name}={value!r} cannot be used. Give an odd number, 3 or more{otherwise}.")
