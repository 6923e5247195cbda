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
    np.testing.assert_array_equal(table, fit.to_frame())
    assert (table.index.name, table.index[1]) == ("'=2+2", "1960-04-01")


def test_excel_holds_dates_numbers_and_the_name_as_text(fit):
    content = components_excel(fit)
    table = pd.read_excel(io.BytesIO(content), index_col=0, engine="openpyxl")
    np.testing.assert_allclose(table, fit.to_frame(), rtol=1e-14)
    assert table.index.tolist() == fit.observed.index.tolist()
    assert [cell.data_type for cell in cells(content) if cell.value in ("=1+1", "=2+2")] == ["s", "s"]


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
