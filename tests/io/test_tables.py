import csv
import io
import os
from functools import partial

import numpy as np
import openpyxl
import pandas as pd
import pytest

import rsvd_widgets as rw
from rsvd_widgets.io.tables import components_csv, components_excel, table_csv, tables_excel, write_components
from rsvd_widgets.io.whole import write_whole

NAMES = ["=1+1", "+1", "-A1", "@SUM(A1)", "\t=1", "a;=1+1", "a\r=1", "<img src=x onerror=alert(1)>", "#N/A"]


def cells(content):
    book = openpyxl.load_workbook(io.BytesIO(content))
    return [cell for sheet in book for row in sheet.iter_rows() for cell in row]


@pytest.fixture(scope="module")
def fit():
    y = rw.datasets.load("uk_gas").rename("=1+1").rename_axis("=2+2")
    return rw.adjust(y.mask(y.index == "1970-01-01"), rw.RSVD.paper(), regarima=None)


def test_csv_keeps_every_digit(fit):
    table = pd.read_csv(io.BytesIO(components_csv(fit)), index_col=0, dtype=str).astype(float)
    np.testing.assert_array_equal(table.iloc[:, :6], fit.to_frame())
    assert (table.index.name, table.index[1]) == ("'=2+2", "1960-04-01")


def test_excel_holds_dates_numbers_and_the_name_as_text(fit):
    content = components_excel(fit)
    table = pd.read_excel(io.BytesIO(content), index_col=0, engine="openpyxl")
    np.testing.assert_allclose(table.iloc[:, :6], fit.to_frame(), rtol=1e-14)
    assert table.index.tolist() == fit.observed.index.tolist()
    assert [cell.data_type for cell in cells(content) if cell.value in ("=1+1", "=2+2")] == ["s"] * 3


@pytest.mark.parametrize("months", ["MS", "ME"])
def test_downloads_carry_the_band_growth_and_reconciled_values(months):
    y = rw.datasets.load("simulated_shipments")
    y = y.set_axis(pd.date_range("2000", periods=len(y), freq=months))[1:-1]
    fit = rw.adjust(y.sample(frac=1, random_state=0))
    reconciled = rw.reconcile(fit, kind="average", weight=0.8)
    csv_table = pd.read_csv(io.BytesIO(components_csv(fit, reconciled)), index_col=0, parse_dates=True)
    sheets = pd.read_excel(
        io.BytesIO(components_excel(fit, reconciled)), None, index_col=0, engine="openpyxl"
    )
    assert list(sheets) == ["Components", "About", "Quarters", "Forecast"]
    for table in (csv_table, sheets["Components"]):
        assert table.index.tolist() == fit.observed.index.tolist()
        np.testing.assert_allclose(table[["lower", "upper"]], fit.interval())
        np.testing.assert_allclose(table["reconciled"], reconciled.monthly)
        table = table.sort_index()
        for name, lag in (("percent_on_month", 1), ("percent_on_year", 12)):
            np.testing.assert_allclose(table[name], 100 * table["adjusted"].pct_change(lag))
            assert table[name].between(table[f"{name}_lower"], table[f"{name}_upper"], "neither")[lag:].all()
        quarters = table.dropna(subset="quarter_reconciled")
        assert set(quarters.index.month) == {3, 6, 9, 12}
        for name, of in (("quarter_reconciled", "reconciled"), ("quarter_indirect", "adjusted")):
            np.testing.assert_allclose(quarters[name], table[of].rolling(3).mean()[quarters.index])
    np.testing.assert_allclose(sheets["Quarters"]["direct"], reconciled.quarters["direct"])
    choices, ahead = sheets["About"]["text"], sheets["Forecast"]
    assert choices[["Reconciliation kind", "Reconciliation weight"]].tolist() == ["average", "0.8"]
    assert ahead.index.tolist() == fit.project(12).index.tolist()
    np.testing.assert_allclose(ahead["observed"] / ahead["adjusted"], fit.project(12).prod(axis=1))


def test_the_reconciliation_of_another_fit_is_refused():
    y = rw.datasets.load("airline")
    with pytest.raises(rw.InputError, match=r"another adjustment.*reconcile\(fit\)"):
        components_csv(rw.adjust(y, rw.X11()), rw.reconcile(rw.adjust(y)))


