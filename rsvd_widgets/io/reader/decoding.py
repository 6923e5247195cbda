"""From the bytes of a text file to its characters."""

import codecs
import re

from ...core.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LATIN_PAGES = ("cp1252", "cp1250", "mac_roman", "cp850")
_ALPHABETS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932"]
_SCRIPTS = ["cp949", "gb18030", "cp950"]  # two high bytes to a character
_EVERYDAY = {  # the codes of the kana, the syllables and the commoner ideographs
    "cp932": rb"\x82[\x9f-\xf1]|\x83.|\x81[\x41-\x5b\x69\x6a]|[\x88-\x98].",
    "cp949": rb"[\xb0-\xc8][\xa1-\xfe]",
    "gb18030": rb"[\xa1\xa3\xb0-\xd7][\xa1-\xfe]",
    "cp950": rb"[\xa1\xa4-\xc6].",
}
_USUAL_SIGNS = "€£¥©®°§±²³µ·×\u00a0\u2013\u2014\u2018\u2019“”„«»…"  # noqa: RUF001


def decode(data: bytes, encoding: str | None, notes: list[str]) -> str:
    """The text of a file. A guess at its code page is noted."""
    named, encoding = encoding, encoding or _unicode_form(data)
    if encoding is None:
        encoding = _code_page(data)
        notes.append(
            f"The text is not Unicode and was read as {encoding}. If names look wrong, pass encoding=."
        )
    try:
        mend = not named and encoding.startswith("utf-8")
        text = data.decode(encoding, "surrogateescape" if mend else "strict")
    except UnicodeError:
        raise InputError(
            f"The file is not valid {encoding} text. Name its encoding with encoding=."
        ) from None
    text = text if text.isascii() else re.sub("[\udc80-\udcff]", _stray_letter, text)
    text = text.rstrip("\x00\x1a").lstrip("\ufeff")
    if "\x00" in text:  # padding after a cell, but not a hole in the file
        text = re.sub(r'(?<=[^\x00-\x1f])\x00+(?=[,;|"\s])', "", text)
    if any(chr(control) in text for control in range(9)):
        raise InputError("The file is neither text nor a workbook. Save it as CSV or Excel.")
    return text


def _unicode_form(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    start = data[:2000].rstrip(b"\0")
    for offset, encoding in enumerate(("utf-16-be", "utf-16-le")):
        if start[offset::2].count(0) > len(start) / 4:
            return encoding
    text = data.decode("utf-8", "replace")
    strays = text.count("\ufffd")
    letters = strays and len(text) - len(text.encode("ascii", "ignore")) - strays
    return "utf-8" if letters >= 2 * strays else None


def _stray_letter(byte: re.Match[str]) -> str:
    """A letter that a Windows program added to a UTF-8 file."""
    return byte[0].encode("utf-8", "surrogateescape").decode("cp1252", "replace")


def _code_page(data: bytes) -> str:
    """Detectors need prose; for a few accented words, the page that spells them most plausibly is safer."""
    words = [word for word in re.findall(rb"[\w\x80-\xff]+", data[:1_000_000]) if not word.isascii()]
    sample = b" ".join(dict.fromkeys(words))[:20_000]
    latin = min(_LATIN_PAGES, key=lambda page: _oddities(sample.decode(page, "replace")))
    run = re.search(rb"[\x80-\xff]{4}", sample)
    # The second byte of a Japanese character may be ASCII, so those pages get whole lines.
    lines = b"\n".join(line for line in data[:100_000].splitlines()[:-1] if not line.isascii())
    odd = run or _oddities(sample.decode(latin, "replace"))
    if page := next((page for page in _EVERYDAY if odd and _is_everyday(lines, page)), None):
        return page
    if run:
        from charset_normalizer import from_bytes

        paired = not re.search(rb"(?<![\x80-\xff])([\x80-\xff]{2})*[\x80-\xff](?: |$)", sample)
        if match := from_bytes(sample, cp_isolation=_ALPHABETS + _SCRIPTS * paired).best():
            return match.encoding
    return latin


def _is_everyday(text: bytes, page: str) -> bool:
    """Whether text decodes in a page of two-byte characters, and nearly all of them are in daily use."""
    try:
        pairs = [code for letter in set(text.decode(page)) if len(code := letter.encode(page)) > 1]
    except UnicodeError:
        return False
    usual = sum(re.fullmatch(_EVERYDAY[page], code, re.DOTALL) is not None for code in pairs)
    # Accented Latin letters pair up too, but seldom twice running.
    in_runs = re.search(r"[^\x00-\x7f]{2}", text.decode(page)) is not None
    return usual >= max(0.9 * len(pairs), 2) and in_runs


def _oddities(text: str) -> int:
    count = 0
    for before, letter, after in zip(f" {text}", text, f"{text[1:]} ", strict=False):
        if letter.isascii():
            continue
        if letter.isalpha():
            inner_capital = letter.isupper() and before.isalpha() and (before.islower() or after.islower())
            count += inner_capital or letter in "ƒˆªºÿ"
        else:
            inside = before.isalpha() and after.isalpha() and letter not in "\u2019\u00a0\u2013"
            count += 100 if letter == "\ufffd" else inside or letter not in _USUAL_SIGNS
    return count
