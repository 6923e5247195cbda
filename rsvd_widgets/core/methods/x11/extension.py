"""Before and after the passes: the series that X-11 is given, and the seasonal beyond its end."""

from dataclasses import replace
from typing import Any

import numpy as np

from ...arrays import FloatArray
from ...errors import InputError
from ...regarima import pretreat
from ...stages import Problem
from ..seats.airline import without_gaps
from .passes import Passes


def extended_series(problem: Problem, mode: str) -> tuple[FloatArray, tuple[str, ...]]:
    """The linearized series in the data's units, with one cycle of forecasts if there is a model."""
    pretreatment, size = problem.pretreatment, problem.timeline.size
    series, notes = without_gaps(problem)
    if mode == "pseudo-additive" and not pretreatment.log:
        series = np.where(pretreatment.missing, series.clip(0), series)
    if pretreatment.extend:
        if "forecasts" not in problem.memo:
            problem.memo["forecasts"] = pretreatment.extend(0, problem.timeline.period)[size:]
        series = np.concatenate((series, problem.memo["forecasts"]))
    if pretreatment.log:
        return np.exp(series), notes
    if mode == "pseudo-additive" and (series[size:] < 0).any():
        return series[:size], (
            *notes,
            "Some forecasts are negative, so the pseudo-additive X-11 ran without them.",
        )
    return series, notes


def for_pseudo_additive(problem: Problem) -> tuple[Problem, tuple[str, ...]]:
    """Refuse negative data; leave out automatic additive effects that would move the seasons at zero."""
    _refuse_negative(problem)
    asked, found = problem.regarima, problem.pretreatment
    if asked is None or found.settings is None or found.log:
        return problem, ()
    moved = (found.linearized < 0) | ((problem.values == 0) & (found.linearized != 0))
    off: dict[str, Any] = {name: None for name in ("trading_day", "easter") if getattr(asked, name) == "auto"}
    if not (moved & ~found.missing).any() or not (off or asked.outliers):
        return problem, ()
    if "given effects" not in problem.memo:
        settings = replace(asked, outliers=None, **off)
        problem.memo["given effects"] = pretreat(problem.values, problem.timeline, "none", settings), {}
    pretreatment, memo = problem.memo["given effects"]
    note = (
        "Additive effects would move the seasons at or near zero, so no automatic outliers or calendar "
        "effects were taken out before the pseudo-additive X-11."
    )
    return replace(problem, pretreatment=pretreatment, memo=memo), (note,)


def _refuse_negative(problem: Problem) -> None:
    negative = np.flatnonzero(problem.values < 0)
    if len(negative):
        raise InputError(
            f"The pseudo-additive mode needs values of zero or more, and the series is "
            f"{problem.values[negative[0]]:g} in {problem.timeline.describe(int(negative[0]))}. "
            "Use X11(mode='additive')."
        )


def project_seasonal(run: Passes, level: float, steps: int) -> FloatArray:
    """The seasonal of the next cycle, repeated. ``level`` is the factor of the last level shift."""
    factors, period = run.tables["d10"], run.period
    ahead = last = factors[-period:]
    if len(factors) == run.observed:  # without forecasts, X-11 carries on half of the latest change
        before = factors[-2 * period : -period]
        ahead = last * np.sqrt(last / before) if run.mode == "log-additive" else last + (last - before) / 2
        if run.mode != "additive":
            ahead = np.where(ahead > 0, ahead, last)
    if run.mode == "pseudo-additive":
        ahead = level * run.tables["d12"][run.observed - 1] * (ahead - 1)
    return np.resize(ahead, steps)
