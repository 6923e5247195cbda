"""The B, C and D passes of X-11."""

from typing import Any

import numpy as np

from ...arrays import FloatArray
from .choices import (
    choose_seasonal_filter,
    choose_trend_length,
    end_ratio,
    ic_ratio,
    long_trend_length,
    moving_seasonality_ratio,
)
from .extremes import extreme_weights, grouped_weights, replace_extremes, variances_differ
from .filters import Filter, applied_filter, centred_average, henderson, one_or_each, smooth_seasons
from .modes import Additive, Multiplicative, PseudoAdditive

_ARITHMETIC = {
    "additive": Additive(),
    "log-additive": Additive(),
    "multiplicative": Multiplicative(),
    "pseudo-additive": PseudoAdditive(),
}


class Passes:
    """One run of X-11 over a series whose first ``observed`` values are data, and the rest forecasts.

    Backcasts count as data. A seasonal filter may be ``"auto"`` for some seasons.

    Attributes
    ----------
    tables
        Arrays as long as the series, under the Census program's names. As there, the log-additive mode
        keeps logs up to table D7.
    seasonal_filters, trend_lengths
        Those of the preliminary factors, B10 and C10, and D10; and those of B7, C7, D7 and D12.
    """

    def __init__(
        self,
        series: FloatArray,
        observed: int,
        period: int,
        first_season: int,
        mode: str,
        seasonal_filters: tuple[Filter, ...] | None,
        trend_lengths: tuple[int, ...] | None,
        sigma_limits: tuple[float, float],
        calendar_sigma: Any = None,
        backcasts: int = 0,
    ) -> None:
        self.observed, self.period, self.mode = observed, period, mode
        self._first_season, self._limits, self._given_lengths = first_season, sigma_limits, trend_lengths
        self.backcasts, self._calendar_sigma = backcasts, calendar_sigma
        self._size, self._by_season = len(series), calendar_sigma is not None
        self._math = _ARITHMETIC[mode]
        self._end_ratio: float | None = None
        self.tables: dict[str, FloatArray] = {}
        self.seasonal_filters = [
            _with_automatic(given, usual)
            for given, usual in zip(seasonal_filters or ["auto"] * 3, ("3x3", "3x5", "auto"), strict=True)
        ]
        self.trend_lengths: list[int] = []
        self.ic_ratio = self.moving_seasonality_ratio = np.nan
        self.trend_repaired = False

        scaled = np.log(series) if mode == "log-additive" else series
        moderated = self._find_extremes("b", scaled, scaled)
        moderated = self._find_extremes("c", scaled, moderated)
        self._finish(moderated)
        if mode == "log-additive":
            self._leave_logs()
        self.tables["b1"] = series

    @property
    def final_filter(self) -> Filter:
        """The seasonal filter that made table D10."""
        return applied_filter(self.seasonal_filters[-1], len(self.tables["d10"]), self.period)

    def _detrend(self, part: str, series: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Tables 1 to 7 of a pass; returns the Henderson trend and the SI ratios about it."""
        math, period, reach = self._math, self.period, self.period // 2
        rough = math.usable_trend(centred_average(series, period))
        si = math.remove(series, rough)[reach:-reach]
        name, first = self.seasonal_filters[0], part == "b"
        moderate = self._replace("b4", si, name, reach) if first else si
        inner = self._seasonal(moderate, name, reach)
        seasonal = np.concatenate((inner[period - reach : period], inner, inner[-period : reach - period]))
        adjusted = math.adjust_first(series, seasonal, rough, reach)
        trend = self._trend(adjusted)
        self._keep(part, {1: series, 5: seasonal, 6: adjusted, 7: trend})
        self._keep(part, {2: rough[reach:-reach], 3 if first else 4: si}, reach)
        return trend, math.remove(series, trend)

    def _find_extremes(self, part: str, series: FloatArray, moderated: FloatArray) -> FloatArray:
        """Pass B or C; returns the series without its extremes."""
        math, name = self._math, self.seasonal_filters[1]
        trend, si = self._detrend(part, moderated)
        seasonal = self._seasonal(self._replace("b9", si, name, 0) if part == "b" else si, name)
        adjusted = math.adjust(series, seasonal, trend)
        irregular = math.remove(adjusted, trend)
        if part == "b":
            self._test_variances(irregular[: self.observed])
        weights = self._weights(irregular, 0)
        allowed = np.where(weights == 1, irregular, math.neutral + weights * (irregular - math.neutral))
        with np.errstate(divide="ignore", invalid="ignore"):  # a pseudo-additive irregular can be zero
            extremes = np.where(weights == 1, math.neutral, math.remove(irregular, allowed))
        self._keep(part, {8 if part == "b" else 9: si, 10: seasonal, 11: adjusted, 13: irregular})
        self._keep(part, {17: weights, 20: extremes})
        return math.moderate(series, trend, irregular, allowed)

    def _finish(self, moderated: FloatArray) -> None:
        """Pass D, up to the final seasonal factors and trend."""
        math, period = self._math, self.period
        trend, si = self._detrend("d", moderated)
        unmodified = math.combine(si, self.tables["c20"])
        if self._calendar_sigma not in (None, "signif"):  # then the extremes are replaced as in pass B
            weights = self.tables["c17"][: self.observed]
            si = np.append(
                replace_extremes(unmodified[: self.observed], weights, period), si[self.observed :]
            )
        known, given = si[: self.observed], self.seasonal_filters[2]
        if given == "auto" or "auto" in given:
            chosen = choose_seasonal_filter(known, period, self._first_season, math)
            self.seasonal_filters[2] = _with_automatic(given, chosen)
        self.moving_seasonality_ratio = moving_seasonality_ratio(known, period, math)
        seasonal = self._seasonal(si, self.seasonal_filters[2])
        final_trend = self._trend(math.adjust(moderated, seasonal, trend))
        replacements = np.where(self.tables["c17"] < 1, si, np.nan)
        self._keep("d", {8: unmodified, 9: replacements, 10: seasonal, 12: final_trend})

    def _leave_logs(self) -> None:
        """Undo the logs, and lift the trend from a geometric to an arithmetic mean (Thomson and Ozaki)."""
        tables = self.tables
        for name in ("d10", "d12"):
            tables[name] = np.exp(tables[name])
        if self.period in (4, 12):  # as in the Census program, though this filter passes some seasonality
            seasonal_level = henderson(tables["d10"], long_trend_length(self.period), 4.5)
        else:
            seasonal_level = centred_average(tables["d10"], self.period)
        bias = np.exp(np.mean(tables["c13"] ** 2) / 2) * seasonal_level
        tables["d12"] = _ARITHMETIC["multiplicative"].usable_trend(tables["d12"] * bias)

    def _seasonal(self, si: FloatArray, name: Filter, start: int = 0) -> FloatArray:
        smooth = smooth_seasons(si, self.period, name, self._first_season + start)
        level, period = centred_average(smooth, self.period), self.period
        applied = applied_filter(name, self._size, period)  # settled on the whole series, not on this table
        if isinstance(name, tuple) and "stable" in applied:
            # At the ends, a stable season takes the level of the year next to it.
            ends = np.r_[: period // 2, len(si) - period // 2 : len(si)]
            stable = np.broadcast_to(np.array(applied) == "stable", period)
            ends = ends[stable[(self._first_season + start + ends) % period]]
            level[ends] = level[np.where(ends < period, ends + period, ends - period)]
        return self._math.remove(smooth, self._math.usable_trend(level))

    def _trend(self, adjusted: FloatArray) -> FloatArray:
        stage = len(self.trend_lengths)
        self.ic_ratio = ic_ratio(adjusted[: self.observed], self.period, self._math)
        if self._given_lengths:
            length = self._given_lengths[stage]
        else:
            length = choose_trend_length(self.ic_ratio, self.period, first_pass=stage == 0)
        self.trend_lengths.append(length)
        self._end_ratio = end_ratio(length, self.period, self._end_ratio)
        trend = henderson(adjusted, length, self._end_ratio)
        usable = self._math.usable_trend(trend)
        self.trend_repaired |= usable is not trend
        return usable

    def _weights(self, irregular: FloatArray, start: int) -> FloatArray:
        first_season = (self._first_season + start) % self.period
        deviations = irregular - self._math.neutral
        if not self._by_season:
            return extreme_weights(deviations, self.period, first_season, self._limits)
        groups = (first_season + np.arange(len(irregular))) % self.period
        if isinstance(self._calendar_sigma, tuple):
            groups = np.isin(groups + 1, self._calendar_sigma).astype(np.int64)
        return grouped_weights(deviations, groups, self._limits)

    def _test_variances(self, irregular: FloatArray) -> None:
        if self._calendar_sigma == "signif":
            self._by_season = variances_differ(irregular - self._math.neutral, self.period)

    def _replace(self, table: str, si: FloatArray, name: Filter, start: int) -> FloatArray:
        """SI ratios that begin at position ``start``, with their extremes replaced."""
        irregular = self._math.irregular(si, self._seasonal(si, name, start))
        if table == "b4":
            self._test_variances(irregular)
        weights = self._weights(irregular, start)
        replaced = replace_extremes(si, weights, self.period)
        self._keep(table[0], {int(table[1:]): np.where(weights < 1, replaced, np.nan)}, start)
        return replaced

    def _keep(self, part: str, tables: dict[int, FloatArray], absent: int = 0) -> None:
        """Store tables that lack ``absent`` values at each end."""
        ends = np.full(absent, np.nan)
        for number, values in tables.items():
            self.tables[f"{part}{number}"] = np.concatenate((ends, values, ends)) if absent else values


def _with_automatic(given: Filter, chosen: str) -> Filter:
    return one_or_each(
        [chosen if name == "auto" else name for name in (given if isinstance(given, tuple) else [given])]
    )
