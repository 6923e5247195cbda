"""The automatic choice of the ARIMA order, by BIC on a series whose regression effects are taken out."""

from collections.abc import Iterable, Mapping

import numpy as np
from scipy.special import fdtrc

from ..arrays import FloatArray
from .arima import AIRLINE, Arima, Order, coefficient_names, difference, inverse_roots, lost_to_differencing
from .likelihood import ROUGH, Estimate, Regression, maximise

_REGULAR = [(0, 0), (0, 1), (1, 0), (1, 1), (0, 2), (2, 0), (2, 1), (1, 2), (2, 2), (3, 0), (3, 1), (0, 3)]
_SEASONAL = [(0, 0), (0, 1), (1, 0), (1, 1)]
_LEAST_VALUES, _MOST_VALUES = 20, 3000  # fewer cannot tell models apart, and more add only time
_VALUES_A_COEFFICIENT = 12
_MARGIN = 1.0  # of BIC, by which a model must beat the one in hand
_UNIT_ROOT = 0.97
_MEAN_T = 2.5
_SEASONALITY_LEVEL = 0.05


class _OrderSearch:
    """Fits orders to one series, each once."""

    def __init__(self, values: FloatArray, period: int, resolution: float, held: Mapping[str, float]) -> None:
        self.values, self.period, self._resolution, self._held = values, period, resolution, held
        self._fitted: dict[tuple[Order, bool], Estimate | None] = {}

    def fit(
        self, order: Order, constant: bool, near: Arima | None = None, to_beat: float = -np.inf
    ) -> Estimate | None:
        """The estimate, or None if the order does not suit. The seasonal coefficients start from ``near``."""
        if (order, constant) not in self._fitted:
            self._fitted[order, constant] = self._estimate(order, constant, near, to_beat)
        return self._fitted[order, constant]

    def best(self, current: Estimate, orders: Iterable[Order], lags: range) -> Estimate:
        """The model of least BIC among these, which differ from the current one in terms at these lags.

        Other terms can gain no more than the correlation left in the residuals, so most need no fit.
        """
        constant, best, least = bool(len(current.effects)), current, current.bic - _MARGIN
        penalty, room = np.log(current.regression.size), _portmanteau(current, lags)
        for order in orders:
            extra = len(coefficient_names(order, self.period)) - len(best.model.coefficients)
            needed = best.bic + extra * penalty - least  # in twice the log likelihood
            if order == current.model.order or needed >= room:
                continue
            estimate = self.fit(order, constant, best.model, best.log_likelihood + needed / 2)
            if estimate is not None and estimate.bic < least and is_sound(estimate.model):
                best, least, room = estimate, estimate.bic, _portmanteau(estimate, lags)
        return best

    def regression(self, order: Order, constant: bool) -> Regression:
        """The differenced series."""
        series = difference(self.values, order, self.period)
        return Regression(series, np.ones((len(series), int(constant))), 0, self._resolution)

    def _estimate(self, order: Order, constant: bool, near: Arima | None, to_beat: float) -> Estimate | None:
        names = coefficient_names(order, self.period)
        size = len(self.values) - lost_to_differencing(order, self.period)
        if len(names) > max(2, size // _VALUES_A_COEFFICIENT) or not set(self._held) <= set(names):
            return None
        start = Arima.start(order, self.period, self._held)
        if near is not None:
            known = dict(zip(near.names, near.coefficients, strict=True))
            for i, name in enumerate(names):
                if "-Seasonal" in name and name in known and near.order[1][1] == order[1][1]:
                    start.coefficients[i] = (
                        np.clip(known[name], -0.95, 0.95) if start.free[i] else known[name]
                    )
        try:
            return maximise(self.regression(order, constant), start, ROUGH, to_beat)
        except np.linalg.LinAlgError:
            return None


def choose_order(
    linearized: FloatArray, airline: Estimate, constant: bool, held: Mapping[str, float]
) -> tuple[Arima, bool]:
    """The model, and whether it has a constant, for a series without gaps; ``airline`` is its first."""
    model = airline.model
    if airline.regression.size < _LEAST_VALUES:
        return model, constant
    search = _OrderSearch(linearized[-_MOST_VALUES:], model.period, airline.regression.resolution, held)
    best = maximise(search.regression(AIRLINE, constant), model, ROUGH)
    if best.exact:
        return model, constant
    if not _is_seasonal(search, best):
        best = search.fit(((0, 1, 1), (0, 0, 0)), True) or best
    best = _best_arma(search, best)
    if (other := _other_differences(search, best)) is not None:
        best = _best_arma(search, other)
    order = best.model.order
    if constant or not (order[0][1] or order[1][1]):
        return best.model, True
    with_mean = Estimate(search.regression(order, True), best.model)
    return best.model, bool(abs(with_mean.t_values[0]) > _MEAN_T)


def _best_arma(search: _OrderSearch, best: Estimate) -> Estimate:
    (_, d, _), seasonal = best.model.order
    period = search.period
    best = search.best(best, (((p, d, q), seasonal) for p, q in _REGULAR), range(1, 7))
    orders = ((best.model.order[0], (p, seasonal[1], q)) for p, q in _SEASONAL)
    return search.best(best, orders, range(period, 4 * period, period))


def _portmanteau(estimate: Estimate, lags: range) -> float:
    """About twice the log likelihood that the residual autocorrelations at these lags leave to be gained."""
    residuals = estimate.residuals / np.sqrt(estimate.variance)
    size = len(residuals)
    squares = [(residuals[lag:] @ residuals[:-lag]) ** 2 / (size - lag) for lag in lags if lag < size]
    return float(-size * np.log1p(-np.minimum(np.array(squares) / size, 0.999)).sum())


def _is_seasonal(search: _OrderSearch, airline: Estimate) -> bool:
    """Whether the series needs its seasonal difference: the pattern moves, or a fixed one is significant."""
    if airline.model.factors[3][0] < 0.8:
        return True
    order, period = ((0, 1, 1), (0, 0, 0)), search.period
    plain = search.regression(order, True)
    model = Arima(order, period, airline.model.factors[2], np.ones(1, dtype=bool))
    seasons = np.eye(period)[np.arange(plain.size) % period, 1:]
    ratio = Estimate(plain, model).variance / Estimate(plain.with_columns(seasons), model).variance
    freedom = plain.size - period
    return bool(fdtrc(period - 1, freedom, max(ratio - 1, 0) * freedom / (period - 1)) < _SEASONALITY_LEVEL)


def _other_differences(search: _OrderSearch, best: Estimate) -> Estimate | None:
    """A model with one difference fewer if the MA factor cancels it, or one more for an AR unit root."""
    (p, _, q), seasonal = best.model.order
    ar, _, ma, _ = best.model.factors
    if _largest_real_root(ma) > _UNIT_ROOT:
        return search.fit(((p, 0, q - 1), seasonal), True, best.model)
    if _largest_real_root(ar) > _UNIT_ROOT:
        return search.fit(((p - 1, 2, max(q, 1)), seasonal), False, best.model)
    return None


def is_sound(model: Arima) -> bool:
    """Whether the AR factors stay clear of the unit circle and of cancelling the MA factors."""
    ar, seasonal_ar, ma, seasonal_ma = (inverse_roots(factor) for factor in model.factors)
    cycles = np.concatenate((ar[(ar.imag != 0) | (ar.real < 0)], seasonal_ar))
    near = [np.abs(np.subtract.outer(*roots)) < 0.05 for roots in ((ar, ma), (seasonal_ar, seasonal_ma))]
    return not (np.abs(cycles) > 0.98).any() and not any(pairs.any() for pairs in near)


def _largest_real_root(factor: FloatArray) -> float:
    roots = inverse_roots(factor)
    return float(roots.real[roots.imag == 0].max(initial=0))
