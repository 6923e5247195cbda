"""Opening JupyterLab on a new notebook that holds the explorer."""

import itertools
import json
import os
import sys
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from .core.errors import InputError


def open_lab(code_in: Callable[[Path], str], options: Sequence[str]) -> None:
    """Run JupyterLab until it is stopped. ``code_in`` gives the cell for a notebook in some folder."""
    # The kernel must be this interpreter, even if its environment is not activated.
    os.environ["PATH"] = os.pathsep.join(
        [str(Path(sys.executable).parent), os.environ.get("PATH", os.defpath)]
    )
    os.environ["JUPYTER_PREFER_ENV_PATH"] = "1"
    from jupyter_server.utils import url_path_join
    from jupyterlab.labapp import LabApp

    server = LabApp.initialize_server(argv=list(options))
    server.allow_root = True
    folder = Path(server.root_dir)
    code = code_in(folder)
    name = write_notebook(folder, code).name
    server.default_url = url_path_join(server.base_url, "lab/tree", name)
    # The extension runs this one cell. No notebook or URL can set the page's configuration.
    start = {"path": name, "code": code}
    server.web_app.settings.setdefault("page_config_data", {})["rsvdWidgetsStart"] = start
    server.start()


def explorer_code(file: str | None, folder: Path, arguments: Mapping[str, object]) -> str:
    """The cell that opens the explorer on a file, read with some arguments, from a notebook in ``folder``."""
    given, stem = [], "seasonal-adjustment"
    if file is not None:
        named = Path(os.path.expanduser(file))
        path, folder, stem = named.parent.resolve() / named.name, folder.resolve(), named.stem
        given.append(_literal((path.relative_to(folder) if path.is_relative_to(folder) else path).as_posix()))
    given += [
        f"{name}={_literal(value)}" for name, value in {**arguments, "project": f"{stem}.rsvd.json"}.items()
    ]
    return f"import rsvd_widgets as rw\nex = rw.explore({', '.join(given)})\nex"


def write_notebook(folder: Path, code: str) -> Path:
    """Write a notebook of one cell under a name that is free, or find the same one, still untouched."""
    cell: dict[str, object] = {
        "id": "explorer",
        "cell_type": "code",
        "metadata": {},
        "execution_count": None,
        "outputs": [],
    }
    notebook = {
        "cells": [cell | {"source": code.splitlines(keepends=True)}],
        "metadata": {"kernelspec": {"name": "python3", "display_name": "Python 3", "language": "python"}},
        "nbformat": 4,
        "nbformat_minor": 5,
    }
    content = json.dumps(notebook, indent=1).encode()
    for number in itertools.count(1):
        path = folder / f"seasonal-adjustment{'' if number == 1 else f'-{number}'}.ipynb"
        try:
            if not os.path.lexists(path):
                with path.open("xb") as file:
                    file.write(content)
            elif not (
                path.is_file() and path.stat().st_size == len(content) and path.read_bytes() == content
            ):
                continue
        except OSError as error:
            raise InputError(
                f"No notebook can be written in {folder} ({error.strerror}). Start from a folder of your own."
            ) from None
        break
    return path


def _literal(value: object) -> str:
    plain = isinstance(value, str) and value.isprintable()
    return json.dumps(value, ensure_ascii=False) if plain else repr(value)
