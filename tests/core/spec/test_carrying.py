"""A spec on data that start later or end earlier than its own."""

import pandas as pd
import pytest

import rsvd_widgets as rw
from tests.core.regarima.helpers import airline, fixed

GIVEN = ["AO1951.May", "Rp1954.Jul-1955.Mar", "LS1958.Jan"]


@pytest.mark.parametrize("method", [rw.X11("3x5", 13), rw.SEATS(), rw.X13()], ids=repr)
@pytest.mark.parametrize(
    ("window", "kept", "named"),
    [
        (slice("1955", None), ["Rp1955.Jan-1955.Mar", "LS1958.Jan"], "AO1951.May"),
        (slice(None, "1954-03"), ["AO1951.May"], "LS1958.Jan"),
        (slice(None, "1958-01"), [*GIVEN[:2], "AO1958.Jan"], "LS1958.Jan, so it became AO1958.Jan"),
    ],
)
def test_interventions_are_cut_to_the_series(method, window, kept, named):
    y = airline()
    spec = rw.adjust(y, method, transform="log", regarima=fixed(interventions=GIVEN)).spec
    fit = rw.adjust(y[window], spec=spec)
    by_hand = rw.adjust(y[window], method, transform="log", regarima=fixed(interventions=kept))
    pd.testing.assert_frame_equal(fit.to_frame(), by_hand.to_frame())
    assert fit.spec == by_hand.spec
    assert any(named in note for note in fit.notes)


def test_a_break_and_a_span_outside_the_series_give_way():
    y, method = airline(), rw.RSVD(rank=1, breaks=("1953-01",))
    spec = rw.adjust(y, method, regarima=fixed(span=(None, "1955"))).spec
    fit = rw.adjust(y["1955":], spec=spec)
    assert list(fit.details.breaks) == [None]
    assert fit.spec.regarima.span is None
    assert "break" in fit.notes[0]
    assert "span" in fit.notes[1]


def test_the_same_series_keeps_every_choice():
    y = airline()
    fit = rw.adjust(y, rw.X11(), regarima=fixed(interventions=GIVEN, span=("1958-05", None)))
    again = rw.adjust(y, spec=fit.spec)
    assert (again.spec, again.notes) == (fit.spec, fit.notes)


def test_a_stray_date_given_by_hand_is_still_refused():
    with pytest.raises(rw.InputError, match="lies outside"):
        rw.adjust(airline(), regarima=fixed(interventions=["AO1990.May"]))
