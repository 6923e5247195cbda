"""Joining the pieces that continue one series, and giving each series a name of its own.

Pieces are joined only if they share no date and their headings say the same: name, subheading, units and
titles, apart from the years that they cover.
"""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import groupby

import numpy as np

from ...core.errors import quoted, some_of
from ...core.timeline.written import words
from ...core.timeline.written.stamps import is_dated
from .headings import JOINT
from .tables import EmptyLine, Piece, RowBlock

_FOOTNOTE = re.compile(r"(?<=\S)\(\d\)|\s*\([pPrR]\)|[*†¹²³⁴⁽⁾]+$")
_TOKEN = re.compile(r"\d+ ?= ?\d+|\d+|[^\W\d_]+|[%$€£¥+<>]")
_INCIDENTAL = (words.FILLERS - set("aeopry")) | {
    "continued",
    "cont",
    "final",
    "preliminary",
    "page",
    "in",
    "for",
}


@dataclass(eq=False)
class Joined:
    """The pieces of one series, and what they have in common."""

    sheets: str  # the sheet, or what the names of its sheets share
    section: str
    pieces: list[Piece] = field(default_factory=list)
    taken: set[int] = field(default_factory=set)

    @property
    def main(self) -> Piece:
        """The longest piece, whose spelling of the name is used."""
        return max(self.pieces, key=lambda piece: len(piece.values))


def join_pieces(pieces: list[Piece], notes: list[str]) -> list[Joined]:
    """The series among the pieces of a file, in its order."""
    valued = [piece for piece in pieces if not np.isnan(piece.values).all()]
    known = {_plain(part) for piece in valued for part in piece.name.aliases}
    empty = [piece.name.text for piece in pieces if np.isnan(piece.values).all()]
    candidates: dict[tuple[object, ...], list[Joined]] = defaultdict(list)
    series: list[Joined] = []
    for block, group in groupby(pieces, lambda piece: piece.block):
        members = list(group)
        sections, sheets = _sections(members, known), _sheet_label(block)
        lines = [*(line for piece in members for line in piece.lines), *block.last_lines]
        heads = {part for section in sections for part in section.split(JOINT)}
        empty += [line.text for line in lines if _FOOTNOTE.sub("", line.text) not in heads]
        members = _with_figures(members, sections)
        keys = [(section, piece.name.text) for section, piece in zip(sections, members, strict=True)]
        counts, seen = Counter(keys), Counter[tuple[str, str]]()
        for piece, key in zip(members, keys, strict=True):
            seen[key] += 1
            if np.isnan(piece.values).all():
                continue
            same = candidates[_plain(sheets), *map(_plain, key), seen[key], counts[key]]
            found = _continued(same, piece, notes)
            if found is None:
                found = Joined(sheets, key[0])
                same.append(found)
                series.append(found)
            elif counts[key] > 1:
                notes.append(f"Several series are called {quoted(key[1])}; their parts were joined in order.")
            found.pieces.append(piece)
    if empty := [quoted(name) for name in dict.fromkeys(empty) if name and _plain(name) not in known]:
        notes.append(f"Left out, as having no values: {some_of(empty)}.")
    return series


def _with_figures(pieces: list[Piece], sections: list[str]) -> list[Piece]:
    """Add their codes to the names under one subheading that only those tell apart."""
    pairs = list(zip(sections, pieces, strict=True))
    variants = Counter(key[:2] for key in {(section, p.name.text, p.name.figures) for section, p in pairs})
    return [
        replace(piece, name=piece.name._replace(text=_prefixed(piece.name.text, piece.name.figures)))
        if variants[section, piece.name.text] > 1
        else piece
        for section, piece in pairs
    ]


def _continued(same: list[Joined], piece: Piece, notes: list[str]) -> Joined | None:
    """The latest series of the same name that a piece continues."""
    if not same:
        return None
    dates = piece.dates.index.asi8.tolist()
    unlike = None
    for series in reversed(same):
        first = series.pieces[0]
        series.taken = series.taken or set(first.dates.index.asi8.tolist())
        if first.dates.index.tz != piece.dates.index.tz or not series.taken.isdisjoint(dates):
            continue
        earlier, later = _said(first), _said(piece)
        # Further down the same sheet, a table need not repeat all its titles.
        if later == earlier or (later < earlier and first.block.ledger is piece.block.ledger):
            series.taken.update(dates)
            return series
        unlike = unlike or series
    if unlike:
        said = _said(unlike.pieces[0]) ^ _said(piece)
        texts = [t for p in (unlike.pieces[0], piece) for t in _texts(p) if _gist(t, p.block.years) in said]
        notes.append(
            f"Series of the same name are kept apart where their headings differ: "
            f"{some_of([quoted(text) for text in dict.fromkeys(texts)], 2)}."
        )
    return None


def _texts(piece: Piece) -> tuple[str, ...]:
    return *reversed(piece.block.titles), *piece.name.identity


def _said(piece: Piece) -> frozenset[str]:
    return frozenset(_gist(text, piece.block.years) for text in _texts(piece)) - {""}


