"""What one cell says about time. What it leaves open, its column settles."""

import re
from functools import lru_cache
from typing import NamedTuple

from .words import FILLERS, MONTHS, ORDINALS, UNITS, plain

YEARS = range(1700, 2200)
SEASONS = {"monthly": 12, "quarterly": 4, "half-yearly": 2, "weekly": 53}
_ZONES = {"z": 0, "utc": 0, "gmt": 0, "bst": 1, "cet": 1, "cest": 2, "mez": 1, "mesz": 2, "eet": 2, "eest": 3}
_ZONES |= {"est": -5, "edt": -4, "pst": -8, "pdt": -7, "aest": 10, "aedt": 11}
_TIME = re.compile(
    r"(?:^|(?<=\d)t|,? |_)(?P<hour>\d\d?)"
    r"(?:[:h](?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,]\d+)?)?|(?= ?[ap]m))"
    rf" ?(?:(?P<noon>[ap])\.?m\.?)? ?(?P<zone>{'|'.join(_ZONES)})? ?"
    r"(?:(?P<sign>[+-])(?P<hours>\d\d):?(?P<minutes>\d\d)?)?$"
)
_ISO = re.compile(r"(\d{4})-(\d\d)-(\d\d)(?:[ T]([01]\d|2[0-3]):([0-5]\d)(?::([0-5]\d))?)?")
_FOOTNOTE = re.compile(r"(?<=.{3})(?: ?[(\[][^()\[\]]*[)\]]| \d\)|[*†¹²³⁴⁽⁾]+)+$")


class Stamp(NamedTuple):
    """A date or a part of one.

    ``kind`` is a frequency, or one of the open forms: ``unordered`` for 01/02/2020, ``numbered`` for 2020:1,
    ``fraction`` for 2020.25, ``fiscal`` for 2019/20. ``number`` counts the month, quarter, half or week.
    A year below 100 lacks its century. ``offset`` is in seconds east of UTC.
    """

    kind: str
    year: int | None
    number: int = 1
    day: int = 1
    seconds: int | None = None
    offset: int | None = None


@lru_cache(maxsize=1 << 20)
def parse_stamp(cell: str) -> Stamp | None:
    """The date, or the month or quarter without a year, that a cell holds."""
    if not 0 < len(cell) <= 60:
        return None
    if (iso := _ISO.fullmatch(cell)) and int(iso[1]) in YEARS:  # most long files, so they take a short cut
        year, month, day, hour, minute, second = (int(part or 0) for part in iso.groups())
        return Stamp("daily", year, month, day, 3600 * hour + 60 * minute + second)
    text = plain(_FOOTNOTE.sub("", cell)).replace("\u2013", "-").replace("\u2010", "-").strip()
    # An interval is dated by its start.
    text = re.sub(
        r"^(.{8,}:\d\d) ?- ?(?:\S{8,} )\d\d:\d\d(?::\d\d)?$|^(.{8,}:\d\d) - \d\d:\d\d$", r"\1\2", text
    )
    text = re.sub(r"^\d{4}-\d\d-\d\d(?:/| - | to )(?=\d{4}-\d\d-\d\d$)", "", text)  # but a week by its end
    time = _TIME.search(text)
    if time is None or not time.start():
        return _date(text)
    date, clock = _date(text[: time.start()]), _clock(time)
    if date is None or clock is None or date.kind not in ("daily", "unordered"):
        return None
    return date._replace(seconds=clock[0], offset=clock[1])


def is_time(cell: str) -> bool:
    """Whether a cell holds a time of day, or a span of it, and nothing else."""
    return _TIME.match(cell.lower().split(" - ")[0]) is not None


def _clock(time: re.Match[str]) -> tuple[int, int | None] | None:
    hour, minute, second = (int(time[part] or 0) for part in ("hour", "minute", "second"))
    if time["noon"]:
        hour = hour % 12 + 12 * (time["noon"] == "p")
    seconds = 3600 * hour + 60 * minute + second
    if seconds > 86_400 or minute > 59 or second > 59:
        return None
    if time["sign"]:
        offset = 3600 * int(time["hours"]) + 60 * int(time["minutes"] or 0)
        return (seconds, offset if time["sign"] == "+" else -offset) if offset <= 50_400 else None
    return seconds, 3600 * _ZONES[time["zone"]] if time["zone"] else None


def _date(text: str) -> Stamp | None:
    text = re.sub(r"(?<=\d) ?[pre]$", "", text).replace("_", "-")
    if re.fullmatch(r"\d[\d./:,\- ]*", text, re.ASCII):
        return _digits(text.rstrip(". "))
    if re.search(r"[^\w .,/:'\u2019°\-]", text):
        return None
    parts = re.findall(r"[0-9]+|[^\W0-9_]+", text)
    if parts[:1] == ["x"]:  # R puts an X before a heading that starts with a digit
        return _date(text[1:]) if text[1:2].isdigit() and parts[1][:2] in ("19", "20") else None
    return _worded([part for part in parts if part not in FILLERS])


