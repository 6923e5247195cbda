"""Labels for series whose names differ in only a small part, as agencies' do."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import takewhile
from typing import Any

_NARROW = 24  # characters that a menu shows
_BETWEEN_FIELDS = re.compile(r"\s*[;|]\s*|[:,]\s+|\s+[-/>\u2013\u2014]\s+")
_BEFORE_WORDS = re.compile(r"(?<=[\s_])(?=[^\s_])(?![^(]*\))")  # but not inside brackets

_Parts = tuple[str, ...]


def short_names(names: Iterable[Any]) -> dict[Any, str]:
    """A distinct, non-empty label for each name, without what all the names share at either end.

    Names with separators lose whole fields, so that New South Wales keeps its New beside New Zealand. Others
    lose words. A long name in a group with a common opening gets what sets it apart first.
    """
    whole = {name: _text(name) for name in names}
    fields = [_fields(name) for name in whole]
    by_field = any(len(each) > 1 for each in fields)
    given = fields if by_field else [tuple(_BEFORE_WORDS.split(text)) for text in whole.values()]
    parts = _trimmed(given)
    groups: dict[_Parts, list[_Parts]] = {}
    for each in parts:
        groups.setdefault(each[:1], []).append(each)
    openings = {key: _opening(group, by_field) for key, group in groups.items()}
    labels = {}
    for name, before, each in zip(whole, given, parts, strict=True):
        heading, shared = openings[each[:1]]
        pieces = (_joined(each[shared:], by_field), _joined(each[:heading], by_field))
        label = ", ".join(filter(None, pieces))
        labels[name] = label if label and (shared or each != before) else whole[name]
    return _distinct(labels, whole)


def _text(name: Any) -> str:
    return (", ".join(map(str, name)) if isinstance(name, tuple) else str(name)).strip() or repr(name)


def _fields(name: Any) -> _Parts:
    texts = map(str, name) if isinstance(name, tuple) else [str(name)]
    return tuple(field.strip() for text in texts for field in _BETWEEN_FIELDS.split(text) if field.strip())


def _shared(parts: Sequence[_Parts]) -> int:
    """How many parts all have in common at the start, leaving one to each."""
    columns = zip(*(each[:-1] for each in parts), strict=False)
    alike = (len({part.strip(" _") for part in column}) == 1 for column in columns)
    return sum(takewhile(bool, alike)) if len(parts) > 1 else 0


def _trimmed(parts: list[_Parts]) -> list[_Parts]:
    for _ in ("start", "end"):
        shared = _shared(parts)
        parts = [each[shared:][::-1] for each in parts]
    return parts


def _opening(group: list[_Parts], by_field: bool) -> tuple[int, int]:
    """How many parts name a group, and how many open all its names; both 0 unless they hide the rest."""
    shared = _shared(group)
    hides = len(_joined(group[0][:shared], by_field)) > _NARROW // 2
    if not hides or all(len(_joined(each, by_field)) <= _NARROW for each in group):
        return 0, 0
    return 1 if by_field else shared, shared


def _joined(parts: _Parts, by_field: bool) -> str:
    return ", ".join(parts) if by_field else "".join(parts).strip(" _")


def _distinct(labels: dict[Any, str], whole: dict[Any, str]) -> dict[Any, str]:
    """Labels that coincide give way to the whole name, and then to its repr, which tells 1 from "1"."""
    for fuller in (whole, {name: repr(name) for name in whole}):
        counts = Counter(labels.values())
        labels = {name: label if counts[label] == 1 else fuller[name] for name, label in labels.items()}
    if len(set(labels.values())) == len(labels):
        return labels
    return {name: f"{number}. {label}" for number, (name, label) in enumerate(labels.items(), 1)}
