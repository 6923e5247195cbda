"""The pre-treatment stage."""

from dataclasses import replace
from functools import partial

import numpy as np

from ..arrays import FloatArray
from ..errors import count_of
from ..scales.collapse import collapsed
from ..scales.modelled import Modelled
from ..spec import RegARIMA, Transform
from ..spec.regarima import LEAST_SPAN_CYCLES, PRIOR
from ..spec.spanning import span_positions
from ..stages import Pretreatment
from ..timeline import Timeline
from .arima import AIRLINE, PLAIN_AIRLINE, Order, order_text
from .calendar import has_months
from .checks import affordable, check_parameters, first_order, with_order
from .design import build_design, check_calendar
from .detection import LONG_SERIES
from .exceptional import with_odd_ratios, with_spells
from .fitting import fit_resolved
from .given import short_regressors_note
from .high_frequency import choose_high_frequency_scale, pretreat_high_frequency
from .holidays import coverage_note
from .rules import Rules
from .setup import Scaled
from .shrinkage import fit_shrunk
from .summary import describe
from .transform import choose_scale_roughly, scale_of_prior
from .x13_rules import CensusRules

LONGEST_PERIOD = 24
_RANDOM_WALK: Order = ((0, 1, 0), (0, 1, 0))


def rules_of(settings: RegARIMA | None) -> Rules:
    """The set of rules that the settings ask for."""
    return CensusRules() if settings and settings.rules else Rules()


def pretreat(
    values: FloatArray, timeline: Timeline, transform: Transform, settings: RegARIMA | None
) -> Pretreatment:
    """Choose the scale, and take out the effects that ``settings`` asks for."""
    rules = rules_of(settings)
    if settings is not None:
        check_calendar(timeline, settings)
        rules.check(settings)
    treated = _on_first_scale(values, timeline, transform, settings, rules)
    if transform != "auto" or treated.log or treated.settings is None or np.nanmin(values) <= 0:
        return treated
    if not rules.robust:
        return treated
    # Large calendar effects are noise to the first choice, and may have hidden that the effects multiply.
    assert settings is not None
    found = replace(
        treated.settings,
        order=settings.order,
        constant=settings.constant,
        interventions=settings.interventions,
    )
    if len(build_design(timeline, found, False).names) == len(build_design(timeline, settings, False).names):
        return treated
    log, why = _scale(values, timeline, transform, found, rules)
    if not log:
        return treated
    treated = _on_first_scale(values, timeline, "log", settings, rules)
    return replace(treated, summary=(*why, *treated.summary))


def _on_first_scale(
    values: FloatArray, timeline: Timeline, transform: Transform, settings: RegARIMA | None, rules: Rules
) -> Pretreatment:
    log, why = _scale(values, timeline, transform, settings or PLAIN_AIRLINE, rules)
    if settings is None:
        return Pretreatment.untreated(values, log, why)
    series = Scaled.of(values, timeline, log, settings, rules.estimator)
    if _is_high_frequency(timeline):
        fit_arima = partial(_fit_arima, rules=rules) if _has_model(timeline) else None
        treated = pretreat_high_frequency(series, settings, fit_arima)
        notes = [*treated.notes, *_cautions(series, settings)]
        return replace(treated, summary=(*why, *treated.summary), notes=tuple(notes))
    check_parameters(series, settings)
    asked, notes = affordable(series, settings)
    treated = _fit_or_fall_back(series, asked, rules)
    assert treated.settings is not None
    assert treated.fit is not None
    tested = has_months(timeline) and "auto" in (asked.trading_day, asked.easter)
    return replace(
        treated,
        summary=(*why, *describe(asked, treated.settings, treated.fit, tested, rules.chooser)),
        notes=(*notes, *treated.notes, *_cautions(series, asked)),
    )


def with_exceptional(series: Modelled, settings: RegARIMA | None) -> tuple[RegARIMA | None, tuple[str, ...]]:
    """The settings with the outliers that X-13's search would miss or multiply, and notes on them."""
    values, timeline, ratios = series.values, series.timeline, series.ratios is not None
    if settings is None or not settings.outliers or not rules_of(settings).robust:
        return settings, ()
    if ratios and _is_high_frequency(timeline):
        return settings, ()
    first, last = span_positions(settings.span, timeline)
    values = np.where(np.isin(np.arange(timeline.size), np.arange(first, last + 1)), values, np.nan)
    if np.count_nonzero(~np.isnan(values)) < LEAST_SPAN_CYCLES * timeline.period:
        return settings, ()
    if ratios:
        return with_odd_ratios(settings, values, timeline), ()
    if settings.outliers != "auto" or settings.prior is not None:
        return settings, ()
    return with_spells(settings, values, timeline, _is_high_frequency(timeline), series.transform == "none")


