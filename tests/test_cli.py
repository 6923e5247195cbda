import io
import json
import os
import re
import subprocess
import sys
from importlib.resources import files
from pathlib import Path

import nbformat
import numpy as np
import pandas as pd
import pytest

import rsvd_widgets as rw
from rsvd_widgets.cli import main
from rsvd_widgets.io import spc
from rsvd_widgets.io.reader import SUFFIXES
from rsvd_widgets.lab import explorer_code, write_notebook

GAS = rw.datasets.load("uk_gas")["1975":]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    GAS.to_csv("gas.csv")
    pd.DataFrame({"a": GAS, "decimal=1": 2 * GAS}).to_csv("two.csv")
    Path("order.csv").write_text("01/01/2020,1\n01/02/2020,2\n01/03/2020,4\n")
    pd.concat([GAS / 4, 3 * GAS / 4]).to_csv("orders.csv")
    Path("marks.csv").write_text("2020-01;1,234\n2020-02;2,345\n")
    Path("code.csv").write_text("2020-01,1\n2020-02,-999\n")
    Path("annual.csv").write_text("".join(f"{year},5\n" for year in range(2000, 2020)))


def test_components_go_to_output_and_the_rest_to_errors(capsys):
    assert main(["adjust", "gas.csv"]) == 0
    out, err = capsys.readouterr()
    np.testing.assert_allclose(pd.read_csv(io.StringIO(out), index_col="date"), rw.adjust(GAS).to_frame())
    assert err.startswith("Read uk_gas: 48 quarterly values, 1975 Q1 to 1986 Q4, no gaps.\n")


@pytest.mark.parametrize("name", ["out.csv", "out.tsv", "out.xlsx"])
def test_column_spec_and_output_file(name, capsys):
    fit = rw.adjust(2 * GAS, rw.RSVD.paper(rank=1), transform="none", regarima=None)
    Path("spec.json").write_text(fit.spec.to_json())
    assert main(["adjust", "two.csv", "--column", "decimal=1", "--spec", "spec.json", "-o", name]) == 0
    assert not capsys.readouterr().out
    np.testing.assert_allclose(rw.read_series(name, "adjusted"), fit.adjusted)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("", "required"),
        ("adjust absent.csv", "'absent.csv' cannot be opened"),
        ("adjust two.csv --status two.csv", "--status 'two.csv' is the input file"),
        ("adjust two.csv -o a.csv --status ./a.csv", "both name"),
        ("adjust gas.csv --status s.csv", "several series"),
        ("adjust orders.csv", "pass --aggregate 'sum', with --frequency 'monthly'"),
        ("adjust two.csv --column b", "--column 'b' is not in two.csv"),
        ("adjust order.csv", "Pass --dayfirst or --monthfirst."),
        ("adjust order.csv --dayfirst", "too short"),
        ("adjust marks.csv", "--decimal '.' or --decimal ','"),
        ("adjust code.csv", "--missing='-999'"),
        ("adjust annual.csv", "pass --period"),
        ("adjust gas.csv --date-column x", "--date-column 'x'"),
        ("adjust gas.csv --colum x", "'--colum x' is not understood"),
        ("adjust gas.csv --spec gas.csv", "not JSON"),
        ("adjust gas.csv --spec absent.json", "--spec 'absent.json' cannot be opened"),
        ("adjust gas.csv -o out.pdf", "cannot be written as .pdf"),
        ("adjust gas.csv -o absent/out.csv", "existing folder"),
        ("adjust gas.csv -o ./gas.csv", "is the input file"),
        ("lab absent.csv --no-browser", "'absent.csv' cannot be opened"),
        ("lab --no-browser order.csv", "--dayfirst"),
        ("lab two.csv --column b", "--column 'b'"),
    ],
)
def test_bad_input_is_one_line_and_changes_nothing(arguments, message, capsys):
    before = {path: path.read_bytes() for path in Path().iterdir()}
    assert main(arguments.split()) == 2
    out, err = capsys.readouterr()
    assert (out, err.count("\n")) == ("", 1)
    assert message in err
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_every_series_is_adjusted_in_one_run(capsys):
    assert main(["adjust", "two.csv", "--status", "status.tsv"]) == 0
    out, err = capsys.readouterr()
    table = pd.read_csv(io.StringIO(out), index_col="date")
    assert list(table) == ["a", "decimal=1"]
    np.testing.assert_allclose(table["a"], rw.adjust(GAS).adjusted)
    assert err.startswith("Read two.csv: 2 series (quarterly), 96 values")
    assert "2/2" in err
    grade = rw.diagnose(rw.adjust(GAS)).grade
    assert re.search(rf"\na +{grade} .*\n", err)
    assert "\ndecimal=1 " in err
    assert pd.read_csv("status.tsv", sep="\t", index_col="series").grade["a"] == grade


