"""The choice between logs and levels."""

import numpy as np
import pandas as pd

from ..arrays import FloatArray
from ..spec import RegARIMA
from ..timeline import Timeline
from .arima import Arima
from .checks import affordable, first_order
from .design import build_design
from .given import prior_scale
from .likelihood import ROUGH, maximise
from .setup import Scaled, has_constant, set_up

_LOG_ADVANTAGE = 2.0  # X-13 keeps the log unless levels are better by this much AICc


def choose_scale(values: FloatArray, timeline: Timeline, settings: RegARIMA) -> tuple[bool, str]:
    """Whether to take logs of a positive series, and why, by AICc under the given order or the airline's."""
    if settings.prior is not None:
        return scale_of_prior(settings.prior)
    scales = [Scaled.of(values, timeline, log, settings) for log in (True, False)]
    settings, _ = affordable(scales[1], settings)
    order, criteria = first_order(settings), []
    for series in scales:
        setup = set_up(
            series, build_design(timeline, settings, series.log), order, has_constant(settings, order), {}
        )
        estimate = maximise(setup.regression, Arima.start(order, timeline.period), ROUGH / 10)
        criteria.append(estimate.aicc - 2 * series.log_jacobian(order))
    in_logs, in_levels = criteria
    log = in_logs <= in_levels + _LOG_ADVANTAGE
    verdict = (
        "levels fit better" if not log else "logs fit better" if in_logs < in_levels else "logs fit as well"
    )
    return (
        log,
        f"{scale_name(log)}, because {verdict} (AICc {in_logs:.1f} in logs, {in_levels:.1f} in levels).",
    )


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
