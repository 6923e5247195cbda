"""The direct adjustment of the quarters, where the user has none."""

from functools import lru_cache

import numpy as np
import pandas as pd

from ..arrays import FloatArray
from ..diagnostics.adequacy import adequacy_test
from ..errors import InputError
from ..methods.rsvd import RSVD
from ..methods.stl import STL
from ..methods.x11 import X11
from ..pipeline import Pipeline
from ..result import Adjustment, on_timeline, stages_of
from ..spec import Method, RegARIMA, Spec, Transform
from ..timeline.clock import Clock
from .quarters import QUARTER_ENDS, Quarters

# Ever more flexible: the direct adjustment is only of use if it is adequate itself.
_FILTERS: tuple[Method, ...] = (X11(), X11(seasonal_filter="3x3"), STL(seasonal_window=7))
_RSVD_FIRST = (RSVD(), *_FILTERS)
_OUTLIERS_ONLY = RegARIMA(order=((0, 1, 1), (0, 1, 1)), trading_day=False, easter=None)

Direct = tuple[FloatArray, str]  # the adjusted quarterly sums, and the name of the method


def direct_of_fit(fit: Adjustment, quarters: Quarters) -> Direct:
    """Adjust the quarters of the series that ``fit`` decomposed, and put its outliers back.

    Sharing the months' calendar effects and outliers leaves only seasonality between direct and indirect.
    The costly part does not depend on the smoothing, rank or breaks, so a slider step finds it ready.
    A quarter with a closure has no direct value.
    """
    pretreatment, _ = stages_of(fit)
    outliers = pretreatment.trend_effects + pretreatment.irregular_effects
    linearized, months = pretreatment.with_gaps, on_timeline(fit, "adjusted")
    sums = quarters.sums(np.exp(linearized) if pretreatment.log else linearized)
    methods = _RSVD_FIRST if type(fit.spec.method) is RSVD else _FILTERS
    scale: Transform = "log" if pretreatment.log else "none" if fit.spec.transform == "none" else "auto"
    adjusted, title = _adjusted(quarters, sums, methods, scale, None)
    if fit.spec.transform != "none":
        months = np.where(months == 0, np.nan, months)
    # An outlier counts by its month's share of the adjusted quarter. That of the raw one is seasonal.
    without = quarters.sums(months / np.exp(outliers) if pretreatment.log else months - outliers)
    whole = quarters.sums(months)
    return (adjusted * whole / without if pretreatment.log else adjusted + whole - without), title


def direct_of_sums(sums: FloatArray, quarters: Quarters, raw: bool, additive: bool) -> Direct:
    """Adjust quarterly sums. Those of adjusted months have no calendar effects left to look for."""
    methods, regarima = (_RSVD_FIRST, RegARIMA()) if raw else (_FILTERS, _OUTLIERS_ONLY)
    return _adjusted(quarters, sums, methods, "none" if additive else "auto", regarima)


def _adjusted(
    quarters: Quarters,
    sums: FloatArray,
    methods: tuple[Method, ...],
    transform: Transform,
    regarima: RegARIMA | None,
) -> Direct:
    timeline = quarters.timeline
    return _first_adequate(timeline.clock, timeline.first, sums.tobytes(), methods, transform, regarima)


@lru_cache(maxsize=8)
def _first_adequate(
    clock: Clock,
    first: int,
    sums: bytes,
    methods: tuple[Method, ...],
    transform: Transform,
    regarima: RegARIMA | None,
) -> Direct:
    """The first method's result that passes the root test; if none does, the first that could be made."""
    series = pd.Series(np.frombuffer(sums))
    if clock.unit == "month":
        months = pd.DatetimeIndex(clock.starts(first + np.arange(len(series)))).to_period("M")
        series.index = months.asfreq(QUARTER_ENDS[clock.shift])
    pipeline, tried, refusal = Pipeline(series), [], ""
    for method in methods:
        try:
            fit = pipeline.run(Spec(method, 4, transform, regarima))
        except InputError as error:
            refusal = refusal or str(error)
            continue
        tried.append((on_timeline(fit, "adjusted"), method._title))
        if adequacy_test(tried[-1][0], 4).adequate:
            return tried[-1]
    if not tried:
        raise InputError(f"The quarters cannot be adjusted directly. {refusal} Or give quarterly_adjusted.")
    return tried[0]