def test_a_repeated_hour_gets_no_change_that_is_not_its_own():
    hours = pd.date_range("2020-10-20", periods=240, freq="h", tz="Europe/Paris")
    y = pd.Series(np.sin(np.arange(240) * np.pi / 12) + np.random.default_rng(0).normal(0, 0.1, 240), hours)
    table = pd.read_csv(io.BytesIO(components_csv(rw.adjust(y, regarima=None))))
    first, _ = np.flatnonzero(table["date"].str.startswith("2020-10-25 02"))
    assert np.isnan(table["change_on_hour"][first])
    others = table.drop(first)
    np.testing.assert_allclose(others["change_on_hour"], others["adjusted"].diff(), atol=1e-12)


def about(fit, item, engine):
    """The cells of an item on the About sheet."""
    sheet = pd.read_excel(io.BytesIO(components_excel(fit)), "About", index_col=0, engine=engine)
    return sheet.loc[[item], "text"].tolist()


@pytest.mark.parametrize("engine", ["openpyxl", "calamine"])
def test_settings_too_long_for_a_cell_open_again_whole(engine):
    y = rw.datasets.load("airline").rename("n" * 40_000)
    regressors = pd.DataFrame(np.random.default_rng(0).normal(size=(144, 12)), y.index).add_prefix("x")
    settings = rw.RegARIMA(regressors=regressors, outliers=None)
    fit = rw.adjust(y, regarima=settings)
    parts = about(fit, "Settings", engine)
    assert len(parts) > 1
    assert "".join(parts) == fit.spec.to_json()
    assert rw.Spec.from_json("\n".join(parts)) == fit.spec  # as when pasted one under another
    assert "".join(about(fit, "Name", engine)) == y.name


def test_settings_that_fit_a_cell_stay_in_one(fit):
    assert about(fit, "Settings", "openpyxl") == [fit.spec.to_json()]


@pytest.mark.parametrize("name", NAMES)
def test_names_stay_text(name):
    table = pd.DataFrame({name: [-1.5], "remark": [name]}, pd.Index([name], name=name))
    assert [cell.data_type for cell in cells(tables_excel({"A": table}))] == list("ssssns")
    text = table_csv(table).decode()
    assert [len(row) for row in csv.reader(io.StringIO(text))] == [3, 3]
    for separator in ",;":
        found = [cell for row in csv.reader(io.StringIO(text), delimiter=separator) for cell in row]
        assert not [cell for cell in found if cell.startswith(tuple("=+-@")) and cell != "-1.5"]


@pytest.mark.parametrize(
    ("index", "first"),
    [
        (pd.period_range("2020Q1", periods=2, freq="Q"), "2020Q1"),
        (
            pd.date_range("2020-10-25 01:00", periods=2, freq="h", tz="Europe/Paris"),
            "2020-10-25 01:00:00+02:00",
        ),
        (pd.date_range("1850-01-01", periods=2, freq="MS"), "1850-01-01"),
    ],
)
def test_dates_that_excel_lacks_are_written_as_text(index, first):
    table = pd.DataFrame({"x": [1.0, 2.0]}, index)
    assert cells(tables_excel({"A": table}))[2].value == first
    assert table_csv(table).decode().splitlines()[:2] == ["date,x", f"{first},1.0"]


def test_each_ending_that_a_refusal_offers_is_written(fit, tmp_path):
    with pytest.raises(rw.InputError, match=r"\.csv, \.tsv or \.xlsx"):
        write_components(fit, tmp_path / "a.pdf")
    read_excel = partial(pd.read_excel, engine="openpyxl")
    for suffix, read in {"csv": pd.read_csv, "tsv": pd.read_table, "xlsx": read_excel}.items():
        write_components(fit, tmp_path / f"a.{suffix}")
        np.testing.assert_allclose(read(tmp_path / f"a.{suffix}", index_col=0), fit.to_frame())


def test_a_failed_write_leaves_the_old_file_and_no_other(tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    (tmp_path / "a.csv").write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(rw.InputError, match="No space left"):
        write_whole(tmp_path / "a.csv", "new")
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"a.csv": "old"}


def test_writing_keeps_links_and_permissions(tmp_path):
    (tmp_path / "a.csv").touch(0o600)
    (tmp_path / "link.csv").symlink_to("a.csv")
    write_whole(tmp_path / "link.csv", "new")
    assert (tmp_path / "a.csv").read_text() == "new"
    assert (tmp_path / "a.csv").stat().st_mode & 0o777 == 0o600
