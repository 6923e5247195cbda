"""The code of docs/publishing.md and docs/many-series.md, and what producers ask of an update."""

import contextlib
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import rsvd_widgets as rw

DOCS = Path(__file__).parents[1] / "docs"
AIRLINE = rw.datasets.load("airline")
METHODS = [rw.RSVD(), rw.RSVD(rank=2), rw.RSVD.paper(), rw.X11(), rw.SEATS(), rw.STL()]


def run_page(name, folder):
    code = "\n".join(re.findall(r"```python\n(.*?)```", (DOCS / name).read_text(encoding="utf-8"), re.DOTALL))
    with contextlib.chdir(folder):
        exec(code, scope := {})
    return scope


def test_the_figure_the_report_and_the_spec(tmp_path):
    page = run_page("publishing.md", tmp_path)
    assert {path.suffix for path in tmp_path.iterdir()} == {".pdf", ".html", ".csv", ".json"}
    assert page["spec"] == page["fit"].spec


def test_the_page_on_many_series(tmp_path):
    page = run_page("many-series.md", tmp_path)
    assert page["update"].specs == page["batch"].specs
    assert page["update"].adjusted.notna().all(axis=None)
    np.testing.assert_allclose(page["total"].direct, page["total"].indirect, rtol=0.01)


@pytest.mark.parametrize("method", METHODS, ids=repr)
def test_factors_projected_for_four_years_stay_sound(method):
    fit = rw.adjust(AIRLINE[:"1956"], method, transform="log")
    factors = fit.project(48)
    assert factors.index.equals(AIRLINE["1957":].index)
    np.testing.assert_allclose(factors["seasonal"], np.tile(fit.seasonal["1956":], 4), rtol=0.1)
    current = AIRLINE["1957":] / factors.prod(axis=1)
    assert current.pct_change().std() < 0.4 * AIRLINE["1957":].pct_change().std()


def test_each_effect_is_in_its_named_component():
    months = pd.date_range("2001", periods=180, freq="MS")
    weekdays = np.busday_count(months.to_numpy("M8[D]"), months.shift(1).to_numpy("M8[D]"))
    calendar = 0.5 * (weekdays - 2.5 * (months.days_in_month.to_numpy() - weekdays))
    seasonal, spike = 5 * np.sin(np.arange(180) * np.pi / 6), 20.0 * (months == "2008-05-01")
    y = pd.Series(100 + seasonal + calendar + spike + np.random.default_rng(1).normal(0, 0.1, 180), months)
    fit = rw.adjust(y, transform="none")
    for component, truth in ((fit.seasonal, seasonal), (fit.calendar, calendar), (fit.irregular, spike)):
        np.testing.assert_allclose(component, truth, atol=0.5)
    assert "observed = trend + seasonal + calendar + irregular; adjusted = trend + irregular" in fit.summary()


def test_chosen_outlier_types_are_written_out():
    fit = rw.adjust(
        AIRLINE * np.where(AIRLINE.index.year < 1955, 1, 1.3), regarima=rw.RegARIMA(outliers=("LS",))
    )
    assert {name[:2] for name in fit.regarima.outliers} == {"LS"}
    assert all("LS1955.Jan" in text for text in (fit.summary(), fit.to_code(), fit.spec.to_json()))


def test_the_printed_project_can_be_used(tmp_path):
    text = re.search(r"```json\n(.*?)```", (DOCS / "publishing.md").read_text(encoding="utf-8"), re.DOTALL)[1]
    (tmp_path / "sales.json").write_text(text)
    fit = rw.adjust_many(AIRLINE, spec=tmp_path / "sales.json", progress=False)["airline"]
    pd.testing.assert_series_equal(fit.adjusted, rw.adjust(AIRLINE, rw.RSVD(window=6)).adjusted)
