"""X-13's ``pickmdl``, after X-11-ARIMA: a model from a list, by its forecasts of three years."""

from dataclasses import replace

from ...spec import RegARIMA, X13Rules
from ...spec.candidates import Candidate, read_candidate
from ...spec.regarima import PRIOR
from ..arima import order_text
from ..detection import OutlierSearch
from ..edits import with_effects
from .aictest import AicTest, after_tests
from .automdl import has_fixed_seasonal
from .forecast_errors import average_forecast_error
from .igls import restart, stalls_in_x13
from .regimes import has_flow_days
from .trial import Trial

_REGULAR = "(0 1 1)", "(0 1 2)", "(2 1 0)", "(0 2 2)", "(2 1 2)"
_LAGS = {12: 24, 4: 12}  # of the Ljung-Box test
_LEAP_YEAR_TWICE = (
    "The Census program still divides the adjusted series by the leap-year factors of the trading-day effect "
    "that its test found. That is not followed here, so its numbers may differ."
)
_LEAP_YEAR_LEFT = (
    "Having rejected the given trading-day effect, the Census program can still take its leap-year factors "
    "out before it estimates the seasonal. That is not followed here, so its numbers may differ."
)
_REJECTED_REGRESSORS = (
    "The test rejected the user's regressors under an earlier listed model. The Census program's tests of "
    "the calendar effects can then end otherwise than here, so its numbers may differ."
)


def candidates_of(settings: RegARIMA) -> list[Candidate]:
    """The listed models, or the program's five, of which the first is the default."""
    listed = settings._x13_rules.pickmdl
    if isinstance(listed, bool):
        seasonal = "" if has_fixed_seasonal(settings) else "(0 1 1)"
        listed = [regular + seasonal + "*" * (not place) for place, regular in enumerate(_REGULAR)]
    return [read_candidate(text) for text in listed]


def picked(first: Trial, tests: dict[str, AicTest], search: OutlierSearch) -> tuple[Trial, list[str]]:
    """The model with every choice made, and notes.

    If no model passes, the default one gives the regression effects and no forecasts; without a default,
    the series gets no regression effects either.
    """
    rules, candidates = first.settings._x13_rules, candidates_of(first.settings)
    trials: list[Trial] = []

    def identified(candidate: Candidate, earlier: Trial | None = None) -> Trial:
        trial = _under(candidate, first, first.settings, earlier)
        # Once the program has rejected the user's regressors, it gives later models them with no test.
        rejected = any(each.settings.regressors is None for each in trials)
        left = {name: test for name, test in tests.items() if name != "regressors" or not rejected}
        return after_tests(trial, left, from_zeros=True).with_outliers(search)

    best, limit, notes = None, rules.fcstlim, []
    for place, candidate in enumerate(candidates):
        shares_effects = trials and rules.identify == "first"
        trial = _under(candidate, trials[0], first.settings) if shares_effects else identified(candidate)
        trials.append(trial)
        if stalls_in_x13(trial.model.order, trial.model.period):
            notes.append(
                f"Under the listed model {order_text(trial.model.order)} the Census program stops short of "
                "the maximum of the likelihood, and may pick another. Its numbers may differ."
            )
        if (
            _is_adequate(trial, rules)
            and (error := average_forecast_error(trial, rules.outofsample)) <= limit
        ):
            best, limit = place, error
            if rules.method == "first":
                break
    default = next((place for place, each in enumerate(candidates) if each.default), None)
    if (chosen := default if best is None else best) is None:
        notes.append(_rejection("The series is adjusted without a model"))
        found_days = has_flow_days(trials[0].settings) and not has_flow_days(first.settings)
        lost_days = has_flow_days(first.settings) and not all(has_flow_days(each.settings) for each in trials)
        notes += [_LEAP_YEAR_LEFT] * (lost_days and first.series.log)
        return _without_effects(trials[0]), notes + [_LEAP_YEAR_TWICE] * (found_days and first.series.log)
    trial, is_last = trials[chosen], chosen == len(trials) - 1
    if not is_last:  # the program estimates it again, from its usual start
        trial = Trial.of(trial.series, trial.settings, trial.found)
    if chosen and rules.identify == "first" and (search.kinds or tests.keys() & {"trading_day", "easter"}):
        trial = identified(candidates[chosen], trial)
    if {"regressors"} < set(tests) and any(each.settings.regressors is None for each in trials[:chosen]):
        notes.append(_REJECTED_REGRESSORS)
    if best is None:
        trial = replace(trial, settings=replace(trial.settings, forecasts=0, backcasts=0))
        model = order_text(trial.model.order, trial.settings.parameters)
        notes.append(_rejection(f"The default, {model}, gives the regression effects, and no forecasts"))
    return trial, notes


def _rejection(outcome: str) -> str:
    return f"No listed model passed the checks of pickmdl. {outcome}, as in X-13."


def _under(candidate: Candidate, effects: Trial, given: RegARIMA, earlier: Trial | None = None) -> Trial:
    """A listed model with the regressors of a trial, from the usual start or from an earlier estimate."""
    held = dict(given.parameters or {}) | candidate.missing_lags(effects.model.period)
    settings = replace(effects.settings, order=candidate.order, parameters=held)
    return Trial.of(effects.series, settings, effects.found, restart(earlier.model) if earlier else None)


def _without_effects(trial: Trial) -> Trial:
    """The prior adjustments stay. Those for the leap year or the length go with a trading-day effect."""
    settings, series = trial.settings, trial.series
    factors = series.log and not has_flow_days(settings)
    of_prior = {name: to for name, to in (settings.components or {}).items() if name == PRIOR}
    settings = with_effects(
        replace(settings, components=of_prior),
        series.timeline,
        drop=["regressors", "easter", "holidays", "trading_day"],
        leap_year=factors and (settings.leap_year or False),
        variables=(),
    )
    plain = replace(settings, interventions=(), parameters=None, constant=False, forecasts=0, backcasts=0)
    return Trial.of(series, plain)


def _is_adequate(trial: Trial, rules: X13Rules) -> bool:
    """Whether the residuals pass the Ljung-Box test, and no regular MA factor cancels a difference."""
    model, lags = trial.model, _LAGS.get(trial.model.period, _LAGS[12])
    overdifferenced = model.order[0][1] and model.factors[2].sum() >= rules.overdiff
    testable = model.free.sum() < lags < len(trial.residuals)
    return bool(testable and not overdifferenced and 100 * trial.ljung_box_tail(lags) > rules.qlim)
