"""X-13's ``automdl``, after TRAMO (Gómez and Maravall, 2001).

The airline model gets the calendar effects and outliers. An order is identified for the series without them,
and gets its own. It must then beat the airline model and pass the Ljung-Box test, or else the search is
repeated with a lower critical value. Last, unit roots and needless coefficients are removed.
"""

import math
from dataclasses import replace

import numpy as np

from ...spec import RegARIMA, X13Rules
from ...spec.variables import FIXED_SEASONALS, variables_of
from ..arima import AIRLINE, Order, inverse_roots, order_text
from ..detection import OutlierSearch
from ..likelihood import arma_standard_errors
from .aictest import SIGNIFICANT, AicTest, after_tests
from .differences import ar_roots, cancelling_limits, choose_differences, fit_alone, has_mean, has_unit_root
from .igls import restart, x13_start
from .orders import choose_orders
from .trial import Trial

_LEAST_CRITICAL = 2.8
_LATER_CONSTANT_T, _RESIDUAL_MEAN_T = 1.6, 2.5
_LENIENCE = 0.025, 0.015  # added to the Ljung-Box limit in the first round, and in the second
_ACCEPTABLE, _GOOD = 0.95, 0.75  # Ljung-Box confidences
_AS_GOOD = 1 / (1 - 0.0125)  # a ratio of residual standard deviations
_OVERDIFFERENCED = 0.001
_UNIT_ROOT = 0.95
_PARTS = (0, 0), (1, 0), (0, 2), (1, 2)  # where the orders of ``Arima.factors`` stand in an order
_LAST_RESORT = (
    "No model passed the Ljung-Box test, so the outliers were sought anew under X-13's model of last resort. "
    "The Census program starts that search from the regression that it had before, and can miss "
    "outliers. Its numbers may differ."
)
_CONDITIONAL = (
    "The search for unit roots set out from an exact estimate. If that fails in the Census program, it takes "
    "the conditional one, which calls for other differences, so its numbers may differ."
)
_UNDIFFERENCED = (
    "The search compared models with no difference and no mean, which have an AR root near the unit circle. "
    "The Census program passes over those that it fails to estimate, so its numbers may differ."
)
_SECOND_DIFFERENCE = (
    "The model has an AR unit root, for which the Census program takes a second seasonal or a third regular "
    "difference. That is not available here, so its numbers will differ."
)


def has_fixed_seasonal(settings: RegARIMA) -> bool:
    """Whether seasonal regressors over the whole series rule out a seasonal difference."""
    return any(each.kind in FIXED_SEASONALS and each.always for each in variables_of(settings.variables))


def default_order(settings: RegARIMA) -> Order:
    """The airline model, without its seasonal part beside fixed seasonal regressors."""
    return (AIRLINE[0], (0, 0, 0)) if has_fixed_seasonal(settings) else AIRLINE


