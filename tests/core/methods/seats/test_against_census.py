"""SEATS beside the Census program, and beside the table in the Census Bureau's textbook."""

import numpy as np
import pytest

import rsvd_widgets as rw
from rsvd_widgets.core.regarima.arima import coefficient_names
from tests.core.methods.x11 import census as same
from tests.reference_data import real_tables

PREFIXES = {"trend": "tc", "seasonal": "s", "transitory": "tr", "adjusted": "sa"}


def test_the_published_decomposition_of_the_airline_series():
    models = rw.adjust(
        rw.datasets.load("airline"), rw.SEATS(), transform="log", regarima=same.plain()
    ).details.models
    seasonal = [1, 1.412938279, 1.485031335, 1.412580521, 1.216865960, 0.970661608, 0.704452210]
    seasonal += [0.440934873, 0.218194121, 0.009565283, -0.126641925, -0.415452995]
    published = {
        "trend": ([1, 0.047518134, -0.952481866], [1, -2, 1], 0.054007671),
        "seasonal": (seasonal, [1] * 12, 0.054246235),
        "irregular": ([1], [1], 0.297766039),
        "adjusted": ([1, -1.365780650, 0.393702700], [1, -2, 1], 0.625661730),
    }
    assert list(models) == list(published)
    for name, (ma, ar, variance) in published.items():
        assert list(models[name].ma) == pytest.approx(ma, abs=1e-4)
        assert list(models[name].ar) == ar
        assert models[name].variance == pytest.approx(variance, abs=1e-4)


@pytest.mark.parametrize("name", ["airline", "couriers", "uk_gas", "swiss_tax", "us_electricity"])
def test_with_the_airline_model(name):
    assert same.seats_airline_error(rw.datasets.load(name)) < 5e-4


@pytest.mark.parametrize("transform", ["log", "none"])
@pytest.mark.parametrize(
    ("name", "order", "coefficients", "transitory"),
    [
        ("couriers", ((0, 1, 1), (0, 1, 1)), [0.4, 0.9999], False),
        ("couriers", ((0, 1, 1), (0, 1, 0)), [0.4], False),
        ("couriers", ((0, 1, 2), (0, 1, 1)), [0.3, 0.2, 0.6], True),
        ("couriers", ((2, 1, 0), (0, 1, 1)), [-0.7, -0.36, 0.5], True),  # a trading-day cycle
        ("couriers", ((1, 1, 1), (0, 1, 1)), [0.7, 0.3, 0.5], False),  # a root for the trend
        ("couriers", ((1, 1, 1), (0, 1, 1)), [-0.7, -0.3, 0.5], False),  # a root for the seasonal
        ("couriers", ((3, 1, 1), (0, 1, 1)), [0.2, -0.1, 0.15, 0.3, 0.5], True),
        ("couriers", ((0, 1, 1), (1, 1, 1)), [0.3, 0.4, 0.6], False),
        ("couriers", ((0, 1, 1), (1, 1, 0)), [-0.3, 0.4], True),
        ("uk_gas", ((3, 2, 3), (1, 1, 1)), [0.2, -0.1, 0.15, 0.2, 0.6, 0.1, -0.1, 0.5], True),
        ("uk_gas", ((0, 2, 2), (0, 1, 1)), [1.0, -0.2, 0.4], False),
        ("swiss_tax", ((0, 1, 1), (1, 0, 0)), [0.477, 0.633], False),
        ("swiss_tax", ((0, 1, 1), (1, 0, 1)), [0.9, 0.6, 0.4], False),
        ("swiss_tax", ((1, 1, 0), (0, 0, 0)), [-0.3], True),
    ],
)
def test_models_and_components_given_the_same_coefficients(name, order, coefficients, transitory, transform):
    y = rw.datasets.load(name)
    held = dict(zip(coefficient_names(order, 12 if name == "couriers" else 4), coefficients, strict=True))
    fit = rw.adjust(y, rw.SEATS(), transform=transform, regarima=same.plain(order, parameters=held))
    output = same.census(y, same.model_spec(order, transform, held=held) + same.seats_spec(True))
    assert fit.regarima.order == order
    assert ("transitory" in fit.details.models) == transitory
    assert same.relative_error(fit.adjusted, output.table("s11")) < 1e-5
    assert same.relative_error(fit.trend, output.table("s12")) < 1e-5
    table = {key: float(value) for key, value in output.entries("mdc").items()}
    for component, model in fit.details.models.items():
        prefix = PREFIXES.get(component, "irr")
        assert model.variance == pytest.approx(table[f"{prefix}var"], abs=1e-4)
        for side, ours in (("num", model.ma), ("den", model.ar)):
            theirs = [value for key, value in table.items() if key.startswith(f"{prefix}{side}.")] or [1]
            assert list(ours) == pytest.approx(theirs, rel=1e-4, abs=1e-4)


@pytest.mark.parametrize("transform", ["log", "none"])
def test_a_constant_outliers_and_calendar_effects(transform):
    y = rw.datasets.load("airline")[2:-3]
    held, outliers = (
        {"MA-Nonseasonal-01": 0.3, "MA-Seasonal-12": 0.5},
        ["AO1951.May", "LS1953.Jun", "TC1957.Mar"],
    )
    model = same.plain(trading_day=True, interventions=outliers, parameters=held, constant=True)
    fit = rw.adjust(y, rw.SEATS(), transform=transform, regarima=model)
    spec = same.model_spec(transform=transform, variables=" ".join(["const td", *outliers]), held=held)
    output = same.census(y, spec + same.seats_spec(True))
    assert same.relative_error(fit.adjusted, output.table("s11")) < 1e-7
    assert same.relative_error(fit.trend, output.table("s12")) < 1e-7


def test_both_find_the_same_model_inadmissible():
    y, held = rw.datasets.load("uk_gas"), {"MA-Nonseasonal-01": 0.5, "MA-Seasonal-04": -0.4}
    assert "s11" not in same.census(y, same.model_spec(held=held) + same.seats_spec(True)).files
    fit = rw.adjust(y, rw.SEATS(), transform="log", regarima=same.plain(parameters=held))
    assert fit.regarima.order == ((0, 1, 1), (0, 1, 0))


@pytest.mark.parametrize("quarterly", [False, True])
@real_tables
def test_real_series(table, quarterly):
    series = [same.quarterly_sums(y) if quarterly else y for _, y in table().items()]
    assert np.mean([same.seats_airline_error(y) < 5e-4 for y in series]) >= 0.95
