"""How the components combine. The log-additive mode is the additive one, run on logs."""

import numpy as np

from ...arrays import FloatArray

_ZERO_FACTOR = 1e-8


class Additive:
    """series = trend + seasonal + irregular"""

    neutral = 0.0

    def remove(self, whole: FloatArray, part: FloatArray) -> FloatArray:
        return whole - part

    def combine(self, one: FloatArray, other: FloatArray) -> FloatArray:
        return one + other

    def total_change(self, values: FloatArray) -> float:
        """The sum of the absolute changes down the first axis."""
        return float(np.abs(values[1:] - values[:-1]).sum())

    def usable_trend(self, trend: FloatArray) -> FloatArray:
        return trend

    def irregular(self, si: FloatArray, seasonal: FloatArray) -> FloatArray:
        return self.remove(si, seasonal)

    def adjust(self, series: FloatArray, seasonal: FloatArray, trend: FloatArray) -> FloatArray:
        return self.remove(series, seasonal)

    def adjust_first(
        self, series: FloatArray, seasonal: FloatArray, trend: FloatArray, reach: int
    ) -> FloatArray:
        """As ``adjust``, when the trend is not really known for ``reach`` values at each end."""
        return self.adjust(series, seasonal, trend)

    def moderate(
        self, series: FloatArray, trend: FloatArray, irregular: FloatArray, allowed: FloatArray
    ) -> FloatArray:
        """The series with the allowed irregular in place of its own."""
        return self.remove(series, self.remove(irregular, allowed))


class Multiplicative(Additive):
    """series = trend x seasonal x irregular"""

    neutral = 1.0

    def remove(self, whole: FloatArray, part: FloatArray) -> FloatArray:
        return whole / part

    def combine(self, one: FloatArray, other: FloatArray) -> FloatArray:
        return one * other

    def total_change(self, values: FloatArray) -> float:
        with np.errstate(divide="ignore", invalid="ignore"):  # a season can be zero
            return float((np.abs(values[1:] - values[:-1]) / values[:-1]).sum())

    def usable_trend(self, trend: FloatArray) -> FloatArray:
        """Replace each value that is not positive by the mean of its nearest positive neighbours."""
        if trend.min() > 0:
            return trend
        trend, positive = trend.copy(), np.flatnonzero(trend > 0)
        for position in np.flatnonzero(trend <= 0):
            following = trend[positive[positive > position][:1]]
            trend[position] = np.mean([*trend[:position][-1:], *following])
        return trend


class PseudoAdditive(Multiplicative):
    """series = trend x (seasonal + irregular - 1)"""

    def irregular(self, si: FloatArray, seasonal: FloatArray) -> FloatArray:
        return si - seasonal + 1

    def adjust(self, series: FloatArray, seasonal: FloatArray, trend: FloatArray) -> FloatArray:
        return series - trend * (seasonal - 1)

    def adjust_first(
        self, series: FloatArray, seasonal: FloatArray, trend: FloatArray, reach: int
    ) -> FloatArray:
        adjusted = self.adjust(series, seasonal, trend)
        ends = np.r_[:reach, -reach:0]
        # The Census program divides by the factor here, and stops at a zero; the nearest trend serves then.
        if seasonal[ends].min() > _ZERO_FACTOR and series.min() > -_ZERO_FACTOR * series.max():
            adjusted[ends] = series[ends] / seasonal[ends]
        return adjusted

    def moderate(
        self, series: FloatArray, trend: FloatArray, irregular: FloatArray, allowed: FloatArray
    ) -> FloatArray:
        return series - trend * (irregular - allowed)
