"""The text of a project file: JSON with a block for each series, a line for each setting."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import MISSING, fields
from typing import Any

import numpy as np

from ..core.errors import InputError, is_number, is_whole, require_choice
from ..core.spec import Settings, Spec
from ..core.spec.json_text import read_json
from ..core.spec.settings import encode
from ..core.spec.spec import FORMAT as SPEC_FORMAT
from ..core.spec.spec import as_saved
from ..core.update import Record, Vintage

TYPE, FORMAT = "rsvd-widgets project", 1
_SPECS, _VINTAGES = ("settings", "choices"), ("vintage", "previous")
_inline = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode


def plain_name(name: Any) -> Any:
    """A series' name as the file can hold it. One that is no text, number or tuple goes by its text."""
    if isinstance(name, tuple | list):
        return tuple(map(plain_name, name))
    if isinstance(name, np.number | np.bool_):
        name = name.item()
    return name if name is None or isinstance(name, int) or is_number(name) else str(name)


def plain_view(view: Mapping[str, Any]) -> dict[str, Any]:
    """A view as it will be read back, with its keys in order."""
    return dict(json.loads(json.dumps(dict(view), sort_keys=True, allow_nan=False)))


def entry_of(name: Any, record: Record) -> dict[str, Any]:
    """A record in JSON's types, without what is empty."""
    entry = {"name": json.loads(_inline(name)), "kind": record.kind, "weight": record.weight}
    for key in _SPECS:
        if spec := getattr(record, key):
            entry[key] = {"format": SPEC_FORMAT, **_given(as_saved(spec))}
    if record.view:
        entry["view"] = plain_view(record.view)
    for key in _VINTAGES:
        if vintage := getattr(record, key):
            entry[key] = vars(vintage) | {"adjusted": list(vintage.adjusted)}
    return entry


def record_of(entry: dict[str, Any]) -> Record:
    """The reverse of ``entry_of``. An unknown key is refused, as it may be a setting that was mistyped."""
    given = {key: value for key, value in entry.items() if key != "name"}
    given |= {key: Spec.from_json(json.dumps(given[key])) for key in _SPECS if key in given}
    given |= {key: _vintage(**given[key]) for key in _VINTAGES if key in given}
    record = Record(**given)
    require_choice("kind", record.kind, ("flow", "average"))
    if not (is_number(record.weight) and 0 <= record.weight <= 1):
        require_choice("weight", record.weight, ("auto", "optimal"))
    if not isinstance(record.view, dict):
        raise TypeError("its view is no mapping")
    return record


def block_of(entry: dict[str, Any]) -> bytes:
    """The lines of one series."""
    # Half of a surrogate pair has no UTF-8; its escape is the same in Python and in JSON.
    return f"    {_lines(entry, '    ')}".encode(errors="backslashreplace")


def text_of(view: Mapping[str, Any], blocks: Iterable[bytes]) -> bytes:
    """The whole file."""
    head = _lines({"type": TYPE, "format": FORMAT} | ({"view": dict(view)} if view else {}), "")
    opening = head.removesuffix("\n}").encode(errors="backslashreplace")
    return b'%s,\n  "series": [\n%s\n  ]\n}\n' % (opening, b",\n".join(blocks))


def parsed(content: bytes) -> Any:
    """JSON, without the constants that Python adds to it."""

    def refuse(constant: str) -> None:
        raise ValueError(f"{constant} is no number")

    return read_json(content, parse_constant=refuse)


def is_project(saved: Any) -> bool:
    """Whether JSON says that it is a project."""
    return isinstance(saved, dict) and saved.get("type") == TYPE


def contents(saved: dict[str, Any], file: str) -> tuple[dict[str, Any], dict[Any, dict[str, Any]]]:
    """The view of a project, and its entries by name."""
    version, view, listed = saved.get("format"), saved.get("view", {}), saved.get("series")
    if is_whole(version) and version > FORMAT:
        raise InputError(
            f"The project {file!r} has format version {version}, and this release reads up to version "
            f"{FORMAT}. Upgrade rsvd-widgets."
        )
    if not is_whole(version) or version < 1:
        raise damaged(file, "it has no format version")
    if unknown := saved.keys() - {"type", "format", "view", "series"}:
        raise damaged(file, f"{min(unknown)!r} is no part of a project")
    if not isinstance(view, dict):
        raise damaged(file, "its view is no mapping")
    if not isinstance(listed, list) or not all(isinstance(each, dict) and "name" in each for each in listed):
        raise damaged(file, "it has no list of named series")
    entries: dict[Any, dict[str, Any]] = {}
    for entry in listed:
        if entries.setdefault(plain_name(entry["name"]), entry) is not entry:
            raise damaged(file, f"it names the series {entry['name']!r} twice")
    return view, entries


def checked_record(entry: dict[str, Any], file: str) -> Record:
    """``record_of``, with a message that names the file and the series."""
    try:
        return record_of(entry)
    except InputError as error:
        raise InputError(
            f"The project {file!r} cannot be read at the series {entry['name']!r}. {error}"
        ) from None
    except TypeError as error:
        raise damaged(file, f"at the series {entry['name']!r}: {error}") from None


def damaged(file: str, reason: str) -> InputError:
    """The error for a file that cannot be read as a project."""
    return InputError(
        f"The project {file!r} is damaged ({reason}). Mend it, restore an earlier copy, or choose another "
        "file."
    )


def _vintage(**given: Any) -> Vintage:
    adjusted = given.pop("adjusted", None)
    if not isinstance(adjusted, list) or not all(value is None or is_number(value) for value in adjusted):
        raise TypeError("its adjusted values are no list of numbers")
    if not all(isinstance(value, str) for value in given.values()):
        raise TypeError("its dates are no text")
    return Vintage(adjusted=tuple(adjusted), **given)


def _given(settings: Spec | Settings) -> dict[str, Any]:
    """The fields that differ from their defaults, as in exported code."""
    values = ((field.name, getattr(settings, field.name), field.default) for field in fields(settings))
    return {
        name: _encoded(value)
        for name, value, default in values
        if default is MISSING or type(value) is not type(default) or value != default
    }


def _encoded(value: Any) -> Any:
    if isinstance(value, Settings):
        return {"type": value.kind, **_given(value)}
    return list(map(_encoded, value)) if isinstance(value, tuple) else encode(value)


def _lines(value: Any, margin: str) -> str:
    """JSON with a line for each key; a list of plain values stays on one."""
    inner = margin + "  "
    if isinstance(value, dict) and value:
        items = (f"{inner}{_inline(key)}: {_lines(item, inner)}" for key, item in value.items())
        return "{\n" + ",\n".join(items) + f"\n{margin}}}"
    if isinstance(value, list) and value and isinstance(value[0], dict):
        return "[\n" + ",\n".join(inner + _lines(item, inner) for item in value) + f"\n{margin}]"
    return _inline(value)
