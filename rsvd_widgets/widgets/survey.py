"""The verdict on every series of a session, worked out in the background. No widgets."""

import threading
import time
import weakref
from collections.abc import Callable
from contextlib import closing
from typing import Any, NamedTuple

from ..core.batch.jobs import Finding, Job, judged
from ..core.batch.running import findings
from ..core.errors import explain
from ..core.result import Adjustment
from .session import Session

_PATIENCE = 1.0  # seconds for which the caller waits, and between reports
_LATEST: "weakref.WeakValueDictionary[tuple[Any, ...], Survey]" = weakref.WeakValueDictionary()


class Entry(NamedTuple):
    """A series in the table. ``finding`` is None until its turn has come."""

    name: Any
    finding: Finding | None
    edited: bool


class Survey:
    """Adjusts the series that have not been opened. One that has been is judged on its own settings."""

    def __init__(self, session: Session, report: Callable[[], None]) -> None:
        self._session, self._report = session, report
        self._sources: Any = None
        self._found: dict[Any, Finding] = {}
        self._opened: dict[Any, Finding] = {}
        self._stop = threading.Event()
        self._stop.set()
        self.error = ""

    @property
    def running(self) -> bool:
        """Whether series are being adjusted."""
        return not self._stop.is_set()

    def follow(self) -> None:
        """Start afresh if the session has other series than before."""
        if self._sources is not self._session.sources:
            self.stop()
            self._sources, self._found = self._session.sources, {}
            # Running a cell again leaves the old explorer at work, with its Stop button out of reach.
            if earlier := _LATEST.get(tuple(self._sources)):
                earlier.stop()
            _LATEST[tuple(self._sources)] = self
            self.start()

    def start(self) -> None:
        """Adjust the series that have no finding yet. A few are done when this returns."""
        with self._session.lock:
            self.stop()  # a cell and the button may both start it, and only the latest run can be stopped
            names, done = list(self._sources), self._found.keys() | self._session.workspaces.keys()
            jobs = [Job(n, *self._sources[name]) for n, name in enumerate(names) if name not in done]
            self._stop, self.error = threading.Event(), ""
            arguments = jobs, names, self._found, self._stop
            worker = threading.Thread(target=self._run, args=arguments, daemon=True)
            worker.start()
        worker.join(_PATIENCE)

    def stop(self) -> None:
        """Stop after the next series."""
        self._stop.set()

    def entries(self) -> list[Entry]:
        """Every series, worst first, and then those that wait."""
        opened, entries = dict(self._session.workspaces), []
        for number, name in enumerate(self._sources):
            if workspace := opened.get(name):
                entries.append(
                    Entry(
                        name, self._judged(name, number, workspace.fit), workspace.request != workspace.first
                    )
                )
            else:
                entries.append(Entry(name, self._found.get(name), False))
        return sorted(entries, key=lambda entry: (0, *entry.finding.rank) if entry.finding else (1,))

    def _judged(self, name: Any, number: int, fit: Adjustment) -> Finding:
        if name not in self._opened or self._opened[name].fit is not fit:
            self._opened[name] = judged(number, fit)
        return self._opened[name]

    def _run(
        self, jobs: list[Job], names: list[Any], found: dict[Any, Finding], stop: threading.Event
    ) -> None:
        reported = time.monotonic()
        try:
            with closing(findings(jobs, None, [])) as running:
                for finding in running:
                    found[names[finding.number]] = finding
                    if stop.is_set():
                        break
                    if time.monotonic() - reported > _PATIENCE:
                        self._report()
                        reported = time.monotonic()
        except Exception as error:
            self.error = explain(error)
        finally:
            stop.set()
            self._report()
