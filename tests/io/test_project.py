import difflib
import io
import json
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import rsvd_widgets as rw
from rsvd_widgets.cli import main
from rsvd_widgets.core.update import Record, recorded, resumed
from rsvd_widgets.io import project as module
from rsvd_widgets.io.project import Project, read_settings

STORED = Path(__file__).parent / "format_1" / "project.json"  # never edited
SPECS = sorted((Path(__file__).parents[1] / "core" / "spec" / "format_1").glob("*.json"))
FRAME = rw.datasets.load("us_employment").loc["2010":, ["construction", "retail_trade", "government"]]
PLAIN = Record(rw.Spec(rw.RSVD(), regarima=rw.RegARIMA()))
FILE = Path("project.json")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def with_window(window):
    return replace(PLAIN, settings=replace(PLAIN.settings, method=rw.RSVD(window=window)))


def fitted(record, series):
    return recorded(record, rw.adjust(series, spec=record.settings))


def test_records_come_back_under_any_name():
    names = ["1", 1, ("a", 1), ("a", "1"), ("a", ("b",)), 'é "\n\ud800', None, 2.5, pd.Timestamp("2020")]
    records = {name: with_window(2 + number) for number, name in enumerate(names)}
    records[np.int64(7)] = replace(
        fitted(PLAIN, FRAME["government"]), kind="average", weight=0.3, view={"a": [1]}
    )
    Project(FILE).save(records, {"tab": "Adjust"})
    again = Project(FILE)
    assert {name: again.record(name) for name in records} == records
    assert (again.record(7).weight, again.record("7"), again.view) == (0.3, None, {"tab": "Adjust"})
    assert list(Path().iterdir()) == [FILE]


def test_every_kind_of_setting_survives():
    dates = pd.date_range("2020", periods=40, freq="h", tz="Europe/Paris")
    own = rw.RegARIMA(
        regressors=pd.DataFrame({"strike": np.r_[np.nan, np.arange(39) / 7]}, dates),
        prior={"2020-01": 0.8},
        components={"strike": "trend"},
        holidays=[rw.Holiday("Chinese New Year", window=(-3, 2)), "US"],
        rules="x13",
    )
    specs = [rw.Spec.from_json(path.read_text(encoding="utf-8")) for path in SPECS]
    specs.append(
        rw.Spec(
            rw.RSVD(longer=[rw.RSVD(rank=0)]), (7, 365.25), "log", own, "daily", ("2001", None), rw.Force()
        )
    )
    Project(FILE).save({number: Record(spec) for number, spec in enumerate(specs)})
    again = Project(FILE)
    assert len(specs) > 3
    assert [again.record(number).settings.to_json() for number in range(len(specs))] == [
        s.to_json() for s in specs
    ]


def test_a_stored_project_of_format_1_opens():
    shutil.copy(STORED, FILE)
    project = Project(FILE)
    record = project.record("airline")
    assert (record.settings.method.seasonal_filter, record.kind, record.weight) == ("3x5", "average", 0.25)
    assert (record.previous.last, record.vintage.last, record.view) == (
        "1960.Oct",
        "1960.Nov",
        {"growth": "year"},
    )
    assert project.record(("gas", 1)).settings.method == rw.RSVD(window=6)
    assert project.record(("gas", 1)).settings.regarima.regressors["strike"].sum() == 1
    y = rw.datasets.load("airline")[:-1]
    assert resumed(record, y) == (record, [])
    adjusted = rw.adjust_many(y.to_frame(), spec=FILE, progress=False).adjusted["airline"]
    np.testing.assert_allclose(adjusted[-36:], record.vintage.adjusted, rtol=1e-4)


def test_the_text_is_in_order_and_a_change_is_one_line():
    Project("other.json").save({"b": PLAIN, "a": with_window(3)}, {"y": 1, "x": 2})
    project = Project(FILE)
    project.save({"a": with_window(3)}, {"x": 2, "y": 1})
    project.save({"b": PLAIN})
    before, stamp = FILE.read_text(), FILE.stat().st_ino
    assert before == Path("other.json").read_text()
    project.save({"b": PLAIN})
    assert FILE.stat().st_ino == stamp
    project.save({"a": with_window(4)})
    changed = [
        line.split()
        for line in difflib.ndiff(before.split("\n"), FILE.read_text().split("\n"))
        if line[0] in "+-"
    ]
    assert changed == [["-", '"window":', "3.0"], ["+", '"window":', "4.0"]]


