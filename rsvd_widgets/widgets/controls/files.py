"""The "Open a file" section."""

import re
from collections.abc import Callable
from dataclasses import fields, replace
from functools import partial
from typing import Any

import ipywidgets

from ...core.errors import InputError
from ...core.pipeline import requested_spec
from ...io.reader import SUFFIXES, Options, Reading, describe, read_bytes, read_file
from ...io.reader.options import AGGREGATES, FREQUENCIES
from ..session import Session
from ..sources import series_of
from ..style import set_visible
from ..text import joined, tag
from ..workspace import Workspace
from .group import Field, Group, button

_QUESTIONS = [field.name for field in fields(Options)] + ["period"]
_CHOICES: dict[str, list[tuple[str, Any]]] = {
    "dayfirst": [("day first", True), ("month first", False)],
    "decimal": [("point: 1,234.5", "."), ("comma: 1.234,5", ",")],
    "frequency": [(name, name) for name in FREQUENCIES],
    "aggregate": [(name, name) for name in AGGREGATES],
    "dated_by": [("first month", "first"), ("last month", "last")],
}
_LIMIT = "Uploads take up to 10 MB. If a larger one stalls, press Clear and give its path."


class FileControls(Group):
    """An upload button and a path field. An argument of the reader appears when the reader names it."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._read: Callable[[Options], Reading] | None = None
        self._understood: list[str] = []
        self._asked: set[str] = set()
        self._path = ipywidgets.Text(continuous_update=False, placeholder="sales.csv, then Enter")
        self.bind(self._path, self._open_path).add_class("rsvd-path")
        self._answers = {name: self.bind(_answer(name), lambda _: self._open()) for name in _QUESTIONS}
        self._fields = {
            name: Field(name, f"The argument {name} of explore", answer).add_class("rsvd-wide-label")
            for name, answer in self._answers.items()
        }
        self._clear = button("Clear", "Start afresh with another file", self._start_afresh).add_class(
            "rsvd-clear"
        )
        self._buttons = ipywidgets.HBox([self._upload_button(), self._clear]).add_class("rsvd-field")
        self._report = ipywidgets.HTML().add_class("rsvd-muted").add_class("rsvd-report")
        self.children = [
            self._buttons,
            Field("Path", "A file on the machine that runs this notebook", self._path),
            *self._fields.values(),
            self._report,
        ]

    def show(self, workspace: Workspace) -> None:
        for name, field in self._fields.items():
            set_visible(field, name in self._asked)
            if name not in self._asked:
                self._answers[name].value = None if name in _CHOICES else ""
        self._report.value = joined(tag("p", line) for line in self._understood or [_LIMIT])

    def _upload_button(self) -> ipywidgets.FileUpload:
        upload = ipywidgets.FileUpload(accept=",".join(SUFFIXES), description="Upload").add_class(
            "rsvd-upload"
        )
        return self.bind(upload, self._open_upload)

    def _start_afresh(self) -> None:
        """An upload button that has met a file over the limit ignores later ones, so it is replaced."""
        spent = self._buttons.children[0]
        self._buttons.children = [self._upload_button(), self._clear]
        for widget in (spent.layout, spent.style, spent):
            widget.close()
        self._path.value = ""
        self._choose(None)

    def _open_upload(self, uploads: Any) -> None:
        if uploads:
            self._path.value = ""
            self._choose(partial(read_bytes, uploads[-1]["content"], uploads[-1]["name"]))

    def _open_path(self, text: str) -> None:
        if path := text.strip().strip("\"'"):
            self._choose(partial(read_file, path))

    def _choose(self, read: Callable[[Options], Reading] | None) -> None:
        self._read, self._understood, self._asked = read, [], set()
        self.refresh()
        self._open()

    def _open(self) -> None:
        if self._read:
            self.session.attempt(partial(self._load, self._read))

    def _load(self, read: Callable[[Options], Reading]) -> None:
        answers = {
            name: None if answer.value == "" else answer.value for name, answer in self._answers.items()
        }
        self._understood, notes = [], ""
        try:
            spec = replace(requested_spec(), period=_periods(answers.pop("period")))
            reading = read(Options(**answers))
            series = series_of(reading)
            found, notes = f"{reading.source} holds {len(series):,} series.", " ".join(reading.notes)
            self._understood = [found, describe(next(iter(series.values()))), *reading.notes]
            self.session.add(
                series, dict.fromkeys(series, spec) | {name: own() for name, own in reading.specs.items()}
            )
            self._understood = [found, describe(series[self.session.name])]  # the notes are now at the top
        except InputError as error:
            self._understood.append(str(error))
            raise
        finally:
            text = " ".join([*self._understood, notes])
            self._asked |= {name for name in _QUESTIONS if re.search(rf"\b{name}=|[Pp]ass {name}\b", text)}


def _answer(name: str) -> Any:
    if name in _CHOICES:
        return ipywidgets.Dropdown(options=[("as in the file", None), *_CHOICES[name]]).add_class(
            f"rsvd-{name}"
        )
    return ipywidgets.Text(continuous_update=False).add_class(f"rsvd-{name}")


def _periods(text: str | None) -> tuple[float, ...] | None:
    try:
        return tuple(map(float, re.findall(r"[^\s,;()]+", text or ""))) or None
    except ValueError:
        raise InputError(
            f"period={text!r} cannot be used. Give a number such as 12, or several: 7, 365.25."
        ) from None
