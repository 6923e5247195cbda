import numpy as np
import pytest
from scipy.linalg import toeplitz
from statsmodels.tsa.arima_process import arma_acovf
from statsmodels.tsa.statespace.sarimax import SARIMAX

import rsvd_widgets as rw
from rsvd_widgets.core.regarima import AIRLINE, Arima, ArmaCovariance, fitted_model, likelihood
from tests.core.regarima.helpers import airline, census, fixed, largest_gap, simulated, treat

MODELS = [
    (AIRLINE, [0.4, 0.6]),
    (((2, 1, 0), (0, 1, 1)), [0.5, -0.3, 0.7]),
    (((1, 0, 1), (1, 1, 0)), [0.8, -0.4, 0.3]),
    (((0, 1, 0), (0, 1, 0)), []),
    (((3, 0, 2), (2, 0, 2)), [0.3, 0.2, -0.1, 0.4, 0.2, 0.5, 0.1, 0.3, -0.2]),
]


@pytest.mark.parametrize("size", [7, 60])
@pytest.mark.parametrize(("order", "coefficients"), MODELS)
def test_the_banded_factor_agrees_with_the_dense_covariance(order, coefficients, size):
    model = Arima.start(order, 4).with_free(np.array(coefficients))
    whole = toeplitz(arma_acovf(model.ar, model.ma, size + 15))
    dense, values = whole[:size, :size], np.random.default_rng(0).normal(size=(size, 2))
    covariance, weights = ArmaCovariance(model.ar, model.ma, size), np.linalg.solve(dense, values)
    assert covariance.log_determinant == pytest.approx(np.linalg.slogdet(dense)[1], abs=1e-9)
    np.testing.assert_allclose(covariance.solve(values), weights, atol=1e-9)
    np.testing.assert_allclose(
        covariance.forecast(values[:, 0], 15), whole[size:, :size] @ weights[:, 0], atol=1e-9
    )
    assert (covariance.innovations(values[:, 0]) ** 2).sum() == pytest.approx(values[:, 0] @ weights[:, 0])


@pytest.mark.parametrize(("size", "gaps"), [(7, 0), (60, 0), (60, 3)])
@pytest.mark.parametrize(("order", "coefficients"), [*MODELS[:3], *MODELS[4:], (AIRLINE, [1.0, 1.02])])
def test_the_gradient_is_that_of_the_dense_likelihood(order, coefficients, size, gaps):
    start, rng = Arima.start(order, 4), np.random.default_rng(1)
    series, columns = rng.normal(size=size), rng.normal(size=(size, gaps + 1))

    def log_likelihood(values):
        model = start.with_free(values)
        precision = np.linalg.inv(toeplitz(arma_acovf(model.ar, model.ma, size + 15)[:size]))
        gram = columns.T @ precision @ columns
        errors = series - columns @ np.linalg.solve(gram, columns.T @ precision @ series)
        determinants = np.linalg.slogdet(gram[:gaps, :gaps])[1] - np.linalg.slogdet(precision)[1]
        return -((size - gaps) * np.log(errors @ precision @ errors) + determinants) / 2

    nudges = 1e-6 * np.eye(len(coefficients))
    expected = [(log_likelihood(coefficients + h) - log_likelihood(coefficients - h)) / 2e-6 for h in nudges]
    at = likelihood.Estimate(likelihood.Regression(series, columns, gaps), start.with_free(coefficients))
    np.testing.assert_allclose(likelihood._gradient(at), expected, rtol=1e-5, atol=1e-5)


def test_the_published_airline_estimates():
    treated = treat(airline(), "auto", fixed())
    assert treated.log
    np.testing.assert_allclose(treated.fit.params, [0.40182, 0.55694], atol=1e-5)
    np.testing.assert_allclose(treated.fit.stderr, [0.07887, 0.07626], atol=1e-5)
    assert (round(treated.fit.aicc, 1), round(treated.fit.bic, 1)) == (987.4, 995.8)


def test_the_published_swiss_tax_estimates():
    fit = treat(rw.datasets.load("swiss_tax"), "none", fixed(order=((0, 1, 1), (1, 0, 0)), easter=15)).fit
    assert list(fit.params.index) == ["Easter[15]", "AR-Seasonal-04", "MA-Nonseasonal-01"]
    np.testing.assert_allclose(fit.params, [-213.82083, 0.47697, 0.63304], rtol=5e-5)
    np.testing.assert_allclose(fit.stderr, [63.50954, 0.09087, 0.07859], rtol=2e-4)
    assert (round(fit.aicc), round(fit.bic)) == (1442, 1452)