def test_two_writers_keep_and_learn_of_each_others_work():
    one, two = Project(FILE), Project(FILE)
    one.save({"a": with_window(3), "c": PLAIN}, {"by": "one"})
    two.save({"b": with_window(4), "c": with_window(5)})
    assert (two.refresh(), two.refresh(), two.view) == ({"a"}, set(), {"by": "one"})
    assert (one.refresh(), one.record("c")) == ({"b", "c"}, with_window(5))
    FILE.unlink()
    assert one.refresh() == set()
    one.save({})
    assert read_settings(FILE.read_bytes(), "x") == {
        "a": with_window(3),
        "b": with_window(4),
        "c": with_window(5),
    }


WRITER = """
import sys, rsvd_widgets as rw
from rsvd_widgets.core.update import Record
from rsvd_widgets.io.project import Project
project = Project("project.json")
print(flush=True)
input()
for number in range(40):
    project.save({(sys.argv[1], number): Record(rw.Spec(rw.X11()))})
"""


def test_processes_that_write_at_once_lose_nothing():
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "bufsize": 0}
    writers = [subprocess.Popen([sys.executable, "-c", WRITER, name], **pipes) for name in "ab"]
    for writer in writers:
        writer.stdout.readline()
    for writer in writers:
        writer.stdin.write(b"\n")
    for writer in writers:
        writer.communicate()
    assert set(read_settings(FILE.read_bytes(), "x")) == {(name, n) for name in "ab" for n in range(40)}
    assert list(Path().iterdir()) == [FILE]


def test_a_live_writer_is_waited_for_and_a_dead_one_is_not(monkeypatch):
    holder = "import filelock\nwith filelock.SoftFileLock('.project.json.lock'): print(flush=True); input()"
    with subprocess.Popen(
        [sys.executable, "-c", holder], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as writer:
        writer.stdout.readline()
        with monkeypatch.context() as patch:
            patch.setattr(module, "_PATIENCE", 0.02)
            with pytest.raises(rw.InputError, match="locked by another writer"):
                Project(FILE).save({"a": PLAIN})
        writer.kill()
    Project(FILE).save({"a": PLAIN})
    assert list(Path().iterdir()) == [FILE]


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda text: text[: len(text) // 2], "damaged"),
        (lambda text: "", "damaged"),
        (lambda text: "[" * 100_000, "damaged"),
        (lambda text: "date,value\n", "damaged"),
        (lambda text: "[1]", "not a project"),
        (lambda text: '{"cells": [], "nbformat": 4}', "not a project"),
        (lambda text: PLAIN.settings.to_json(), "spec='project.json'"),
        (lambda text: text.replace('"format": 1', '"format": 2', 1), "Upgrade"),
        (lambda text: text.replace('        "format": 1', '        "format": 2'), "Upgrade"),
        (lambda text: text.replace('"format": 1', '"format": "1"', 1), "no format version"),
        (lambda text: text.replace('"series"', '"serie"'), "'serie'"),
        (lambda text: text.replace('"weight"', '"wieght"'), "'wieght'"),
        (lambda text: text.replace('"weight": 0.25', '"weight": 7'), "series 'airline'"),
        (lambda text: text.replace('"weight": 0.25', '"weight": NaN'), "NaN"),
        (lambda text: text.replace('"3x5"', '"3x4"'), "series 'airline'"),
        (lambda text: text.replace('"adjusted": [', '"adjusted": ["a", '), "no list of numbers"),
        (lambda text: text.replace('["gas", 1]', '"airline"'), "twice"),
    ],
)
def test_a_bad_file_is_refused_and_left_untouched_also_if_it_goes_bad_later(spoil, message):
    shutil.copy(STORED, FILE)
    project, text = Project(FILE), spoil(FILE.read_text())
    FILE.write_text(text)
    for attempt in (lambda: Project(FILE), project.refresh, lambda: project.save({"a": PLAIN})):
        with pytest.raises(rw.InputError, match=message):
            attempt()
    assert (FILE.read_text(), list(Path().iterdir())) == (text, [FILE])


@pytest.mark.parametrize("path", ["absent/project.json", ".", 3])
def test_a_path_that_cannot_be_a_project_is_refused_at_once(path):
    with pytest.raises(rw.InputError, match="project"):
        Project(path)


