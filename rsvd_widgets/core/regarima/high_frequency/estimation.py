"""The last estimation for frequent data, from resolved settings alone, and its forecasts."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ...arrays import FloatArray, loadings
from ...errors import some_of
from ...spec import RegARIMA
from ...spec.interventions import Outlier, place_interventions
from ...stages import Pretreatment, RegARIMAFit
from ..banded import continue_series
from ..day_of_month import month_terms
from ..design import stack
from ..fitting import Projector
from ..setup import CONSTANT, Scaled, collinearity_note
from .choices import within_span
from .columns import Calendar, RestDay, fit_with, shift_columns
from .patterns import Basis
from .regression import Regressions, Solution, mean_column, total

_STEPS = 2
_MOST_DENSE_CELLS = 4_000_000


@dataclass(frozen=True, eq=False)
class Continuation(Projector):
    """Continues the patterns, the remainder and the regression effects beyond the timeline."""

    rest: RestDay | None
    weights: list[FloatArray]
    remainder: FloatArray
    taps: FloatArray
    differences: int

    def extend(self, before: int, after: int) -> FloatArray:
        """The linearized series, with that many backcasts and forecasts."""
        timeline = self.series.timeline
        backcasts = continue_series(self.remainder[::-1], self.taps, np.zeros(before))[timeline.size :]
        values = np.append(backcasts[::-1], continue_series(self.remainder, self.taps, np.zeros(after)))
        mean = mean_column(self.differences, np.arange(-before, timeline.size + after))
        values += self.effects.get(CONSTANT, 0.0) * mean
        for period, weights in zip(timeline.periods, self.weights, strict=True):
            values += Basis(timeline, period).over(before, after) @ weights
        return values

    def _effects_ahead(self, settings: RegARIMA, steps: int) -> FloatArray:
        timeline = self.series.timeline
        calendar = Calendar.of(timeline.extended(after=steps), settings, self.series.log, self.rest)
        shifts = shift_columns(place_interventions(settings.interventions, timeline), timeline, steps)
        return (calendar.offset + total(calendar.columns | shifts, self.effects))[timeline.size :]


def fit_resolved(
    series: Scaled, settings: RegARIMA, order: Any, held: dict[str, float]
) -> tuple[Pretreatment, Continuation]:
    """Estimate the effects beside the patterns, with ARIMA errors of this order ``(p, d, q)``."""
    timeline, rest = series.timeline, RestDay.of(series.values, series.timeline)
    calendar = Calendar.of(timeline, settings, series.log, rest)
    placed = place_interventions(settings.interventions, timeline)
    fixed = {o: held[name] for o in placed if held and o.kind == "AO" and (name := o.name(timeline)) in held}
    pulses = np.zeros(timeline.size)
    pulses[[outlier.position for outlier in fixed]] = list(fixed.values())
    outliers = [outlier for outlier in placed if outlier not in fixed]
    monthly = bool(month_terms(settings))
    regressions = Regressions(within_span(series) - calendar.offset - pulses, timeline, order, held, monthly)
    columns = calendar.needed(fit_with(regressions, calendar.columns, outliers))
    solution = last = fit_with(regressions, columns, outliers, _STEPS)
    effects, errors = held | solution.effects, solution.errors
    if series.whole().span != series.span:
        # Gaps and interventions beyond the model span are estimated with the span's coefficients held.
        model = solution.noise.model
        known = effects | dict(zip(model.names, model.coefficients.tolist(), strict=True))
        regressions = Regressions(series.values - calendar.offset - pulses, timeline, order, known, monthly)
        last = fit_with(regressions, columns, outliers, 2 * _STEPS)
        effects, errors = effects | last.effects, errors | last.errors
    shifts = shift_columns(outliers, timeline)
    in_trend = {outlier.name(timeline) for outlier in outliers if outlier.in_trend}
    none, missing = np.zeros(timeline.size), np.isnan(series.values)
    calendar_effect = calendar.offset + total(columns, effects)
    trend = none + total({name: shifts[name] for name in shifts if name in in_trend}, effects)
    passing = pulses + total({name: shifts[name] for name in shifts if name not in in_trend}, effects)
    mean = mean_column(order[1], np.arange(timeline.size))
    expected = last.seasonal + last.remainder + effects.get(CONSTANT, 0.0) * mean
    cleaned = series.values - calendar_effect - trend - passing
    spikes = np.where(last.known | missing, 0, cleaned - expected)
    names = {outlier: outlier.name(timeline) for outlier in placed}
    single = {names[o]: o.position for o in placed if o.kind == "AO" and not missing[o.position]}
    effects = {name: float(spikes[at]) for name, at in single.items()} | effects
    error = np.sqrt(solution.variance / np.square(solution.noise.taps).sum())
    errors |= {name: float(error) for name in single if name not in held}
    ahead = Continuation(
        series, settings, effects, rest, last.weights, last.remainder, last.noise.taps, order[1]
    )
    regressors = {CONSTANT: mean, **columns} | {n: shifts.get(n, o) for o, n in names.items()}
    treated = Pretreatment(
        log=series.log,
        missing=missing,
        linearized=np.where(last.known, cleaned, expected),
        calendar=calendar_effect,
        trend_effects=trend,
        irregular_effects=series.prior + passing + spikes,
        calendar_errors=_calendar_errors(columns, solution),
        settings=settings,
        fit=replace(
            _public_fit(ahead, {n: c for n, c in regressors.items() if n in effects}, solution, errors),
            outliers=[name for name in names.values() if name in effects],
        ),
        extend=ahead.extend,
        project=ahead.project,
        notes=_dropped_notes(last, settings, columns, [n for n in names.values() if n not in effects]),
    )
    return treated, ahead


def _dropped_notes(
    solution: Solution, settings: RegARIMA, columns: dict[str, FloatArray], outliers: list[str]
) -> tuple[str, ...]:
    """Of a country's many holidays, those that never fall on an observation need no mention."""
    countries = tuple(f"{getattr(holiday, 'name', holiday)} " for holiday in settings.holidays)
    unseen = {n for n in columns if n.startswith(countries) and not columns[n][solution.known].any()}
    notes = [collinearity_note(name, by) for name, by in solution.dropped.items() if name not in unseen]
    empty = [name for name in outliers if name not in solution.dropped]
    return (*notes, *([f"{some_of(empty)} left out: the series has no value there."] if empty else []))


