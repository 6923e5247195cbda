"""Histories: what the adjustment and its model would have said as each new value came in."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import FloatArray
from ..errors import InputError, is_sequence, require_whole
from ..pipeline import pretreated
from ..regarima.arima import PLAIN_AIRLINE
from ..result import Adjustment, on_timeline, stages_of, timeline_of
from ..stages import RegARIMAFit
from ..timeline.series import LEAST_CYCLES
from .outcome import Outcome
from .refit import Progress, Span, fit_of, observed_span, over_spans, refit, sample_within

_USUAL_CYCLES = 5  # both of the history, and of the data before it
_USUAL_FITS = 60


@dataclass(frozen=True, eq=False, repr=False)
class History(Outcome):
    """A history. It tests nothing, so it has no p-value: compare it with that of other settings.

    Attributes
    ----------
    table : DataFrame
        One row for each date on which the data were cut off.
    unit : str
        That of the revisions or errors: ``"%"``, or empty for the units of the data.
    """

    table: pd.DataFrame
    unit: str

    def _shown(self) -> pd.DataFrame:
        return self.table


def revision_history(
    data: Any,
    start: Any = None,
    *,
    step: int | None = None,
    period: float | tuple[float, ...] | None = None,
    progress: Progress | None = None,
) -> History:
    """Compare each adjusted value as it would first have been published with its value now.

    Parameters
    ----------
    data : Adjustment, Series or array
        A fit, whose choices are kept throughout, or a series, which is first adjusted by default.
    start : date, optional
        The first date on which the data are cut off. By default five years before their end.
    step : int, optional
        The number of periods between fits. By default 1, or for weeks and shorter periods as many as keep to
        60 fits.
    period : float or tuple of float, optional
        For a series, the length of the seasonal cycle, or several.
    progress : callable, optional
        Called with ``(done, total)`` before and after each fit. An exception from it cancels the run.

    Returns
    -------
    History
        Columns ``concurrent``, ``final``, ``revision``, and ``change revision`` for the change from the
        period before. Revisions are in percent if the fit is multiplicative. ``statistic`` is the mean
        absolute revision.

    Notes
    -----
    The fit keeps the outliers that the whole series revealed, so revisions in real time may be larger.

    References
    ----------
    Monsell (2009). Seasonality in Data and How to Adjust. Slides, US Census Bureau.
    """
    fit = fit_of(data, period, progress)
    spans = _growing_spans(fit, start, step)
    ends, notes = over_spans(
        fit, spans, lambda span: on_timeline(refit(fit, span), "adjusted")[-2:], progress
    )
    dates, whole = _last_positions(ends), on_timeline(fit, "adjusted")
    (before, first), final_before, final = np.array(list(ends.values())).T, whole[dates - 1], whole[dates]
    if fit.multiplicative:
        revision, change = 100 * (final / first - 1), 100 * (final / final_before - first / before)
    else:
        revision, change = final - first, (final - final_before) - (first - before)
    columns = {"concurrent": first, "final": final, "revision": revision, "change revision": change}
    table, unit = pd.DataFrame(columns, timeline_of(fit).index[dates]), "%" if fit.multiplicative else ""
    sizes = table["revision"].abs()
    conclusion = (
        f"First estimates since {timeline_of(fit).describe(int(dates[0]))} were revised by "
        f"{sizes.mean():.3g}{unit} on average, and by {sizes.max():.3g}{unit} at most."
    )
    return History("Revision history", float(sizes.mean()), math.nan, False, conclusion, notes, table, unit)


def forecast_history(
    data: Any,
    start: Any = None,
    *,
    leads: Any = None,
    step: int | None = None,
    period: float | tuple[float, ...] | None = None,
    progress: Progress | None = None,
) -> History:
    """The out-of-sample errors of forecasts made from each date with the data up to it.

    Parameters
    ----------
    data, start, step, period, progress
        As for ``revision_history``.
    leads : int or sequence of int, optional
        How many periods ahead; by default one period and one (shortest) cycle.

    Returns
    -------
    History
        A column ``lead 1``, ``lead 12``, ... of observed less forecast values, in percent of the forecast
        under a log. ``statistic`` is the root mean squared error at the first lead.
    """
    fit = fit_of(data, period, progress)
    timeline, log = timeline_of(fit), stages_of(fit)[0].log
    given = (1, timeline.period) if leads is None else leads if is_sequence(leads) and len(leads) else [leads]
    ahead = np.unique([require_whole("leads", lead, 1) for lead in given])
    spans, observed = _growing_spans(fit, start, step), fit._sample.values
    if spans[0][1] + ahead[0] > observed_span(fit)[1]:
        raise InputError(f"leads={leads!r} reaches beyond the data. Give a shorter lead or an earlier start.")

    def errors(span: Span) -> FloatArray:
        actual, found = observed[span[1] :][: ahead[-1]], np.full(len(ahead), np.nan)
        forecast, due = _forecast(fit, span, len(actual)), ahead[ahead <= len(actual)] - 1
        found[: len(due)] = (100 * (actual / forecast - 1) if log else actual - forecast)[due]
        return found

    rows, notes = over_spans(fit, spans, errors, progress)
    index, unit = timeline.index[_last_positions(rows)], "%" if log else ""
    table = pd.DataFrame(list(rows.values()), index, [f"lead {lead}" for lead in ahead])
    sizes = (table**2).mean() ** 0.5
    if fit.regarima is None:
        notes.append(
            "The fit has no regARIMA model, so a forecast is the last trend with the projected seasonal."
        )
    listed = " and ".join(f"{size:.3g}{unit} at {lead}" for lead, size in sizes.dropna().items())
    conclusion = f"The root mean squared forecast error is {listed or 'unknown'}."
    return History("Forecast history", float(sizes.iloc[0]), math.nan, False, conclusion, notes, table, unit)


def aic_history(
    data: Any,
    start: Any = None,
    *,
    step: int | None = None,
    period: float | tuple[float, ...] | None = None,
    progress: Progress | None = None,
) -> History:
    """The regARIMA model's information criteria on the data up to each date.

    Subtract the tables of two fits to see whether one model is preferred steadily.

    Parameters
    ----------
    data, start, step, period, progress
        As for ``revision_history``.

    Returns
    -------
    History
        Columns ``aicc`` and ``bic``. ``statistic`` is the AICc of the whole series.
    """
    fit = fit_of(data, period, progress)
    spans, timeline = [*_growing_spans(fit, start, step), observed_span(fit)], timeline_of(fit)
    if fit.regarima is None:
        _model(fit, spans[-1])  # refuses at once if there can be none
    models, notes = over_spans(fit, spans, lambda span: _model(fit, span), progress)
    dates = _last_positions(models)
    table = pd.DataFrame([(m.aicc, m.bic) for m in models.values()], timeline.index[dates], ["aicc", "bic"])
    if fit.regarima is None:
        notes.append("The fit has no regARIMA model, so these are the criteria of the airline model.")
    first, last = table["aicc"].iloc[[0, -1]]
    conclusion = (
        f"The AICc goes from {first:.1f} in {timeline.describe(int(dates[0]))} to {last:.1f} in "
        f"{timeline.describe(int(dates[-1]))}. Of two models with the same differences, the lower is better."
    )
    return History("AIC history", float(last), math.nan, False, conclusion, notes, table, "")


def _growing_spans(fit: Adjustment, start: Any, step: int | None) -> list[Span]:
    """Spans from the first observation to each observed date of the history, the last one excepted."""
    timeline, (first, stop) = timeline_of(fit), observed_span(fit)
    cycle = timeline.periods[-1]
    earliest, latest = first + math.ceil(LEAST_CYCLES * cycle) - 1, stop - 2
    if earliest > latest:
        raise InputError(
            f"A history needs more than {LEAST_CYCLES} cycles, or {earliest - first + 2} values, and the "
            f"series has {stop - first}. Give a longer series."
        )
    usual = round(_USUAL_CYCLES * cycle)
    opening = max(stop - 1 - usual, min(first + usual - 1, stop - 1 - round(cycle)), earliest)
    if start is not None:
        opening = timeline.locate(start)
        if not earliest <= opening <= latest:
            raise InputError(
                f"start={start!r} cannot be used. For this series give a date from "
                f"{timeline.label(earliest)!r} to {timeline.label(latest)!r}."
            )
    if step is None:
        step = 1 if cycle <= 12 else math.ceil((latest - opening + 1) / _USUAL_FITS)
        while step > 1 and math.gcd(step, timeline.period) > 1:  # or every fit would end on the same season
            step += 1
    known = opening + np.flatnonzero(~np.isnan(fit._sample.values[opening : latest + 1]))
    if not len(known):
        raise InputError(
            f"There is no value from {timeline.describe(opening)} on but the last. Start earlier."
        )
    return [(first, int(last) + 1) for last in known[:: require_whole("step", step, 1)]]


def _last_positions(results: dict[Span, Any]) -> Any:
    return np.array([stop - 1 for _, stop in results])


def _model(fit: Adjustment, span: Span) -> RegARIMAFit:
    """The fit's regARIMA model, estimated on a span; the seasonal method need not run for that."""
    sample = sample_within(fit, span)
    settings = (fit.spec.regarima or PLAIN_AIRLINE)._within(sample.timeline)
    model = None
    if np.nanmax(sample.values) > np.nanmin(sample.values):
        model = pretreated(sample, fit.spec.transform, settings).fit
    if model is None:
        raise InputError(
            "No regARIMA model suits this series, so it has no AIC. Use forecast_history to compare settings."
        )
    return model


def _forecast(fit: Adjustment, span: Span, steps: int) -> FloatArray:
    """The next positions' values: from the regARIMA model, or from the method's trend and seasonal."""
    if fit.regarima is not None and fit.spec.transform != "pseudo-additive":
        return np.asarray(_model(fit, span).forecast(steps).to_numpy(float))
    part = refit(fit, span)
    if part.regarima is not None:
        return np.asarray(part.regarima.forecast(steps).to_numpy(float))
    trend, seasonal = on_timeline(part, "trend")[-1], stages_of(part)[1].project(steps)
    return np.asarray(trend * seasonal if part.multiplicative else trend + seasonal)
