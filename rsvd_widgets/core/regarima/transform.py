"""The choice between logs and levels."""

import numpy as np
import pandas as pd

from ..arrays import FloatArray
from ..spec import RegARIMA
from ..spec.interventions import Outlier, place_interventions
from ..spec.regarima import LEAST_SPAN_CYCLES
from ..spec.spanning import span_positions
from ..timeline import Timeline
from .arima import Arima
from .checks import affordable, first_order
from .design import build_design
from .edits import with_effects
from .exceptional import wild_changes
from .given import prior_scale
from .likelihood import ROUGH, maximise
from .outliers import critical_value
from .setup import Scaled, set_up

_LOG_ADVANTAGE = 2.0  # X-13 keeps the log unless levels are better by this much AICc
_LOG_ADVANTAGE_IF_EXCEPTIONAL = 10.0  # wrong amounts cost more than needless logs once the level jumps
_SCALE_STEPS = 30


def choose_scale(values: FloatArray, timeline: Timeline, settings: RegARIMA) -> tuple[bool, str]:
    """Whether to take logs of a positive series, and why, by AICc under the given order or the airline's.

    Only the ordinary part counts. A fall is always smaller in levels, so a lockdown would speak for them.
    """
    ordinary, settings, exceptional = _ordinary_part(values, timeline, settings)
    scales = [Scaled.of(ordinary, timeline, log, settings) for log in (True, False)]
    settings, _ = affordable(scales[1], settings)
    order, criteria = first_order(settings), []
    for series in scales:
        setup = set_up(
            series,
            build_design(timeline, settings, series.log),
            order,
            series.estimator.has_constant(settings, order),
            {},
        )
        estimate = maximise(setup.regression, Arima.start(order, timeline.period), ROUGH / 10)
        # One term for each that the likelihood has, wherever the gaps lie; else the units would count.
        logs = (series.values + series.prior)[series.span] * series.log
        logs = logs[~np.isnan(logs)][-setup.regression.size :]
        criteria.append(
            estimate.aicc + 2 * setup.regression.size * float(logs.mean()) - _tail_excess(estimate.residuals)
        )
    in_logs, in_levels = criteria
    log = in_logs <= in_levels + (_LOG_ADVANTAGE_IF_EXCEPTIONAL if exceptional else _LOG_ADVANTAGE)
    verdict = (
        "levels fit better" if not log else "logs fit better" if in_logs < in_levels else "logs fit as well"
    )
    where = " without the exceptional values" if exceptional else ""
    figures = f"AICc {in_logs:.1f} in logs, {in_levels:.1f} in levels"
    return log, f"{scale_name(log)}, because {verdict}{where} ({figures})."


def _tail_excess(innovations: FloatArray) -> float:
    """The normal deviance less one whose tails, past an outlier's critical value, follow a power law."""
    squares, limit = innovations**2 + 1e-300, critical_value(len(innovations)) ** 2
    variance = normal = squares.mean()
    for _ in range(_SCALE_STEPS):
        variance = np.minimum(squares, limit * variance).mean()
    ratios = squares / (limit * variance)
    robust = limit * (np.minimum(ratios, 1) + np.log(np.maximum(ratios, 1))).sum()
    return float(len(squares) * (np.log(normal / variance) + 1) - robust)


def _ordinary_part(
    values: FloatArray, timeline: Timeline, settings: RegARIMA
) -> tuple[FloatArray, RegARIMA, bool]:
    """The ordinary values, the settings with a shift at each wild change, and whether any is exceptional.

    Additive outliers are left out. So is the cycle around each wild change, which is seldom quiet.
    """
    placed = place_interventions(settings.interventions, timeline)
    single = [outlier.position for outlier in placed if outlier.kind == "AO"]
    first, last = span_positions(settings.span, timeline)
    left = values.copy()
    left[single] = np.nan
    spare = np.count_nonzero(~np.isnan(left[first : last + 1])) - LEAST_SPAN_CYCLES * timeline.period
    if spare < 1:
        return values, settings, False
    wild = wild_changes(left, timeline.period).tolist()
    wild = wild if len(wild) < spare / 2 else []
    unsettled, reach = np.zeros(timeline.size, bool), timeline.period // 2
    for position in wild:
        unsettled[max(position - reach, 0) : position + reach] = True
    if np.count_nonzero(unsettled) < spare / 2:
        left[unsettled] = np.nan
    jumps = [Outlier(position, "LS" if position < timeline.size - 1 else "AO") for position in wild]
    dropped = [Outlier(position, "AO").name(timeline) for position in single]
    return left, with_effects(settings, timeline, drop=dropped, add=jumps), bool(single or wild)


def scale_of_prior(prior: pd.Series) -> tuple[bool, str]:
    """The scale that a prior adjustment calls for, and why."""
    log = prior_scale(prior) == "log"
    return log, f"{scale_name(log)}, because the prior adjustment holds {'factors' if log else 'amounts'}."


def choose_scale_roughly(values: FloatArray, period: int) -> tuple[bool, str]:
    """The same choice without a model, from the size of the changes left after differencing."""

    def roughness(series: FloatArray) -> float:
        changes = np.diff(series[period:] - series[:-period])
        changes = changes[~np.isnan(changes)]
        return float(changes @ changes)

    relative = values / np.exp(np.nanmean(np.log(values)))
    log = roughness(np.log(relative)) < roughness(relative)
    return log, f"{scale_name(log)}, because the changes are more even in {'logs' if log else 'levels'}."


def scale_name(log: bool) -> str:
    """The choice, as a sentence opens with it."""
    return "Logs were taken" if log else "No log was taken"
