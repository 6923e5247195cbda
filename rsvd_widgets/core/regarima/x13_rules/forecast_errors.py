"""How well a model forecasts the last three years of its span, as X-13 measures it."""

from dataclasses import replace

import numpy as np

from ...arrays import FloatArray
from ..arima import Arima
from ..banded import continue_series
from ..design import build_design
from ..outliers import outlier_column
from .igls import forecasts, igls, restart
from .trial import Trial

_YEARS = 3


def average_forecast_error(trial: Trial, out_of_sample: bool) -> float:
    """The mean absolute error in percent of three forecasts of a year; infinite if the span is too short.

    Those ``out_of_sample`` come from estimates that have not seen their year.
    """
    series, model = trial.series, trial.model
    first = len(trial.setup.filled) - _YEARS * model.period
    if first < len(model.differencing) + len(model.ar) - 1:
        return np.inf
    values = (series.values - build_design(series.timeline, trial.settings, series.log).offset)[series.span]
    if out_of_sample:
        values, recent = _without_recent_outliers(trial, values, first)
        errors = _out_of_sample(trial, recent)
    else:
        backs = range(_YEARS * model.period, 0, -model.period)
        errors = [_of_one_year(trial.estimate.errors, model, back, -back) for back in backs]
    # The program's stand-in for a gap is so large that no error counts beside it.
    missed, actual = np.concatenate(errors), np.nan_to_num(values[first:], nan=np.inf)
    if series.log:
        return 100 * float(np.abs(np.expm1(-missed)).mean())
    scale = actual if actual.min() > 0 else (1 + np.abs(actual).sum()) / len(actual)
    return 100 * float(np.abs(missed / scale).mean())


def _of_one_year(errors: FloatArray, model: Arima, back: int, unmodelled: int) -> FloatArray:
    """The errors of the forecasts that start so many values before the end of a differenced series."""
    missed = errors[-back:][: model.period] - forecasts(errors[:-back], model, model.period, unmodelled)
    return continue_series(np.zeros(len(model.differencing)), model.differencing, missed)[-model.period :]


def _without_recent_outliers(trial: Trial, values: FloatArray, first: int) -> tuple[FloatArray, list[int]]:
    """The values less the gaps and outliers from this position on, and the columns of those."""
    setup, effects, values, columns = trial.setup, trial.estimate.effects, values.copy(), []
    for column, gap in enumerate(setup.gaps):
        if gap >= first:
            values[gap] = setup.filled[gap] - effects[column]
            columns.append(column)
    for column, outlier in trial.outlier_columns().items():
        if outlier.position + outlier.length * (outlier.kind == "Rp") >= first:
            shape = outlier_column(outlier, len(values), trial.model.period, trial.settings.tc_rate)
            values -= effects[column] * shape
            columns.append(column)
    return values, columns


def _out_of_sample(trial: Trial, recent: list[int]) -> list[FloatArray]:
    """The errors of each year in date order. The effects of the ``recent`` columns are held."""
    whole, model, errors = trial.estimate.regression, trial.model, list[FloatArray]()
    series = whole.series - whole.columns[:, recent] @ trial.estimate.effects[recent]
    columns = whole.without_columns(recent).columns
    for back in range(model.period, (_YEARS + 1) * model.period, model.period):
        shorter = replace(whole, series=series[:-back], columns=np.asfortranarray(columns[:-back]))
        try:
            estimate = igls(shorter, restart(model), trial.settings._x13_rules.tol)
        except np.linalg.LinAlgError:  # a regressor lies wholly in the years left out
            return [np.full(_YEARS * model.period, np.inf)]
        model = estimate.model
        errors.insert(0, _of_one_year(series - columns @ estimate.effects, model, back, 0))
    return errors
