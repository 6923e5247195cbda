"""Keeping the scene in a project file, and taking it up again. No widgets."""

import os
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ..core.errors import InputError
from ..core.pipeline import requested_spec
from ..core.result import Adjustment, timeline_of
from ..core.spec import Spec
from ..core.update import Record, recorded, resumed
from ..io.project import Project, project_text
from .methods import METHODS
from .scene import Scene, Source
from .workspace import Workspace


class Keeper:
    """Starts each series from its record, and saves those that have changed. No path, no project."""

    def __init__(self, path: str | os.PathLike[str] | None = None) -> None:
        self.project = None if path is None else Project(path)
        self._seen: dict[Any, tuple[Workspace, Record]] = {}
        self._sources: Any = None
        self._view = self.view
        self._overtaken: set[Any] = set()  # series that another explorer has changed

    @property
    def view(self) -> dict[str, Any]:
        """What was last on show: ``series``, ``growth`` and ``file``."""
        return self.project.view if self.project else {}

    def start(self, name: Any, source: Source) -> Workspace:
        """The workspace of a series, with the project's settings if it has any."""
        if isinstance(source.first, InputError):
            raise source.first
        workspace, record = (
            Workspace.start(source.series, source.first, source.notes),
            self._record(name, source),
        )
        return workspace if record is None else with_record(workspace, record, source.series)

    def settings_of(self, name: Any, source: Source) -> Spec | InputError:
        """What to adjust a series with that has not been opened."""
        record = self._record(name, source)
        if record is None:
            return source.first
        record = resumed(record, source.series)[0]
        return record.choices or record.settings

    def is_edited(self, name: Any) -> bool:
        """Whether the project has settings of the user's own for a series."""
        return bool((record := self._saved(name)) and record.view.get("edited"))

    def is_reconciled(self, name: Any) -> bool:
        """Whether the project has a reconciliation of the user's own for a series."""
        return bool((record := self._saved(name)) and (record.kind, record.weight) != ("flow", "auto"))

    def with_others_changes(self, scene: Scene) -> Scene:
        """Take over what another explorer has saved, so that the next change builds on it."""
        if self.project is None:
            return scene
        try:
            self._overtaken |= self.project.refresh() & scene.workspaces.keys()
        except InputError:
            return scene  # saving will say why
        taken = {
            name: with_record(scene.workspaces[name], record, scene.sources[name].series)
            for name in self._overtaken & scene.workspaces.keys()
            if (record := self.project.record(name))
        }
        return replace(scene, workspaces={**scene.workspaces, **taken}) if taken else scene

    def save(self, scene: Scene) -> None:
        """Write what has changed since the last call."""
        if self.project is None or not scene.workspaces:
            return
        self._overtaken -= {
            name for name, (old, _) in self._seen.items() if scene.workspaces.get(name) is not old
        }
        records = self._first_records(scene) if scene.sources is not self._sources else {}
        seen = dict(self._seen)
        for name, workspace in scene.workspaces.items():
            earlier, before = seen.get(name, (None, None))
            if workspace is not earlier:
                seen[name] = workspace, (record := record_of(workspace))
                # A look at fewer dates must not cost the project its choices for the later ones.
                if record != before and (before or not _is_cut_short(workspace.fit, workspace.record)):
                    records[name] = record
        view = _view_of(scene)
        if records or view != self._view:
            self.project.save(records, None if view == self._view else view)
        self._seen, self._sources, self._view = seen, scene.sources, view

    def save_fits(self, scene: Scene, fits: Mapping[Any, Adjustment]) -> None:
        """Keep the choices made for series that have not been opened, for next month."""
        if self.project is None:
            return
        self._overtaken |= self.project.refresh() & scene.workspaces.keys()
        records = {}
        for name, fit in fits.items():
            source = scene.sources[name]
            record = self._record(name, source)
            if record and name not in scene.workspaces and not _is_cut_short(fit, record):
                record, _ = resumed(record, source.series)
                if record.choices is None:
                    records[name] = recorded(record, fit)
        if records:
            self.project.save(records)

    def _saved(self, name: Any) -> Record | None:
        return self.project.record(name) if self.project else None

    def _record(self, name: Any, source: Source) -> Record | None:
        if isinstance(source.first, InputError):
            return None
        record = self._saved(name)
        if (
            record
            and not record.view.get("edited")
            and source.first not in (record.settings, requested_spec())
        ):
            # Nobody has worked on the series, so arguments that were changed in the cell count.
            return record if record.previous else Record(source.first, kind=record.kind, weight=record.weight)
        return record

    def _first_records(self, scene: Scene) -> dict[Any, Record]:
        """Records for the user's series that have none, so that a batch gets the explorer's settings."""
        return {
            name: Record(source.first)
            for name, source in scene.sources.items()
            if "credit" not in getattr(source.series, "attrs", ())
            and isinstance(source.first, Spec)
            and name not in scene.workspaces
            and ((own := self._saved(name)) is None or self._record(name, source) is not own)
        }


def with_record(workspace: Workspace, record: Record, series: Any) -> Workspace:
    """The workspace with the settings of a record, brought up to these data."""
    now, notes = resumed(record, series)
    workspace = workspace.with_settings(now.settings)
    # An update writes out the breaks and ranks that these stood for.
    view = record.view if now.settings == record.settings else {}
    rivals = record.view.get("compared")
    return replace(
        workspace,
        record=now,
        notes=(*notes, *workspace.notes),
        kind=now.kind,
        weight=now.weight,
        insisted=frozenset(map(int, view.get("insisted", ()))),
        own_ranks={int(cycle): rank for cycle, rank in view.get("own_ranks", {}).items()},
        rivals=None if rivals is None else tuple(name for name in rivals if name in METHODS),
    )


def record_of(workspace: Workspace) -> Record:
    """All that a project keeps of a workspace."""
    view = {
        "edited": workspace.edited,
        "insisted": sorted(workspace.insisted),
        "own_ranks": {str(cycle): rank for cycle, rank in workspace.own_ranks.items()},
    }
    view = {key: value for key, value in view.items() if value}
    if workspace.rivals is not None:
        view["compared"] = list(workspace.rivals)
    previous = workspace.record.previous if workspace.record else None
    record = Record(workspace.request, None, workspace.kind, workspace.weight, view, previous=previous)
    return recorded(record, workspace.fit)


def project_file(scene: Scene) -> bytes:
    """A project of the series that have been opened."""
    return project_text({name: record_of(workspace) for name, workspace in scene.workspaces.items()})


def _view_of(scene: Scene) -> dict[str, Any]:
    view = {"series": len(scene.sources) > 1 and str(scene.name), "growth": scene.growth, "file": scene.file}
    return {key: value for key, value in view.items() if value}


def _is_cut_short(fit: Adjustment, record: Record | None) -> bool:
    timeline = timeline_of(fit)
    return bool(record and record.vintage and timeline.locate(record.vintage.last) >= timeline.size)
