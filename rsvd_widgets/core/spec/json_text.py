"""Reading JSON that may come from anywhere."""

import json
from typing import Any

_DEEPEST = 50  # a project nests about ten levels, and what reads it recurses on each
_TOO_DEEP = "it is nested too deeply"


def read_json(text: str | bytes, **options: Any) -> Any:
    """As ``json.loads``, but it skips a byte order mark and refuses deep nesting with a ``ValueError``."""
    try:
        saved = json.loads(text.removeprefix("\ufeff") if isinstance(text, str) else text, **options)
    except RecursionError:
        raise ValueError(_TOO_DEEP) from None
    level = [saved]
    for _ in range(_DEEPEST):
        level = [item for value in level for item in _items(value)]
    if level:
        raise ValueError(_TOO_DEEP)
    return saved


def _items(value: Any) -> Any:
    return value.values() if isinstance(value, dict) else value if isinstance(value, list) else ()
