"""X-11 beside the Census program."""

import numpy as np
import pytest

import rsvd_widgets as rw
from tests.core.methods.x11 import census as same
from tests.reference_data import real_tables

EARLIER_TABLES = [f"{part}{number}" for part in "bcd" for number in (2, 5, 6, 7, 10)]
EARLIER_TABLES += [
    "b3",
    "b8",
    "b11",
    "b13",
    "b17",
    "b20",
    "c1",
    "c4",
    "c11",
    "c13",
    "c17",
    "c20",
    "d1",
    "d4",
    "d8",
]
BUNDLED = ["airline", "couriers", "uk_gas", "swiss_tax"]


@pytest.mark.parametrize("mode", same.MODES)
@pytest.mark.parametrize("name", BUNDLED)
def test_every_table_with_automatic_filters(name, mode):
    y, method = rw.datasets.load(name), rw.X11(mode=mode)
    names = list(dict.fromkeys([*EARLIER_TABLES, *same.FINAL_TABLES]))
    output, fit = same.census(y, same.x11_spec(method, names)), rw.adjust(y, method, regarima=None)
    for table in names:
        theirs = output.table(table)
        ours = fit.details.tables[table].dropna()
        np.testing.assert_allclose(ours, theirs, rtol=0, atol=1e-10 * np.abs(theirs).max(), err_msg=table)
    np.testing.assert_allclose(fit.adjusted, output.table("d11"), rtol=1e-10)
    np.testing.assert_allclose(fit.trend, output.table("d12"), rtol=1e-10)
    said = output.entries()
    assert fit.details.seasonal_filter == said["sfmsr"]
    assert fit.details.trend_filter == int(said["finaltrendma"])
    assert fit.details.ic_ratio == pytest.approx(float(said["f2.ic"]), abs=0.006)
    assert fit.details.moving_seasonality_ratio == pytest.approx(float(said["f2.is"]), abs=0.006)


@pytest.mark.parametrize("seasonal", ["3x1", "3x3", "3x5", "3x9", "3x15", "stable"])
@pytest.mark.parametrize(
    ("name", "trend"), [("couriers", 9), ("airline", 23), ("uk_gas", 5), ("swiss_tax", 7)]
)
def test_given_filters(name, trend, seasonal):
    for mode in same.MODES:
        assert same.table_error(rw.datasets.load(name), rw.X11(seasonal, trend, mode=mode)) < 1e-8


@pytest.mark.parametrize("seed", range(60))
def test_short_noisy_spans_that_start_and_end_anywhere(seed):
    """These reach the rules for few years, and trends that fall below zero."""
    rng = np.random.default_rng(seed)
    y, period = (rw.datasets.load("airline"), 12) if seed % 2 else (rw.datasets.load("uk_gas"), 4)
    y = y.iloc[rng.integers(period) :].iloc[: rng.integers(3 * period, 9 * period)]
    mode = list(same.MODES)[seed // 2 % 4]
    # The program reports an error where a pseudo-additive adjustment is negative.
    noise = 0.02 if mode == "pseudo-additive" else rng.choice([0.02, 0.4])
    y = y * np.exp(noise * rng.standard_t(2, len(y)).clip(-8, 8))
    method = rw.X11(
        rng.choice(["auto", "auto", "3x1", "3x5", "3x9", "3x15"]),
        ["auto", "auto", 5, 7, 11][rng.integers(5)],
        [(1.5, 2.5), (1.0, 1.8), (1.8, 2.8)][seed % 3],
        mode,
    )
    assert same.table_error(y, method) < 1e-8


@pytest.mark.parametrize("name", [*BUNDLED, "us_electricity"])
def test_with_the_airline_model(name):
    assert same.x11_airline_error(rw.datasets.load(name)) < 1e-4


@pytest.mark.parametrize(
    ("mode", "transform"), [("auto", "log"), ("log-additive", "log"), ("additive", "none")]
)
def test_outliers_go_back_and_calendar_effects_stay_out_across_a_gap(mode, transform):
    y = rw.datasets.load("airline")
    y.iloc[70] = np.nan
    held, outliers = (
        {"MA-Nonseasonal-01": 0.3, "MA-Seasonal-12": 0.5},
        ["AO1951.May", "LS1953.Jun", "TC1957.Mar"],
    )
    model = same.plain(trading_day=True, easter=8, interventions=outliers, parameters=held)
    fit = rw.adjust(y, rw.X11(mode=mode), transform=transform, regarima=model)
    spec = same.model_spec(transform=transform, variables=" ".join(["td easter[8]", *outliers]), held=held)
    output = same.census(y, spec + same.x11_spec(rw.X11(mode=mode)))
    for table in same.FINAL_TABLES:
        np.testing.assert_allclose(fit.details.tables[table], output.table(table), rtol=1e-7, atol=1e-5)
    np.testing.assert_allclose(fit.adjusted.dropna(), np.delete(output.table("d11"), 70), rtol=1e-7)


@pytest.mark.parametrize("mode", ["additive", "multiplicative", "log-additive"])
@pytest.mark.parametrize("modelled", [False, True])
def test_factors_of_the_year_ahead(mode, modelled):
    y, method = rw.datasets.load("airline"), rw.X11(mode=mode)
    spec = same.model_spec(transform="none" if mode == "additive" else "log") * modelled
    theirs = same.census(y, spec + same.x11_spec(method).replace("{", "{appendfcst=yes\n")).table("d10")[144:]
    ours = rw.adjust(y, method, regarima=same.plain() if modelled else None).project(48)["seasonal"]
    tolerance = (1e-4 if modelled else 1e-10) * np.abs(theirs).max()
    np.testing.assert_allclose(ours, np.tile(theirs, 4), rtol=0, atol=tolerance)


@pytest.mark.parametrize("quarterly", [False, True])
@real_tables
def test_real_series(table, quarterly):
    """Each series takes one mode in turn; the benchmark runs them all."""
    for number, (name, y) in enumerate(table().items()):
        y = same.quarterly_sums(y) if quarterly else y
        assert same.table_error(y, rw.X11(mode=list(same.MODES)[number % 4])) < 1e-8, name
        assert same.x11_airline_error(y) < 1e-4, name