def test_a_series_that_fails_does_not_stop_the_others(capsys):
    pd.DataFrame({"short": GAS[:5], "gas": GAS}).to_csv("mixed.csv")
    assert main(["adjust", "mixed.csv", "-o", "out.xlsx", "--no-progress"]) == 1
    err = capsys.readouterr().err
    assert re.search("short +error +Not adjusted: The series is too short", err)
    assert "Adjusting" not in err
    sheets = pd.read_excel("out.xlsx", None, index_col=0)
    assert sheets["Adjusted"]["short"].isna().all()
    assert sheets["Status"].grade["short"] == "error"
    np.testing.assert_allclose(sheets["Seasonal"]["gas"], rw.adjust(GAS).seasonal)
    pd.DataFrame({"a": GAS[:5], "b": GAS[:6]}).to_csv("short.csv")
    assert main(["adjust", "short.csv", "-o", "none.csv"]) == 2
    assert not Path("none.csv").exists()


def test_orders_are_aggregated(capsys):
    assert main(["adjust", "orders.csv", "--aggregate", "sum", "--frequency", "quarterly"]) == 0
    np.testing.assert_allclose(pd.read_csv(io.StringIO(capsys.readouterr().out))["observed"], GAS)


def test_a_link_to_the_input_is_not_overwritten():
    Path("link.csv").symlink_to("gas.csv")
    assert main(["adjust", "gas.csv", "-o", "link.csv"]) == 2


def test_standard_input_and_a_closed_pipe():
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "rsvd_widgets", "adjust", "-"]
    done = subprocess.run(command, input=GAS.to_csv().encode(), stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")


def test_a_notebook_of_the_user_is_never_overwritten():
    code = explorer_code(None, Path(), {})
    first = write_notebook(Path(), code)
    cell = 'import rsvd_widgets as rw\nex = rw.explore(project="seasonal-adjustment.rsvd.json")\nex'
    assert nbformat.read(first, 4).cells[0].source == cell
    assert write_notebook(Path(), code) == first
    first.write_text("my work")
    assert write_notebook(Path(), code).name == "seasonal-adjustment-2.ipynb"
    assert first.read_text() == "my work"


def test_a_folder_that_takes_no_notebook_is_named():
    with pytest.raises(rw.InputError, match=r"written in gone.*folder of your own"):
        write_notebook(Path("gone"), "")
    assert write_notebook(Path(), "").is_file()


@pytest.mark.parametrize("name", ["gas.csv", 'a"); print("b.csv', "März\n😀\\.csv"])
def test_any_file_name_is_just_a_string_in_the_cell(name, monkeypatch):
    opened = []
    monkeypatch.setitem(vars(rw), "explore", lambda data, project: opened.append((data, project)))
    exec(explorer_code(name, Path(), {}))
    exec(explorer_code(name, Path("elsewhere"), {}))
    project = name.replace(".csv", ".rsvd.json")
    assert opened == [(name, project), (str(Path.cwd() / name), project)]


def test_reading_flags_reach_the_notebook():
    code = explorer_code("order.csv", Path(), {"dayfirst": True})
    assert 'rw.explore("order.csv", dayfirst=True, project="order.rsvd.json")' in code


def test_the_extension_matches_the_package():
    extension = files("rsvd_widgets") / "labextension"
    package = json.loads((extension / "package.json").read_text())
    script = package["jupyterlab"]["_build"]["load"]
    assert (package["version"], script) == (rw.__version__, f"static/remoteEntry.{rw.__version__}.js")
    assert (extension / script.replace("remoteEntry", "controls")).is_file()
    assert f"SUFFIXES = {json.dumps(SUFFIXES + spc.SUFFIXES)}" in (extension / script).read_text()
