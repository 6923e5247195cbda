"""What a user would check, on seeded series of every frequency, scale and defect."""

from dataclasses import dataclass
from functools import cache
from itertools import product

import numpy as np
import pandas as pd
import pytest

import rsvd_widgets as rw

NOISE = 0.02
# The dates, and how many of them make each cycle.
DESIGNS = {
    "quarters": (pd.date_range("2001-04", periods=72, freq="QS"), (4,)),
    "months": (pd.date_range("2007-05", periods=168, freq="MS"), (12,)),
    "weeks": (pd.date_range("2012-01-07", periods=470, freq="W-SAT"), (365.25 / 7,)),
    "a year of days": (pd.date_range("2021-03-03", periods=420), (7,)),
    "years of days": (pd.date_range("2017-02-01", periods=1830), (7, 365.25)),
    "hours": (pd.date_range("2022-01-03", periods=24 * 7 * 14, freq="h"), (24, 168)),
    "years of hours": (pd.date_range("2018", periods=4 * 1470, freq="6h"), (4, 28, 1461)),
}
METHODS = {"RSVD": rw.RSVD(), "paper": rw.RSVD.paper(), "X11": rw.X11(), "SEATS": rw.SEATS(), "STL": rw.STL()}
ONE_WHOLE_CYCLE = ("quarters", "months", "a year of days")
DEFECTS = ("none", "gaps", "closures", "collapse", "late start", "empty season", "zero season")
CASES = [
    (design, method, scale, defect)
    for design, method, scale, defect in product(DESIGNS, METHODS, ("factors", "amounts"), DEFECTS)
    if (method == "RSVD" or design in ONE_WHOLE_CYCLE)
    and (scale == "factors" or defect in ("none", "gaps", "empty season"))
    and not (design == "weeks" and defect == "empty season")
]


@dataclass
class Draw:
    y: pd.Series
    truth: pd.Series
    ordinary: np.ndarray  # where the data show the truth


def draw(design, scale, defect, seed):
    rng, (dates, periods) = np.random.default_rng(seed), DESIGNS[design]
    size, shortest = len(dates), round(periods[0])
    time = np.arange(size)
    walk = rng.normal(0, 0.05 / np.sqrt(size), size).cumsum()
    truth = 500 * np.exp(0.4 * time / size + walk + rng.normal(0, NOISE, size))
    place = time / periods[0] % 1
    unseen = (place < 0.25) if shortest > 7 else (time % shortest == 1)
    if defect == "empty season":
        unseen = time % shortest == 1
    seasonal = np.ones(size)
    for period in periods:
        wave = 2 * np.pi * time / period + rng.uniform(0, 2 * np.pi)
        seasonal *= 1 + 0.4 * np.sin(wave) + 0.1 * np.cos(2 * wave) * (period > 4)
    occurs = ~unseen if defect == "empty season" else np.ones(size, bool)
    if defect == "zero season":  # in weeks the season fades out, since its last day would fall mid-week
        seasonal = (seasonal - 0.75).clip(0) if design == "weeks" else np.where(unseen, 0, seasonal)
    if scale == "amounts":
        seasonal = sum(np.sin(2 * np.pi * time / period + rng.uniform(0, 6)) for period in periods)
    whole = time < round(size // periods[-1] * periods[-1])
    mean, start = seasonal[occurs & whole].mean(), int(0.6 * size)
    if defect == "closures":
        truth[[start, start + 1, size // 5 + 3]] = 0
    elif defect == "collapse":
        truth[start : start + size // 10] *= 0.03 * rng.lognormal(0, 0.4, size // 10)
    elif defect == "late start":
        truth[: size // 5] = 0
    y = truth * seasonal / mean if scale == "factors" else truth + 100 * (seasonal - mean)
    y[~occurs] = np.nan
    if defect == "gaps":
        y[rng.choice(size, size // 20, replace=False)] = np.nan
    ordinary = ~np.isnan(y) & (truth > 0) & ((seasonal > 0.8 * mean) | (defect != "zero season"))
    return Draw(pd.Series(y, dates), pd.Series(truth, dates), ordinary)


@cache
def adjusted_case(*case):
    design, method, scale, defect = case
    drawn = draw(design, scale, defect, seed=CASES.index(case))
    return drawn, rw.adjust(drawn.y, METHODS[method])


@pytest.mark.parametrize(("design", "method", "scale", "defect"), CASES)
def test_the_adjustment_makes_sense(design, method, scale, defect):
    drawn, fit = adjusted_case(design, method, scale, defect)
    y, truth, ordinary = drawn.y, drawn.truth, drawn.ordinary
    adjusted, parts = fit.adjusted, fit.to_frame()[["trend", "seasonal", "calendar", "irregular"]]

    whole = parts.prod(axis=1, skipna=False) if fit.multiplicative else parts.sum(axis=1, skipna=False)
    np.testing.assert_allclose(whole, y, atol=1e-8)
    assert adjusted.min() >= 0
    assert (adjusted[truth == 0] == 0).all()
    assert adjusted.sum() == pytest.approx(truth[y.notna()].sum(), rel=0.01)
    # Taking the noise for the seasonal would give an error as large as the noise.
    errors = (adjusted / truth - 1)[ordinary]
    assert np.sqrt((errors**2).mean()) < NOISE
    if defect != "collapse":
        assert len(fit.regarima.outliers) <= max(4, len(y) // 100)
    np.testing.assert_allclose(rw.adjust(y, spec=fit.spec).adjusted, adjusted, rtol=1e-6)
    assert np.isfinite(fit.project(5).to_numpy()).all()


@pytest.mark.parametrize("defect", DEFECTS)
@pytest.mark.parametrize(("method", "least"), [("RSVD", 0.85), ("SEATS", 0.75)])
def test_the_band_covers_the_truth(method, least, defect):
    """One series' errors repeat every cycle, so it takes several. SEATS takes its model as known."""
    shares = []
    for drawn, fit in (adjusted_case(*case) for case in CASES if (case[1], case[3]) == (method, defect)):
        lower, upper = fit.interval().T.to_numpy()
        shares.append(drawn.truth.between(lower, upper)[drawn.ordinary].mean())
    assert np.mean(shares) > least
