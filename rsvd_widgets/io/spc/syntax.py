"""The syntax of a spec file: ``name{ argument=value ... }``, where a value is a word, a text or a list."""

import math
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path
from typing import NoReturn, TypeVar

from ...core.errors import InputError, quoted
from ...core.timeline.grid import MONTHS

T = TypeVar("T")
_TOKEN = re.compile(
    r"""(?:[ \t\r\f\v\x1a]+|\#[^\n]*)*+(?:(?P<end>\n|\Z)|(?P<text>"[^"\n]*"|'[^'\n]*')|(?P<mark>[{}()=,])"""
    r"""|(?P<word>\[[^][(){}=\#\n]*\]|[^][\s{}()=,\#"']+)|(?P<stray>.))"""
)
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([ed][+-]?\d{1,3})?", re.IGNORECASE | re.ASCII)
_DATE = re.compile(r"([12]\d{3}|0)\.(\d{1,3}|[a-z]{3,9})", re.ASCII)
_FULL_NAMES = "january february march april may june july august september october november december"
_MONTH_NUMBERS = {name.lower(): place % 12 + 1 for place, name in enumerate((*MONTHS, *_FULL_NAMES.split()))}
_MOST_KEPT, _LONGEST_KEPT = 512, 10_000  # parsed files, and their characters
YES_NO = {"yes": True, "no": False}


class _Placed(InputError):
    """An error that names its line already."""


@dataclass(frozen=True, eq=False)
class Place:
    """A line of a file."""

    path: Path
    line: int

    def refuse(self, message: str) -> NoReturn:
        """Raise an error that names the line."""
        raise _Placed(f"{self.path.name}, line {self.line}: {message}") from None

    def lacks(self, what: str) -> NoReturn:
        """Refuse what would change the numbers, and cannot be done here."""
        self.refuse(
            f"{what} bears on the numbers, and is not available here. Leave it out, or run the Census "
            f"program itself: rw.run_spc({str(self.path)!r})."
        )

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Give this line to any refusal of a setting."""
        try:
            yield
        except _Placed:
            raise
        except InputError as error:
            self.refuse(str(error))


@dataclass(frozen=True, eq=False)
class Argument(Place):
    """An argument. ``groups`` has its lists, with "" for an entry left blank; only a model has several."""

    block: str
    name: str
    groups: list[list[str]]
    extent: tuple[int, int]  # in the text

    def __str__(self) -> str:
        value = "".join(f"({' '.join(group)})" if len(group) != 1 else group[0] for group in self.groups)
        return f"{self.block}{{{self.name}={quoted(value)[1:-1]}}}"

    def bad(self, remedy: str) -> NoReturn:
        """Refuse the value."""
        self.refuse(f"{self} cannot be read. {remedy}")

    def unavailable(self) -> NoReturn:
        """Refuse the argument as one that is not carried out here."""
        self.lacks(str(self))

    def entries(self, count: int | None = None) -> list[str]:
        """The entries as written; with ``count``, that many, of which the last may be left out."""
        entries = self.groups[0]
        if len(self.groups) > 1 or (count and len(entries) > count):
            self.bad(f"Give {'one value' if count == 1 else f'a list of {count}' if count else 'one list'}.")
        return entries + [""] * (count - len(entries)) if count else entries

    def words(self) -> list[str]:
        """The entries in lower case."""
        return [entry.lower() for entry in self.entries() if entry]

    def text(self) -> str:
        """The one entry."""
        return self.entries(1)[0]

    def choice(self, choices: Mapping[str, T], word: str | None = None) -> T:
        """What the entry, or this word of it, stands for."""
        word = self.text().lower() if word is None else word
        if word not in choices:
            self.bad(f"Use one of {', '.join(choices)}.")
        return choices[word]

    def number(self, entry: str | None = None) -> float:
        """The entry, or this one of them, as a number."""
        entry = self.text() if entry is None else entry
        if (number := as_number(entry)) is None:
            self.bad(f"{quoted(entry)} is not a number. Write one such as 1.5.")
        return number

    def whole(self, entry: str | None = None) -> int:
        """The entry, or this one of them, as a whole number."""
        number = self.number(entry)
        if number != int(number) or abs(number) > 1e6:
            self.bad("Give a whole number, such as 12.")
        return int(number)

    def date(self, period: int, entry: str | None = None, latest: bool = False) -> tuple[int, int]:
        """A year and a season from 1. With ``latest``, the year may be 0."""
        entry = self.text() if entry is None else entry
        match = _DATE.fullmatch(entry.lower())
        names = _MONTH_NUMBERS if period == len(MONTHS) else {}
        season = match and (int(match[2]) if match[2].isdigit() else names.get(match[2]))
        if match is None or not season or season > period or not (latest or int(match[1])):
            self.bad(f"{quoted(entry)} is no date with a period of {period}. Write one such as 1998.4.")
        return int(match[1]), season

    def label(self, period: int, entry: str, latest: bool = False) -> str:
        """A date as the settings write it."""
        year, season = self.date(period, entry, latest)
        return f"{year}.{MONTHS[season - 1] if period == len(MONTHS) else season}"

    def span(self, period: int, latest: bool = False) -> tuple[str | None, str | None] | None:
        """A first and a last date, either of which may be blank."""
        first, last = self.entries(2)
        if first and last and (0, 13) < self.date(period, last, latest) < self.date(period, first):
            self.bad("Put the earlier date first.")
        span = (
            self.label(period, first) if first else None,
            self.label(period, last, latest) if last else None,
        )
        return span if any(span) else None


@dataclass(frozen=True, eq=False)
class Block(Place):
    """One spec of a file. It remembers which arguments were asked for."""

    name: str
    arguments: dict[str, Argument]
    start: int = 0  # in the text, after the brace
    asked: set[str] = field(default_factory=set)

    def get(self, name: str) -> Argument | None:
        """An argument, unless it is absent or an empty list."""
        self.asked.add(name)
        argument = self.arguments.get(name)
        return argument if argument and any(map(any, argument.groups)) else None

    def choice(self, name: str, choices: Mapping[str, T], default: T) -> T:
        """What an argument's word stands for."""
        argument = self.get(name)
        return argument.choice(choices) if argument else default


