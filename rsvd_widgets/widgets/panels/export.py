"""The Export tab: files to download, and the code that gives the numbers on screen."""

from typing import Any

import ipywidgets

from ...io.report import report
from ...io.tables import components_csv, components_excel
from ..downloads import EXCEL, Download, Format, reconciled_if_possible
from ..keeper import project_file
from ..kernel import variable_where
from ..scene import Scene
from ..text import Markup, joined, tag
from ..workspace import Workspace
from .panel import Panel
from .reconcile import reconcile_code


def _csv(scene: Scene) -> bytes:
    return components_csv(scene.workspace.fit, reconciled_if_possible(scene.workspace))


def _workbook(scene: Scene) -> bytes:
    return components_excel(scene.workspace.fit, reconciled_if_possible(scene.workspace))


def _report(scene: Scene) -> bytes:
    page = report(scene.workspace.fit, reconciled=reconciled_if_possible(scene.workspace))
    return page.encode(errors="replace")


def _settings(scene: Scene) -> bytes:
    return scene.workspace.fit.spec.to_json().encode()


_FILES = {  # by CSS class: the title, the contents and the format
    "csv": (
        "CSV",
        "Components, band, growth and reconciled values",
        Format("-adjusted.csv", "text/csv", _csv),
    ),
    "xlsx": (
        "Excel",
        "The same, with the forecast and the choices",
        Format("-adjusted.xlsx", EXCEL, _workbook),
    ),
    "html": (
        "Report",
        "Figures, tables, diagnostics and versions",
        Format("-adjusted.html", "text/html", _report),
    ),
    "json": (
        "Settings",
        "This fit's choices, for spec=",
        Format("-adjusted.json", "application/json", _settings),
    ),
    "project": (
        "Project",
        "Settings and reconciliation of each opened series, for project=",
        Format(".rsvd.json", "application/json", project_file),
    ),
}


class ExportPanel(Panel):
    """No file is made until it is asked for."""

    def build(self) -> list[Any]:
        self._downloads = {
            name: Download(kind, self.run, "Download") for name, (_, _, kind) in _FILES.items()
        }
        self._code = ipywidgets.HTML().add_class("rsvd-scroll").add_class("rsvd-code")
        rows = [
            _row(*_FILES[name][:2], self._downloads[name].add_class(f"rsvd-download-{name}"))
            for name in _FILES
        ]
        # The extension does the work, and shows the button.
        self._to_cell = ipywidgets.Button(description="To a new cell", tooltip="Put the code in a cell below")
        self._to_cell.add_class("rsvd-compact").add_class("rsvd-to-cell")
        return [
            *rows,
            _row("Code", "With the series as y, it gives the numbers on screen", self._to_cell),
            self._code,
        ]

    def draw(self, workspace: Workspace) -> None:
        loading = workspace.fitter.loading or self._from_explorer()
        code = workspace.code + self.code()
        imports, body = code.split("\n\n", 1)
        cell = code if loading in ("", "y") else f"{imports}\n\ny = {loading}\n{body}"
        self._code.value = joined([tag("template", cell.strip()), tag("pre", code)])

    def follow(self) -> None:
        for download in self._downloads.values():
            download.show(self.session.scene)

    def code(self) -> str:
        workspace = self.session.workspace
        return reconcile_code(workspace) if (workspace.weight, workspace.kind) != ("auto", "flow") else ""

    def _from_explorer(self) -> str:
        """The last resort for data that the notebook holds under no name, such as an upload."""
        name = variable_where(
            lambda value: isinstance(value, ipywidgets.VBox) and vars(value).get("_session") is self.session
        )
        return f"{name}.result.observed" if name else ""


def _row(title: str, contents: str, control: Any) -> ipywidgets.HBox:
    text: Markup = joined([tag("b", title), tag("span", contents, "rsvd-muted")])
    return ipywidgets.HBox([ipywidgets.HTML(text).add_class("rsvd-grow"), control]).add_class("rsvd-file")