class AutomaticModel:
    """One search. ``_round`` counts the attempts at a model, of which the third is the last resort.

    ``notes`` name the steps at which the program may have gone another way.
    """

    def __init__(self, tests: dict[str, AicTest], search: OutlierSearch, rules: X13Rules) -> None:
        self._tests, self._search, self._rules = tests, search, rules
        self._round, self._limit = 1, rules.ljungboxlimit
        self._seasonal, self._tests_mean = True, rules.checkmu
        self._cancelling = cancelling_limits()
        self.notes: list[str] = []

    def chosen(self, first: Trial) -> Trial:
        """The final model, from the default one with the given effects."""
        self._seasonal = any(first.model.order[1])
        self._tests_mean &= not first.settings.constant
        default = self._with_tested_constant(self._tested(first), SIGNIFICANT).with_outliers(self._search)
        pruned = self._pruned(default, SIGNIFICANT)
        default = default.changed() if pruned is default else pruned
        if self._rules.acceptdefault and default.ljung_box < self._limit:
            return default
        trial = self._identified(default, afresh=True)
        while True:
            trial = self._accepted(trial, default)
            pruned = self._pruned(trial, self._rules.armalimit)
            self._round = self._round if pruned is trial else 3
            trial, several = self._without_weak_terms(self._with_mean(self._differenced(pruned)))
            if not several:
                return trial
            self._search, self._round = self._lowered(), self._round + 1
            default, trial = trial, self._identified(trial, afresh=True)

    def _tested(self, trial: Trial) -> Trial:
        return after_tests(trial, self._tests, from_zeros=True)

    def _with_tested_constant(self, trial: Trial, least: float) -> Trial:
        if not self._rules.checkmu:
            return trial
        trial = trial.changed(constant=True)
        return trial if trial.constant_t() >= least else trial.changed(constant=False)

    def _pruned(self, trial: Trial, least_constant: float) -> Trial:
        """Without the tested effects that have no significant coefficient."""
        settings = trial.settings
        for test in self._tests.values():
            settings = test.pruned(trial, settings)
        if self._rules.checkmu and trial.constant_t() < least_constant:
            settings = replace(settings, constant=False)
        return (
            trial
            if settings is trial.settings
            else Trial.of(trial.series, settings, trial.found, restart(trial.model))
        )

    def _identified(self, trial: Trial, afresh: bool) -> Trial:
        """The order for this model's linearized series, with its effects; ``afresh``, new outliers."""
        if self._round > 1 and not trial.found:
            return trial.with_outliers(self._search)
        values, period, constant = trial.linearized(), trial.model.period, trial.settings.constant
        if (differences := self._rules.diff) is None:
            wanted, last, doubtful = choose_differences(
                values, period, self._seasonal, self._rules.maxdiff, self._cancelling
            )
            self.notes += [_CONDITIONAL] * doubtful
            differences = min(wanted[0], self._rules.maxdiff[0]), min(wanted[1], self._rules.maxdiff[1])
            constant = has_mean(values, last, period, any(wanted)) if self._tests_mean else constant
        differences = differences[0], differences[1] * self._seasonal
        order, unstalled = choose_orders(values, period, differences, self._rules)
        if unstalled != order:
            self.notes.append(
                f"The search took the model {order_text(order)}. Rounding decides whether the Census program "
                f"takes {order_text(unstalled)} there, so its numbers may differ."
            )
        if self._round == 1 and (order, constant) == (trial.model.order, trial.settings.constant):
            return trial
        start = restart(fit_alone(values, x13_start(order, period), tolerance=self._rules.tol).model)
        if not any(differences) and has_unit_root(start.factors[:2]):
            self.notes.append(_UNDIFFERENCED)
        settings = replace(trial.settings, order=order, constant=constant)
        trial = Trial.of(trial.series, settings, () if afresh else trial.found, start)
        return self._tested(trial).with_outliers(self._search)

    def _accepted(self, trial: Trial, rival: Trial) -> Trial:
        """The better of the two, or what the next rounds give if its residuals are still correlated."""
        first_search = self._search
        while self._round <= len(_LENIENCE):
            kept = trial is rival or _prefers(rival, trial, self._round == 1)
            trial = rival = rival.changed() if kept and trial is not rival else trial
            self._limit += _LENIENCE[self._round - 1]
            if trial.ljung_box <= self._limit:
                break
            self._round += 1
            if self._round == 2 and self._search.kinds:
                self._search = self._lowered()
                trial = trial.with_outliers(self._search) if kept else self._identified(trial, afresh=False)
                continue
            self._round, self._search = 3, first_search
            trial = trial.changed(order=self._last_resort(trial.model.order))
            if trial.found:
                self.notes.append(_LAST_RESORT)
                trial = trial.without_found()
            trial = trial.with_outliers(self._search)
        return trial

    def _lowered(self) -> OutlierSearch:
        lower = np.maximum(self._search.critical * (1 - self._rules.reducecv), _LEAST_CRITICAL)
        return self._search._replace(critical=lower) if self._can_lower else self._search

    @property
    def _can_lower(self) -> bool:
        return bool((self._search.critical > _LEAST_CRITICAL).any())

    def _last_resort(self, order: Order) -> Order:
        (_, differences, _), (ar, seasonal_differences, ma) = order
        ar = 0 if seasonal_differences else ar
        ma = 1 if self._rules.maxorder[1] and (self._rules.mixed or not ar) else ma
        return (3, differences, int(self._rules.mixed)), (ar, seasonal_differences, ma)

    def _differenced(self, trial: Trial) -> Trial:
        """With a difference for an AR unit root, and then without one that the MA factor cancels."""
        order = np.array(trial.model.order)
        units = np.array(ar_roots(trial.model, self._rules.urfinal).units) > 0
        room = order[:, 1] < (2, self._seasonal)
        self.notes += [_SECOND_DIFFERENCE] if (units & ~room & (True, self._seasonal)).any() else []
        order[units & room] += -1, 1, 0
        if _as_order(order) != trial.model.order:
            trial = (trial if trial.settings.constant else trial.without_found()).changed(
                order=_as_order(order)
            )
            if trial.settings.constant:
                kept = not self._rules.checkmu or trial.constant_t() >= _LATER_CONSTANT_T
                trial = trial.without_found().changed(constant=kept)
            trial = trial.with_outliers(self._search)
        if order[0, 1] and order[0, 2] and abs(trial.model.factors[2].sum() - 1) < _OVERDIFFERENCED:
            order[0] -= 0, 1, 1
            trial = trial.without_found().changed(order=_as_order(order), constant=True)
            trial = self._with_tested_constant(trial.with_outliers(self._search), _LATER_CONSTANT_T)
        return trial

    def _with_mean(self, trial: Trial) -> Trial:
        residuals = trial.residuals
        rises = residuals.mean() * math.sqrt(len(residuals)) > _RESIDUAL_MEAN_T * residuals.std()
        wanted = rises and self._rules.checkmu and self._rules.diff is None and not trial.settings.constant
        return trial.changed(constant=True) if wanted else trial

    def _without_weak_terms(self, trial: Trial) -> tuple[Trial, bool]:
        """Drop weak last coefficients one by one; stop if so many are weak that the search starts anew."""
        while weak := _weak_factors(trial, self._rules.armalimit):
            order = np.array(trial.model.order)
            order[_PARTS[weak[0]]] -= 1
            trial = trial.changed(order=_as_order(order))
            if len(weak) > 1 and self._round <= len(_LENIENCE) and self._can_lower:
                return trial, True
        return trial, False


