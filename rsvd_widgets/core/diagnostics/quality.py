"""X-11's quality statistics M1 to M11 and Q (Lothian and Morry, 1978), and the spectrum of the residuals."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import FloatArray
from ..errors import InputError, some_of
from ..methods.x11.details import X11Details
from ..regarima.given import prior_effects
from ..result import Adjustment, stages_of, timeline_of
from .outcome import Outcome
from .spectra import Spectrum, spectrum_of
from .subject import Subject
from .x11_tests import m7

_WEIGHTS = pd.Series([10, 11, 10, 8, 11, 10, 18, 7, 7, 4, 4], [f"M{n}" for n in range(1, 12)], float)
_STAND_INS = {"M8": "M7", "M9": "M7", "M10": "M1", "M11": "M2"}  # in Q, where the seasonal cannot move
_WORST = 3.0
_LEAST_MOVING_YEARS = 6
_RESIDUAL_MONTHS = 96


@dataclass(frozen=True, eq=False, repr=False)
class QualityStatistics(Outcome):
    """X-11's quality statistics. ``statistic`` is Q, and ``detected`` says that it is 1 or more.

    Attributes
    ----------
    values : Series
        ``"M1"`` to ``"M11"``, ``"Q"``, and ``"Q2"``, which is Q without M2. Each runs from 0 to 3, and is
        acceptable below 1. M8 to M11 are NaN under six years, or with the stable filter.
    """

    values: pd.Series

    def _shown(self) -> pd.DataFrame:
        return self.values.to_frame("value")


def m_statistics(fit: Adjustment) -> QualityStatistics:
    """X-11's quality statistics M1 to M11 and their weighted mean Q, as table F3 of X-13 has them.

    M1 and M2 weigh the irregular's share of the changes and of the variance; M3 and M5 its size beside the
    trend; M4 its autocorrelation; M6 its size beside the seasonal's movement; M7 moving against stable
    seasonality; M8 to M11 the movement of the seasonal, over all years and in recent ones.

    Parameters
    ----------
    fit : Adjustment
        An adjustment of months or quarters by ``X11()``.

    Returns
    -------
    QualityStatistics
    """
    details = fit.details if isinstance(fit, Adjustment) else None
    if not isinstance(details, X11Details) or timeline_of(fit).period not in (4, 12):
        raise InputError(
            "The M statistics are those of X-11's tables for months or quarters. Give the result of "
            "adjust(y, X11()). Under X13(), they are in fit.details.diagnostics."
        )
    parts, period = _Parts.of(fit, details), timeline_of(fit).period
    months = 12 // period
    values = {
        "M1": 10 * _irregular_share(parts, period // 4),
        "M2": 10 * _variance_share(parts),
        "M3": (details.ic_ratio * months - 1) / 2,
        "M4": _runs(parts.irregular),
        "M5": (_cyclical_dominance(parts, period) * months - 0.5) / 5,
        "M6": abs(details.moving_seasonality_ratio - 4) / 2.5,
        "M7": m7(fit, original=True).statistic,
    }
    filters = set(np.atleast_1d(details.seasonal_filter))
    if "stable" not in filters and len(parts.seasonal) >= _LEAST_MOVING_YEARS * period:
        values |= _seasonal_movement(parts.seasonal - parts.ratios, period)
    table = pd.Series(values).reindex(_WEIGHTS.index).clip(0, _WORST)
    weights = _WEIGHTS.copy()
    weights["M6"] *= filters == {"3x5"}  # it tells whether that filter suits
    for name in _STAND_INS.keys() - values.keys():
        weights[_STAND_INS[name]] += weights.pop(name)
    for name, used in (("Q", weights), ("Q2", weights.drop("M2"))):
        table[name] = table[used.index] @ used / used.sum()
    failing = [name for name in _WEIGHTS.index if table[name] >= 1]
    conclusion = f"The adjustment is {'acceptable' if table['Q'] < 1 else 'not acceptable'} by Q."
    conclusion += f" At 1 or more: {some_of(failing, 11)}." if failing else ""
    return QualityStatistics("Q", float(table["Q"]), math.nan, not table["Q"] < 1, conclusion, [], table)


@dataclass(frozen=True, eq=False)
class _Parts:
    """The components without regARIMA's outliers. ``modified`` is the irregular without X-11's extremes."""

    ratios: bool
    trend: FloatArray
    seasonal: FloatArray
    irregular: FloatArray
    modified: FloatArray
    calendar: FloatArray
    prior: FloatArray
    shifts: FloatArray
    outliers: FloatArray

    @classmethod
    def of(cls, fit: Adjustment, details: X11Details) -> "_Parts":
        effects, ratios = stages_of(fit)[0], details.mode != "additive"
        inside = details.tables["c17"].notna().to_numpy()
        tables, timeline, settings = details.tables[inside], timeline_of(fit), effects.settings
        prior = prior_effects(settings and settings.prior, timeline, effects.log)
        permanent = prior * bool(settings and (settings.components or {}).get("prior") == "calendar")
        scale: Any = np.exp if ratios else np.asarray
        remove = np.divide if ratios else np.subtract
        irregular = remove(tables["d13"].to_numpy(), scale(effects.irregular_effects[inside]))
        return cls(
            ratios,
            remove(tables["d12"].to_numpy(), scale(effects.trend_effects[inside])),
            tables["d10"].to_numpy(),
            irregular,
            np.where(tables["c17"] > 0, irregular, float(ratios)),
            scale((effects.calendar - permanent)[inside]),
            scale(prior[inside]),
            scale(effects.trend_effects[inside]),
            scale((effects.trend_effects + effects.irregular_effects - prior + permanent)[inside]),
        )

    def change(self, values: FloatArray, lag: int) -> float:
        """The mean size of the changes over so many periods."""
        return float(np.abs((values[lag:] - values[:-lag]) / (values[:-lag] if self.ratios else 1)).mean())


def _irregular_share(parts: _Parts, lag: int) -> float:
    squares = [
        parts.change(each, lag) ** 2 for each in (parts.modified, parts.trend, parts.seasonal, parts.calendar)
    ]
    return squares[0] / sum(squares)


def _variance_share(parts: _Parts) -> float:
    """The irregular's share in the variance about a straight line, less the share of outliers and priors."""
    scale: Any = np.log if parts.ratios else np.asarray
    trend, irregular, prior = scale(parts.trend), scale(parts.modified), scale(parts.prior)
    time = np.arange(len(trend))
    series = trend + scale(parts.seasonal) + irregular + scale(parts.calendar) + prior + scale(parts.shifts)
    total = np.var(series - np.polyfit(time, trend, 1)[0] * time)
    return float(np.mean(irregular**2) / abs(total - np.var(prior + scale(parts.outliers))))


