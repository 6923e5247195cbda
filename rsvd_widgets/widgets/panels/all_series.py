"""The All series tab: a verdict and statistics for each series. A click opens one."""

import math
import threading
from collections import Counter
from functools import partial
from typing import Any

import ipywidgets

from ...core.batch.many import tally
from ...core.errors import count_of
from ...io.batch_tables import all_series_excel
from ..controls.group import button
from ..downloads import EXCEL, Download, Format, reconciled_if_possible
from ..scene import Scene
from ..session import Session
from ..status import scale_words
from ..style import set_class, set_visible
from ..survey import Survey, SurveyRow
from ..text import Markup, graded, joined, pvalue, safe, short, tag
from ..worker import Request
from ..workspace import Workspace
from .panel import Panel

_NAME, _VERDICT = "Series", "Verdict"
_STATISTICS = {  # the heading, and what it means
    "Seasonality, %": ("Season", "The size of the seasonal, in per cent"),
    "Irregular, %": ("Irreg.", "The size of the irregular, in per cent"),
    "Window": ("Window", "On how many cycles the seasonal rests"),
    "Outliers": ("Outliers", "The number of outliers"),
    "QS p": ("QS p", "A small p-value means that seasonality is left"),
    "Last change, %": ("Last %", "The adjusted series' latest change on the period, in per cent"),
}
_ROWS = 15


class Row(ipywidgets.HBox):
    """One series. Its name is a button that covers the whole row."""

    def __init__(self, session: Session) -> None:
        self._session, self._name = session, None
        self._button = button("", "", self._open)
        self._text = ipywidgets.HTML().add_class("rsvd-grow")
        super().__init__([self._button, self._text])
        self.add_class("rsvd-entry")

    def show(self, entry: SurveyRow | None) -> None:
        """Describe a series, or stay out of sight."""
        set_visible(self, entry is not None)
        if entry is not None:
            self._name, self._button.description = entry.name, self._session.scene.labels[entry.name]
            self._button.tooltip = _hint(entry)
            self._text.value = _described(entry)
            set_class(self, "rsvd-current", entry.name == self._session.scene.name)

    def _open(self) -> None:
        name = self._name
        self._session.request(Request(lambda now: now.with_series(name).with_tab(now.titles[0]), alone=True))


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
        self._order, self._closed = (_VERDICT, False), False
        self.session.on_close.append(partial(setattr, self, "_closed", True))
        columns = {_NAME: (_NAME, "The name"), _VERDICT: (_VERDICT, "The worst first"), **_STATISTICS}
        self._headings = {
            key: button(label, f"{hint}. Click to sort.", partial(self._sort, key))
            for key, (label, hint) in columns.items()
        }
        workbook = Format("-adjusted.xlsx", EXCEL, self._workbook)
        self._download = Download(workbook, self.run, "Download all", "all-series").add_class(
            "rsvd-download-all"
        )
        bar = [self._tally, self._pause.add_class("rsvd-pause"), self._search, self._download]
        return [
            ipywidgets.HBox(bar).add_class("rsvd-bar"),
            ipywidgets.HBox(list(self._headings.values())).add_class("rsvd-headings"),
            ipywidgets.VBox(self._rows).add_class("rsvd-fill").add_class("rsvd-entries"),
            ipywidgets.HBox([self._place, self._back, self._next]).add_class("rsvd-bar"),
        ]

    def draw(self, workspace: Workspace) -> None:
        self._survey.follow()
        self._fill()

    def follow(self) -> None:
        self._download.show(self.session.scene)

    def _workbook(self, scene: Scene) -> bytes:
        findings, keeper = self._survey.completed(scene), self.session.keeper
        fits = {name: finding.fit for name, finding in findings.items() if finding.fit}
        own = [name for name in fits if name in scene.workspaces or keeper.is_reconciled(name)]
        reconciled = {name: reconciled_if_possible(scene.with_series(name).workspace) for name in own}
        failures = {name: finding.reason for name, finding in findings.items() if name not in fits}
        return all_series_excel(fits, failures, {name: each for name, each in reconciled.items() if each})

    def _sort(self, key: str) -> None:
        self._order = key, self._order == (key, False)
        self._turn(-self._first)

    def _sorted(self, entries: list[SurveyRow]) -> list[SurveyRow]:
        """Statistics go from the largest down at the first click, and those that are missing last."""
        key, reverse = self._order
        if key == _NAME:
            labels = self.session.scene.labels
            return sorted(entries, key=lambda entry: labels.get(entry.name, "").casefold(), reverse=reverse)
        if key == _VERDICT:
            return entries[::-1] if reverse else entries
        known = [entry for entry in entries if not math.isnan(entry.statistics.get(key, math.nan))]
        known.sort(key=lambda entry: entry.statistics[key], reverse=not reverse)
        return known + [entry for entry in entries if math.isnan(entry.statistics.get(key, math.nan))]

    def _stop_or_go(self) -> None:
        (self._survey.stop if self._survey.running else self._survey.start)()
        self._fill()

    def _turn(self, rows: int) -> None:
        self._first += rows
        self._fill()

    def _fill(self) -> None:
        with self._lock:  # the survey's thread calls this too
            if self._closed:
                return
            for key, heading in self._headings.items():
                set_class(heading, "rsvd-sorted", key == self._order[0])
                set_class(heading, "rsvd-upwards", (key in _STATISTICS) == self._order[1])
            entries, wanted = self._sorted(self._survey.entries()), self._search.value.strip().casefold()
            found = [entry for entry in entries if wanted in str(entry.name).casefold()]
            self._first = max(min(self._first, (len(found) - 1) // _ROWS * _ROWS), 0)
            page = found[self._first : self._first + _ROWS]
            for number, row in enumerate(self._rows):
                row.show(page[number] if number < len(page) else None)
            last = self._first + len(page)
            place = f"{self._first + 1:,} to {last:,} of {len(found):,}. Click a row to open it."
            self._place.value = place if page else "No series has that name."
            self._back.disabled, self._next.disabled = not self._first, last == len(found)
            for turn in (self._back, self._next):
                set_visible(turn, len(found) > _ROWS)
            self._sum_up(entries)

    def _sum_up(self, entries: list[SurveyRow]) -> None:
        grades = Counter(entry.finding.grade for entry in entries if entry.finding)
        waiting = len(entries) - grades.total()
        rest = f"; {waiting:,} to go" if waiting else ""
        self._tally.value = safe(
            f"{len(entries):,} series: {tally(grades)}{rest}. {self._survey.error}".strip()
        )
        self._pause.description = "Stop" if self._survey.running else "Go on"
        set_visible(self._pause, bool(waiting))


def _described(entry: SurveyRow) -> Markup:
    finding = entry.finding
    if finding is None:
        return tag("span", graded("info", "Waiting"), "rsvd-muted")
    if finding.fit is None:
        return tag("span", graded("fail", finding.reason))
    verdict = graded(finding.grade, joined([tag("i", "edited ") if entry.edited else "", finding.verdict]))
    cells = (tag("span", _written(key, entry.statistics[key]), "rsvd-statistic") for key in _STATISTICS)
    return joined([tag("span", verdict), *cells])


def _written(key: str, value: float) -> str:
    return pvalue(value) if key == "QS p" else "fixed" if value == math.inf else short(value, 2)


def _hint(entry: SurveyRow) -> str:
    finding, lines = entry.finding, [str(entry.name)]
    if finding:
        lines += [finding.verdict, finding.reason]
    if finding and finding.fit:
        lines.append(f"{scale_words(finding.fit).capitalize()}, {count_of(len(finding.fit.notes), 'note')}")
    return "\n".join(lines)
