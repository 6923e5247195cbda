"""The effects that a method may test again, and the pre-treatment without those that it explains."""

from dataclasses import replace

import numpy as np

from ..arrays import FloatArray
from ..errors import some_of
from ..spec import RegARIMA
from ..spec.interventions import place_interventions
from ..stages import Pretreatment, Regressors, Retest
from ..timeline import Timeline
from .automatic import with_own_leap_year
from .calendar_options import found_holidays
from .design import build_design
from .edits import with_effects
from .holidays import holiday_columns
from .outliers import critical_value
from .pretreat import pretreat, rules_of
from .setup import Scaled
from .summary import describe

_MOST_CELLS = 100_000  # effects times length; beyond it regARIMA's estimates are taken as they are


def regressors_of(treated: Pretreatment, timeline: Timeline, asked: RegARIMA | None) -> Regressors:
    """The estimated effects of a series with one whole cycle; else none."""
    fit, settings, critical = treated.fit, treated.settings, critical_value(timeline.size)
    if not (fit and settings and asked and timeline.simple and fit.regressors.size <= _MOST_CELLS):
        none = np.zeros(0, np.int64)
        return Regressors(
            np.zeros((timeline.size, 0)), np.zeros(0), none.astype(str), none, frozenset(), critical
        )
    design, errors, params = (
        build_design(timeline, settings, treated.log),
        fit.stderr.to_dict(),
        fit.params.to_dict(),
    )
    design = design.select(np.isfinite([errors.get(name, np.nan) for name in design.names]))
    holidays = found_holidays(timeline, asked, settings).items()
    tested_as = {name: group for holiday, group in holidays for name in holiday_columns(timeline, holiday)}
    groups = [tested_as.get(name, group) for name, group in zip(design.names, design.groups, strict=True)]
    given = {outlier.name(timeline) for outlier in place_interventions(asked.interventions, timeline)}
    found = {group for group, outlier in zip(groups, design.outliers, strict=True) if outlier} - given
    found |= {name for name in ("trading_day", "easter") if getattr(asked, name) == "auto" and name in groups}
    return Regressors(
        design.matrix,
        np.array([params[name] for name in design.names]),
        np.array(groups, str),
        np.array([outlier.position if outlier else -1 for outlier in design.outliers], np.int64),
        frozenset(found),
        critical,
    )


def after_retest(
    before: Pretreatment, values: FloatArray, timeline: Timeline, asked: RegARIMA, retest: Retest
) -> Pretreatment:
    """The pre-treatment with a method's changes."""
    after = (
        _without_effects(before, values, timeline, asked, retest.explained) if retest.explained else before
    )
    return replace(after, settings=replace(after.settings, **retest.fields)) if after.settings else after


def _without_effects(
    before: Pretreatment, values: FloatArray, timeline: Timeline, asked: RegARIMA, dropped: frozenset[str]
) -> Pretreatment:
    """The pre-treatment estimated again without these groups, with a note."""
    assert before.settings is not None
    found = found_holidays(timeline, asked, before.settings)
    holidays = tuple(each for each in before.settings.holidays if found.get(each) not in dropped)
    settings = with_effects(before.settings, timeline, drop=dropped, holidays=holidays)
    rules = rules_of(asked)
    if "trading_day" in dropped and asked.leap_year is None:
        settings = with_own_leap_year(
            Scaled.of(values, timeline, before.log, settings, rules.estimator), settings
        )
    after = pretreat(values, timeline, "log" if before.log else "none", settings)
    assert after.fit is not None
    lines = describe(asked, settings, after.fit, bool(dropped & {"trading_day", "easter"}), rules.chooser)
    names = some_of(
        [name.replace("trading_day", "trading day").replace("easter", "Easter") for name in sorted(dropped)]
    )
    note = f"regARIMA found {names}. The seasonal patterns explain that movement, so the model leaves it out."
    return replace(
        after, summary=(*before.summary[: -len(lines)], *lines), notes=(*before.notes, *after.notes, note)
    )
