"""The code of the manual's first steps and how-tos runs, and its advice works."""

import contextlib
import re
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from holidays import country_holidays

import rsvd_widgets as rw
from rsvd_widgets.cli import main

DOCS = Path(__file__).parents[1] / "docs"
AIRLINE = rw.datasets.load("airline")
EMPLOYMENT = rw.datasets.load("us_employment")["2008":]


@pytest.fixture(autouse=True)
def _in_a_folder_of_its_own(tmp_path):
    with contextlib.chdir(tmp_path):
        yield


def run_page(name, edit=lambda code: code):
    """Run a page's Python and then its ``adjust`` commands, and return its variables."""
    text = (DOCS / name).read_text(encoding="utf-8")
    exec(edit("\n".join(re.findall(r"```python\n(.*?)```", text, re.DOTALL))), scope := {})
    if "ex" in scope:
        scope["ex"].close()
    for command in re.findall(r"^rsvd-widgets (adjust .*)", text, re.MULTILINE):
        assert main(shlex.split(command)) == 0
    return scope


def test_from_a_file_to_a_table():
    AIRLINE.to_csv("sales.csv")
    page = run_page("getting-started.md")
    np.testing.assert_allclose(pd.read_csv("adjusted.csv")["adjusted"], page["fit"].adjusted)
    assert Path("report.html").exists()


def test_a_collapse_stays_out_of_the_seasonal():
    calm = EMPLOYMENT["leisure_and_hospitality"].shift(60, freq="MS")
    left = pd.Series([0.9, 0.5, 0.6, 0.72, 0.75, 0.8, 0.8, 0.85, 0.8, 0.75, 0.8, 0.85, 0.9, 0.95])
    left.index = pd.date_range("2020-03", periods=len(left), freq="MS")
    calm.mul(left, fill_value=1).to_csv("sales.csv")
    page = run_page("how-to/2020.md")
    truth = rw.adjust(calm, transform="log").seasonal
    assert "AO2020.Apr" in page["fit"].regarima.outliers
    for fit in (page["fit"], page["named"]):
        np.testing.assert_allclose(fit.seasonal, truth, atol=0.005)
        assert fit.adjusted["2020-04-01"] < 0.6 * fit.adjusted["2020-02-01"]


def test_a_named_holiday_is_recovered():
    calm = EMPLOYMENT["retail_trade"]
    days = country_holidays("SG", years=range(2008, 2020)).get_named("Chinese New Year")
    firsts = pd.Series(pd.to_datetime(days)).groupby(lambda row: days[row].year).min()
    week = pd.concat([firsts + pd.Timedelta(days=day) for day in range(7)])
    share = week.dt.to_period("M").dt.start_time.value_counts().reindex(calm.index, fill_value=0) / 7
    (calm * np.exp(-0.1 * share)).to_csv("sales.csv")
    page = run_page("how-to/holidays.md")
    for fit in (page["fit"], page["by_country"]):
        assert fit.regarima.params["Chinese New Year[0,6]"] == pytest.approx(-0.1, abs=0.01)
    assert "Trade fair[0,3]" in page["own"].regarima.params


def test_the_remedies_for_residual_seasonality():
    page = run_page("how-to/residual-seasonality.md")
    assert page["check"].verdict == "Seasonality remains"
    assert any("needs a shorter window. Try adjust(y)," in reason for reason in page["check"].reasons)
    assert rw.diagnose(page["fit"]).verdict == "No seasonality left"
    assert page["result"].adequate
    assert page["result"].weight > 0


def test_the_three_updates_and_their_printed_revisions():
    AIRLINE.to_csv("sales.csv")
    page = run_page("how-to/update.md")
    published = page["fit"].adjusted
    updates = {
        "Current": pd.concat([published, page["current"]]),
        "Partial concurrent": page["partial"],
        "Concurrent": page["concurrent"],
    }
    text = (DOCS / "how-to/update.md").read_text(encoding="utf-8")
    for policy, update in updates.items():
        revisions = 100 * (update / published - 1).dropna()
        figures = update.iloc[-1], revisions.iloc[-1], revisions.abs().mean(), revisions.abs().max()
        printed = re.search(rf"^\| {policy} \|([-\d. |]+)\|$", text, re.MULTILINE)[1].split("|")
        np.testing.assert_allclose(list(map(float, printed)), figures, atol=0.011)
    assert abs(page["t_value"]) < 4


def test_a_frozen_model_tests_only_the_newest_value():
    AIRLINE.to_csv("sales.csv")
    page = run_page(
        "how-to/update.md", lambda code: code.replace('("airline")', '("airline").replace(432, 300)')
    )
    assert page["t_value"] < -4
    assert rw.adjust(page["y"], spec=page["spec"]).regarima.outliers == page["fit"].regarima.outliers


def test_a_table_is_adjusted_mended_and_updated():
    EMPLOYMENT[["construction", "retail_trade", "government"]].to_csv("shops.csv")
    page = run_page("how-to/many.md")
    assert page["update"][page["name"]].details.window == 4
    pd.testing.assert_frame_equal(page["update"].adjusted, page["batch"].adjusted)
    np.testing.assert_allclose(page["total"].direct, page["total"].indirect, rtol=0.01)
    assert len(pd.read_csv("status.csv")) == 3


def test_a_spec_file_is_run_and_written():
    AIRLINE.set_axis(AIRLINE.index.strftime("%Y %m")).to_string("sales.dat", header=False)
    model = "transform{function=log} arima{model=(0 1 1)(0 1 1)} x11{}"
    Path("sales.spc").write_text('series{file="sales.dat" format="datevalue"} ' + model)
    Path("common.spc").write_text('series{format="datevalue"} ' + model)
    Path("all.mta").write_text("sales\n")
    Path("data.dta").write_text("sales.dat\n")
    page = run_page("from-x13.md")
    np.testing.assert_allclose(page["batch"].adjusted.squeeze(), page["fit"].adjusted)
    Path("again.spc").write_text(page["text"])
    again = rw.adjust(rw.read_series("again.spc"), spec=rw.read_spc("again.spc"))
    np.testing.assert_allclose(again.adjusted, page["fit"].adjusted)
