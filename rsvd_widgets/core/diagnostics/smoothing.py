"""Whether a seasonal was smoothed too little, so that it took noise out of the adjusted series.

Every filter leaves dips at the seasonal frequencies, the best one too, so a dip alone proves nothing. But
what the best filter leaves is uncorrelated with the *data* a cycle away, once both are whitened: its error is
orthogonal to all the data, and white noise to the rest of them. A seasonal that follows noise makes that
correlation negative, and one that lags makes it positive.

That holds for any method, but takes long series to show. A window given to RSVD also has a likelihood, and
its ratio to that of the data's own window is the stronger test.
"""

import math
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from ..arrays import FloatArray, zero_at_gaps
from ..result import Adjustment, stages_of, timeline_of
from ..seasonality.autoregression import autocorrelation
from ..seasonality.changes import centred_changes, winsorized
from ..seasonality.regression import fixed_pattern, whiten, whitening_filter
from .outcome import Outcome

_LEVEL = 0.01
_CRITICAL = NormalDist().inv_cdf(1 - _LEVEL)
_LEAST_SHARE = 1 / 3  # what 3x3, the shortest filter that X-11 chooses, takes of pure noise
_LEAST_FURTHER_SHARE = 0.1  # of the noise's variance, of which a window of w cycles takes 1 / w


@dataclass(frozen=True, eq=False, repr=False)
class Smoothing(Outcome):
    """The test for too little smoothing. ``lags`` says that its statistic points as clearly to too much."""

    lags: bool


def smoothing_check(fit: Adjustment) -> Smoothing | None:
    """The test for the shortest cycle, with that correlation as its statistic; None for want of data."""
    timeline, lag = timeline_of(fit), timeline_of(fit).period
    if (whitened := _whitened_changes(fit)) is None:
        return None
    rest, data, count = whitened
    together, pairs = float(rest @ data), count - 2 * lag
    if pairs < lag:
        return None
    # In Durbin and Watson's form, to which a seasonal's steady growth adds nothing at the ends.
    apart = float((rest[lag:] - rest[:-lag]) @ (data[lag:] - data[:-lag]))
    correlation = float(np.clip(1 - apart / (2 * together), -1, 1)) if together > 0 else -1.0
    # Where the data are mostly a moving seasonal, that ratio is noisy, and a dip must bear it out.
    strict = _CRITICAL / math.sqrt(pairs)
    borne_out = autocorrelation(data, lag) <= 0.5 or autocorrelation(rest, lag) < -strict
    shown = correlation if borne_out else max(correlation, autocorrelation(rest, lag))
    pvalue = math.erfc(-shown * math.sqrt(pairs / 2)) / 2
    lags, unit = correlation > strict, "year" if timeline.is_annual(timeline.periods[0]) else "cycle"
    noisy = pvalue < _LEVEL and borne_out
    reason = f"a rise in one {unit} lowers the adjusted series in the next (correlation {correlation:.2f})"
    if rejected := _rejected_window(fit):
        own, own_pvalue = rejected
        noisy, lags, pvalue = True, False, min(pvalue, own_pvalue)
        reason = f"the data reject this window, and their own is {own:.3g} {unit}s"
    found = noisy and together < (1 - _LEAST_SHARE) * float(data @ data)
    if found:
        conclusion = f"The seasonal is smoothed too little and follows noise: {reason}."
    elif pvalue < _LEVEL:
        conclusion = "The seasonal follows noise too faintly to matter."
    else:
        conclusion = "The seasonal does not follow noise."
    return Smoothing("Smoothing", correlation, pvalue, found, conclusion, [], lags)


def _rejected_window(fit: Adjustment) -> tuple[float, float] | None:
    """The data's own window and the likelihood ratio's p-value, if the given window is too short."""
    parts = stages_of(fit)[1]
    if parts.window_test is None or math.isinf(parts.window):
        return None
    own, deviance = parts.window_test()
    pvalue = math.erfc(math.sqrt(max(deviance, 0) / 2))  # chi-squared with one degree of freedom
    return (own, pvalue) if pvalue < _LEVEL and 1 / parts.window - 1 / own > _LEAST_FURTHER_SHARE else None


def _whitened_changes(fit: Adjustment) -> tuple[FloatArray, FloatArray, int] | None:
    """Those of the pre-treated series without and with its moving seasonal, and how many are known."""
    (effects, parts), period = stages_of(fit), timeline_of(fit).periods[0]
    values, seasonals = np.exp(effects.with_gaps) if effects.log else effects.with_gaps, parts.seasonals
    if parts.multiplicative:
        values, seasonals = (np.log(np.where(each > 0, each, np.nan)) for each in (values, seasonals))
    rest = centred_changes(values - seasonals.sum(axis=1), 1, parts.multiplicative)
    count = int(np.count_nonzero(~np.isnan(rest)))
    if not zero_at_gaps(rest).any():
        return None
    rest = winsorized(rest)
    rest, data = (each - fixed_pattern(each, period)[0] for each in (rest, rest + np.diff(seasonals[:, 0])))
    polynomial = whitening_filter(rest, (), most=round(period) // 2)
    return zero_at_gaps(whiten(rest, polynomial)), zero_at_gaps(whiten(data, polynomial)), count
