"""What any user expects of an adjusted series: the sign and the level of the data."""

from dataclasses import replace

import numpy as np
from scipy.ndimage import maximum_filter1d

from .arrays import FloatArray, median
from .errors import InputError, count_of
from .result import Adjustment, on_timeline, stages_of, timeline_of
from .scales.collapse import collapsed
from .scales.seasons import in_empty_season
from .scales.zeros import zero_stretches

_NEAR_ZERO = 0.25  # a factor below it multiplies the noise by more than 4
_WIDEST_RANGE = 1e11  # leaves five of a float's sixteen digits


def negative_values(fit: Adjustment) -> str | None:
    """A sentence on the negative adjusted values of a series that has none itself."""
    negative = fit._sample.positions[fit._components["adjusted"] < 0]
    if not len(negative) or (fit._components["observed"] < 0).any():
        return None
    return (
        f"The series is never negative, but the adjustment has {count_of(len(negative), 'negative value')}, "
        f"the first in {timeline_of(fit).describe(int(negative.min()))}."
    )


def sign_remedy(fit: Adjustment) -> str:
    """The call that gives no negative values."""
    method = fit.spec.method
    if fit.spec.regarima and fit.spec.regarima.prior is not None:
        return "Try adjust(y), without the prior."
    return (
        f"Try adjust(y, {'RSVD' if method._takes_zeros else method.kind}()), which picks a scale without any."
    )


def with_sign_note(fit: Adjustment) -> Adjustment:
    """The fit, with a note if it has negative values that the series has not."""
    fault = negative_values(fit)
    return replace(fit, notes=[*fit.notes, f"{fault} {sign_remedy(fit)}"]) if fault else fit


def require_precision(fit: Adjustment) -> None:
    """Refuse a fit in levels to a few values so large that all others are lost in their rounding."""
    if fit.multiplicative:
        return
    values, timeline = fit._sample.values, timeline_of(fit)
    usual = float(median(np.abs(values[~np.isnan(values)])))
    huge = np.flatnonzero(np.abs(values) > _WIDEST_RANGE * usual)
    if usual and 0 < len(huge) < timeline.size // timeline.periods[-1]:
        raise InputError(
            f"The series is {values[huge[0]]:.3g} in {timeline.describe(huge[0])} and usually about "
            f"{usual:.3g}, which is lost in rounding beside it. If that marks a missing value, write NaN."
        )


def scale_fault(fit: Adjustment) -> str | None:
    """Why the fit's scale does not suit the series, if it plainly does not."""
    if negative_values(fit):
        return "in levels some adjusted values would be negative"
    if not fit.multiplicative:
        return None
    observed, reach = np.nan_to_num(fit._sample.values), round(timeline_of(fit).periods[-1])
    beyond_peaks = on_timeline(fit, "adjusted") > maximum_filter1d(observed, 2 * reach + 1)
    if (beyond_peaks & (on_timeline(fit, "seasonal") < _NEAR_ZERO)).any():
        return "factors near zero would lift a low season above the peaks"
    return None


def cycle_totals(fit: Adjustment) -> tuple[FloatArray, FloatArray, list[int]]:
    """For each whole year, or longest cycle: the total of the seasonal, that of the sizes, and its start.

    The seasonal is taken as amounts, and the sizes are the absolute values that still hold it. The fit
    stands in for gaps. Cycles that touch a closure or a collapse are left out: their totals rightly move.
    """
    timeline, parts, values = timeline_of(fit), stages_of(fit)[1], fit._sample.values
    period, gaps = timeline.periods[-1], np.isnan(values)
    adjusted = np.where(gaps, parts.trend, on_timeline(fit, "adjusted"))
    if fit.multiplicative:
        amounts = adjusted * (parts.seasonals.prod(axis=1) - 1)
    else:
        amounts = np.where(gaps, parts.seasonals.sum(axis=1), on_timeline(fit, "seasonal"))
    occurs, known = ~in_empty_season(values, timeline), np.flatnonzero(~gaps)
    rows = (timeline.extended(1, 1).cycle_time(period) + 1e-9).astype(np.int64)
    excluded = np.append(
        rows[[known[0], known[-1] + 2]],
        rows[1:-1][
            zero_stretches(values, period)
            | collapsed(values, timeline)
            | (adjusted == 0) & fit.multiplicative
        ],
    )
    whole = np.setdiff1d(np.arange(excluded[0], excluded[1]), excluded)
    totals = [
        np.bincount(rows[1:-1], each * occurs)[whole].astype(float)
        for each in (amounts, np.abs(adjusted + amounts))
    ]
    return totals[0], totals[1], np.searchsorted(rows[1:-1], whole).tolist()
