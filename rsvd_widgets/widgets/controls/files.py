"""The "Open a file" section."""

import re
from dataclasses import fields, replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import ipywidgets

from ...core.errors import InputError, some_of
from ...core.pipeline import requested_spec
from ...core.spec import Spec
from ...io.project import read_settings
from ...io.reader import SUFFIXES, Options, describe, read_bytes, read_file
from ...io.reader.options import AGGREGATES, FREQUENCIES
from ..keeper import with_record
from ..scene import Scene
from ..session import Session
from ..sources import sources_of
from ..style import set_visible
from ..text import joined, tag
from ..worker import Request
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
_LABELS = {
    "sheet": ("Sheet", "The sheet of the workbook to read"),
    "date_column": ("Date column", "The heading of the column that holds the dates"),
    "dayfirst": ("Date order", "Whether 03/04 is the 3rd of April or the 4th of March"),
    "decimal": ("Decimal sign", "The sign before a number's fraction"),
    "missing": ("Missing mark", "The text or number that stands for no value"),
    "frequency": ("Frequency", "The length of a period"),
    "dated_by": ("Dated by", "Whether a quarter's or a year's date is its first month or its last"),
    "timezone": ("Time zone", "Such as Europe/Berlin"),
    "encoding": ("Encoding", "Such as utf-8 or cp1252"),
    "aggregate": ("Combine rows", "What to do with rows that fall in one period"),
    "period": ("Cycle length", "The number of values in a seasonal cycle, such as 12"),
}
_LIMIT = (
    "Data, or a Settings file for the series on show. Uploads take up to 10 MB. If a larger one stalls, "
    "press Clear and give its path."
)


class _File(NamedTuple):
    """A path, or the name and the content of an upload."""

    name: str
    content: bytes | None = None


class FileControls(Group):
    """An upload button and a path field. An argument of the reader appears when the reader names it."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._file: _File | None = None
        self._understood: list[str] = []
        self._asked: set[str] = set()
        self._path = ipywidgets.Text(continuous_update=False, placeholder="sales.csv, then Enter")
        self.bind(self._path, self._open_path).add_class("rsvd-path")
        self._answers = {name: self.bind(_answer(name), lambda _: self._open()) for name in _QUESTIONS}
        self._fields = {
            name: Field(_LABELS[name][0], f"{_LABELS[name][1]} ({name}=)", answer).add_class(
                "rsvd-wide-label"
            )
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
        upload = ipywidgets.FileUpload(accept=",".join([*SUFFIXES, ".json"]), description="Upload").add_class(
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
            self._choose(_File(uploads[-1]["name"], bytes(uploads[-1]["content"])))

    def _open_path(self, text: str) -> None:
        if path := text.strip().strip("\"'"):
            self._choose(_File(path))

    def _choose(self, file: _File | None) -> None:
        self._file, self._understood, self._asked = file, [], set()
        self.refresh()
        self._open()

    def _open(self) -> None:
        if self._file:
            answers = {name: self._answers[name].value for name in _QUESTIONS if name in self._asked}
            answers = {name: value for name, value in answers.items() if value not in (None, "")}
            settings = self._file.name.lower().endswith(".json")
            load = (
                partial(_with_settings, self._file) if settings else partial(self._load, self._file, answers)
            )
            self.session.request(Request(load, alone=True))

    def _load(self, file: _File, answers: dict[str, Any], scene: Scene) -> Scene:
        options = {name: value for name, value in answers.items() if name != "period"}
        self._understood, notes = [], ""
        try:
            spec = replace(requested_spec(), period=_periods(answers.get("period")))
            kept: dict[str, Any] = {"upload": file.name}
            if file.content is None:
                reading = read_file(file.name, Options(**options))
                kept = {
                    "path": file.name,
                    "options": options | ({"period": spec.period} if spec.period else {}),
                }
            else:
                reading = read_bytes(file.content, file.name, Options(**options))
            sources = sources_of(reading, spec, kept.get("path"), options)
            found, notes = f"{reading.source} holds {len(sources):,} series.", " ".join(reading.notes)
            self._understood = [found, describe(next(iter(sources.values())).series), *reading.notes]
            scene = replace(scene.with_sources(sources), file=kept)
            self._understood = [found, describe(sources[scene.name].series)]  # the notes are now at the top
            return scene
        except InputError as error:
            self._understood.append(str(error))
            raise
        finally:
            text = " ".join([*self._understood, notes])
            self._asked |= {name for name in _QUESTIONS if re.search(rf"\b{name}=|[Pp]ass {name}\b", text)}


def _with_settings(file: _File, scene: Scene) -> Scene:
    """Give a Settings file to the series on show, or a project's records to the series that they name."""
    try:
        content = Path(file.name).expanduser().read_bytes() if file.content is None else file.content
    except OSError as error:
        raise InputError(f"{file.name!r} cannot be opened ({error.strerror}). Check the path.") from None
    saved = read_settings(content, file.name)
    if isinstance(saved, Spec):
        return scene.edited(lambda now: replace(now.with_settings(saved), kind=now.kind, weight=now.weight))
    shown, named = scene.name, [name for name in scene.sources if name in saved]
    if not named:
        raise InputError(f"{file.name!r} has settings for {some_of(list(saved))}. Open their data first.")
    for name in named:
        series = scene.sources[name].series
        scene = scene.with_series(name).edited(partial(with_record, record=saved[name], series=series))
        _ = scene.workspace.fit
    return scene.with_series(shown if shown in named else named[0])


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
