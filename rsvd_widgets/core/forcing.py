"""Forcing the annual totals of an adjusted series, as X-13's ``force`` spec does."""

from dataclasses import replace

import numpy as np

from .arrays import FloatArray
from .errors import InputError, count_of
from .result import Adjustment, on_timeline, stages_of, timeline_of
from .spec import Force

_MONTHLY_RHO = 0.9
_MOVING_YEARS = 5


def with_totals_forced(fit: Adjustment, force: Force) -> Adjustment:
    """The fit with the forced series as ``adjusted``. The seasonal and the irregular take the difference."""
    timeline, period, parts = timeline_of(fit), timeline_of(fit).period, stages_of(fit)[1]
    if not timeline.simple or force.first_season > period:
        raise InputError(
            f"force needs one whole period, of first_season={force.first_season} or more, and this series "
            f"has {' and '.join(f'{each:g}' for each in timeline.periods)}. Leave force out, and use "
            "benchmark(fit)."
        )
    adjusted, target = _with_forecasts(fit, force)
    first = (force.first_season - 1 - timeline.first_season()) % period
    year = (np.arange(len(adjusted)) - first) // period
    sums = (year == np.arange((len(adjusted) - first) // period)[:, None]).astype(float)
    shortfalls = sums @ (target - adjusted)
    if force.method == "denton" and len(sums) < _MOVING_YEARS:
        raise InputError(
            f"Force(method='denton') needs {_MOVING_YEARS} whole years, and the series has {len(sums)}. Use "
            "Force(rho=1)."
        )
    if force.method == "denton":
        corrections = _moving_denton(shortfalls, period)
        corrections = np.pad(corrections, (first, len(adjusted) - first - len(corrections)), "edge")
    else:
        weights = np.abs(adjusted / np.abs(adjusted).mean()) ** force.power
        rho = _MONTHLY_RHO ** (12 / period) if force.rho is None else force.rho
        corrections = weights * (_spread(sums * weights, rho) @ shortfalls)
    components, change = dict(fit._components), corrections[fit._sample.positions]
    components["adjusted"] = forced = fit._components["adjusted"] + change
    seasonals = components["seasonals"]
    if fit.multiplicative:
        ratio = np.nan_to_num(forced / fit._components["adjusted"], nan=1.0)
        components["seasonals"], components["irregular"] = (
            seasonals / ratio[:, None],
            components["irregular"] * ratio,
        )
    else:
        components["seasonals"], components["irregular"] = (
            seasonals - change[:, None],
            components["irregular"] + change,
        )
    components["seasonal"] = components["seasonals"][:, 0]
    line = f"Forced to the {force.target} totals of {count_of(len(sums), 'year')}, through the seasonal."
    parts, notes = (
        replace(parts, summary=(*parts.summary, line)),
        [*fit.notes, *_departures(fit, force, first)],
    )
    return replace(fit, notes=notes, _components=components, _decomposition=parts)


def _departures(fit: Adjustment, force: Force, first: int) -> list[str]:
    """Under X-13's rules, a note if the program's forced series is another."""
    as_x13 = fit.spec.regarima and fit.spec.regarima.rules
    if not (as_x13 and first and force.method == "denton" and fit.spec.method.kind == "SEATS"):
        return []
    return [
        "Under SEATS and Denton's method, the Census program writes 0 before the first whole year, so its "
        f"numbers will differ in the first {count_of(first, 'value')}."
    ]


def _with_forecasts(fit: Adjustment, force: Force) -> tuple[FloatArray, FloatArray]:
    """The adjusted series and the target, as far as the forecasts go. The fit stands in at each gap."""
    effects, parts = stages_of(fit)
    remove, restore = (np.divide, np.multiply) if fit.multiplicative else (np.subtract, np.add)
    observed, seasonal, calendar = (on_timeline(fit, name) for name in ("observed", "seasonal", "calendar"))
    if (gaps := np.isnan(observed)).any():
        seasonal = np.where(gaps, parts.seasonals[:, 0], seasonal)
        calendar = np.where(
            gaps, np.exp(effects.calendar) if fit.multiplicative else effects.calendar, calendar
        )
        filled = effects.linearized + effects.calendar + effects.trend_effects + effects.irregular_effects
        filled = np.where(
            np.isnan(filled), restore(parts.trend, seasonal), np.exp(filled) if effects.log else filled
        )
        observed = np.where(gaps, filled, observed)
    if (observed <= 0).any() and fit.multiplicative:
        raise InputError("force cannot move the zeros of a closure. Leave force out, and use benchmark(fit).")
    if force.use_forecasts and fit.regarima and (steps := _horizon(fit)):
        ahead = fit.project(steps)
        observed = np.append(observed, fit.regarima.forecast(steps))
        seasonal, calendar = np.append(seasonal, ahead["seasonal"]), np.append(calendar, ahead["calendar"])
    corrected = remove(observed, calendar)
    return remove(corrected, seasonal), observed if force.target == "observed" else corrected


def _horizon(fit: Adjustment) -> int:
    """The number of forecasts. The program's SEATS takes three years of them at least."""
    settings, seats = fit.spec.regarima, fit.spec.method.kind == "SEATS"
    usual = timeline_of(fit).period * (3 if seats else 1)
    if settings is None or settings.forecasts is None:
        return usual if settings else 0
    return max(settings.forecasts, usual) if seats and settings.rules else settings.forecasts


def _spread(sums: FloatArray, rho: float) -> FloatArray:
    """What each year's shortfall adds to each period, if the corrections are an autoregression.

    At ``rho`` 1 they are a random walk from an unknown start, which is Denton's method.
    """
    years, size = sums.shape
    distance = np.abs(np.subtract.outer(np.arange(size), np.arange(size)))
    if rho < 1:
        crossed = sums @ rho**distance
        return np.asarray(np.linalg.solve(crossed @ sums.T, crossed).T, float)
    crossed, level = sums @ -distance, sums.sum(axis=1, keepdims=True)
    system = np.block([[crossed @ sums.T, level], [level.T, np.zeros((1, 1))]])
    return np.linalg.solve(system, np.vstack((crossed, np.ones(size))))[:years].T


def _moving_denton(shortfalls: FloatArray, period: int) -> FloatArray:
    """Each year's corrections from the five years around it, or the five nearest."""
    weights = _spread(np.repeat(np.eye(_MOVING_YEARS), period, axis=1), 1.0).reshape(
        _MOVING_YEARS, period, -1
    )
    starts = np.clip(np.arange(len(shortfalls)) - _MOVING_YEARS // 2, 0, len(shortfalls) - _MOVING_YEARS)
    return np.concatenate(
        [
            weights[year - start] @ shortfalls[start : start + _MOVING_YEARS]
            for year, start in enumerate(starts)
        ]
    )