def _calendar_errors(columns: dict[str, FloatArray], solution: Solution) -> FloatArray:
    places = [i for i, name in enumerate(solution.effects) if name in columns]
    matrix = stack((columns[name] for name in solution.effects if name in columns), len(solution.known))
    return loadings(matrix, solution.covariance[np.ix_(places, places)])


def _public_fit(
    ahead: Continuation, regressors: dict[str, Any], solution: Solution, errors: dict[str, float]
) -> RegARIMAFit:
    series, model, known = ahead.series, solution.noise.model, solution.known
    index, labels = pd.Index([*regressors, *model.names]), series.timeline.index
    size, patterns = int(known.sum()), sum(map(len, solution.weights))
    count = len(solution.effects) + int(model.free.sum()) + patterns + 1
    jacobian = float((series.values + series.prior)[known].sum()) if series.log else 0.0
    deviance = size * (np.log(2 * np.pi * solution.variance) + 1) + 2 * jacobian
    return RegARIMAFit(
        order=model.order,
        outliers=[],
        params=pd.Series([*(ahead.effects[name] for name in regressors), *model.coefficients], index, float),
        stderr=pd.Series(
            [*(errors.get(n, np.nan) for n in regressors), *solution.noise.errors], index, float
        ),
        regressors=_table(regressors, labels),
        residuals=pd.Series(solution.residuals, labels, name="residuals")
        .iloc[series.span]
        .iloc[ahead.differences :],
        variance=solution.variance,
        aicc=float(deviance + 2 * count * size / max(size - count - 1, 1)),
        bic=float(deviance + count * np.log(size)),
        _forecast=ahead.forecast,
        loglikelihood=float(-deviance / 2),
        nobs=size,
    )


def _table(regressors: dict[str, Any], index: pd.Index) -> pd.DataFrame:
    """The regression matrix. A large one holds its additive outliers as sparse columns."""
    size, columns = len(index), {}
    large = size * len(regressors) > _MOST_DENSE_CELLS
    for name, column in regressors.items():
        if isinstance(column, Outlier):
            pulse = np.eye(1, size, column.position)[0]
            column = pd.arrays.SparseArray(pulse, fill_value=0.0) if large else pulse
        columns[name] = column
    return pd.DataFrame(columns, index)
