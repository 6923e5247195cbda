"""A project file, which several explorers may keep at once."""

import os
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from ..core.errors import InputError
from ..core.spec import Spec
from ..core.update import Record
from . import project_format as form
from .whole import write_whole

_PATIENCE = 5.0  # seconds; a writer holds the lock for a few milliseconds


class _Kept(NamedTuple):
    """One series in each of its forms, so that a save spends nothing on those that it leaves alone."""

    entry: dict[str, Any]
    record: Record
    block: bytes


class Project:
    """Every series' record, read from a file if that exists. The file is made by the first ``save``.

    Attributes
    ----------
    path : Path
        Absolute, so that it outlasts a change of the working folder.
    view : dict
        Plain JSON that belongs to the explorer.

    Raises
    ------
    InputError
        If the folder does not exist, or the file is damaged, no project, or of a later format.
    """

    def __init__(self, path: str | os.PathLike[str]) -> None:
        if not isinstance(path, str | os.PathLike):
            raise InputError(
                f"project is a {type(path).__name__}. Give the path of a file, such as 'sales.json'."
            )
        self._name, self.path = str(path), Path(os.path.expanduser(path)).absolute()
        if not os.path.isdir(self.path.parent) or (os.path.exists(self.path) and not self.path.is_file()):
            raise InputError(
                f"project={self._name!r} is no file in an existing folder. Make the folder, or choose "
                "another path."
            )
        self.view: dict[str, Any] = {}
        self._kept: dict[Any, _Kept] = {}  # in the order of the file
        self._names: dict[Any, Any] = {}  # the caller's own, by their plain forms
        self._changed: set[Any] = set()
        self._content: bytes | None = None
        self._stamp: tuple[int, ...] | None = None
        self._turn = threading.Lock()
        self.refresh()

    def record(self, name: Any) -> Record | None:
        """What was last read or written for a series."""
        kept = self._kept.get(self._key(name))
        return kept.record if kept else None

    def refresh(self) -> set[Any]:
        """Read the file if it has changed, and name the series that other writers have changed or removed."""
        with self._turn:
            if self._stamp_now() != self._stamp:
                self._read()
            changed, self._changed = self._changed, set()
        return {self._names.get(key, key) for key in changed}

    def save(self, records: Mapping[Any, Record], view: Mapping[str, Any] | None = None) -> None:
        """Replace these records, and the view if one is given. Whatever else the file now holds stays."""
        own = _encoded({self._key(name): record for name, record in records.items()})
        with self._turn, self._locked():
            self._read()
            kept, view = self._kept | own, self.view if view is None else form.plain_view(view)
            kept = kept if len(kept) == len(self._kept) else _in_order(kept)
            content = form.text_of(view, (each.block for each in kept.values()))
            if content != self._content:
                write_whole(self.path, content)
                self._content, self._stamp = content, self._stamp_now()
            self._kept, self.view = kept, view
            self._changed -= own.keys()

    def _key(self, name: Any) -> Any:
        key = form.plain_name(name)
        self._names[key] = name
        return key

    def _stamp_now(self) -> tuple[int, ...] | None:
        try:
            status = self.path.stat()
        except OSError:
            return None
        return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns

    def _read(self) -> None:
        """Take in the file. If it is gone, what is known stays, and the next save puts it back."""
        stamp = self._stamp_now()  # first, so that a write in between shows as a change later
        try:
            content = self.path.read_bytes()
        except FileNotFoundError:
            content = None
        except OSError as error:
            raise InputError(
                f"The project {self._name!r} cannot be opened ({error.strerror}). Choose another file."
            ) from None
        if content is not None and content != self._content:
            view, entries = form.contents(self._as_project(content), self._name)
            kept = {key: self._decoded(key, entry) for key, entry in entries.items()}
            self._changed |= {key for key in kept | self._kept if kept.get(key) is not self._kept.get(key)}
            self._kept, self.view = _in_order(kept), view
        self._content, self._stamp = content, stamp

    def _as_project(self, content: bytes) -> dict[str, Any]:
        try:
            saved = form.parsed(content)
        except ValueError as error:
            raise form.damaged(self._name, f"it is not JSON: {error}") from None
        if form.is_project(saved):
            return dict(saved)
        if isinstance(saved, dict) and {"format", "method"} <= saved.keys():
            raise InputError(
                f"{self._name!r} is a Settings file, and not a project. Pass it as spec={self._name!r}, and "
                "give the project a file of its own."
            )
        raise InputError(f"{self._name!r} is not a project, and would be overwritten. Choose another file.")

    def _decoded(self, key: Any, entry: dict[str, Any]) -> _Kept:
        known = self._kept.get(key)
        if known and known.entry == entry:
            return known
        return _Kept(entry, form.checked_record(entry, self._name), form.block_of(entry))

    @contextmanager
    def _locked(self) -> Iterator[None]:
        """By a marker beside the file: unlike the system's lock it leaves nothing, and holds on a share."""
        from filelock import SoftFileLock, Timeout

        target = self.path.resolve()
        lock = SoftFileLock(target.with_name(f".{target.name}.lock"))
        try:
            lock.acquire(_PATIENCE, poll_interval=0.002)
        except Timeout:
            raise InputError(
                f"The project {self._name!r} is locked by another writer. Try again; if there is none, "
                f"delete {lock.lock_file!r}."
            ) from None
        except OSError as error:
            raise InputError(
                f"The project {self._name!r} cannot be written ({error.strerror}). Choose another folder."
            ) from None
        try:
            yield
        finally:
            lock.release()


def project_text(records: Mapping[Any, Record]) -> bytes:
    """The content of a new project file with these records."""
    kept = _in_order(_encoded({form.plain_name(name): record for name, record in records.items()}))
    return form.text_of({}, (each.block for each in kept.values()))


def read_settings(content: bytes, name: str) -> Spec | Mapping[Any, Record]:
    """The spec of a Settings file, or the records of a project by series. ``name`` is the file's."""
    remedy = "Give a Settings file, as the explorer or fit.spec.to_json() writes it, or a project."
    try:
        saved = form.parsed(content)
    except ValueError as error:
        raise InputError(f"{name!r} is not JSON ({error}). {remedy}") from None
    if form.is_project(saved):
        return {key: form.checked_record(entry, name) for key, entry in form.contents(saved, name)[1].items()}
    if not isinstance(saved, dict) or "format" not in saved:
        raise InputError(f"{name!r} has no format version, so it holds no settings. {remedy}")
    return Spec.from_json(content)


def _encoded(records: Mapping[Any, Record]) -> dict[Any, _Kept]:
    entries = {key: form.entry_of(key, record) for key, record in records.items()}
    return {key: _Kept(entry, records[key], form.block_of(entry)) for key, entry in entries.items()}


def _in_order(kept: dict[Any, _Kept]) -> dict[Any, _Kept]:
    """By name, so that the text does not depend on who saved what first."""
    return dict(sorted(kept.items(), key=lambda item: repr(item[0])))
