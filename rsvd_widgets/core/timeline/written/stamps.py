"""What one cell says about time. What it leaves open, its column settles."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...arrays import BoolArray, FloatArray, IntArray
from .words import FILLERS, MONTHS, ORDINALS, UNITS, plain

FREQUENCIES = ("daily", "weekly", "monthly", "quarterly", "half-yearly", "annual")  # finest first
KINDS = (*FREQUENCIES, "unordered", "numbered", "fraction", "fiscal")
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
_DAY = re.compile(  # the spellings of most long files, which are read in bulk
    r"(?:(?P<year>\d{4})[-/](?P<month>\d\d?)[-/](?P<day>\d\d?)"
    r"|(?P<first>\d\d?)[./](?P<second>\d\d?)[./](?P<last>\d{4}|\d\d)"
    r"|(?P<date>\d\d?)[ -](?P<name>[A-Za-z]{3})[ -](?P<named_year>\d{4}))"
    r"(?:[ T](?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<seconds>\d\d)(?:\.\d+)?)?"
    r"(?: (?P<noon>[AP])M)?(?P<zone>Z|(?P<sign>[+-])(?P<hours>\d\d):(?P<minutes>\d\d))?)?",
    re.ASCII,
)
_WIDEST_OFFSET = 14 * 3600
_LONGEST = 36
_BULK = 200  # labels, from which that is quicker
_INTERVAL = re.compile(  # one of times is dated by its start, but a week by its end
    r"(.{8,}:\d\d) ?- ?\S{8,} \d\d:\d\d(?::\d\d)?|(.{8,}:\d\d) - \d\d:\d\d"
    r"|\d{4}-\d\d-\d\d(?:/| - | to )(\d{4}-\d\d-\d\d)"
)
_ERAS = {"明治": 1867, "大正": 1911, "昭和": 1925, "平成": 1988, "令和": 2018, "民國": 1911, "民国": 1911}
_NUMERALS = {text: n for n, text in enumerate([*"一二三四五六七八九十", "十一", "十二"], 1)} | {"元": 1}
_FOOTNOTE = re.compile(r"(?<=.{3})(?: ?[(\[][^()\[\]]*[)\]]| \d\)| /[a-z]\d?| [a-z\d]/|[*†¹²³⁴⁽⁾]+)+$")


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
    seconds: int = 0
    offset: int | None = None


class Stamps(NamedTuple):
    """An array for each field of `Stamp`. The year is -1 where a label has none, or is no date at all."""

    kind: IntArray  # its place in KINDS
    year: IntArray
    number: IntArray
    day: IntArray
    seconds: IntArray
    offset: FloatArray


def parse_stamps(labels: Sequence[str]) -> Stamps:
    """What `parse_stamp` says of each label."""
    size = len(labels)
    kind, year, number, day, seconds = np.full((5, size), -1)
    stamps = Stamps(kind, year, number, day, seconds, np.full(size, np.nan))
    left = np.arange(size)
    if size > _BULK and _DAY.fullmatch(labels[size // 2]):
        data = "\0".join([*labels, ""]).encode(errors="replace") + bytes(_LONGEST)
        starts = np.r_[0, np.flatnonzero(np.frombuffer(data, np.uint8) == 0)[: size - 1] + 1]
        stretches = np.ndarray(len(data) - _LONGEST, f"V{_LONGEST}", data, strides=(1,))
        while len(left) > _BULK and (match := _DAY.fullmatch(labels[left[len(left) // 2]][:_LONGEST])):
            done = _read_alike(
                match, stretches[starts[left]].view(np.uint8).reshape(-1, _LONGEST), left, stamps
            )
            if not done.any():
                break
            left = left[~done]
    which, distinct = pd.factorize(np.array([labels[row] for row in left.tolist()], object))
    found = [
        (KINDS.index(stamp.kind), *stamp[1:]) if stamp and stamp.year is not None else (-1,) * 6
        for stamp in map(parse_stamp, distinct)
    ]
    for field, values in zip(stamps, zip(*found, strict=True), strict=False):
        field[left] = np.array(values, field.dtype)[which]
    return stamps


def _read_alike(match: re.Match[str], codes: NDArray[Any], rows: IntArray, stamps: Stamps) -> BoolArray:
    """Fill in the labels, given as rows of characters, that have their digits where a match has them."""
    if len(match[0]) >= codes.shape[1]:
        return np.zeros(len(codes), bool)
    digits = np.ascontiguousarray(codes[:, : len(match[0]) + 1].T) - np.uint8(ord("0"))
    alike = np.ones(len(codes), bool)
    for letter, column in zip(match[0] + "\0", digits, strict=True):
        alike &= column < 10 if letter.isdigit() else column == (ord(letter) - ord("0")) % 256

    def field(*names: str) -> NDArray[np.int32]:
        value = np.zeros(len(codes), np.int32)
        for place in (place for name in names for place in range(*match.span(name))):
            value = 10 * value + digits[place]
        return value

    year, hour, minute, second = (
        field("year", "last", "named_year"),
        field("hour"),
        field("minute"),
        field("seconds"),
    )
    offset = (3600 * field("hours") + 60 * field("minutes")) * (-1 if match["sign"] == "-" else 1)
    alike &= ((year >= YEARS.start) & (year < YEARS.stop)) | (len(match["last"] or "") == 2)
    alike &= (hour < 24) & (minute < 60) & (second < 60) & (np.abs(offset) <= _WIDEST_OFFSET)
    month = MONTHS.get(match["name"].lower(), 0) if match["name"] else field("month", "first")
    alike &= not match["name"] or month > 0
    if match["noon"]:
        hour = hour % 12 + 12 * (match["noon"] == "P")
    kind, seconds = KINDS.index("unordered" if match["last"] else "daily"), 3600 * hour + 60 * minute + second
    found = (
        kind,
        year,
        month,
        field("day", "second", "date"),
        seconds,
        offset if match["zone"] else np.nan,
    )
    chosen = rows[alike]
    for whole, part in zip(stamps, found, strict=True):
        whole[chosen] = part[alike] if isinstance(part, np.ndarray) else part
    return alike


@lru_cache(maxsize=1 << 18)
def parse_stamp(cell: str) -> Stamp | None:
    """The date, or the month or quarter without a year, that a cell holds."""
    if not 0 < len(cell) <= 60:
        return None
    return _spelt_out(cell if cell.isascii() else _in_western_terms(cell))


def is_dated(label: str) -> bool:
    """Whether a label is a date with a year."""
    stamp = parse_stamp(label)
    return stamp is not None and stamp.year is not None


def is_season(label: str) -> bool:
    """Whether a label is a month, a quarter or the like, without a year."""
    stamp = parse_stamp(label)
    return stamp is not None and stamp.year is None


def _in_western_terms(cell: str) -> str:
    """Chinese, Japanese and Korean dates, with eras and numerals as numbers, and quarters as Q1."""
    text = cell.translate(str.maketrans("년월일（）", "年月日()")).replace("月份", "月")  # noqa: RUF001
    text = re.sub(
        "十[一二]?|[一二三五六七八九]|四(?!半)|元(?=年)", lambda numeral: str(_NUMERALS[numeral[0]]), text
    )
    text = re.sub(rf"({'|'.join(_ERAS)}) ?(\d+)", lambda era: str(_ERAS[era[1]] + int(era[2])), text)
    text = re.sub("第? ?([1-4])(?:/4)? ?(?:季度?|四半期|분기)", r" Q\1", text)
    for quarter in range(1, 5):
        text = re.sub(f"(?<![0-9]){3 * quarter - 2}[-~\uff5e\u301c]{3 * quarter}月期?", f" Q{quarter}", text)
    return text.replace("上半年", " H1").replace("下半年", " H2")


def _spelt_out(cell: str) -> Stamp | None:
    text = plain(_FOOTNOTE.sub("", cell)).replace("\u2013", "-").replace("\u2010", "-").strip()
    if interval := _INTERVAL.fullmatch(text):
        text = interval[1] or interval[2] or interval[3]
    time = _TIME.search(text)
    if time is None or not time.start():
        return _date(text)
    date, clock = _date(text[: time.start()]), _clock(time)
    if date is None or clock is None or date.kind not in ("daily", "unordered"):
        return None
    return Stamp(*date[:4], *clock)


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
        return (seconds, offset if time["sign"] == "+" else -offset) if offset <= _WIDEST_OFFSET else None
    return seconds, 3600 * _ZONES[time["zone"]] if time["zone"] else None


@lru_cache(maxsize=1 << 12)
def _date(text: str) -> Stamp | None:
    text = re.sub(r"(?<=\d) ?[pre]$", "", text).replace("_", "-")
    if re.fullmatch(r"\d[\d./:,\- ]*", text, re.ASCII):
        return _digits(text.rstrip(". "))
    if re.search(r"[^\w .,/:'\u2019°\-]", text):
        return None
    if (split := re.search(r"(\d{4})[-/](\d\d)(?![\d/-])", text)) and int(split[2]) == (
        int(split[1]) + 1
    ) % 100:
        return None  # Apr 2018-19 is not 19 April
    parts = re.findall(r"[0-9]+|[^\W0-9_]+", re.sub(r"^mo(\d\d)(\d{4})$", r"\2m\1", text))
    if parts[:1] == ["x"]:  # R puts an X before a heading that starts with a digit
        return _date(text[1:]) if text[1:2].isdigit() and parts[1][:2] in ("19", "20") else None
    return _worded([part for part in parts if part not in FILLERS])


def _digits(text: str) -> Stamp | None:
    if match := re.fullmatch(r"(\d{4})[.,](\d+)", text):
        return Stamp("fraction", int(match[1])) if int(match[1]) in YEARS else None
    if match := re.fullmatch(r"((?:19|20)\d\d)(?:\.| |\. )([1-4])/4", text):
        return Stamp("quarterly", int(match[1]), int(match[2]))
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