@pytest.mark.parametrize(
    ("transform", "settings", "variables", "model"),
    [
        ("log", {"trading_day": True, "easter": 8}, "td easter[8]", "(0 1 1)(0 1 1)"),
        ("none", {"trading_day": "weekday", "order": ((1, 1, 0), (0, 1, 0))}, "td1coef", "(1 1 0)(0 1 0)"),
        ("log", {"constant": True, "order": ((2, 0, 0), (1, 1, 0))}, "const", "(2 0 0)(1 1 0)"),
        (
            "log",
            {"interventions": ["LS1953.Jun", "TC1954.Feb", "Rp1956.Jan-1956.Jun", "TL1958.Mar-1958.Jul"]},
            "LS1953.Jun TC1954.Feb Rp1956.Jan-1956.Jun TL1958.Mar-1958.Jul",
            "(0 1 1)(0 1 1)",
        ),
    ],
)
def test_estimates_residuals_and_forecasts_are_the_census_programs(transform, settings, variables, model):
    spec = f"transform{{function={transform}}} regression{{variables=({variables})}}\narima{{model={model}}}"
    output = census(airline(), spec + " forecast{maxlead=30 save=fct}", "est rsd")
    fit = treat(airline(), transform, fixed(**settings)).fit
    assert list(fit.params.index) == list(output.estimates())
    assert largest_gap(fit, output) < 0.02
    np.testing.assert_allclose(fit.stderr, [error for _, error in output.estimates().values()], rtol=0.01)
    assert fit.aicc == pytest.approx(float(output.entries()["aicc"]), abs=1e-3)
    np.testing.assert_allclose(fit.forecast(30), output.table("fct"), rtol=1e-4)
    np.testing.assert_allclose(
        fit.residuals[-100:], output.table("rsd")[-100:], atol=0.01 * fit.variance**0.5
    )


def test_backcasts_are_the_census_programs():
    spec = "transform{function=log} regression{variables=const} arima{model=(1 0 0)(0 1 1)}"
    output = census(airline(), spec + " forecast{maxback=12 save=bct} x11{}")
    treated = treat(airline(), "log", fixed(order=((1, 0, 0), (0, 1, 1)), constant=True))
    np.testing.assert_allclose(np.exp(treated.extend(12, 0)[:12]), output.table("bct"), rtol=1e-4)


def test_gaps_are_estimated_as_by_the_kalman_smoother():
    series = airline()
    gaps = [20, 21, 22, 50, 62, 100, 142, 143]
    series.iloc[gaps] = np.nan
    treated = treat(series, "log", fixed())
    model = SARIMAX(100 * np.log(series.to_numpy()), order=(0, 1, 1), seasonal_order=(0, 1, 1, 12))
    ours = np.r_[-treated.fit.params, 1e4 * treated.fit.variance]
    for nudge in np.vstack((np.diag([0.004, 0.004, 0.1]), np.diag([-0.004, -0.004, -0.1]))):
        assert model.loglike(ours + nudge) < model.loglike(ours)
    smoothed = model.smooth(ours).smoother_results.smoothed_forecasts[0] / 100
    np.testing.assert_allclose(treated.linearized[gaps], smoothed[gaps], atol=1e-4)


def test_a_held_coefficient_stays_and_the_others_are_the_census_programs():
    fit = treat(airline(), "log", fixed(easter=8, parameters={"MA-Seasonal-12": 0.8, "Easter[8]": 0.01})).fit
    spec = "transform{function=log} regression{variables=easter[8] b=0.01f}\n"
    output = census(airline(), spec + "arima{model=(0 1 1)(0 1 1) ma=(0.1 0.8f)}")
    np.testing.assert_allclose(fit.params, [value for value, _ in output.estimates().values()], atol=1e-3)
    assert fit.stderr.isna().tolist() == [True, False, True]
    assert fit.aicc == pytest.approx(float(output.entries()["aicc"]), abs=1e-3)


def test_a_fixed_pattern_ends_just_inside_the_unit_circle():
    fits = [treat(simulated(seed), "none", fixed()).fit for seed in range(6)]
    assert max(fit.params["MA-Seasonal-12"] for fit in fits) == pytest.approx(0.9999)
    assert all(np.abs(np.roots(fitted_model(fit, 12).ma)).max() < 1 for fit in fits)


def test_estimating_in_turns_reaches_the_joint_maximum(monkeypatch):
    settings = fixed(trading_day=True, interventions=["AO1951.May", "LS1953.Jun"])
    joint = treat(airline(), "log", settings).fit
    monkeypatch.setattr(likelihood, "_MOST_WORK", 0)
    assert (abs(treat(airline(), "log", settings).fit.params - joint.params) / joint.stderr).max() < 0.01
