"""From text to cells: finding the separator, and reading tables laid out with spaces."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

from ...core.errors import InputError
from .grid import Grid
from .numbers import is_missing, parse_number
from .options import MOST_CELLS, require_size
from .stamps import parse_stamp

_SEPARATORS = "\t;|,"  # a comma comes last, because it also occurs within numbers and names
_SAMPLE_LINES = 200
_LONGEST_SPACED_LINE = 100_000
_Row = tuple[int, list[str]]


def split_text(text: str) -> Grid:
    """The cells of a delimited or space-aligned text."""
    text = re.sub(r"\r+\n|[\r\u2028\x0c]", "\n", text)
    text = re.sub(r"(?m)^##?> ?|^## ", "", text)  # the prefix of printed R output
    if re.match(r"\s*(<[!?a-zA-Z][^,;\t\n]*\n?\s*<|[\[{]\s*[\[{\"]|%PDF)", text):
        raise InputError("The file is a web page, XML, JSON or PDF, not a table. Save it as CSV or Excel.")
    require_size(text.count("\n"), MOST_CELLS // 2, "lines")
    lines = text.split("\n")
    sample = [line[:2000] for line in lines[:: len(lines) // _SAMPLE_LINES + 1] if line.strip()]
    scores = {mark: sum(_holds_data(_cells(line, mark)) for line in sample) for mark in _SEPARATORS}
    best = max(scores.values())
    if sum(_holds_data(line.split()) for line in sample) > 3 * best and best < 3:
        return Grid.from_rows(_spaced_rows(lines), " ")
    separator = next(mark for mark in _SEPARATORS if scores[mark] >= 0.8 * best) if best else ","
    require_size(text.count(separator), MOST_CELLS, "cells")
    return Grid.from_rows(_delimited_rows(text, separator), separator)


def _cells(line: str, separator: str) -> list[str]:
    return next(csv.reader([line], delimiter=separator, skipinitialspace=True))


def _holds_data(cells: list[str]) -> bool:
    """Whether a whole number or date stands before a separator."""
    return any(_is_datum(cell.strip(" '")) for cell in cells[:-1][:40])


def _is_datum(cell: str) -> bool:
    return parse_number(cell) is not None or parse_stamp(cell) is not None


def _delimited_rows(text: str, separator: str) -> Iterator[_Row]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    line = 1
    try:
        for row in reader:
            if reader.line_num > line and _swallows_rows(row, separator):
                raise csv.Error
            yield line, row
            line = reader.line_num + 1
    except csv.Error:
        raise InputError(
            f"Line {line} opens a quotation mark that is not closed, or holds an endless cell. Correct it."
        ) from None


def _swallows_rows(row: list[str], separator: str) -> bool:
    inner = [line.split(separator) for cell in row for line in cell.split("\n")[1:]]
    return any(
        len(cells) > 1 and parse_stamp(cells[0]) and any(map(parse_number, cells[1:])) for cells in inner
    )


def _spaced_rows(lines: list[str]) -> Iterator[_Row]:
    """Rows of words. A short row is placed by where its words stand, if the table is aligned."""
    if max(map(len, lines)) > _LONGEST_SPACED_LINE:
        raise InputError(
            f"A line has over {_LONGEST_SPACED_LINE:,} characters, parted only by spaces. Save it as CSV."
        )
    require_size(sum(len(line.split()) for line in lines), MOST_CELLS // 4, "entries separated by spaces")
    words = [list(re.finditer(r'"[^"]*"|\S+', line.expandtabs())) for line in lines]
    numeric = [_is_data_line([word[0] for word in row]) for row in words]
    data = [row for row, flag in zip(words, numeric, strict=True) if flag]
    counts = Counter(map(len, data))
    width = max(counts, key=lambda count: (counts[count], count), default=1)
    widest = max(counts, default=1)
    spans = _column_spans([row for row in data if len(row) == widest])
    usual, width = width, widest if spans else width
    for number, (line, row, flag) in enumerate(zip(lines, words, numeric, strict=True), 1):
        cells = [word[0].strip('"') for word in row]
        if not flag:
            cells = cells[1:] if cells[:1] == ["#"] else cells
            cells = cells if len(cells) == usual else _heading_cells(line, cells, width)
        elif len(cells) != width:
            cells = (spans and _placed(row, spans)) or _ragged(cells, width, number, row is data[-1])
        yield number, cells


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
