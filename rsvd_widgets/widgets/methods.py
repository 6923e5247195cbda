"""The entries of the method menu."""

import re
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

from ..core.errors import InputError
from ..core.methods.rsvd import RSVD
from ..core.methods.seats import SEATS
from ..core.methods.stl import STL
from ..core.methods.x11 import X11
from ..core.methods.x13 import X13
from ..core.methods.x13.program import find_program
from ..core.spec import Method


@dataclass(frozen=True)
class MethodEntry:
    """A method's label in menus, and its settings until the user changes them."""

    label: str
    default: Method


METHODS = {
    "RSVD": MethodEntry("RSVD", RSVD()),
    "RSVD.paper": MethodEntry("RSVD paper", RSVD.paper()),
    "X11": MethodEntry("X-11", X11()),
    "SEATS": MethodEntry("SEATS", SEATS()),
    "STL": MethodEntry("STL", STL()),
    "X13(X11)": MethodEntry("Census X-11", X13(X11())),
    "X13(SEATS)": MethodEntry("Census SEATS", X13(SEATS())),
}
_OTHER_SPELLINGS = {"paper": "RSVD.paper", "x13": "X13(X11)"}


@cache
def on_offer() -> tuple[str, ...]:
    """The methods that can run here."""
    try:
        find_program()
    except InputError:
        return tuple(name for name, entry in METHODS.items() if not isinstance(entry.default, X13))
    return tuple(METHODS)


def inner_settings(method: Any) -> Any:
    """The settings that a method's own controls edit."""
    return method.method if isinstance(method, X13) else method


def with_inner(method: Any, **changes: Any) -> Method:
    """A method with changes to its ``inner_settings``."""
    inner = replace(inner_settings(method), **changes)
    return replace(method, method=inner) if isinstance(method, X13) else inner


def name_of(method: Any) -> str:
    """The key in ``METHODS`` for settings, or for a name however it is spelt."""
    if isinstance(method, Method):
        return f"X13({method.method.kind})" if isinstance(method, X13) else method.kind
    spellings = {_plain(text): name for name, entry in METHODS.items() for text in (name, entry.label)}
    name = (spellings | _OTHER_SPELLINGS).get(_plain(str(getattr(method, "kind", method))))
    if name is None:
        raise InputError(f"method={method!r} is not known. Use one of {', '.join(METHODS)}, or its settings.")
    return name


def _plain(text: str) -> str:
    return re.sub(r"[\W_]", "", text.lower())
