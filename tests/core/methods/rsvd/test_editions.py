import json
from pathlib import Path

import pytest
from numpy.testing import assert_allclose

import rsvd_widgets as rw
from rsvd_widgets.core.update import Record
from rsvd_widgets.io.project_format import entry_of, record_of
from rsvd_widgets.widgets.workspace import Workspace

AIRLINE, GAS = rw.datasets.load("airline"), rw.datasets.load("uk_gas")
SAVED = Path(__file__).parents[2] / "spec" / "format_1" / "rsvd.json"
NO_PATTERNS = rw.RSVD(rank=0, breaks=False)
# What release 0.1.0 exported for the airline series, beside the spec in SAVED.
EXPORTED = {
    "method": NO_PATTERNS,
    "period": 12,
    "transform": "log",
    "regarima": rw.RegARIMA(
        order=((0, 1, 0), (0, 1, 1)),
        trading_day="weekday",
        easter=None,
        outliers=None,
        interventions=("AO1951.May",),
    ),
}


def edition_notes(fit):
    return [note for note in fit.notes if "edition" in note]


def test_a_call_by_hand_that_names_the_automatic_choices_gives_the_automatic_fit():
    automatic, by_hand = rw.adjust(AIRLINE), rw.adjust(AIRLINE, NO_PATTERNS)
    assert automatic.details.rank == 0
    assert_allclose(by_hand.adjusted, automatic.adjusted, rtol=1e-9)
    assert by_hand.spec == automatic.spec
    assert not edition_notes(by_hand)


@pytest.mark.parametrize(
    "change",
    [
        {"period": None},
        {"transform": "auto"},
        {"regarima": rw.RegARIMA()},
        {"method": rw.RSVD(rank=1, smoothing=10, breaks=False)},
        {"method": rw.RSVD(rank=0, breaks=False, edition=2)},
    ],
)
def test_a_call_that_differs_from_exported_code_gets_the_present_model(change):
    fit = rw.adjust(AIRLINE, **EXPORTED | change)
    assert fit.spec.method.edition == 2
    assert not edition_notes(fit)


def test_exported_code_and_saved_json_keep_the_first_edition():
    code, saved = (
        rw.adjust(AIRLINE, **EXPORTED),
        rw.adjust(AIRLINE, spec=rw.Spec.from_json(SAVED.read_text())),
    )
    named = rw.adjust(AIRLINE, **EXPORTED | {"method": rw.RSVD(rank=0, breaks=False, edition=1)})
    for fit in (code, saved):
        assert_allclose(fit.adjusted, named.adjusted, rtol=1e-12)
        assert "edition=1" in fit.to_code()
        assert "edition 1" in str(fit.summary())
    assert [len(edition_notes(fit)) for fit in (code, saved, named)] == [1, 0, 0]


def test_exported_patterns_keep_the_first_edition():
    method = rw.RSVD(rank=1, smoothing=(100.0,), breaks=("1971-01-01",))
    assert rw.adjust(GAS, method, period=4, transform="log", regarima=None).spec.method.edition == 1


def test_json_with_an_empty_edition_keeps_the_model_that_it_ran():
    saved = json.loads(SAVED.read_text())
    saved["method"] |= {"edition": None, "window": "auto", "seasonal": None}
    assert rw.Spec.from_json(json.dumps(saved)).method.edition == 1


@pytest.mark.parametrize(
    "method", [NO_PATTERNS, rw.RSVD(1, 3, (5.0,), (None,)), rw.RSVD(), rw.RSVD(edition=1)]
)
def test_settings_by_hand_keep_their_model_through_a_spec_file_and_a_project(method):
    spec = rw.Spec(method, 12, "log")
    assert rw.Spec.from_json(spec.to_json()) == spec == record_of(entry_of("y", Record(spec))).settings
    assert (spec == rw.Spec(method._as_loaded(), 12, "log")) == (method.rank == "auto")


def test_unticking_breaks_where_there_is_none_changes_nothing():
    start = Workspace.start(AIRLINE, rw.Spec(rw.RSVD(), regarima=rw.RegARIMA()))
    assert_allclose(start.with_rank(0).with_breaks(False).fit.adjusted, start.fit.adjusted, rtol=1e-9)
