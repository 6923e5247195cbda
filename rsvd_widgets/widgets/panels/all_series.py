"""The All series tab: a verdict on each series, worst first. A click opens one."""

import threading
from collections import Counter
from typing import Any

import ipywidgets

from ...core.batch.many import tally
from ...core.errors import count_of
from ..controls.group import button
from ..session import Session
from ..status import scale_words
from ..style import set_class, set_visible
from ..survey import Entry, Survey
from ..text import Markup, graded, joined, safe, tag
from ..workspace import Workspace
from .panel import Panel

_ROWS = 16


class Row(ipywidgets.HBox):
    """One series. Its name is a button that covers the whole row."""

    def __init__(self, session: Session) -> None:
        self._session, self._name = session, None
        self._button = button("", "", lambda: session.open(self._name))
        self._text = ipywidgets.HTML().add_class("rsvd-grow")
        super().__init__([self._button, self._text])
        self.add_class("rsvd-entry")

    def show(self, entry: Entry | None) -> None:
        """Describe a series, or stay out of sight."""
        set_visible(self, entry is not None)
        if entry is not None:
            self._name, self._button.description = entry.name, str(entry.name)
            self._button.tooltip = f"{entry.name}\n{entry.finding.reason if entry.finding else ''}".strip()
            self._text.value = _described(entry)
            set_class(self, "rsvd-current", entry.name == self._session.name)


class AllSeriesPanel(Panel):
    """One page of the table, so that thousands of series cost no more widgets than a few."""

    def build(self) -> list[Any]:
        self._survey, self._first, self._lock = Survey(self.session, self._fill), 0, threading.Lock()
        self._rows = [Row(self.session) for _ in range(_ROWS)]
        self._tally = ipywidgets.HTML().add_class("rsvd-grow").add_class("rsvd-tally")
        self._pause = button("Stop", "Stop or go on adjusting the other series", self._stop_or_go)
        self._search = ipywidgets.Text(placeholder="Find a series").add_class("rsvd-search")
        self._search.observe(lambda _: self._turn(-self._first), "value")
        self._place = ipywidgets.HTML().add_class("rsvd-grow").add_class("rsvd-muted")
        self._back = button("Previous", "The page before", lambda: self._turn(-_ROWS)).add_class("rsvd-back")
        self._next = button("Next", "The page after", lambda: self._turn(_ROWS)).add_class("rsvd-next")
        return [
            ipywidgets.HBox([self._tally, self._pause.add_class("rsvd-pause"), self._search]).add_class(
                "rsvd-bar"
            ),
            ipywidgets.VBox(self._rows).add_class("rsvd-fill").add_class("rsvd-entries"),
            ipywidgets.HBox([self._place, self._back, self._next]).add_class("rsvd-bar"),
        ]

    def draw(self, workspace: Workspace) -> None:
        self._survey.follow()
        self._fill()

    def close(self) -> None:
        self._survey.stop()
        super().close()

    def _stop_or_go(self) -> None:
        (self._survey.stop if self._survey.running else self._survey.start)()
        self._fill()

    def _turn(self, rows: int) -> None:
        self._first += rows
        self._fill()

    def _fill(self) -> None:
        with self._lock:  # the survey's thread calls this too
            entries, wanted = self._survey.entries(), self._search.value.strip().casefold()
            found = [entry for entry in entries if wanted in str(entry.name).casefold()]
            self._first = max(min(self._first, (len(found) - 1) // _ROWS * _ROWS), 0)
            page = found[self._first : self._first + _ROWS]
            for number, row in enumerate(self._rows):
                row.show(page[number] if number < len(page) else None)
            last = self._first + len(page)
            place = f"{self._first + 1:,} to {last:,} of {len(found):,}, worst first. Click a row to open it."
            self._place.value = place if page else "No series has that name."
            self._back.disabled, self._next.disabled = not self._first, last == len(found)
            for turn in (self._back, self._next):
                set_visible(turn, len(found) > _ROWS)
            self._sum_up(entries)

    def _sum_up(self, entries: list[Entry]) -> None:
        grades = Counter(entry.finding.grade for entry in entries if entry.finding)
        waiting = len(entries) - grades.total()
        rest = f"; {waiting:,} to go" if waiting else ""
        self._tally.value = safe(
            f"{len(entries):,} series: {tally(grades)}{rest}. {self._survey.error}".strip()
        )
        self._pause.description = "Stop" if self._survey.running else "Go on"
        set_visible(self._pause, bool(waiting))


def _described(entry: Entry) -> Markup:
    finding = entry.finding
    if finding is None:
        return tag("span", graded("info", "Waiting"), "rsvd-muted")
    if finding.fit is None:
        return tag("span", graded("fail", finding.reason))
    fit = finding.fit
    choices = ["edited"] * entry.edited + [scale_words(fit)]
    choices += (
        [count_of(len(fit.regarima.outliers), "outlier")] if fit.regarima and fit.regarima.outliers else []
    )
    choices += [count_of(len(fit.notes), "note")] if fit.notes else []
    verdict = tag("span", graded(finding.grade, finding.verdict))
    return joined([verdict, tag("span", " \N{MIDDLE DOT} ".join(choices), "rsvd-muted")])
