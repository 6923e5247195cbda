"""The terms of a day-of-month effect: ``Day[1,3]``, ``Workday[-1]``, ``Payday[15]``, ``Sin[1]``."""

import re
from typing import Any, NamedTuple

from ..errors import InputError, is_whole

COUNTED, SHIFTED, WAVES = ("Day", "Workday"), ("Payday", "Dueday"), ("Sin", "Cos")
FADING = "After"
_TERM = re.compile(r"([a-z]+)(?:\[(-?\d+)(?:,(-?\d+))?\])?", re.IGNORECASE)
_MOST_DAYS = 31


class Term(NamedTuple):
    """A kind of term with its first and last day, counted from the month's end if negative."""

    kind: str
    first: int = 0
    last: int = 0

    @property
    def name(self) -> str:
        """The term as settings hold it, which is also the name of its coefficient."""
        numbers = ",".join(map(str, dict.fromkeys((self.first, self.last))))
        return f"{self.kind}[{numbers}]" if self.first else self.kind


SLOPE = Term("Slope")


def read_term(given: Any) -> Term:
    """The term that a name or a day's number states."""
    text = f"Day[{given}]" if is_whole(given) else str(given).replace(" ", "")
    if match := _TERM.fullmatch(text):
        first = int(match[2] or 0)
        term = Term(match[1].title(), first, int(match[3] or first))
        within = first * term.last > 0 and -_MOST_DAYS <= first <= term.last <= _MOST_DAYS
        single = first == term.last and (
            term.kind in (*SHIFTED, FADING) or (term.kind in WAVES and first > 0)
        )
        if term == SLOPE or (within and (term.kind in COUNTED or single)):
            return term
    raise InputError(
        f"day_of_month has {given!r}, which is not known. Give days from 1 to 31, or from -1 for the last, "
        "or terms such as 'Day[1,3]', 'Workday[-1]', 'Payday[15]', 'Dueday[10]', 'After[25]', 'Sin[1]', "
        "'Cos[1]' and 'Slope'."
    )


def as_day_of_month(given: Any) -> Any:
    """The forms that ``RegARIMA(day_of_month=...)`` takes, as None, False, ``"auto"`` or names."""
    if given is None or given is False:
        return given
    if given is True or (isinstance(given, str) and given == "auto"):
        return "auto"
    terms = given if isinstance(given, tuple) else (given,)
    return tuple(dict.fromkeys(read_term(term).name for term in terms)) or False
