"""QS, X-11's F tests, M7 and sliding spans against the Census program."""

import numpy as np
import pytest

import rsvd_widgets as rw
from rsvd_widgets import diagnostics
from rsvd_widgets.core.methods.x13.program import run_program, series_block
from tests.core.diagnostics.samples import monthly

SERIES = {
    "airline": rw.datasets.load("airline"),
    "couriers from April": rw.datasets.load("couriers")[3:],
    "uk_gas from Q3": rw.datasets.load("uk_gas")[2:-1],
    "faint": monthly(1, size=0.1),
    "smooth": (monthly(2, size=0.5) - 95).cumsum() + 5000,
}


def census(y, rest):
    months = y.index[1].month - y.index[0].month
    start = f"{y.index[0].year}.{(y.index[0].month - 1) // months + 1}"
    return run_program(series_block(y, start, 12 // months) + rest)


def figures(entry):
    return [float(cell) for cell in entry.split()]


def assert_f_tests_agree(entries, data, **options):
    for key, test in (
        ("f2.fsd8", diagnostics.stable_seasonality),
        ("f2.kw", diagnostics.kruskal_wallis),
        ("f2.msf", diagnostics.moving_seasonality),
    ):
        (statistic, percent), result = figures(entries[key]), test(data, **options)
        assert result.statistic == pytest.approx(statistic, abs=6e-4), key
        assert 100 * result.pvalue == pytest.approx(percent, abs=6e-3), key
    assert diagnostics.m7(data, **options).statistic == pytest.approx(float(entries["f3.m07"]), abs=6e-4)


@pytest.mark.parametrize("name", SERIES)
def test_a_series_gives_the_figures_of_a_plain_x11_run(name):
    y = SERIES[name]
    entries, result = census(y, "x11{}").entries(), diagnostics.qs(y)
    assert [result.statistic, result.pvalue] == pytest.approx(figures(entries["qsori"]), abs=1e-5)
    assert_f_tests_agree(entries, y)


@pytest.mark.parametrize("name", SERIES)
def test_qs_of_logs(name):
    expected = figures(census(SERIES[name], "x11{} spectrum{logqs=yes}").entries()["qsori"])[0]
    assert diagnostics.qs(SERIES[name], transform="log").statistic == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize(
    ("mode", "code"),
    [
        ("additive", "add"),
        ("multiplicative", "mult"),
        ("log-additive", "logadd"),
        ("pseudo-additive", "pseudoadd"),
    ],
)
@pytest.mark.parametrize("name", ["couriers from April", "uk_gas from Q3"])
def test_a_fit_gives_the_figures_of_its_run(name, mode, code):
    y = SERIES[name]
    entries = census(y, f"x11{{mode={code} seasonalma=stable}}").entries()
    fit = rw.adjust(y, rw.X11("stable", mode=mode), regarima=None)
    assert diagnostics.qs(fit).statistic == pytest.approx(figures(entries["qssadj"])[0], abs=1e-4)
    assert_f_tests_agree(entries, fit, original=True)


def test_a_model_with_two_differences_gives_qs_two_and_outliers_stay_out_of_the_f_tests():
    y = SERIES["couriers from April"]
    rest = "transform{function=log} regression{variables=(td ao1997.Aug ls2009.Jan)} "
    rest += "arima{model=(0 1 1)(0 1 1)} "
    entries = census(y, rest + "x11{seasonalma=stable}").entries()
    model = rw.RegARIMA(((0, 1, 1), (0, 1, 1)), True, None, None, ["AO1997.Aug", "LS2009.Jan"])
    fit = rw.adjust(y, rw.X11("stable"), transform="log", regarima=model)
    assert diagnostics.qs(y, differences=2).statistic == pytest.approx(figures(entries["qsori"])[0], abs=1e-5)
    assert diagnostics.qs(fit).statistic == pytest.approx(figures(entries["qssadj"])[0], rel=1e-3)
    for key, test in (("f2.fsd8", diagnostics.stable_seasonality), ("f3.m07", diagnostics.m7)):
        assert test(fit, original=True).statistic == pytest.approx(figures(entries[key])[0], rel=2e-3)


@pytest.mark.parametrize(
    ("y", "name", "trend"),
    [
        *[
            (SERIES["couriers from April"], name, 13)
            for name in ("3x1", "3x3", "3x5", "3x9", "3x15", "stable")
        ],
        (SERIES["airline"][:125], "3x5", 13),
        (SERIES["uk_gas from Q3"], "3x5", 5),
    ],
    ids=lambda value: str(value if np.isscalar(value) else len(value)),
)
def test_sliding_spans(y, name, trend):
    code = name if name == "stable" else f"s{name}"
    output = census(
        y, f"x11{{seasonalma={code} trendma={trend}}} slidingspans{{save=(sfs chs ycs) print=all}}"
    )
    result = diagnostics.sliding_spans(rw.adjust(y, rw.X11(name, trend), transform="log", regarima=None))
    factors = output.columns("sfs")[1][:, :-1]
    assert result.factors.to_numpy() == pytest.approx(
        np.where(factors < 0, np.nan, factors / 100), nan_ok=True
    )
    for column, table, key in (
        ("seasonal", "sfs", "a"),
        ("change", "chs", "d"),
        ("annual change", "ycs", "e"),
    ):
        expected = output.columns(table)[1][:, -1]
        assert result.differences[column].dropna().to_numpy() == pytest.approx(
            expected[expected >= 0], abs=1e-8
        )
        assert result.unstable[column] == pytest.approx(
            figures(output.entries()[f"s2.{key}.per"])[2], abs=6e-4
        )
