"""A few figures by which many series can be compared and sorted."""

import math

import numpy as np

from ..growth import growth
from ..result import Adjustment, on_timeline, stages_of
from .jobs import Finding

NAMES = ("Seasonality, %", "Irregular, %", "Window", "Outliers", "QS p", "Last change, %")


def statistics_of(finding: Finding) -> dict[str, float]:
    """The figures of one series, without fitting it again; NaN where it has none.

    The sizes are mean absolute effects, as a share of the level. A fixed window is infinite. The last change
    is the adjusted series' on the period, at its last value.
    """
    if (fit := finding.fit) is None:
        return dict.fromkeys(NAMES, math.nan)
    changes, last = growth(fit, 1, banded=False), np.flatnonzero(~np.isnan(on_timeline(fit, "adjusted")))[-1]
    figures = (
        _size(fit, "seasonal"),
        _size(fit, "irregular"),
        stages_of(fit)[1].window,
        len(fit.regarima.outliers) if fit.regarima else math.nan,
        finding.qs,
        changes.adjusted[last] if changes.unit else math.nan,
    )
    return dict(zip(NAMES, map(float, figures), strict=True))


def _size(fit: Adjustment, component: str) -> float:
    adjusted = on_timeline(fit, "adjusted")
    values = on_timeline(fit, component)[~np.isnan(adjusted)]
    level = 1 if fit.multiplicative else np.nanmean(np.abs(adjusted))
    return float(100 * np.abs(values - fit.multiplicative).mean() / level) if level else math.nan
