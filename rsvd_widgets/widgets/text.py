"""Numbers and tables as short text and HTML. Whatever passes through here is escaped."""

import math
import traceback
from collections.abc import Iterable, Sequence
from html import escape

from ..core.errors import InputError, explain

_PREFIXES = ((1e12, "T"), (1e9, "B"), (1e6, "M"), (1e3, "k"))
_SIGNS = {"pass": "\N{CHECK MARK}", "caution": "!", "fail": "\N{BALLOT X}", "info": ""}


class Markup(str):
    """Text that is HTML already."""


def safe(text: object) -> Markup:
    """Text for an HTML widget."""
    return text if isinstance(text, Markup) else Markup(escape(str(text)))


def tag(name: str, content: object, css: str = "", hint: str = "") -> Markup:
    """An HTML element, with its classes and the text shown on hover."""
    attributes = (f' class="{css}"' if css else "") + (f' title="{escape(hint)}"' if hint else "")
    return Markup(f"<{name}{attributes}>{safe(content)}</{name}>")


def joined(parts: Iterable[object], separator: str = "") -> Markup:
    """Several pieces of text or HTML in a row."""
    return Markup(separator.join(map(safe, parts)))


def table(header: Sequence[object], rows: Iterable[Sequence[object]], css: str = "") -> Markup:
    """A table; an empty header is left out."""
    lines = [tag("tr", joined(tag("th", cell) for cell in header))] if header else []
    lines += [tag("tr", joined(tag("td", cell) for cell in row)) for row in rows]
    return tag("table", joined(lines), f"rsvd-table {css}".strip())


def short(value: float, digits: int = 3, largest: float | None = None) -> str:
    """A number such as 12.5k. Numbers on one axis share the prefix of the ``largest``."""
    if not math.isfinite(value):
        return "\N{EN DASH}"
    size = abs(value) if largest is None else largest
    unit, prefix = next((p for p in _PREFIXES if 1e4 <= size < 1e15 and size >= p[0]), (1, ""))
    text = f"{float(f'{value / unit:.{digits}g}') + 0:,.12g}"
    return text.replace("-", "\N{MINUS SIGN}") + (prefix if value else "")


def figure(value: float, digits: int = 5) -> str:
    """A number for a table: with all its digits, so that a column lines up, and a prefix only if huge."""
    if not 1e-4 <= abs(value) < 1e7:
        return short(value, digits)
    decimals = max(digits - 1 - math.floor(math.log10(abs(value))), 0)
    return f"{value:,.{decimals}f}".replace("-", "\N{MINUS SIGN}")


def signed(value: float, unit: str, decimals: int = 1) -> str:
    """A change with its sign: in per cent to so many decimals, or else to three digits."""
    if not math.isfinite(value) or unit != "%":
        return "+" * bool(value > 0) + short(value)
    return f"{value:+z,.{decimals}f}".replace("-", "\N{MINUS SIGN}")


def explained(error: Exception) -> Markup:
    """An error as a sentence. One that is no fault of the input unfolds to its traceback."""
    if isinstance(error, InputError):
        return safe(error)
    trace = tag("pre", "".join(traceback.format_exception(error)), "rsvd-popover")
    return joined([explain(error), tag("details", joined([tag("summary", "Traceback"), trace]))], " ")


def pvalue(value: float) -> str:
    """A p-value to three places."""
    return "\N{EN DASH}" if math.isnan(value) else "<0.001" if value < 0.001 else f"{value:.3f}"


def graded(grade: str, text: object) -> Markup:
    """Text after the sign of its grade, which does not rely on colour alone."""
    return joined([tag("b", _SIGNS[grade], f"rsvd-sign rsvd-{grade}"), text])
