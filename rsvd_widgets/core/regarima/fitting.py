"""The last estimation, from resolved settings alone, and the effects and forecasts that follow from it."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np
import pandas as pd

from ..arrays import FloatArray, loadings
from ..errors import require_whole, some_of
from ..spec import RegARIMA
from ..spec.regarima import PRIOR
from ..stages import Pretreatment, RegARIMAFit
from ..timeline import Timeline
from .arima import Arima, difference
from .banded import continue_series
from .calendar import has_months, has_trading_days, leap_days
from .centring import with_level_kept
from .design import Design, build_design, fixed_seasonal
from .given import prior_effects
from .likelihood import Estimate, arma_standard_errors
from .setup import CONSTANT, Scaled, Setup, collinearity_note, constant_column, set_up


@dataclass(frozen=True, eq=False)
class Projector(ABC):
    """Continues the linearized series and the regression effects beyond the timeline."""

    series: Scaled
    settings: RegARIMA
    effects: dict[str, float]

    @abstractmethod
    def extend(self, before: int, after: int) -> FloatArray:
        """The linearized series over the whole timeline, with that many backcasts and forecasts."""

    def project(self, steps: int) -> FloatArray:
        """The calendar effect of the coming periods."""
        return self._effects_ahead(replace(self.settings, interventions=()), steps)

    def forecast(self, steps: int, extend: Callable[[int, int], FloatArray] | None = None) -> pd.Series:
        """The coming values on the scale of the data; ``extend`` may bring another model's forecasts."""
        timeline = self.series.timeline
        index, positions = timeline.ahead(require_whole("steps", steps, 1))
        ahead = np.maximum(positions - timeline.size, 0)
        reach = int(ahead.max()) + 1
        longer = timeline.extended(after=reach)
        values = (extend or self.extend)(0, reach)[-reach:] + self._effects_ahead(self.settings, reach)
        values += prior_effects(self.settings.prior, longer, self.series.log)[-reach:]
        return pd.Series((np.exp(values) if self.series.log else values)[ahead], index, name="forecast")

    @abstractmethod
    def _effects_ahead(self, settings: RegARIMA, steps: int) -> FloatArray: ...


@dataclass(frozen=True, eq=False)
class Forecaster(Projector):
    """The continuation under a seasonal ARIMA model.

    Attributes
    ----------
    observed
        The positions from the first observation to the last; ``linearized`` holds just those.
    mean
        The mean of the differenced series.
    linearized
        Without the fixed seasonal, which ``extend`` adds.
    """

    model: Arima
    mean: float
    linearized: FloatArray
    observed: slice

    def extend(self, before: int, after: int) -> FloatArray:
        """The linearized series over the whole timeline, with that many backcasts and forecasts."""
        series, (regular, seasonal) = self.series, self.model.order
        fixed = fixed_seasonal(series.timeline.extended(before, after), self.settings, self.effects)
        before, after = before + self.observed.start, after + series.timeline.size - self.observed.stop
        backcasts = self._ahead(self.linearized[::-1], self.mean * (-1) ** (regular[1] + seasonal[1]), before)
        first = series.span.start if series.estimator.forecasts_from_span else self.observed.start
        recent = self.linearized[first - self.observed.start :]
        return (
            np.concatenate(
                (
                    backcasts[::-1],
                    self.linearized,
                    self._ahead(recent, self.mean, after, self.observed.stop - series.span.stop),
                )
            )
            + fixed
        )

    def project(self, steps: int) -> FloatArray:
        """The calendar effect of the coming periods."""
        settings, longer = self.settings, self.series.timeline.extended(after=steps)
        others = [name for name, to in (settings.components or {}).items() if to != "calendar"]
        own = (
            None if settings.regressors is None else settings.regressors.drop(columns=others, errors="ignore")
        )
        calendar = self._effects_ahead(
            replace(settings, interventions=(), regressors=own, components=None), steps
        )
        prior = settings.prior if _prior_component(settings) == "calendar" else None
        return calendar + prior_effects(prior, longer, self.series.log)[-steps:]

    def _effects_ahead(self, settings: RegARIMA, steps: int) -> FloatArray:
        timeline = self.series.timeline
        design = build_design(timeline.extended(after=steps), settings, self.series.log)
        effects = np.array([self.effects.get(name, 0.0) for name in design.names])
        return (design.offset + design.matrix @ effects)[timeline.size :]

    def _ahead(self, values: FloatArray, mean: float, steps: int, unmodelled: int = 0) -> FloatArray:
        if not steps:
            return np.zeros(0)
        model = self.model
        errors = difference(values, model.order, model.period) - mean
        coming = self.series.estimator.forecast(errors, model, steps, unmodelled)
        return continue_series(values, model.differencing, coming + mean)[len(values) :]


