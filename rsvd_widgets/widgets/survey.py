"""The verdict on every series of a session, worked out in the background. No widgets."""

import threading
import time
import weakref
from collections.abc import Callable
from contextlib import closing
from typing import Any, NamedTuple

from ..core.batch.jobs import Finding, Job, failed, judged, run_job
from ..core.batch.running import findings
from ..core.batch.statistics import statistics_of
from ..core.errors import InputError, explain
from ..core.result import Adjustment
from .scene import Scene
from .session import Session

_PATIENCE = 1.0  # seconds for which a script waits, and between reports
_LATEST: "weakref.WeakValueDictionary[tuple[Any, ...], Survey]" = weakref.WeakValueDictionary()


class SurveyRow(NamedTuple):
    """A series in the table. ``finding`` is None until its turn has come."""

    name: Any
    finding: Finding | None
    edited: bool
    statistics: dict[str, float]


class Survey:
    """Adjusts the series that have not been opened. One that has been is judged on its own settings."""

    def __init__(self, session: Session, report: Callable[[], None]) -> None:
        self._session, self._report = session, report
        self._sources: Any = None
        self._found: dict[Any, Finding] = {}
        self._opened: dict[Any, Finding] = {}
        self._stop = threading.Event()
        self._statistics: weakref.WeakKeyDictionary[Finding, dict[str, float]] = weakref.WeakKeyDictionary()
        self._stop.set()
        session.on_close.append(self.stop)
        self.error = ""

    @property
    def running(self) -> bool:
        """Whether series are being adjusted."""
        return not self._stop.is_set()

    def follow(self) -> None:
        """Start afresh if the session has other series than before."""
        if self._sources is not self._session.scene.sources:
            self.stop()
            self._sources, self._found = self._session.scene.sources, {}
            # Running a cell again leaves the old explorer at work, with its Stop button out of reach.
            if earlier := _LATEST.get(tuple(self._sources)):
                earlier.stop()
            _LATEST[tuple(self._sources)] = self
            self.start()

    def start(self) -> None:
        """Adjust the series that have no finding yet. In a script, a few are done when this returns."""
        with self._session.lock:
            self.stop()  # a cell and the button may both start it, and only the latest run can be stopped
            self._stop, self.error = threading.Event(), ""
            arguments = self._session.scene, self._found, self._stop
            worker = threading.Thread(target=self._run, name="rsvd-survey", args=arguments, daemon=True)
            worker.start()
        worker.join(0 if self._session.background else _PATIENCE)

    def stop(self) -> None:
        """Stop after the next series."""
        self._stop.set()

    def entries(self) -> list[SurveyRow]:
        """Every series, worst first, and then those that wait."""
        opened, entries = self._session.scene.workspaces, []
        for number, name in enumerate(self._sources):
            if workspace := opened.get(name):
                finding: Finding | None = self._judged(name, number, workspace.fit)
                edited = workspace.edited
            else:
                finding, edited = self._found.get(name), self._session.keeper.is_edited(name)
            if finding and finding.fit and finding not in self._statistics:
                self._statistics[finding] = statistics_of(finding)
            entries.append(
                SurveyRow(name, finding, edited, self._statistics.get(finding, {}) if finding else {})
            )
        return sorted(entries, key=lambda entry: (0, *entry.finding.rank) if entry.finding else (1,))

    def completed(self, scene: Scene) -> dict[Any, Finding]:
        """A finding for every series. Those that are still waiting are adjusted now."""
        found = self._found if self._sources is scene.sources else {}
        names = list(scene.sources)
        for job in self._jobs(scene, found):
            found[names[job.number]] = found.get(names[job.number]) or run_job(job)
        return {
            name: self._judged(name, number, scene.workspaces[name].fit)
            if name in scene.workspaces
            else found[name]
            for number, name in enumerate(names)
        }

    def _jobs(self, scene: Scene, found: dict[Any, Finding]) -> list[Job]:
        jobs = []
        for number, (name, source) in enumerate(scene.sources.items()):
            if name not in found and name not in scene.workspaces:
                try:
                    jobs.append(Job(number, source.series, self._session.keeper.settings_of(name, source)))
                except InputError as error:
                    found[name] = failed(Job(number, source.series, source.first), str(error))
        return jobs

    def _judged(self, name: Any, number: int, fit: Adjustment) -> Finding:
        if name not in self._opened or self._opened[name].fit is not fit:
            self._opened[name] = judged(number, fit)
        return self._opened[name]

    def _run(self, scene: Scene, found: dict[Any, Finding], stop: threading.Event) -> None:
        reported, names = time.monotonic(), list(scene.sources)
        try:
            with closing(findings(self._jobs(scene, found), None, [])) as running:
                for finding in running:
                    found[names[finding.number]] = finding
                    if stop.is_set():
                        break
                    if time.monotonic() - reported > _PATIENCE:
                        self._report()
                        reported = time.monotonic()
            fits = {name: finding.fit for name, finding in list(found.items()) if finding.fit}
            if self._session.scene.sources is scene.sources:
                self._session.keeper.save_fits(self._session.scene, fits)
        except Exception as error:
            self.error = explain(error)
        finally:
            stop.set()
            self._report()