def _has_model(timeline: Timeline) -> bool:
    """Whether a seasonal ARIMA model can hold the series' cycles."""
    return timeline.simple and timeline.period <= LONGEST_PERIOD


def _is_high_frequency(timeline: Timeline) -> bool:
    """Whether no seasonal ARIMA model will do, or its exact search is too slow, as for years of days."""
    like_months = timeline.clock.like_months or (not timeline.dated and 12 % timeline.period == 0)
    return not _has_model(timeline) or (timeline.size > LONG_SERIES and not like_months)


def _fit_arima(series: Scaled, settings: RegARIMA, rules: Rules) -> Pretreatment:
    check_parameters(series, settings)
    return _fit_or_fall_back(series, settings, rules)


def _scale(
    values: FloatArray, timeline: Timeline, transform: Transform, settings: RegARIMA, rules: Rules
) -> tuple[bool, tuple[str, ...]]:
    if transform != "auto" or np.nanmin(values) <= 0:
        return transform == "log", ()
    if settings.prior is not None:
        log, reason = scale_of_prior(settings.prior)
    elif rules.robust and (collapse := collapsed(values, timeline)).any():
        when = timeline.describe(int(collapse.argmax()))
        log, reason = (
            True,
            f"Logs were taken, because the usual amounts cannot hold in the collapse of {when}.",
        )
    elif _is_high_frequency(timeline):
        log, reason = choose_high_frequency_scale(values, timeline, settings)
    else:
        try:
            log, reason = rules.choose_scale(values, timeline, settings)
        except np.linalg.LinAlgError:
            log, reason = choose_scale_roughly(values, timeline.period)
    return log, (reason,)


def _fit_or_fall_back(series: Scaled, asked: RegARIMA, rules: Rules) -> Pretreatment:
    """Fit the settings; if the arithmetic fails, the airline model, and then one with nothing to optimise."""
    period = series.timeline.period
    try:
        return _fit(series, asked, rules)
    except np.linalg.LinAlgError:
        pass
    try:
        treated = _fit(series, with_order(asked, AIRLINE, period), rules)
    except np.linalg.LinAlgError:
        treated = _fit(series, replace(with_order(asked, _RANDOM_WALK, period), outliers=None), rules)
    assert treated.fit is not None
    failed = "automatic model" if asked.order == "auto" else f"model {order_text(first_order(asked))}"
    note = f"The {failed} could not be estimated, so {order_text(treated.fit.order)} is used."
    return replace(treated, notes=(note, *treated.notes))


def _fit(series: Scaled, asked: RegARIMA, rules: Rules) -> Pretreatment:
    settings, notes = rules.resolve(series, asked)
    treated = fit_shrunk(series, asked, settings) if settings.shrink else fit_resolved(series, settings)
    return replace(treated, notes=(*notes, *treated.notes))


def _cautions(series: Scaled, settings: RegARIMA) -> list[str]:
    timeline, span = series.timeline, series.span
    notes = [coverage_note(timeline, holiday) for holiday in settings.holidays]
    if settings.regressors is not None:
        notes.append(short_regressors_note(settings.regressors, timeline))
    if settings.prior is not None:
        read = "factors" if series.log else "amounts"
        changed = count_of(int(np.count_nonzero(series.prior)), "value")
        to = (settings.components or {}).get(PRIOR, "irregular")
        fate = "stays out of the adjusted series" if to == "calendar" else f"returns to the {to}"
        notes.append(f"The prior adjustment is read as {read}. It changes {changed}, and {fate}.")
    if span != series.whole().span:
        sought = ", and outliers are sought only there" if settings.outliers else ""
        notes.append(
            f"The model is estimated on {timeline.describe(span.start)} to "
            f"{timeline.describe(span.stop - 1)}{sought}."
        )
    return [note for note in notes if note]
