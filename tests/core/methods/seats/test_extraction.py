"""The canonical decomposition and the banded estimates, against their definitions."""

import numpy as np
import pytest
from scipy.linalg import convolution_matrix, toeplitz
from scipy.signal import lfilter

from rsvd_widgets.core.methods.seats.canonical import canonical_decomposition, total
from rsvd_widgets.core.methods.seats.extraction import SignalExtraction
from rsvd_widgets.core.methods.seats.model import Model, allocate_roots
from rsvd_widgets.core.methods.seats.polynomials import factorize, gain_at, product, squared

MODELS = [
    Model(12, 1, 1, np.ones(1), np.array([1, -0.4]), 0.0, 0.6),
    Model(12, 1, 1, np.array([1, 0.4, 0.2]), np.ones(1), 0.0, 0.93),
    Model(12, 1, 1, np.ones(1), np.ones(1), -0.3, 0.0),
    Model(4, 1, 0, np.ones(1), np.array([1, -0.63]), 0.48, 0.0),
    Model(4, 2, 1, np.array([1, -0.2, 0.1, -0.15]), np.array([1, -0.6, -0.1, 0.1]), 0.2, 0.5),
    Model(7, 0, 1, np.array([1, -0.7]), np.array([1, -0.2]), 0.0, 0.8),
    Model(24, 1, 1, np.ones(1), np.array([1, -0.3]), 0.0, 0.7),
]


def dense_precision(process, size):
    impulse = lfilter(factorize(process.numerator)[0], process.ar, np.eye(1, 3000)[0])
    differences = convolution_matrix(process.differencing, size, "valid")
    covariance = factorize(process.numerator)[1] * toeplitz(squared(impulse)[: len(differences)])
    return differences.T @ np.linalg.solve(covariance, differences)


def seasonal_and_rest(model):
    components = canonical_decomposition(model)
    return components.pop("seasonal"), total(components.values())


@pytest.mark.parametrize("model", MODELS)
def test_spectra_add_up_and_all_but_the_irregular_touch_zero(model):
    angles = np.linspace(1e-3, np.pi - 1e-3, 4001) + 1e-4
    components = canonical_decomposition(model)
    whole_ar = product(product(pair) for pair in allocate_roots(model).values())
    expected = gain_at(model.whole_ma, angles) / gain_at(whole_ar, angles)
    np.testing.assert_allclose(
        sum(part.spectrum(angles) for part in components.values()), expected, rtol=1e-6
    )
    del components["irregular"]
    for part in components.values():
        assert -1e-9 < part.spectrum(angles).min() < 1e-4
        ma, variance = factorize(part.numerator)
        np.testing.assert_allclose(variance * squared(ma), part.numerator[: len(ma)], atol=1e-7)
        assert np.abs(np.roots(ma)).max() == pytest.approx(1, abs=1e-4)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("cycles", [3, 9])
def test_against_mcelroys_matrix_formulas(model, cycles):
    size, (seasonal, rest) = cycles * model.period + 1, seasonal_and_rest(model)
    error = np.linalg.inv(dense_precision(seasonal, size) + dense_precision(rest, size))
    weights = error @ dense_precision(rest, size)
    series, extraction = (
        np.random.default_rng(0).normal(size=size).cumsum(),
        SignalExtraction(seasonal, rest, size),
    )
    np.testing.assert_allclose(extraction.estimate(series), weights @ series, atol=1e-6)
    np.testing.assert_allclose(extraction.weights(5), weights[5], atol=1e-6)
    np.testing.assert_allclose(extraction.error_variances(), np.diag(error), rtol=1e-5)
    for lag in (1, model.period, size - 2):
        change = np.eye(size)[lag:] - np.eye(size)[:-lag]
        np.testing.assert_allclose(
            extraction.error_variances(lag), np.diag(change @ error @ change.T), rtol=1e-4
        )


@pytest.mark.parametrize("model", MODELS[:5])
@pytest.mark.parametrize(
    "gaps", [[40], [0, 1, 30, 31, 79], list(range(28)), list(range(20, 55)), list(range(50, 80))]
)
def test_error_variances_allow_for_gaps(model, gaps):
    size, (seasonal, rest) = 80, seasonal_and_rest(model)
    of_rest = dense_precision(rest, size)
    of_rest -= of_rest[:, gaps] @ np.linalg.solve(of_rest[np.ix_(gaps, gaps)], of_rest[gaps])
    error = np.linalg.inv(dense_precision(seasonal, size) + of_rest)
    ours = SignalExtraction(seasonal, rest, size, np.isin(np.arange(size), gaps))
    np.testing.assert_allclose(ours.error_variances(), np.diag(error), rtol=1e-3)
    np.testing.assert_allclose(ours.error_variances(1), np.diff(np.diff(error), axis=0).diagonal(), rtol=1e-3)
