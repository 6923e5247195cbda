"""The entries of the method menu."""

import re
from dataclasses import dataclass
from typing import Any

from ..core.errors import InputError
from ..core.methods.rsvd import RSVD
from ..core.methods.seats import SEATS
from ..core.methods.stl import STL
from ..core.methods.x11 import X11
from ..core.stages import Method


@dataclass(frozen=True)
class Entry:
    """A method's label in menus, and its settings until the user changes them."""

    label: str
    default: Method


METHODS = {
    "RSVD": Entry("RSVD", RSVD()),
    "RSVD.paper": Entry("RSVD as published", RSVD.paper()),
    "X11": Entry("X-11", X11()),
    "SEATS": Entry("SEATS", SEATS()),
    "STL": Entry("STL", STL()),
}
_OTHER_SPELLINGS = {"paper": "RSVD.paper", "published": "RSVD.paper"}


def name_of(method: Any) -> str:
    """The key in ``METHODS`` for settings, or for a name however it is spelt."""
    if isinstance(method, Method):
        return method.kind
    spellings = {_plain(text): name for name, entry in METHODS.items() for text in (name, entry.label)}
    name = (spellings | _OTHER_SPELLINGS).get(_plain(str(getattr(method, "kind", method))))
    if name is None:
        raise InputError(f"method={method!r} is not known. Use one of {', '.join(METHODS)}, or its settings.")
    return name


def _plain(text: str) -> str:
    return re.sub(r"[\W_]", "", text.lower())
