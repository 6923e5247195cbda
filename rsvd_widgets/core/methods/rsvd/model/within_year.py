"""A week or a day within the year. Its pattern has seasons of its own, so its latest state does not last."""

from dataclasses import dataclass

import numpy as np

from ....arrays import FloatArray
from ..cycle import Cycle
from .constants import WEEK_EDGE, WEEK_MEMORY
from .estimate import CycleSeasonal


def cycles_a_year(cycle: Cycle) -> int:
    """How many of a short whole cycle fill the longest one; 0 if there are too few to speak of seasons."""
    count = round(cycle.timeline.periods[-1] / cycle.period)
    return count if isinstance(cycle.period, int) and count > 24 else 0


def near_an_end(cycle: Cycle, break_row: int | None) -> bool:
    """Whether a break leaves too little on one side to show that it lasts."""
    return bool(break_row and min(break_row, cycle.rows - break_row) < WEEK_EDGE * cycles_a_year(cycle))


@dataclass(frozen=True, eq=False)
class Returning:
    """A seasonal that, beyond the series, returns to what is usual for the time of year."""

    estimate: CycleSeasonal

    def seasonal(self, before: int, after: int) -> FloatArray:
        """The seasonal, reaching so far beyond the series."""
        seasonal, cycle = self.estimate.seasonal(before, after), self.estimate.cycle
        count, period = cycles_a_year(cycle), round(cycle.period)
        if not count or not after:
            return seasonal
        inside = seasonal[:-after]
        years = inside[-2 * count * period :].reshape(2, count, period)
        years = years - years.mean(axis=2, keepdims=True)
        last_break = max((pattern.break_row or 0 for pattern in self.estimate.fit.patterns), default=0)
        usual = _usual(years, cycle.rows - last_break)
        kept = 0.5 ** (np.arange(after) / (WEEK_MEMORY * count * period))
        return np.append(inside, kept * seasonal[-after:] + (1 - kept) * np.resize(usual, after))


def _usual(years: FloatArray, since_break: int) -> FloatArray:
    """The coming year's patterns: the last year's mean, and what both of the last two years add to it."""
    count = years.shape[1]
    broken = since_break < 2 * count
    trend = 0 if broken else np.linspace(-0.5, 0.5, count)[:, None] * np.diff(years.mean(axis=1), axis=0)
    earlier, latest = years - years.mean(axis=1, keepdims=True) - trend
    repeats = np.clip(2 * (earlier * latest).sum() / ((earlier**2 + latest**2).sum() + 1e-300), 0, 1)
    if broken and repeats < 0.5:  # what came before a break that is not seasonal is over
        return years[1, -max(since_break - 1, 1) :].mean(axis=0)
    return years[1].mean(axis=0) + repeats * (earlier + latest) / 2
