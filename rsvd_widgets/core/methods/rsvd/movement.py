"""What moved in a seasonal, whether through patterns or through drift."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...arrays import FloatArray
from .cycle import Cycle

_MOST_SHAPES = 3
_STILL = 1e-6  # of the fixed pattern: rounding error


@dataclass(frozen=True, eq=False)
class SeasonalMovement:
    """The singular value decomposition of a seasonal less each season's mean; in logs under a log.

    Attributes
    ----------
    shapes : DataFrame
        By season, up to three leading shapes of length 1; none if the seasonal is fixed.
    sizes : DataFrame
        The size of each shape, by the first date of each cycle.
    shares : Series
        Each shape's share of the movement's sum of squares.
    sentence : str
        The largest gain and loss, since the cycle that is least like the latest.
    """

    shapes: pd.DataFrame
    sizes: pd.DataFrame
    shares: pd.Series
    sentence: str


def what_moved(
    cycle: Cycle, parts: Mapping[str, FloatArray], seasonal: FloatArray, log: bool
) -> SeasonalMovement:
    """The decomposition of all but the fixed pattern. ``seasonal`` is the whole, in the units of the data."""
    table = _moving_table(cycle, parts)
    left, singular, right = np.linalg.svd(table - table.mean(axis=0), full_matrices=False)
    count = min(int((singular > _STILL * np.abs(parts["fixed"]).max()).sum()), _MOST_SHAPES)
    signs = np.where(left[-1, :count] < left[0, :count], -1, 1)  # a shape shows what has been gained
    numbers = pd.RangeIndex(1, count + 1, name="shape")
    seasons = pd.Index(cycle.timeline.season_names(table.shape[1]), name="season")
    return SeasonalMovement(
        pd.DataFrame(right[:count].T * signs, seasons, numbers),
        pd.DataFrame(left[:, :count] * singular[:count] * signs, cycle.row_index, numbers),
        pd.Series(singular[:count] ** 2 / (singular @ singular or 1), numbers, name="share"),
        describe_movement(cycle, parts, seasonal, log),
    )


def describe_movement(cycle: Cycle, parts: Mapping[str, FloatArray], seasonal: FloatArray, log: bool) -> str:
    """``"Since 2010 November has gained 4 points and December has lost 6."`` A point is 0.01 of a factor."""
    table = _moving_table(cycle, parts)
    if np.ptp(table, axis=0).max() <= _STILL * np.abs(parts["fixed"]).max():
        return "The seasonal is the same in every cycle."
    since = int(np.square(table - table[-1]).sum(axis=1).argmax())
    # In a fractional cycle no two values share a place, so the fixed pattern would show as movement.
    whole = _filled_table(cycle, seasonal) if isinstance(cycle.period, int) else None
    if whole is None:
        whole = np.exp(table + _filled_table(cycle, parts["fixed"]).mean(axis=0)) if log else table
    changes = (whole[-1] - whole[since]) * (100 if log else 1)
    names = cycle.timeline.season_titles(table.shape[1])
    gain, loss = int(changes.argmax()), int(changes.argmin())
    return (
        f"Since {cycle.row_name(since).removesuffix(' 00:00')} {names[gain]} has gained "
        f"{_rounded(changes[gain])}{' points' * log} and {names[loss]} has lost {_rounded(-changes[loss])}."
    )


def _moving_table(cycle: Cycle, parts: Mapping[str, FloatArray]) -> FloatArray:
    return _filled_table(cycle, parts["patterns"] + parts.get("drift", 0))


def _filled_table(cycle: Cycle, values: FloatArray) -> FloatArray:
    return np.append(values, 0)[cycle.nearest]


def _rounded(value: float) -> str:
    return np.format_float_positional(value, 2, fractional=False, trim="-")
