"""The base of all settings: frozen, comparable, and writable as JSON and as code."""

import datetime
import json
from collections.abc import Iterator, Mapping
from dataclasses import MISSING, dataclass, fields
from functools import cached_property
from importlib import import_module
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd

from ..errors import InputError, is_sequence
from ..timeline import Timeline

_KINDS: dict[str, type["Settings"]] = {}


class FrozenMapping(Mapping[str, Any]):
    """A mapping that cannot be changed; unlike the standard proxy, it can be pickled."""

    def __init__(self, items: Mapping[str, Any]) -> None:
        self._items = dict(items)

    def __getitem__(self, key: str) -> Any:
        return self._items[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._items)

    def __len__(self) -> int:
        return len(self._items)

    def __repr__(self) -> str:
        return repr(self._items)


@dataclass(frozen=True, eq=False, repr=False)
class Settings:
    """Subclass as ``@dataclass(frozen=True, eq=False, repr=False)``, name the ``kind``, override ``_check``.

    Before ``_check`` runs, lists have become tuples, dates ISO text, numpy scalars plain numbers and
    mappings frozen, and pandas objects have been copied.
    """

    kind: ClassVar[str]  # the constructor under ``rw.``, and the name in saved JSON

    def __init_subclass__(cls) -> None:
        if "kind" in cls.__dict__:
            _KINDS[cls.kind] = cls

    def __post_init__(self) -> None:
        for field in fields(self):
            self._set(field.name, freeze(getattr(self, field.name)))
        self._check()

    def _check(self) -> None:
        """Refuse bad values, and put the others in their usual form with ``_set``."""

    def _set(self, name: str, value: Any) -> None:
        object.__setattr__(self, name, value)

    def _within(self, timeline: Timeline) -> Self:
        """These settings without the dated choices that a shorter span cannot hold."""
        return self

    def _compared(self) -> dict[str, Any]:
        """What equal settings have in common, in JSON's types."""
        return dict(_by_value(encode(self)))

    @cached_property
    def _key(self) -> str:
        return json.dumps(self._compared(), sort_keys=True)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Settings) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)

    def __repr__(self) -> str:
        return as_code(self).replace("rw.", "")


def freeze(value: Any) -> Any:
    """A setting in its unchangeable form."""
    if value is None or type(value) in (str, bool, int, float):
        return value
    if isinstance(value, pd.Series | pd.DataFrame):
        return value.copy()
    if isinstance(value, Mapping):
        return FrozenMapping({key: freeze(item) for key, item in value.items()})
    if is_sequence(value) or isinstance(value, pd.Index):
        return tuple(freeze(item) for item in value)
    if isinstance(value, datetime.date | np.datetime64 | pd.Period):
        stamp = value.start_time if isinstance(value, pd.Period) else pd.Timestamp(value)
        return stamp.isoformat().removesuffix("T00:00:00")
    return value.item() if isinstance(value, np.generic) else value


def _by_value(value: Any) -> Any:
    """Let 10 and 10.0 compare equal."""
    if isinstance(value, dict):
        return {key: _by_value(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_by_value(item) for item in value]
    return float(value) if type(value) is int else value


def encode(value: Any) -> Any:
    """A setting as JSON's types. Objects other than plain mappings carry a ``type``."""
    if isinstance(value, Settings):
        return {"type": value.kind} | {f.name: encode(getattr(value, f.name)) for f in fields(value)}
    if isinstance(value, pd.Series):
        return {
            "type": "Series",
            "name": value.name,
            "index": _encode_index(value.index),
            "values": _cells(value),
        }
    if isinstance(value, pd.DataFrame):
        columns = {str(name): _cells(column) for name, column in value.items()}
        return {"type": "DataFrame", "index": _encode_index(value.index), "columns": columns}
    if isinstance(value, Mapping):
        return {"type": "dict", "items": {key: encode(item) for key, item in value.items()}}
    return [encode(item) for item in value] if isinstance(value, tuple) else value


def decode(value: Any) -> Any:
    """The reverse of ``encode``."""
    if isinstance(value, list):
        return tuple(decode(item) for item in value)
    if not isinstance(value, dict):
        return value
    kind = value["type"]
    if kind == "dict":
        return {key: decode(item) for key, item in value["items"].items()}
    if kind == "Series":
        return pd.Series(value["values"], _decode_index(value["index"]), dtype=float, name=value["name"])
    if kind == "DataFrame":
        return pd.DataFrame(value["columns"], _decode_index(value["index"]), dtype=float)
    return _class_of(kind)(**{name: decode(item) for name, item in value.items() if name != "type"})


def _class_of(kind: str) -> type[Settings]:
    if kind not in _KINDS:  # a class registers when it is loaded, and the package loads each on first use
        package = import_module(__name__.partition(".")[0])
        for name in filter(lambda name: name[0].isupper(), package.__all__):
            getattr(package, name)
    if kind not in _KINDS:
        raise InputError(
            f"The spec names {kind!r}, which is none of {', '.join(sorted(_KINDS))}. Correct the name."
        )
    return _KINDS[kind]


def as_code(value: Any) -> str:
    """A Python expression for a setting, given ``rw`` and ``pd``. Fields at their defaults are left out."""
    if isinstance(value, Settings):
        given = [(f.name, getattr(value, f.name), f.default) for f in fields(value)]
        arguments = [
            f"{name}={as_code(item)}"
            for name, item, default in given
            if default is MISSING or type(item) is not type(default) or item != default
        ]
        return f"rw.{value.kind}({', '.join(arguments)})"
    if isinstance(value, pd.Series):
        return f"pd.Series({_cells(value)}, {_index_code(value.index)}, dtype=float, name={value.name!r})"
    if isinstance(value, pd.DataFrame):
        return f"pd.DataFrame({encode(value)['columns']!r}, {_index_code(value.index)}, dtype=float)"
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{key!r}: {as_code(item)}" for key, item in value.items()) + "}"
    if isinstance(value, tuple):
        return f"({', '.join(map(as_code, value))}{',' if len(value) == 1 else ''})"
    return repr(value)


def _cells(column: pd.Series) -> list[float | None]:
    return [None if np.isnan(cell) else cell for cell in column.to_numpy(float, na_value=np.nan).tolist()]


def _encode_index(index: pd.Index) -> dict[str, Any]:
    if isinstance(index, pd.PeriodIndex):
        return {"periods": index.astype(str).tolist(), "freq": index.freqstr}
    if isinstance(index, pd.DatetimeIndex):
        zone = str(index.tz) if index.tz else None
        return {"dates": (index.tz_convert(None) if zone else index).astype(str).tolist(), "zone": zone}
    return {"labels": [freeze(label) for label in index]}


def _decode_index(saved: dict[str, Any]) -> pd.Index:
    if "periods" in saved:
        return pd.PeriodIndex(saved["periods"], freq=saved["freq"])
    if "dates" not in saved:
        return pd.Index(saved["labels"])
    dates = pd.DatetimeIndex(saved["dates"])
    return dates.tz_localize("UTC").tz_convert(saved["zone"]) if saved["zone"] else dates


def _index_code(index: pd.Index) -> str:
    saved = _encode_index(index)
    if "periods" in saved:
        return f"pd.PeriodIndex({saved['periods']}, freq={saved['freq']!r})"
    if "dates" not in saved:
        return repr(saved["labels"])
    zone = f".tz_localize('UTC').tz_convert({saved['zone']!r})" if saved["zone"] else ""
    return f"pd.DatetimeIndex({saved['dates']}){zone}"
