"""X-13's notation for its predefined regressors: ``"seasonal"``, ``"tdstock[31]"``, ``"td/2005.Jan//"``."""

import re
from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple

from ..errors import InputError

# Each kind with the range of its number, if it takes one.
KINDS: dict[str, tuple[int, int] | None] = {
    **dict.fromkeys(("td", "tdnolpyear", "td1coef", "td1nolpyear", "lpyear", "lom", "loq", "seasonal")),
    "sincos": (1, 6),
    "tdstock": (1, 31),
    "tdstock1coef": (1, 31),
    "easter": (0, 25),
    "easterstock": (1, 25),
    "sceaster": (1, 24),
    "labor": (1, 25),
    "thank": (-8, 17),
}
# As ``trading_day``, and whether the leap year goes with it.
FLOW_DAYS: dict[str, tuple[bool | str, bool]] = {
    "td": (True, True),
    "tdnolpyear": (True, False),
    "td1coef": ("weekday", True),
    "td1nolpyear": ("weekday", False),
}
STOCK_DAYS = ("tdstock", "tdstock1coef")
LENGTHS = ("lom", "loq", "lpyear")
EASTER_KINDS = ("easter", "easterstock", "sceaster")
FIXED_SEASONALS = ("seasonal", "sincos")
_NOTATION = re.compile(r"([a-z][a-z1]*)(?:\[([-\d, ]{1,40})\])?(?:(//?)(\d{1,4}\.\w{1,9})(//?))?")
_FORMS = (
    "Write 'seasonal', 'sincos[1,2]', 'tdstock[31]', 'tdstock1coef[31]', 'lom', 'loq', 'lpyear', "
    "'easter[8]', 'easterstock[8]', 'sceaster[8]', 'labor[8]' or 'thank[1]'. A change of regime is "
    "'td/2005.Jan//' (before that date only) or 'td//2005.Jan/' (from it on)."
)


class Variable(NamedTuple):
    """A predefined regressor. With ``before`` or ``since``, it is zero on the other side of that date."""

    kind: str
    numbers: tuple[int, ...] = ()
    before: str | None = None
    since: str | None = None

    @property
    def text(self) -> str:
        """In X-13's notation."""
        numbers = f"[{','.join(map(str, self.numbers))}]" if self.numbers else ""
        regime = f"/{self.before}//" if self.before else f"//{self.since}/" if self.since else ""
        return self.kind + numbers + regime

    @property
    def always(self) -> bool:
        """Whether it holds over the whole series."""
        return not (self.before or self.since)


@cache
def read_variable(text: str) -> tuple[Variable, ...]:
    """What a name stands for. A full change of regime, ``/date/``, is the effect and its earlier excess."""
    match = _NOTATION.fullmatch(text.strip().lower())
    if match is None or match[1] not in KINDS or match[3] == match[5] == "//":
        raise InputError(f"The variable {text!r} is not known. {_FORMS}")
    kind, opening, date, closing = match[1], match[3], (match[4] or "").title(), match[5]
    cells, limits = (match[2] or "").replace(",", " ").split(), KINDS[kind]
    numbers = tuple(sorted({int(cell) for cell in cells if re.fullmatch(r"-?\d+", cell)}))
    least, most = limits or (0, 0)
    counts = range(1, 7) if kind == "sincos" else [int(limits is not None)]
    if (
        len(numbers) != len(cells)
        or len(numbers) not in counts
        or not all(least <= n <= most for n in numbers)
    ):
        needs = f"a number from {least} to {most} in square brackets" if limits else "no number"
        raise InputError(f"The variable {text!r} takes {needs}. {_FORMS}")
    plain = Variable(kind, numbers)
    if not date:
        return (plain,)
    if kind in (*EASTER_KINDS, "labor", "thank"):
        raise InputError(f"The variable {text!r} is a holiday, which has no change of regime. {_FORMS}")
    if opening == "//":
        return (plain._replace(since=date),)
    return (plain._replace(before=date),) if closing == "//" else (plain, plain._replace(before=date))


def variables_of(names: Sequence[str]) -> list[Variable]:
    """The entries of ``RegARIMA.variables`` as objects."""
    return [variable for name in names for variable in read_variable(name)]


def as_variables(given: Any) -> tuple[str, ...]:
    """The forms that ``RegARIMA(variables=...)`` takes, as a tuple of names."""
    listed = () if given is None else given if isinstance(given, tuple) else (given,)
    variables = variables_of(tuple(map(str, listed)))
    for variable in variables:
        if variable.kind in FLOW_DAYS and variable.always:
            raise InputError(
                f"The variable {variable.kind!r} has a setting of its own. Give "
                f"trading_day={FLOW_DAYS[variable.kind][0]!r}, and for a change of regime also the variable "
                f"'{variable.kind}/2005.Jan//'."
            )
    return tuple(dict.fromkeys(variable.text for variable in variables))
