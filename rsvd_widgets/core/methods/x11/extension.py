"""Before and after the passes: the series that X-11 is given, and the seasonal beyond its end."""

from dataclasses import replace
from typing import Any

import numpy as np

from ...arrays import FloatArray
from ...errors import InputError
from ...stages import Problem
from ..airline import without_gaps
from ..ends import continued_seasonal, continued_trend
from .passes import Passes


def extension_lengths(problem: Problem) -> tuple[int, int]:
    """How many backcasts and forecasts X-11 is given: one cycle ahead, unless the settings say otherwise."""
    settings = problem.pretreatment.settings
    if not problem.pretreatment.extend or settings is None:
        return 0, 0
    return settings.backcasts, problem.timeline.period if settings.forecasts is None else settings.forecasts


def extended_series(problem: Problem, mode: str, span: slice) -> tuple[FloatArray, int, tuple[str, ...]]:
    """The linearized span in the data's units with its extensions, and the number of backcasts."""
    pretreatment, (before, after) = problem.pretreatment, extension_lengths(problem)
    series, notes = without_gaps(problem)
    if mode == "pseudo-additive" and not pretreatment.log:
        series = np.where(pretreatment.missing, series.clip(0), series)
    series = known = series[span]
    if pretreatment.extend:
        if "extended" not in problem.memo:
            problem.memo["extended"] = pretreatment.extend(before, after)
        extended = problem.memo["extended"]
        series = np.concatenate(
            (extended[span.start :][:before], known, extended[before + span.stop :][:after])
        )
    if pretreatment.log:
        return np.exp(series), before, notes
    if mode == "pseudo-additive" and (series < 0).sum() > (known < 0).sum():
        return (
            known,
            0,
            (*notes, "Some forecasts are negative, so the pseudo-additive X-11 ran without them."),
        )
    return series, before, notes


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
        problem.memo["given effects"] = problem.refit("none", settings), {}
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


def whole_tables(run: Passes, problem: Problem, span: slice) -> dict[str, FloatArray]:
    """Tables D10 and D12 on the whole timeline."""
    filled, seasonal, trend = (
        without_gaps(problem)[0],
        *(run.tables[n][run.backcasts : run.observed] for n in ("d10", "d12")),
    )
    ahead = _coming_factors(run, len(filled) - span.stop)
    trend = continued_trend(trend, filled, span, run.period, problem.pretreatment.log)
    return {
        "d10": continued_seasonal(seasonal, span.start, ahead, run.period),
        "d12": trend.clip(0) if run.mode == "pseudo-additive" else trend,
    }


def project_seasonal(run: Passes, skipped: int, level: float, steps: int) -> FloatArray:
    """The seasonal after ``skipped`` missing values. The pseudo-additive one is scaled by ``level``."""
    ahead = _coming_factors(run, skipped + steps)[skipped:]
    return level * (ahead - 1) if run.mode == "pseudo-additive" else ahead


def _coming_factors(run: Passes, steps: int) -> FloatArray:
    """The factors of the forecasts, and then their last cycle again and again."""
    factors, period = run.tables["d10"], run.period
    ahead = last = factors[-period:]
    if len(factors) == run.observed:  # without forecasts, X-11 carries on half of the latest change
        before = factors[-2 * period : -period]
        ahead = last * np.sqrt(last / before) if run.mode == "log-additive" else last + (last - before) / 2
        if run.mode != "additive":
            ahead = np.where(ahead > 0, ahead, last)
    return np.append(factors[run.observed :], np.resize(ahead, steps))[:steps]