def fit_resolved(series: Scaled, settings: RegARIMA) -> Pretreatment:
    """Estimate a model in which nothing is left to choose, and take its effects out of the series."""
    timeline, order, held = series.timeline, settings._known_order, dict(settings.parameters or {})
    design, constant = (
        build_design(timeline, settings, series.log),
        series.estimator.has_constant(settings, order),
    )
    setup = set_up(series, design, order, constant, held)
    estimate = series.estimator.estimate(setup.regression, settings, timeline.period)
    stages, whole = [(setup, estimate)], series.whole()
    if whole.span != series.span:
        # Gaps and interventions beyond the model span are estimated with the span's coefficients held.
        outside = set_up(whole, design, order, constant, held | _effects(setup, estimate))
        stages.append((outside, Estimate(outside.regression, estimate.model)))
    effects, errors = dict(held), dict[str, float]()
    for stage in stages:
        effects |= _effects(*stage)
        errors |= _by_name(stage[0], np.sqrt(stage[1].effects_covariance.diagonal()))
    last, last_estimate = stages[-1]
    notes = _dropped_notes(last, _unseen_holidays(design, settings)) + _leap_week_notes(timeline, settings)
    design, apart = design.with_fixed_seasonal(), design.fixed_seasonal
    design = design.select(np.array([name in effects for name in design.names], dtype=bool))
    weights = np.array([effects[name] for name in design.names])
    linearized = last.filled - design.matrix[whole.span] @ (weights * np.isin(design.names, last.names))
    linearized[last.gaps] -= last_estimate.effects[: len(last.gaps)]
    mean = effects[CONSTANT] if constant else 0.0
    forecaster = Forecaster(series, settings, effects, estimate.model, mean, linearized, whole.span)
    weights[[name in apart for name in design.names]] = 0
    calendar, trend, prior = design.calendar, design.returning_to("trend"), _prior_component(settings)
    treated = Pretreatment(
        log=series.log,
        missing=np.isnan(series.values),
        linearized=forecaster.extend(0, 0),
        calendar=design.offset + design.matrix @ (weights * calendar) + series.prior * (prior == "calendar"),
        trend_effects=design.matrix @ (weights * trend) + series.prior * (prior == "trend"),
        irregular_effects=series.prior * (prior == "irregular")
        + design.matrix @ (weights * (~calendar & ~trend)),
        calendar_errors=_calendar_errors(design, setup, estimate),
        settings=settings,
        fit=_public_fit(forecaster, design, setup, estimate, errors),
        extend=forecaster.extend,
        project=forecaster.project,
        notes=tuple(notes),
    )
    return with_level_kept(treated, timeline)


def _prior_component(settings: RegARIMA) -> str:
    return (settings.components or {}).get(PRIOR, "irregular") if settings.prior is not None else "irregular"


def _effects(setup: Setup, estimate: Estimate) -> dict[str, float]:
    return _by_name(setup, estimate.effects)


def _by_name(setup: Setup, values: FloatArray) -> dict[str, float]:
    return dict(zip(setup.names, values[len(setup.gaps) :].tolist(), strict=True))


def _dropped_notes(setup: Setup, unseen: set[str]) -> list[str]:
    return [collinearity_note(name, others) for name, others in setup.dropped.items() if name not in unseen]


def _leap_week_notes(timeline: Timeline, settings: RegARIMA) -> list[str]:
    """A caution where a retail calendar's 53rd week was neither asked for, ruled out nor weighed."""
    if settings.leap_year is not None or not has_months(timeline) or has_trading_days(timeline):
        return []
    long = [timeline.describe(int(position)) for position in np.flatnonzero(leap_days(timeline) > 0)]
    note = (
        f"The 53rd week in {some_of(long)} stays in the adjusted series. For sales and other sums, "
        "RegARIMA(leap_year=True) removes it under every method but X13."
    )
    return [note] if long else []


def _unseen_holidays(design: Design, settings: RegARIMA) -> set[str]:
    """Those of a country's many holidays that never fall in the series, and need no mention."""
    countries = tuple(f"{getattr(holiday, 'name', holiday)} " for holiday in settings.holidays)
    absent = np.count_nonzero(design.matrix, axis=0) == 0
    return {name for name in compress(design.names, absent) if name.startswith(countries)}


def _calendar_errors(design: Design, setup: Setup, estimate: Estimate) -> FloatArray:
    names = [name for name, calendar in zip(design.names, design.calendar, strict=True) if calendar]
    names = [name for name in names if name in setup.names]
    columns = design.matrix[:, [design.names.index(name) for name in names]]
    places = [len(setup.gaps) + setup.names.index(name) for name in names]
    return loadings(columns, estimate.effects_covariance[np.ix_(places, places)])


def _public_fit(
    forecaster: Forecaster, design: Design, setup: Setup, estimate: Estimate, errors: dict[str, float]
) -> RegARIMAFit:
    series, model = forecaster.series, estimate.model
    timeline, names, matrix = series.timeline, design.names, design.matrix
    if series.estimator.has_constant(forecaster.settings, model.order):
        names = [CONSTANT, *names]
        matrix = np.column_stack((constant_column(model.order, model.period, timeline.size), matrix))
    arma_errors = np.full(len(model.free), np.nan)
    arma_errors[model.free] = arma_standard_errors(estimate)
    index, count = pd.Index(names + model.names), len(estimate.residuals)
    residuals = estimate.covariance.innovations(estimate.errors)[-count:]
    jacobian = series.log_jacobian(model.order)
    return RegARIMAFit(
        order=model.order,
        outliers=[name for name, outlier in zip(design.names, design.outliers, strict=True) if outlier],
        params=pd.Series([*(forecaster.effects[name] for name in names), *model.coefficients], index, float),
        stderr=pd.Series([*(errors.get(name, np.nan) for name in names), *arma_errors], index, float),
        regressors=pd.DataFrame(matrix, timeline.index, names, copy=False),
        residuals=pd.Series(residuals, timeline.index[series.span][-count:], name="residuals"),
        variance=estimate.variance,
        aicc=estimate.aicc - 2 * jacobian,
        bic=estimate.bic - 2 * jacobian,
        _forecast=forecaster.forecast,
        loglikelihood=estimate.log_likelihood + jacobian,
        nobs=estimate.regression.size,
    )
