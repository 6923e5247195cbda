"""From text to cells: finding the separator, and reading tables laid out with spaces."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from ...core.errors import InputError
from ...core.timeline.written.stamps import parse_stamp
from .grid import Grid
from .numbers import is_missing, parse_number
from .options import MOST_CELLS, require_size
from .sheet import Rows, Sheet, joined_rows

_SEPARATORS = "\t;|,"  # a comma comes last, because it also occurs within numbers and names
_SAMPLE_LINES = 200
_LONGEST_SPACED_LINE = 100_000
_WORD = re.compile(r'"[^"]*"|\S+')
_DIGITS = re.compile(r"[-\d.:/T \t]+[ \t]-?\d+(\.\d+)?\s*")  # plainly data, without a look at each word
_NEWLINE, _QUOTE = b'\n"'


def split_text(name: str, text: str) -> Grid:
    """The cells of a delimited or space-aligned text."""
    for end in ("\r\r\n", "\r\n", "\r", "\u2028", "\x0c"):
        text = text.replace(end, "\n") if end[0] in text else text
    if "#" in text:
        text = re.sub(r"\n(?:##?> ?|## )", "\n", f"\n{text}")[1:]  # the prefix of printed R output
    if re.match(r"\s*(<[!?a-zA-Z][^,;\t\n]*\n?\s*<|[\[{]\s*[\[{\"]|%PDF)", text):
        raise InputError("The file is a web page, XML, JSON or PDF, not a table. Save it as CSV or Excel.")
    sample = _sample(text)
    scores = {mark: sum(_holds_data(_cells(line, mark)) for line in sample) for mark in _SEPARATORS}
    best = max(scores.values())
    if (
        sum(_holds_data(words) and any(map(parse_number, words)) for words in map(str.split, sample))
        > 3 * best
        and best < 3
    ):
        return Grid.of(Sheet(name, joined_rows(list(_spaced_rows(text))), " "))
    separator = next(mark for mark in _SEPARATORS if scores[mark] >= 0.8 * best) if best else ","
    return Grid.of(Sheet(name, _delimited_rows(text, separator) or _parsed_rows(text, separator), separator))


def _sample(text: str) -> list[str]:
    """Lines from all over a text."""
    places = range(0, len(text), len(text) // _SAMPLE_LINES + 1)
    starts = sorted({text.rfind("\n", 0, place) + 1 for place in places})
    return [line for start in starts if (line := text[start : start + 2000].partition("\n")[0]).strip()]


def _cells(line: str, separator: str) -> list[str]:
    return next(csv.reader([line], delimiter=separator, skipinitialspace=True))


def _holds_data(cells: list[str]) -> bool:
    """Whether a whole number or date stands before a separator."""
    return any(_is_datum(cell.strip(" '")) for cell in cells[:-1][:40])


def _is_datum(cell: str) -> bool:
    return parse_number(cell) is not None or parse_stamp(cell) is not None


def _delimited_rows(text: str, separator: str) -> Rows | None:
    """Find all separators at once; None unless quotation marks stand only around whole cells, on one line."""
    data = text.encode(errors="replace") + b"\n"
    codes = np.frombuffer(data, np.uint8)
    parting = codes == _NEWLINE
    require_size(np.count_nonzero(parting) - 1, MOST_CELLS // 2, "lines")
    parting |= codes == ord(separator)
    if '"' in text:
        quotes = np.flatnonzero(codes == _QUOTE)
        outside = codes[np.r_[quotes[::2] - 1, quotes[1::2] + 1]]
        inside = np.logical_xor.accumulate(codes == _QUOTE)
        if not np.isin(outside, [ord(separator), _NEWLINE, _QUOTE]).all() or _NEWLINE in codes[inside]:
            require_size(np.count_nonzero(parting & ~inside) - 1, MOST_CELLS, "cells")
            return None
        parting &= ~inside
    require_size(np.count_nonzero(parting) - 1, MOST_CELLS, "cells")
    stops = np.flatnonzero(parting)
    widths = np.diff(np.flatnonzero(codes[stops] == _NEWLINE), prepend=-1)
    return Rows(data, stops, widths, np.arange(len(widths)) + 1)


def _parsed_rows(text: str, separator: str) -> Rows:
    """The rows of a text with line breaks in its cells, or with loose quotation marks."""
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    rows, lines = [], [1]
    try:
        for row in reader:
            if reader.line_num > lines[-1] and _swallows_rows(row, separator):
                raise csv.Error
            rows.append("\0".join(row))
            lines.append(reader.line_num + 1)
    except csv.Error:
        raise InputError(
            f"Line {lines[-1]} opens a quotation mark that is not closed, or holds an endless cell. "
            "Correct it."
        ) from None
    return joined_rows(rows)._replace(lines=np.array(lines[:-1]))


def _swallows_rows(row: list[str], separator: str) -> bool:
    inner = [line.split(separator) for cell in row for line in cell.split("\n")[1:]]
    return any(
        len(cells) > 1 and parse_stamp(cells[0]) and any(map(parse_number, cells[1:])) for cells in inner
    )


def _spaced_rows(text: str) -> Iterator[str]:
    """Rows of words. A short row is placed by where its words stand, if the table is aligned."""
    require_size(text.count("\n"), MOST_CELLS // 2, "lines")
    lines = text.split("\n")
    if max(map(len, lines)) > _LONGEST_SPACED_LINE:
        raise InputError(
            f"A line has over {_LONGEST_SPACED_LINE:,} characters, parted only by spaces. Save it as CSV."
        )
    require_size(sum(len(line.split()) for line in lines), MOST_CELLS // 4, "entries separated by spaces")
    words = [_WORD.findall(line) if '"' in line else line.split() for line in lines]
    data = {n for n, row in enumerate(words) if _DIGITS.fullmatch(lines[n]) or _is_data_line(row)}
    counts = Counter(len(words[n]) for n in data)
    usual = max(counts, key=lambda count: (counts[count], count), default=1)
    widest, last = max(counts, default=1), max(data, default=0)
    spans = (
        _column_spans([_located(lines[n]) for n in data if len(words[n]) == widest])
        if len(counts) > 1
        else []
    )
    width = widest if spans else usual
    for n, (line, row) in enumerate(zip(lines, words, strict=True)):
        cells = [word.strip('"') for word in row] if '"' in line else row
        if n not in data:
            cells = cells[1:] if cells[:1] == ["#"] else cells
            cells = cells if len(cells) == usual else _heading_cells(line, cells, width)
        elif len(cells) != width:
            cells = (spans and _placed(_located(line), spans)) or _ragged(cells, width, n + 1, n == last)
        yield "\0".join(cells)


def _located(line: str) -> list[re.Match[str]]:
    return list(_WORD.finditer(line.expandtabs()))


def _is_data_line(words: list[str]) -> bool:
    words = [word.strip('"') for word in words]
    data = sum(_is_datum(word) or is_missing(word) for word in words)
    return any(map(parse_number, words)) and data > len(words) / 2


def _column_spans(rows: list[list[re.Match[str]]]) -> list[tuple[int, int]]:
    spans = [(min(w.start() for w in same), max(w.end() for w in same)) for same in zip(*rows, strict=True)]
    return spans if all(left[1] < right[0] for left, right in pairwise(spans)) else []


def _placed(row: list[re.Match[str]], spans: list[tuple[int, int]]) -> list[str] | None:
    cells = [""] * len(spans)
    for word in row:
        under = [n for n, (start, end) in enumerate(spans) if word.start() < end and word.end() > start]
        if len(under) != 1 or cells[under[0]]:
            return None
        cells[under[0]] = word[0].strip('"')
    return cells


def _ragged(cells: list[str], width: int, line: int, last: bool) -> list[str]:
    if len(cells) > width and not any(map(parse_number, cells[width:])):
        return [*cells[: width - 1], " ".join(cells[width - 1 :])]
    if len(cells) == 1 or (last and len(cells) < width):
        return cells
    raise InputError(
        f"Line {line} has {len(cells)} entries where other lines have {width}, so their columns are unknown. "
        "Write NA for each missing value, or separate the entries with commas or tabs."
    )


def _heading_cells(line: str, words: list[str], width: int) -> list[str]:
    for cells in (words, re.split(r"\s{2,}", line.strip())):
        if len(cells) == width or (len(cells) == width - 1 and not parse_stamp(line.strip())):
            return [""] * (width - len(cells)) + cells
    return [line]