def _digits(text: str) -> Stamp | None:
    if match := re.fullmatch(r"(\d{4})[.,](\d+)", text):
        return Stamp("fraction", int(match[1])) if int(match[1]) in YEARS else None
    parts = re.split(r"[./\-] ?|[: ]", text)
    if not all(part.isdigit() for part in parts):
        return None
    sizes = tuple(4 if len(part) == 4 else 2 if len(part) <= 2 else len(part) for part in parts)
    if sizes in ((6,), (8,)):
        parts = [part for part in (text[:4], text[4:6], text[6:]) if part]
        stamp = Stamp("numbered" if sizes == (6,) else "daily", *map(int, parts))
        valid = 1 <= stamp.number <= (53 if sizes == (6,) else 12) and 1 <= stamp.day <= 31
        return stamp if valid and stamp.year in YEARS else None
    if any(len(part) == 4 and int(part) not in YEARS for part in parts):
        return None
    numbers = [int(part) for part in parts]
    if len(parts) == 2:
        return _pair(text, sizes, *numbers)
    if sizes == (4,):
        return Stamp("annual", numbers[0])
    if sizes == (4, 2, 2):
        return Stamp("daily", numbers[0], numbers[1], numbers[2])
    if sizes in ((2, 2, 4), (2, 2, 2)) and ":" not in text:
        return Stamp("unordered", numbers[2], numbers[0], numbers[1])
    return None


def _pair(text: str, sizes: tuple[int, ...], first: int, second: int) -> Stamp | None:
    if sizes[0] == 4 and second in (first + 1, (first + 1) % 100) and not 1 <= second <= 12:
        return Stamp("fiscal", first)
    if sizes == (4, 2):
        iso = re.fullmatch(r"\d{4}-\d\d", text) and second <= 12
        return Stamp("monthly" if iso else "numbered", first, second)
    if sizes == (2, 4):
        return Stamp("numbered", second, first)
    if re.fullmatch(r"\d\d?/\d\d", text) and 1 <= first <= 12:
        return Stamp("monthly", second, first)
    return None


def _worded(parts: list[str]) -> Stamp | None:
    words = [part for part in parts if not part.isdigit()]
    digits = [part for part in parts if part.isdigit()]
    years = [part for part in digits if len(part) == 4 and int(part) in YEARS]
    small = [int(part) for part in digits if len(part) <= 2]
    if len(years) > 1 or len(years) + len(small) != len(digits):
        return None
    year = int(years[0]) if years else None
    if not words:
        return Stamp("annual", year) if year and not small else None
    if len(words) == 1 and words[0] in UNITS["annual"] and year and not any(small):
        return Stamp("annual", year)
    if words[0] in MONTHS:
        return _named_month(words, year, small, digits)
    if year and len(small) == 2 and words in (["m", "d"], ["月", "日"]):
        return Stamp("daily", year, small[0], small[1])
    return _counted(parts, words, year, small)


def _named_month(words: list[str], year: int | None, small: list[int], digits: list[str]) -> Stamp | None:
    month = MONTHS[words[0]]
    if len(words) == 2:  # Jan-Mar 2020, or March quarter 2020
        closes = words[1] in UNITS["quarterly"] and month % 3 == 0
        spans = MONTHS.get(words[1]) == month + 2 and month % 3 == 1
        year = small.pop() if year is None and small else year
        return Stamp("quarterly", year, (month + 2) // 3) if (closes or spans) and not small else None
    if len(words) > 2 or len(digits) > 2:
        return None
    if year is None and small:
        year = small.pop()
    return Stamp("daily", year, month, small[0]) if small else Stamp("monthly", year, month)


def _counted(parts: list[str], words: list[str], year: int | None, small: list[int]) -> Stamp | None:
    """A unit with its number: 1992M01, Q1 88, 1er trimestre 2020, 2020 IV."""
    ordinals = [ORDINALS[word] for word in words if word in ORDINALS]
    units = [word for word in words if word not in ORDINALS]
    kinds = {kind for kind in SEASONS for unit in units if unit in UNITS[kind]} if units else {"quarterly"}
    if len(kinds) != 1 or len(units) > 1:
        return None
    kind, numbers = kinds.pop(), ordinals + small
    if units == ["kw"] and parts[0] == "kw":  # Kalenderwoche; the Dutch kwartaal follows its year
        kind = "weekly"
    if year is None and len(numbers) == 2 and len(ordinals) < 2:
        year_first = not ordinals and len(parts[0]) == 2 and parts[0].isdigit()
        year = numbers.pop(0 if year_first else 1)
    if len(numbers) != 1:
        return None
    if numbers[0] == SEASONS[kind] + 1 and kind != "weekly":  # the annual figure, filed as M13, Q05 or S03
        return Stamp("annual", year) if parts[-1][0] == "0" or kind == "monthly" else None
    return Stamp(kind, year, numbers[0]) if 1 <= numbers[0] <= SEASONS[kind] else None