def test_a_batch_takes_a_project_and_never_writes_it():
    records = {
        "construction": with_window(3),
        "retail_trade": Record(rw.Spec(rw.X11(), regarima=rw.RegARIMA())),
    }
    records = {name: fitted(record, FRAME[name][:-1]) for name, record in records.items()}
    Project(FILE).save(records | {"absent": PLAIN})
    text, longer = FILE.read_bytes(), FRAME.astype(float)
    longer.iloc[-1] *= 1.2
    same, update = (rw.adjust_many(frame, spec=FILE, progress=False) for frame in (FRAME[:-1], longer))
    for name, record in records.items():
        pd.testing.assert_series_equal(
            same[name].adjusted, rw.adjust(FRAME[name][:-1], spec=record.settings).adjusted
        )
        assert update[name].regarima.outliers == [*same[name].regarima.outliers, "AO2019.Sep"]
    pd.testing.assert_series_equal(update["government"].adjusted, rw.adjust(longer["government"]).adjusted)
    assert [note.split(",")[0] for note in same.notes] == ["'government': Not in the project"]
    assert "'construction', 'retail_trade': Tested for outliers: Sep 2019." in update.notes
    assert FILE.read_bytes() == text


def test_a_series_of_another_frequency_does_not_stop_the_batch():
    Project(FILE).save({name: fitted(PLAIN, FRAME[name]) for name in ("construction", "government")})
    series = {"construction": FRAME["construction"], "government": FRAME["government"].resample("QS").sum()}
    batch = rw.adjust_many(series, spec=str(FILE), progress=False)
    assert list(batch) == ["construction"]
    assert "made for monthly data" in batch.status.loc["government", "reason"]


def test_a_batch_takes_the_path_of_a_settings_file():
    spec = rw.Spec(rw.STL(), transform="log")
    FILE.write_text(spec.to_json())
    fit = rw.adjust_many(FRAME, spec=FILE, progress=False)["government"]
    pd.testing.assert_series_equal(fit.adjusted, rw.adjust(FRAME["government"], spec=spec).adjusted)
    for wrong, message in ((spec.to_json(), "from_json"), ("absent.json", "cannot be opened")):
        with pytest.raises(rw.InputError, match=message):
            rw.adjust_many(FRAME, spec=wrong)
    with pytest.raises(rw.InputError, match="holds no settings"):
        read_settings(json.dumps({"cells": []}).encode(), "notebook.ipynb")


def test_the_command_takes_a_project(capsys):
    Project(FILE).save({"construction": fitted(with_window(3), FRAME["construction"][:-1])})
    FRAME.to_csv("jobs.csv")
    expected = rw.adjust_many(FRAME, spec=FILE, progress=False).adjusted
    assert not np.allclose(expected["construction"], rw.adjust(FRAME["construction"]).adjusted)
    for column, heading, note in (
        ([], "construction", "'retail_trade', 'government': Not in the project"),
        (["--column", "construction"], "adjusted", "Tested for outliers: Sep 2019."),
    ):
        assert main(["adjust", "jobs.csv", "--spec", str(FILE), "--no-progress", *column]) == 0
        out, err = capsys.readouterr()
        np.testing.assert_allclose(pd.read_csv(io.StringIO(out))[heading], expected["construction"])
        assert note in err


def test_a_batch_gives_the_explorers_numbers_this_month_and_next():
    ex = rw.explore(FRAME[:-1], column="construction", project=FILE)
    ex.state.window = 3
    batch = rw.adjust_many(FRAME[:-1], spec=FILE, progress=False)
    pd.testing.assert_series_equal(batch["construction"].adjusted, ex.result.adjusted)
    ex.close()
    text, longer = FILE.read_bytes(), FRAME.astype(float)
    longer.iloc[-1] *= 1.2
    update = rw.adjust_many(longer, spec=FILE, progress=False)["construction"]
    assert (update.details.window, update.regarima.outliers[-1]) == (3, "AO2019.Sep")
    for argument in ("spec", "project"):
        assert FILE.read_bytes() == text
        ex = rw.explore(longer, column="construction", **{argument: FILE})
        pd.testing.assert_series_equal(update.adjusted, ex.result.adjusted)
        assert "Tested for outliers: Sep 2019." in ex._session.scene.workspace.notes
        ex.close()
