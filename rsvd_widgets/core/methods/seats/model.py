"""The ARIMA model as SEATS sees it: each autoregressive root belongs to one component."""

from dataclasses import dataclass, replace

import numpy as np

from ...arrays import FloatArray
from ...regarima import fitted_model
from ...regarima.arima import Arima
from ...stages import RegARIMAFit
from .polynomials import ONE, product

LARGEST_MA_ROOT = 0.99  # the Census program's xl
_LEAST_ROOT = 0.5  # its rmod: a weaker root is transitory
_LEAST_LONE_SEASONAL_ROOT = 0.9  # in a model with no other seasonal root
_SEASONAL_DEGREES = 2.0  # its epsphi: how near a seasonal frequency a seasonal root lies
_NEGLIGIBLE = 1e-10


@dataclass(frozen=True, eq=False)
class Model:
    """A seasonal ARIMA model. ``ar`` and ``ma`` are lag polynomials; the rest have X-13's signs."""

    period: int
    differences: int
    seasonal_differences: int
    ar: FloatArray
    ma: FloatArray
    seasonal_ar: float = 0.0
    seasonal_ma: float = 0.0

    @property
    def whole_ma(self) -> FloatArray:
        """The product of the regular and the seasonal moving average."""
        return np.convolve(self.ma, _seasonal_factor(self.seasonal_ma, self.period))

    @property
    def arima(self) -> Arima:
        """The same model as regARIMA holds one."""
        seasonal_ar, seasonal_ma = ([each] if each else [] for each in (self.seasonal_ar, self.seasonal_ma))
        regular = len(self.ar) - 1, self.differences, len(self.ma) - 1
        order = regular, (len(seasonal_ar), self.seasonal_differences, len(seasonal_ma))
        coefficients = np.concatenate((-self.ar[1:], seasonal_ar, -self.ma[1:], seasonal_ma))
        return Arima(order, self.period, coefficients, np.ones(len(coefficients), dtype=bool))


def model_of(fit: RegARIMAFit, period: int) -> Model:
    """The ARIMA part of a fit with one seasonal AR and one seasonal MA coefficient at most."""
    ar, seasonal_ar, ma, seasonal_ma = (
        np.where(np.abs(factor) > _NEGLIGIBLE, factor, 0.0) for factor in fitted_model(fit, period).factors
    )
    (_, differences, _), (_, seasonal_differences, _) = fit.order
    ar, ma = (np.trim_zeros(np.r_[1.0, -factor], "b") for factor in (ar, ma))
    return Model(period, differences, seasonal_differences, ar, ma, seasonal_ar.sum(), seasonal_ma.sum())


def with_invertible_ma(model: Model) -> Model:
    """Draw moving-average roots in from the unit circle; the same object if none is near it."""
    ma, seasonal_ma = _drawn_in(model.ma), _bounded(model.seasonal_ma)
    if seasonal_ma == model.seasonal_ma and np.allclose(ma, model.ma, rtol=0, atol=1e-12):
        return model
    return replace(model, ma=ma, seasonal_ma=seasonal_ma)


def _bounded(coefficient: float) -> float:
    return min(max(coefficient, -LARGEST_MA_ROOT), LARGEST_MA_ROOT)


def _drawn_in(ma: FloatArray) -> FloatArray:
    if len(ma) == 3:  # here the Census program bounds the two partial autocorrelations
        second = _bounded(ma[2])
        return np.array([1, _bounded(ma[1] / max(1 + ma[2], _NEGLIGIBLE)) * (1 + second), second])
    roots = np.roots(ma)
    return np.atleast_1d(np.poly(roots * np.minimum(LARGEST_MA_ROOT / np.abs(roots), 1)).real)


def allocate_roots(model: Model) -> dict[str, tuple[FloatArray, FloatArray]]:
    """The differencing and the stationary autoregression of the trend, the seasonal and the transitory."""
    period = model.period
    stationary: dict[str, list[FloatArray]] = {"trend": [], "seasonal": [], "transitory": []}
    if model.seasonal_ar > 0:
        root = model.seasonal_ar ** (1 / period)
        stationary["trend"].append(np.array([1, -root]))
        stationary["seasonal"].append(root ** np.arange(period))
    elif model.seasonal_ar < 0:  # its peaks lie between the seasonal frequencies
        stationary["transitory"].append(_seasonal_factor(model.seasonal_ar, period))

    is_seasonal = model.seasonal_differences or model.seasonal_ar > 0
    for root in np.roots(model.ar).astype(complex):
        if root.imag >= 0:
            factor = np.array([1, -2 * root.real, abs(root) ** 2] if root.imag else [1, -root.real])
            least = _LEAST_ROOT if is_seasonal else _LEAST_LONE_SEASONAL_ROOT
            stationary[_component_of(root, period, least)].append(factor)

    differencing = {
        "trend": product([np.array([1.0, -1.0])] * (model.differences + model.seasonal_differences)),
        "seasonal": product([np.ones(period)] * model.seasonal_differences),
        "transitory": ONE,
    }
    return {name: (differencing[name], product(factors)) for name, factors in stationary.items()}


def _component_of(root: complex, period: int, least_seasonal: float) -> str:
    degrees, spacing = abs(np.angle(root, deg=True)), 360 / period
    if degrees < spacing / 2:
        return "trend" if abs(root) >= _LEAST_ROOT else "transitory"
    is_near = abs(degrees - spacing * round(degrees / spacing)) < min(_SEASONAL_DEGREES, spacing / 15)
    return "seasonal" if is_near and abs(root) >= least_seasonal else "transitory"


def _seasonal_factor(coefficient: float, period: int) -> FloatArray:
    return np.r_[1.0, np.zeros(period - 1), -coefficient] if coefficient else ONE