@dataclass(frozen=True, eq=False)
class SpecFile:
    """The specs of a file, by name."""

    path: Path
    text: str
    blocks: dict[str, Block]

    def __getitem__(self, name: str) -> Block:
        """A spec; an empty one if the file has none of that name."""
        return self.blocks.get(name) or Block(self.path, 1, name, {})

    def __contains__(self, name: str) -> bool:
        return name in self.blocks


def as_number(word: str) -> float | None:
    """A finite number as Fortran writes it, or None."""
    number = float(word.lower().replace("d", "e")) if _NUMBER.fullmatch(word) else math.inf
    return number if math.isfinite(number) else None


def parse(text: str, path: Path) -> SpecFile:
    """Split a spec file into its specs and their arguments."""
    blocks = _blocks(text, path) if len(text) < _LONGEST_KEPT else _Parser(text, path).blocks()
    return SpecFile(path, text, {name: replace(block, asked=set()) for name, block in blocks.items()})


@lru_cache(_MOST_KEPT)  # the data and the settings of a metafile are read by two calls
def _blocks(text: str, path: Path) -> dict[str, Block]:
    return _Parser(text, path).blocks()


class _Parser:
    def __init__(self, text: str, path: Path) -> None:
        self._path, self._matches = path, _TOKEN.finditer(text)
        self._line, self._start, self._stop, self._previous_stop = 1, 0, 0, 0
        self._kind = self._token = ""
        self._advance()

    def blocks(self) -> dict[str, Block]:
        blocks: dict[str, Block] = {}
        while self._kind != "end":
            place, name = self._name("the name of a spec, such as series")
            if name in blocks:
                place.refuse(f"The spec {name} is given twice. Join the two.")
            self._expect("{", f"after {quoted(name)}")
            blocks[name] = block = Block(self._path, place.line, name, {}, self._previous_stop)
            while not self._skip("}"):
                if self._kind == "end":
                    place.refuse(f"The spec {quoted(name)} is never closed. End it with }}.")
                self._argument(block)
        return blocks

    def _argument(self, block: Block) -> None:
        start, (place, name) = self._start, self._name(f"an argument of {quoted(block.name)}, or }}")
        if name in block.arguments:
            place.refuse(f"{quoted(name)} is given twice in {block.name}. Leave one out.")
        self._expect("=", f"after {quoted(name)}")
        groups = [self._list() if self._at("(") else [self._entry(f"a value for {quoted(name)}")]]
        while name == "model" and (self._at("(") or self._token.isdigit()):
            groups.append(self._list() if self._at("(") else [self._entry("a period")])
        extent = start, self._previous_stop
        block.arguments[name] = Argument(self._path, place.line, block.name, name, groups, extent)
        self._skip(",")

    def _list(self) -> list[str]:
        opened, entries, awaited = self._line, [], True
        self._advance()
        while not self._skip(")"):
            if self._skip(","):
                entries += [""] * awaited
                awaited = True
            else:
                entries.append(self._entry(f"a value, or the ) of the list that line {opened} opens"))
                awaited = False
        return entries + [""] * (awaited and bool(entries))

    def _entry(self, what: str) -> str:
        if self._kind not in ("word", "text"):
            self._refuse(what)
        entry = self._token[1:-1] if self._kind == "text" else self._token
        self._advance()
        return entry

    def _name(self, what: str) -> tuple[Place, str]:
        if self._kind != "word" or not self._token[0].isalpha():
            self._refuse(what)
        return Place(self._path, self._line), self._entry(what).lower()

    def _expect(self, mark: str, where: str) -> None:
        if not self._skip(mark):
            self._refuse(f"{mark} {where}")

    def _at(self, mark: str) -> bool:
        return self._kind == "mark" and self._token == mark

    def _skip(self, mark: str) -> bool:
        if found := self._at(mark):
            self._advance()
        return found

    def _refuse(self, what: str) -> NoReturn:
        found = "The file ends" if self._kind == "end" else f"{quoted(self._token)} stands"
        hint = " Close the quotation on its own line." if self._token in ("'", '"') else ""
        Place(self._path, self._line).refuse(f"{found} where the syntax needs {what}.{hint}")

    def _advance(self) -> None:
        self._previous_stop = self._stop
        for lines, match in enumerate(self._matches):
            kind = match.lastgroup or "end"
            if match[kind] != "\n":
                self._kind, self._token, (self._start, self._stop) = kind, match[kind], match.span(kind)
                self._line += lines * (kind != "end")
                return
        self._kind, self._token = "end", ""
