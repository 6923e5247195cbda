"""The argument ``spec`` where it names a file."""

import os
from collections.abc import Mapping
from typing import Any

from ..core.batch.jobs import own_span
from ..core.errors import InputError
from ..core.spec import Spec
from ..core.update import Record, resumed
from .project import read_settings
from .project_format import plain_name

_MOST_BYTES = 200_000_000
_UNNAMED = "Not in the project, so adjusted with the settings given beside it, or the defaults."


class _Records(dict[Any, Record]):
    """A project's records. Unlike a dict of specs, they may name series that are not there."""


def opened(spec: Any, argument: str = "spec=") -> Any:
    """What a Settings file, a project or X-13's spec file holds; anything but a path as it is."""
    if not isinstance(spec, str | os.PathLike):
        return spec
    name = os.fspath(spec)
    if name.lstrip().startswith("{") and not os.path.exists(name):
        raise InputError("spec is text, and not the path of a file. Give Spec.from_json(text).")
    if name.lower().endswith(".spc"):
        from .spc import read_spc

        return read_spc(os.path.expanduser(name))
    try:
        with open(os.path.expanduser(name), "rb") as file:
            saved = read_settings(file.read(_MOST_BYTES), name)
    except OSError as error:
        raise InputError(f"{argument}{name!r} cannot be opened ({error.strerror}). Check the path.") from None
    return saved if isinstance(saved, Spec) else _Records(saved)


def specs_for(saved: Any, series: Mapping[Any, Any]) -> tuple[Any, dict[Any, list[str]]]:
    """What ``opened`` gave as one spec or as specs by name, for these series; and notes by name."""
    if not isinstance(saved, _Records):
        return saved, {}
    specs, notes = {}, {}
    for name, values in series.items():
        record = saved.get(plain_name(name))
        if record is None:
            notes[name] = [_UNNAMED]
            continue
        try:
            record, notes[name] = resumed(record, own_span(values) if hasattr(values, "notna") else values)
        except InputError as error:  # one series must not stop the others; its fit will fail in turn
            notes[name] = [str(error)]
        specs[name] = record.choices or record.settings
    return specs, notes
