"""The Export tab: the code that gives the numbers on screen, and files to download."""

import base64
import re
from collections.abc import Callable
from typing import Any, NamedTuple

import ipywidgets

from ...core.errors import explain
from ...core.result import Adjustment
from ...io.report import report
from ...io.tables import components_csv, components_excel
from ..controls.group import button
from ..style import set_visible
from ..text import Markup, graded, joined, tag
from ..workspace import Workspace
from .panel import Panel
from .reconcile import reconcile_code

_MOST_VALUES_UNASKED = 3000
_EXCEL = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


class Format(NamedTuple):
    """A kind of file. A ``quick`` one can keep up with a slider."""

    suffix: str
    media_type: str
    title: str
    contents: str
    make: Callable[[Adjustment], bytes]
    quick: bool


_FORMATS = (
    Format("csv", "text/csv", "CSV", "The series and its components, with every digit", components_csv, True),
    Format("xlsx", _EXCEL, "Excel", "The same, with a sheet of the choices", components_excel, False),
    Format(
        "json",
        "application/json",
        "Settings",
        "The spec, for next month's update",
        lambda fit: fit.spec.to_json().encode(),
        True,
    ),
    Format(
        "html",
        "text/html",
        "Report",
        "Figures, choices, diagnostics and versions",
        lambda fit: report(fit).encode(errors="replace"),
        False,
    ),
)


class Download(ipywidgets.HBox):
    """A link to one file, or a button that makes it."""

    def __init__(self, kind: Format) -> None:
        self.kind = kind
        self._link = ipywidgets.HTML().add_class("rsvd-compact")
        self._button = button("Prepare", "Make this file for the fit on show", self.prepare)
        text = joined([tag("b", kind.title), tag("span", kind.contents, "rsvd-muted")])
        super().__init__([ipywidgets.HTML(text).add_class("rsvd-grow"), self._link, self._button])
        self.add_class("rsvd-download").add_class(f"rsvd-download-{kind.suffix}")

    def reset(self, fit: Adjustment, stem: str) -> None:
        """Withdraw the link, which is to another fit."""
        self._fit, self._name = fit, f"{stem}.{self.kind.suffix}"
        self._show("")

    def prepare(self) -> None:
        """Make the file, unless it is there."""
        if self._link.value:
            return
        self._show(tag("span", "Working\N{HORIZONTAL ELLIPSIS}", "rsvd-muted"))
        try:
            content = base64.b64encode(self.kind.make(self._fit)).decode()
        except Exception as error:
            self._show(tag("span", graded("fail", "Failed"), hint=explain(error)))
        else:
            address = f"data:{self.kind.media_type};base64,{content}"
            self._show(
                Markup(f'<a title="{self._name}" download="{self._name}" href="{address}">Download</a>')
            )

    def _show(self, markup: str) -> None:
        self._link.value = markup
        set_visible(self._button, not markup)


class ExportPanel(Panel):
    """Opening the tab makes every file. After a change, and for a long series, the slow ones wait."""

    def build(self) -> list[Any]:
        self._downloads = [Download(kind) for kind in _FORMATS]
        self._code = ipywidgets.HTML().add_class("rsvd-scroll").add_class("rsvd-code")
        self._open: bool | None = None
        self.session.on_change.append(self._follow_tab)
        caption = joined(
            [
                tag("b", "Code"),
                tag("span", "With the series as y, it gives the numbers on screen", "rsvd-muted"),
            ]
        )
        return [*self._downloads, ipywidgets.HTML(caption).add_class("rsvd-download"), self._code]

    def draw(self, workspace: Workspace) -> None:
        self._code.value = tag("pre", workspace.code + self.code())
        stem = re.sub(r"\W+", "-", str(self.session.name))[:40].strip("-") or "series"
        for download in self._downloads:
            download.reset(workspace.fit, f"{stem}-adjusted")
        self._prepare(slow_too=self._open is None)
        self._open = bool(self._open)

    def code(self) -> str:
        workspace = self.session.workspace
        return reconcile_code(workspace) if (workspace.weight, workspace.kind) != ("auto", "flow") else ""

    def _follow_tab(self) -> None:
        was_open, self._open = self._open, self.session.tab == "Export"
        if self._open and not was_open:
            self._prepare(slow_too=True)

    def _prepare(self, slow_too: bool) -> None:
        short = self.session.workspace.timeline.size <= _MOST_VALUES_UNASKED
        for download in self._downloads:
            if download.kind.suffix == "json" or (short and (slow_too or download.kind.quick)):
                download.prepare()
