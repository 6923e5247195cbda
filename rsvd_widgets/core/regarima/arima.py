"""Seasonal ARIMA models: their polynomials, and their coefficients under X-13's names and signs."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from scipy.linalg.lapack import dtbtrs

from ..arrays import BoolArray, FloatArray
from ..spec import RegARIMA
from ..stages import Order, RegARIMAFit

AIRLINE: Order = ((0, 1, 1), (0, 1, 1))
PLAIN_AIRLINE = RegARIMA(AIRLINE, trading_day=False, easter=None, outliers=None)
_LARGEST_MA_ROOT = 0.9999  # inverse roots; on the unit circle a model has no decomposition
_STARTS = {"MA-Nonseasonal-01": 0.3}


@dataclass(frozen=True, eq=False)
class Arima:
    """A seasonal ARIMA model. Each factor is ``1 - c1 B - c2 B^2 ...``, moving averages included.

    Attributes
    ----------
    coefficients
        In the order of ``names``: AR, seasonal AR, MA, seasonal MA.
    free
        Which of them are estimated.
    """

    order: Order
    period: int
    coefficients: FloatArray
    free: BoolArray

    @classmethod
    def start(cls, order: Order, period: int, held: Mapping[str, float] | None = None) -> Self:
        """The model from which estimation sets out."""
        names, held = coefficient_names(order, period), held or {}
        starts = {**_STARTS, f"MA-Seasonal-{period:02}": 0.5}
        free = np.array([name not in held for name in names], dtype=bool)
        values = np.array([held.get(name, starts.get(name, 0.0)) for name in names], dtype=float)
        return cls(order, period, values, free)

    @property
    def names(self) -> list[str]:
        """``"AR-Nonseasonal-01"``, ``"MA-Seasonal-12"``, ..."""
        return coefficient_names(self.order, self.period)

    def with_free(self, values: FloatArray) -> Self:
        """The same model with other values for its estimated coefficients."""
        coefficients = self.coefficients.copy()
        coefficients[self.free] = values
        return type(self)(self.order, self.period, coefficients, self.free)

    @property
    def factors(self) -> list[FloatArray]:
        """The coefficients of the AR, seasonal AR, MA and seasonal MA factors."""
        return [self.coefficients[part] for part in _parts(self.order)]

    @property
    def ar(self) -> FloatArray:
        """The whole stationary AR polynomial: plain coefficients, leading 1 included."""
        values, parts = self.coefficients.tolist(), _parts(self.order)
        return _product(values[parts[0]], values[parts[1]], self.period)

    @property
    def ma(self) -> FloatArray:
        """The whole MA polynomial: plain coefficients, leading 1 included."""
        values, parts = self.coefficients.tolist(), _parts(self.order)
        return _product(values[parts[2]], values[parts[3]], self.period)

    @cached_property
    def differencing(self) -> FloatArray:
        """The differencing polynomial."""
        return differencing_polynomial(self.order, self.period)

    @property
    def stationary(self) -> bool:
        """Whether both AR factors have their roots outside the unit circle."""
        values, parts = self.coefficients.tolist(), _parts(self.order)
        return is_stable(values[parts[0]]) and is_stable(values[parts[1]])

    @property
    def is_invertible(self) -> bool:
        """Whether both MA factors have their roots outside the unit circle, or held on it."""
        values = self.coefficients.tolist()
        return all(is_stable(values[part]) or not self.free[part].any() for part in _parts(self.order)[2:])

    def invertible(self) -> Self:
        """The model of the same likelihood whose MA roots lie outside the unit circle."""
        model = self
        for part in _parts(self.order)[2:]:
            factor = self.coefficients[part]
            widened = [c / _LARGEST_MA_ROOT**lag for lag, c in enumerate(factor.tolist(), 1)]
            if not is_stable(widened) and self.free[part].all():
                roots = inverse_roots(factor)
                sizes = np.maximum(np.abs(roots), 1e-100)
                roots = roots / sizes * np.minimum(np.minimum(sizes, 1 / sizes), _LARGEST_MA_ROOT)
                model = replace(model, coefficients=model.coefficients.copy())
                model.coefficients[part] = -np.poly(roots)[1:].real
        return model


def fitted_model(fit: RegARIMAFit, period: int) -> Arima:
    """The ARIMA part of a fit, with its polynomials."""
    names = coefficient_names(fit.order, period)
    return Arima(fit.order, period, fit.params[names].to_numpy(), np.ones(len(names), dtype=bool))


def coefficient_names(order: Order, period: int) -> list[str]:
    """X-13's names for the ARMA coefficients of an order."""
    (p, _, q), (seasonal_p, _, seasonal_q) = order
    factors = (("AR-Nonseasonal", p, 1), ("AR-Seasonal", seasonal_p, period))
    factors_ma = (("MA-Nonseasonal", q, 1), ("MA-Seasonal", seasonal_q, period))
    return [
        f"{name}-{lag * step:02}" for name, count, step in factors + factors_ma for lag in range(1, count + 1)
    ]


