"""Changes on the period and on the year, with their bands."""

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from .arrays import FloatArray, weighted_change_variance
from .forecast import Forecast
from .result import Adjustment, error_variance, level_band, on_timeline, stages_of, timeline_of

_LEVEL = 0.95
_SIDES = np.array([[-1], [1]]) * NormalDist().inv_cdf((1 + _LEVEL) / 2)
_PERIOD_NAMES = {
    "annual": "year",
    "half-yearly": "half-year",
    "quarterly": "quarter",
    "monthly": "month",
    "weekly": "week",
    "daily": "day",
    "working-day": "day",
    "hourly": "hour",
    "half-hourly": "half-hour",
}


@dataclass(frozen=True, eq=False)
class Growth:
    """Changes over one lag, for each position of the timeline; NaN where there is none.

    Attributes
    ----------
    band
        The lower and the upper 95% bound of ``adjusted``, as two rows. None without an error model.
    unit
        ``"%"``, or ``""`` for differences and levels.
    """

    observed: FloatArray
    adjusted: FloatArray
    trend: FloatArray
    band: FloatArray | None
    unit: str


def lags(fit: Adjustment) -> dict[str, int]:
    """The changes on offer: on the period, then on the year, or on the longest cycle that the series holds.

    A year of days or hours is 52 weeks, so that weekdays are compared with their like.
    """
    timeline, cycles = timeline_of(fit), timeline_of(fit).clock.cycles
    longer = {
        "on year": 52 * cycles["weekly"] if "weekly" in cycles else cycles.get("annual", 0),
        "on week": cycles.get("weekly", 0),
        "on day": cycles.get("daily", 0),
        "on cycle": timeline.periods[-1],
    }
    label = next(label for label, lag in longer.items() if 1 < round(lag) < timeline.size)
    return {f"on {_PERIOD_NAMES.get(timeline.frequency, 'period')}": 1, label: round(longer[label])}


def growth(fit: Adjustment, lag: int, banded: bool = True) -> Growth:
    """The change of each series on the value ``lag`` periods before. At lag 0, the levels."""
    observed, adjusted, trend = (on_timeline(fit, name) for name in ("observed", "adjusted", "trend"))
    banded = banded and stages_of(fit)[1].stderr is not None
    if not lag:
        band = level_band(fit, adjusted, slice(None), _LEVEL) if banded else None
        return Growth(observed, adjusted, trend, band, "")
    percent, levels = _in_percent(fit), np.array([observed, adjusted, trend])
    observed, adjusted, trend = _padded(_change(levels[:, lag:], levels[:, :-lag], percent), lag)
    band = _padded(_band(fit, adjusted[lag:], levels[1, :-lag], lag, percent), lag) if banded else None
    return Growth(observed, adjusted, trend, band, "%" if percent else "")


def growth_ahead(fit: Adjustment, forecast: Forecast, lag: int) -> tuple[FloatArray, FloatArray]:
    """The same changes of the observed and the adjusted series, for the dates of a forecast."""
    coming, positions = np.array([forecast.observed, forecast.adjusted]), forecast.positions
    if lag:
        levels = np.full((2, max(positions.max() + 1, timeline_of(fit).size)), np.nan)
        levels[:, positions] = coming
        levels[:, : timeline_of(fit).size] = on_timeline(fit, "observed"), on_timeline(fit, "adjusted")
        coming = _change(coming, levels[:, positions - lag], _in_percent(fit))
    return coming[0], coming[1]


def _in_percent(fit: Adjustment) -> bool:
    return fit.multiplicative or bool(np.nanmin(fit._components["observed"]) > 0)


def _change(late: FloatArray, early: FloatArray, percent: bool) -> FloatArray:
    return 100 * (late - early) / np.where(early > 0, early, np.nan) if percent else late - early


def _band(fit: Adjustment, change: FloatArray, base: FloatArray, lag: int, percent: bool) -> FloatArray:
    variance = error_variance(fit, lag)
    if not percent:
        return change + _SIDES * np.sqrt(variance)
    if fit.multiplicative:
        return change + (100 + change) * np.expm1(_SIDES * np.sqrt(variance))
    # To first order, the ratio r errs by (e[t] - r e[t - lag]) / base.
    variance = weighted_change_variance(
        error_variance(fit, 0), variance, np.ones(len(base)), 1 + change / 100
    )
    bounds = change + _SIDES * 100 * np.sqrt(variance) / np.where(base > 0, base, np.nan)
    return bounds.clip(-100) if fit.spec.transform == "pseudo-additive" else bounds


def _padded(rows: FloatArray, lag: int) -> FloatArray:
    return np.hstack((np.full((len(rows), lag), np.nan), rows))
