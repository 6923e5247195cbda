import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

import rsvd_widgets as rw
from rsvd_widgets.core.regarima.arima import coefficient_names
from tests.core.methods.x11.census import plain


def held(y, order, coefficients, period=12, **options):
    parameters = dict(zip(coefficient_names(order, period), coefficients, strict=True))
    return rw.adjust(y, rw.SEATS(), regarima=plain(order, parameters=parameters), **options)


def airline_with(regular, seasonal, **options):
    return held(rw.datasets.load("airline"), ((0, 1, 1), (0, 1, 1)), [regular, seasonal], **options)


def noted(fit, words):
    return any(words in note for note in fit.notes)


def test_without_pretreatment_it_fits_the_airline_model_and_says_so():
    y = rw.datasets.load("airline")
    fit = rw.adjust(y, rw.SEATS(), regarima=None)
    assert noted(fit, "an airline model")
    assert fit.to_frame().equals(rw.adjust(y, rw.SEATS(), regarima=plain()).to_frame())


@pytest.mark.parametrize(
    ("order", "coefficients", "simpler"),
    [
        (((0, 1, 1), (0, 1, 1)), [0.4, -0.5], ((0, 1, 1), (0, 1, 0))),
        (((0, 1, 1), (1, 0, 1)), [0.45, -0.79, 0.49], ((0, 1, 1), (0, 1, 1))),
        (((0, 1, 1), (0, 0, 1)), [0.6, -0.6], ((0, 1, 1), (0, 0, 0))),
        (((0, 1, 3), (0, 1, 1)), [0.1, 0.1, -0.9, 0.3], ((0, 1, 2), (0, 1, 1))),
    ],
)
def test_an_inadmissible_model_falls_back_and_the_spec_replays(order, coefficients, simpler):
    y = rw.datasets.load("airline")
    fit = held(y, order, coefficients)
    assert fit.regarima.order == fit.spec.regarima.order == simpler
    assert noted(fit, "no admissible decomposition")
    assert rw.adjust(y, spec=fit.spec).to_frame().equals(fit.to_frame())


@pytest.mark.parametrize("coefficients", [(0.9999, 0.5), (0.4, 0.9999), (0.9999, 0.9999), (-0.9999, 0.5)])
def test_roots_at_the_unit_circle_are_bounded(coefficients):
    fit = airline_with(*coefficients)
    assert noted(fit, "unit circle")
    np.testing.assert_allclose(fit.seasonal, airline_with(*np.clip(coefficients, -0.99, 0.99)).seasonal)
    assert np.isfinite(fit.interval()).all(axis=None)


def test_a_model_with_no_seasonal_part_removes_nothing():
    y = np.random.default_rng(0).normal(size=120) + 1000
    fit = rw.adjust(y, rw.SEATS(), period=12, transform="none", regarima=plain(((1, 0, 0), (0, 0, 0))))
    assert noted(fit, "no seasonal part")
    np.testing.assert_array_equal(fit.adjusted, y)
    np.testing.assert_allclose(fit.trend, y.mean())
    np.testing.assert_array_equal(fit.interval()["upper"], y)
    assert not fit.project(24)["seasonal"].any()
    assert fit.details.closest_x11_filter is None
    np.testing.assert_allclose(fit.details.squared_gains["adjusted"], 1)


def test_the_swiss_tax_seasonal_is_flagged_as_erratic():
    model = plain(((0, 1, 1), (1, 0, 0)), easter=15)
    assert noted(
        rw.adjust(rw.datasets.load("swiss_tax"), rw.SEATS(), transform="none", regarima=model), "erratic"
    )
    for name in ("airline", "couriers", "uk_gas", "us_electricity"):
        assert not noted(rw.adjust(rw.datasets.load(name), rw.SEATS()), "erratic")


def test_what_it_cannot_take_is_refused_before_fitting():
    with pytest.raises(rw.InputError, match=r"\(0 1 1\)\(2 1 0\)"):
        rw.adjust(rw.datasets.load("airline"), rw.SEATS(), regarima=plain(((0, 1, 1), (2, 1, 0))))
    with pytest.raises(rw.InputError, match=r"52\. Use RSVD"):
        rw.adjust(np.sin(np.arange(200.0)), rw.SEATS(), period=52)


@pytest.mark.parametrize(
    ("seasonal_ma", "name"), [(0.5, "3x3"), (0.51, "3x5"), (0.75, "3x9"), (0.88, "3x15")]
)
def test_closest_x11_filter(seasonal_ma, name):
    assert airline_with(0.4, seasonal_ma).details.closest_x11_filter == name


def test_the_filter_weights_give_the_estimates():
    fit = airline_with(0.4, 0.6, transform="none")
    for weights, position in ((fit.details.filter_weights, 72), (fit.details.concurrent_weights, 143)):
        assert weights.index[position] == 0
        expected = fit.to_frame()[["seasonal", "adjusted", "trend"]].iloc[position]
        np.testing.assert_allclose(fit.observed.to_numpy() @ weights, expected)


def test_in_a_long_series_a_gain_is_the_components_share_of_the_spectrum():
    details = held(rw.datasets.load("us_electricity"), ((0, 1, 1), (0, 1, 1)), [0.4, 0.5]).details
    gains, spectra = details.squared_gains, details.spectra
    np.testing.assert_allclose(gains["seasonal"].iloc[::100], [0, 1, 1, 1, 1, 1, 1], atol=1e-9)
    np.testing.assert_allclose(details.concurrent_squared_gains["adjusted"].iloc[100::100], 0, atol=1e-9)
    for name in gains:
        between = np.interp(spectra.index, gains.index, gains[name])
        np.testing.assert_allclose(between, (spectra[name] / spectra["series"]) ** 2, atol=0.005)


def test_the_interval_covers_the_true_adjusted_series():
    models, rng, inside = airline_with(0.4, 0.6).details.models, np.random.default_rng(0), []
    for _ in range(40):
        seasonal, adjusted = (
            lfilter(model.ma, model.ar, np.sqrt(model.variance) * rng.normal(size=300))[60:]
            for model in (models["seasonal"], models["adjusted"])
        )
        y = pd.Series(seasonal + adjusted, pd.date_range("2000", periods=240, freq="MS"))
        band = rw.adjust(y, rw.SEATS(), transform="none", regarima=None).interval(0.9)
        inside.append((band["lower"] < adjusted) & (adjusted < band["upper"]))
    assert np.mean(inside) == pytest.approx(0.9, abs=0.025)