def order_text(order: Order, held: Mapping[str, float] | None = None) -> str:
    """An order as X-13 writes it: ``(0 1 1)(0 1 1)``; or ``(0 1 [1 3])`` if the second lag is held at 0."""

    def lags(part: str, most: int) -> str:
        kept = [
            n for n in range(1, most + 1) if n == most or (held or {}).get(f"{part}-Nonseasonal-{n:02}") != 0
        ]
        return str(most) if len(kept) == most else f"[{' '.join(map(str, kept))}]"

    (p, d, q), seasonal = order
    return f"({lags('AR', p)} {d} {lags('MA', q)})({' '.join(map(str, seasonal))})"


def lost_to_differencing(order: Order, period: int) -> int:
    """How many values the differences of an order use up."""
    return order[0][1] + order[1][1] * period


def differencing_polynomial(order: Order, period: int) -> FloatArray:
    """The product of an order's differences."""
    polynomial = np.ones(1)
    for lag in _lags(order, period):
        polynomial = np.convolve(polynomial, np.concatenate(([1.0], np.zeros(lag - 1), [-1.0])))
    return polynomial


def difference(values: FloatArray, order: Order, period: int) -> FloatArray:
    """Apply an order's differences down the first axis."""
    for lag in _lags(order, period):
        values = values[lag:] - values[:-lag]
    return values


def difference_transposed(values: FloatArray, order: Order, period: int) -> FloatArray:
    """Multiply by the transpose of the matrix that ``difference`` applies."""
    for lag in _lags(order, period):
        longer = np.zeros((len(values) + lag, *values.shape[1:]), order="F")
        longer[lag:] = values
        longer[:-lag] -= values
        values = longer
    return values


def inverse_filter(polynomial: FloatArray, values: FloatArray, backwards: bool = False) -> FloatArray:
    """Solve ``polynomial(B) x = values`` from rest, down the first axis; the polynomial starts with 1."""
    band = np.empty((len(values), len(polynomial)))
    band[:] = polynomial
    return dtbtrs(band.T, values, uplo="L", trans="T" if backwards else "N", diag="U")[0]


def is_stable(factor: list[float]) -> bool:
    """Whether ``1 - c1 B - ...`` has all its roots outside the unit circle, by its partial correlations."""
    while factor:
        last = factor[-1]
        if not abs(last) < 1:
            return False
        rest = factor[:-1]
        factor = [(a + last * b) / (1 - last * last) for a, b in zip(rest, rest[::-1], strict=True)]
    return True


def inverse_roots(factor: FloatArray) -> NDArray[Any]:
    """The reciprocals of the roots of ``1 - c1 B - ...``."""
    return factor if len(factor) < 2 else np.roots(np.concatenate(([1.0], -factor)))


def _lags(order: Order, period: int) -> list[int]:
    return [1] * order[0][1] + [period] * order[1][1]


@cache
def _parts(order: Order) -> tuple[slice, ...]:
    (p, _, q), (seasonal_p, _, seasonal_q) = order
    edges = np.cumsum([0, p, seasonal_p, q, seasonal_q]).tolist()
    return tuple(map(slice, edges[:-1], edges[1:]))


def _product(regular: list[float], seasonal: list[float], period: int) -> FloatArray:
    product = [0.0] * (1 + len(regular) + period * len(seasonal))
    for year, outer in enumerate([-1.0, *seasonal]):
        for lag, inner in enumerate([-1.0, *regular], year * period):
            product[lag] += outer * inner
    return np.array(product)
