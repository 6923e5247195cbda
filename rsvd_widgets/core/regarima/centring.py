"""Calendar factors of high-frequency data that keep the level of the series."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from ..arrays import FloatArray
from ..stages import Pretreatment
from ..timeline import Timeline
from .calendar import has_months
from .given import user_columns


def with_level_kept(treated: Pretreatment, timeline: Timeline) -> Pretreatment:
    """Under a log, let the holiday and day-of-month factors average 1, so that totals stay.

    The regressors of months and quarters are centred already, and the user's own are taken as they are.
    """
    settings, fit, logs = treated.settings, treated.fit, treated.calendar
    if not treated.log or has_months(timeline) or settings is None or fit is None or not logs.any():
        return treated
    if (own := settings.regressors) is not None:
        logs = logs - user_columns(own, timeline) @ fit.params.reindex(own.columns, fill_value=0.0).to_numpy()
    excess = float(np.log(np.exp(logs[~treated.missing]).mean()))
    return replace(
        treated,
        linearized=treated.linearized + excess,
        calendar=treated.calendar - excess,
        extend=treated.extend and partial(_plus, treated.extend, excess),
        project=partial(_plus, treated.project, -excess),
    )


def _plus(function: Callable[..., FloatArray], amount: float, *steps: int) -> FloatArray:
    return function(*steps) + amount