def _runs(irregular: FloatArray) -> float:
    """How far the number of turning points is from that of white noise, in 1% limits."""
    signs, size = np.sign(np.diff(irregular)), len(irregular)
    runs = 1 + np.count_nonzero(np.diff(signs[signs != 0]))
    return abs(3 * runs - 2 * size + 1) / (math.sqrt(1.6 * size - 2.9) * 2.577)


def _cyclical_dominance(parts: _Parts, period: int) -> float:
    """The span from which the trend changes more than the irregular, interpolated."""
    ratios = [
        parts.change(parts.irregular, lag) / parts.change(parts.trend, lag) for lag in range(1, period + 1)
    ]
    span = min(1 + max((lag for lag, ratio in enumerate(ratios, 1) if ratio >= 1), default=0), period)
    if span == 1:
        return float(np.clip(1 + (ratios[0] - 1) / (ratios[0] - ratios[1]), 0.5, 1))
    fall = ratios[span - 2] - ratios[span - 1]
    return span + (ratios[span - 1] - 1) / fall if fall > 0 else math.inf


def _seasonal_movement(deviations: FloatArray, period: int) -> dict[str, float]:
    """The yearly changes and the drift of the standardised seasonal: overall, and two to five years ago."""
    seasons = [deviations[season::period] / np.sqrt(np.mean(deviations**2)) for season in range(period)]
    values = {}
    for (changes, drift), stretches in (
        (("M8", "M9"), seasons),
        (("M10", "M11"), [season[-6:-2] for season in seasons]),
    ):
        values[changes] = 10 * float(np.abs(np.concatenate([np.diff(each) for each in stretches])).mean())
        values[drift] = 10 * float(np.mean([abs(np.diff(each).mean()) for each in stretches]))
    return values


class _ResidualSubject(Subject):
    @property
    def noun(self) -> str:
        return "series of regARIMA residuals"

    def changes(self, differences: int = 1) -> FloatArray:
        return super().changes(0)


def residual_spectrum(fit: Adjustment, order: int | None = None) -> Spectrum:
    """The autoregressive spectrum of the regARIMA residuals, where a peak shows what the model lacks.

    As in X-13, months and quarters are taken over their last eight years, and nothing is differenced.

    Parameters
    ----------
    fit : Adjustment
        An adjustment with a regARIMA model.
    order : int, optional
        As for ``spectrum``.

    Returns
    -------
    Spectrum
    """
    if not isinstance(fit, Adjustment) or fit.regarima is None:
        raise InputError(
            "There are no regARIMA residuals. Give the result of adjust(y), with its pre-treatment."
        )
    timeline, residuals = timeline_of(fit), fit.regarima.residuals.to_numpy()
    if timeline.period in (4, 12) and timeline.simple:
        residuals = residuals[-_RESIDUAL_MONTHS:]
    subject = _ResidualSubject(residuals, timeline.extended(len(residuals) - timeline.size), log=False)
    return spectrum_of(subject, order, yule_walker=True)
