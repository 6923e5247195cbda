"""Writing a file whole or not at all."""

import os
import secrets
import shutil
from pathlib import Path

from ..core.errors import InputError


def write_whole(path: str | os.PathLike[str], content: bytes | str) -> None:
    """Write bytes, or text as UTF-8. If that fails, a file already there stays as it was."""
    data = content.encode() if isinstance(content, str) else content
    target = Path(os.path.expanduser(path))
    try:
        if target.exists() and not target.is_file():
            target.write_bytes(data)  # a pipe or a device must not be replaced
        else:
            _replace(target.resolve(), data)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(
            f"{str(path)!r} cannot be written ({error.strerror or error}). Close the file if it is open, "
            "or choose another path."
        ) from error


def _replace(target: Path, data: bytes) -> None:
    if target.exists():
        target.open("r+b").close()  # renaming over it would get round its write protection
    draft = target.with_name(f".{secrets.token_hex(8)}.part")
    try:
        with draft.open("xb") as file:
            if target.exists():
                shutil.copymode(target, draft)
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