@lru_cache(maxsize=1 << 12)
def _gist(text: str, years: range) -> str:
    """What a heading says, without the table's number and the dates that it covers."""
    tokens = _TOKEN.findall(re.sub(r"^(table|tabelle|tableau|cuadro|tabel)\W*[\d.]+", "", _plain(text)))
    own = {str(year) for year in years}
    if own.intersection(tokens):  # then 2019/20, January or Q1 is part of a date
        own |= {year[2:] for year in own} | (words.MONTHS.keys() & tokens) | set("q1234" * ("q" in tokens))
    return " ".join(token for token in tokens if token not in own and token not in _INCIDENTAL)


def _plain(text: str) -> str:
    return _FOOTNOTE.sub("", text).casefold().rstrip(". ")


def is_named_by_period(block: RowBlock) -> bool:
    """Whether a block's sheet is called after the period that it covers, as one for each year is."""
    return _sheet_label(block) != block.ledger.sheet.name.strip()


def _sheet_label(block: RowBlock) -> str:
    """A sheet's name without the period that it covers, so that those of a series' years are alike."""
    name = block.ledger.sheet.name.strip()
    stem = re.sub(r"\.[a-zA-Z]{3,7}$", "", name)
    if is_dated(stem) or words.plain(stem) in words.MONTHS:
        return ""
    years = "|".join(map(str, block.years))
    rest = re.sub(rf"(?<!\d)({years})([-/\u2013_](\d\d)?\d\d)?(?!\d| ?=)", "", stem)
    return name if rest == stem else " ".join(rest.strip(" _-,").split())


def _sections(pieces: list[Piece], known: set[str]) -> list[str]:
    """The subheading over each series of a block.

    A line without values may also be an empty series. It is one if it has values elsewhere, and likely one
    if it comes again or has a code: such a line counts only if the names need it.
    """
    offered = [
        line for piece in pieces for line in piece.lines if line.labels and _plain(line.text) not in known
    ]
    counts = Counter([*offered, *pieces[0].block.last_lines])
    sure = {line for line in offered if line.labels == 1 and counts[line] == 1}
    choices = [_under(pieces, lines) for lines in (sure, {x for x in offered if x.labels == 1}, set(offered))]
    if not choices[0][0]:  # the first series has none
        choices.insert(0, [""] * len(pieces))
    names = [piece.name.text for piece in pieces]
    return max(choices, key=lambda sections: len(set(zip(sections, names, strict=True))))


def _under(pieces: list[Piece], subheadings: set[EmptyLine]) -> list[str]:
    """Several subheadings in a row are nested, and fewer replace the innermost."""
    path: list[str] = []
    sections = []
    for piece in pieces:
        if run := [_FOOTNOTE.sub("", line.text) for line in piece.lines if line in subheadings]:
            path = path[: -len(run)] + run
        sections.append(JOINT.join(path))
    return sections


def name_series(series: list[Joined]) -> dict[str, Joined]:
    """Add to each name what tells it from the others: its subheading, then a title, then its sheet."""
    names = [each.main.name.text for each in series]
    repeated = Counter((each.sheets, _plain(name)) for each, name in zip(series, names, strict=True))
    mostly = 2 * sum(count for count in repeated.values() if count > 1) > len(series)
    for n, each in enumerate(series):
        if (mostly or repeated[each.sheets, _plain(names[n])] > 1) and each.section not in names[n].split(
            JOINT
        ):
            names[n] = _prefixed(each.section, names[n])
    namesakes = defaultdict(list)
    for n, each in enumerate(series):
        namesakes[each.sheets, _plain(names[n])].append(n)
    for same in (same for same in namesakes.values() if len(same) > 1):
        for n, title in zip(same, _telling([series[n] for n in same]), strict=True):
            names[n] = _prefixed(title, names[n])
    sheets: dict[str, set[str]] = defaultdict(set)
    for each in series:
        sheets[each.sheets].update(piece.block.ledger.sheet.name.strip() for piece in each.pieces)
    for n, each in enumerate(series):
        label = each.sheets if len(sheets[each.sheets]) > 1 else min(sheets[each.sheets])
        names[n] = _prefixed(label if len(sheets) > 1 else "", names[n] or "value")
    named: dict[str, Joined] = {}
    given, used = set(names), Counter[str]()
    for name, each in zip(names, series, strict=True):
        text = name
        while text in named or (text != name and text in given):
            used[name] += 1
            text = f"{name} ({used[name] + 1})"
        named[text] = each
    return named


def _telling(namesakes: list[Joined]) -> list[str]:
    """The nearest title, or else the heading or sheet, in which most series of the same name differ."""
    pieces = [each.pieces[0] for each in namesakes]
    choices = [[""] * len(pieces)]
    for texts in ([p.block.titles for p in pieces], [p.name.identity for p in pieces]):
        depths = range(1, max(map(len, texts)) + 1)
        choices += [[own[-depth] if depth <= len(own) else "" for own in texts] for depth in depths]
    choices.append([piece.block.ledger.sheet.name.strip() for piece in pieces])
    return max(choices, key=lambda texts: len(set(texts)))


def _prefixed(prefix: str, name: str) -> str:
    return JOINT.join(filter(None, [prefix, name]))