def _prefers(rival: Trial, trial: Trial, first_round: bool) -> bool:
    """Whether the earlier model stays in place of the newly identified one."""
    same = (rival.model.order, rival.settings.constant) == (trial.model.order, trial.settings.constant)
    if same or len(rival.found) > len(trial.found):
        return False
    ratio = math.sqrt(rival.estimate.variance / trial.estimate.variance)
    if trial.ljung_box < _ACCEPTABLE:
        if rival.ljung_box < _GOOD and ratio < (_AS_GOOD if rival.ljung_box < trial.ljung_box else 1):
            return True
    elif rival.ljung_box < _ACCEPTABLE and (first_round or ratio < _AS_GOOD):
        return True
    # An airline model in disguise: a large AR coefficient stands for one of its differences.
    (regular, seasonal), first = trial.model.order, trial.model.coefficients[:1].sum()
    return bool(
        (regular in ((1, 0, 0), (1, 0, 1)) and seasonal == (0, 1, 1) and first >= 0.82)
        or (regular == (0, 1, 1) and seasonal in ((1, 0, 0), (1, 0, 1)) and first >= 0.65)
    )


def _weak_factors(trial: Trial, least_t: float) -> list[int]:
    """The factors whose last coefficient is small and insignificant, from the weakest of them on."""
    model, small = trial.model, 0.15 if len(trial.setup.filled) <= 150 else 0.1
    roots = np.concatenate([inverse_roots(factor) for factor in model.factors])
    if len(model.coefficients) < 2 or not model.free.all() or (np.abs(roots) >= _UNIT_ROOT).any():
        return []
    t_values = np.abs(model.coefficients / arma_standard_errors(trial.estimate))
    ends = np.cumsum([len(factor) for factor in model.factors]) - 1
    weak = {
        part: t_values[end]
        for part, (factor, end) in enumerate(zip(model.factors, ends, strict=True))
        if len(factor) and t_values[end] < least_t and abs(factor[-1]) < small
    }
    return [part for part in weak if part >= min(weak, key=weak.__getitem__)]


def _as_order(table: np.ndarray) -> Order:
    (p, d, q), (seasonal_p, seasonal_d, seasonal_q) = table.tolist()
    return (p, d, q), (seasonal_p, seasonal_d, seasonal_q)
