"""Finding and reading the files that a spec or a metafile names, which may have been written on Windows."""

import codecs
import os
from pathlib import Path, PureWindowsPath

from ...core.errors import InputError

_MOST_BYTES = 5_000_000


def read_text(path: Path) -> str:
    """The text of a file, with plain line ends."""
    try:
        if path.exists() and not path.is_file():
            raise OSError(0, "it is not a file")
        with path.open("rb") as stream:
            data = stream.read(_MOST_BYTES + 1)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"{str(path)!r} cannot be opened ({reason}). Check the path.") from None
    if len(data) > _MOST_BYTES:
        raise InputError(
            f"{path.name} has over {_MOST_BYTES:,} bytes, so it is no file of X-13. Check the path."
        )
    try:
        text = data.decode(
            "utf-16" if data[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE) else "utf-8-sig"
        )
    except UnicodeDecodeError:
        text = data.decode("latin-1")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def locate(name: str, folder: Path) -> Path:
    """The file at its stated path, from this folder; or else in the folder itself, whatever its case."""
    stated = PureWindowsPath(name.strip())
    for path in (
        folder / name.strip(),
        folder.joinpath(*stated.parts[bool(stated.anchor) :]),
        folder / stated.name,
    ):
        if os.path.isfile(path):
            return path
    try:
        alike = [entry for entry in os.listdir(folder) if entry.casefold() == stated.name.casefold()]
    except OSError:
        alike = []
    if len(alike) != 1:
        raise InputError(
            f"The file {name!r} is neither at that path nor in {str(folder.absolute())!r}. Copy it there, or "
            "correct the name."
        )
    return folder / alike[0]
