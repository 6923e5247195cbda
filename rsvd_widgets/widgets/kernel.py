"""Where the explorer runs: in a script, in a notebook that is run as a whole, or in front of a user."""

from collections.abc import Callable
from typing import Any

from IPython import get_ipython


def in_kernel() -> bool:
    """Whether a browser may be sending messages."""
    return hasattr(get_ipython(), "kernel")


def attended() -> bool:
    """Whether a user has run the cell. Nbconvert, papermill and Voila run it without allowing input."""
    parent = getattr(get_ipython(), "parent_header", None) or {}
    return in_kernel() and bool(parent.get("content", {}).get("allow_stdin"))


def variable_where(matches: Callable[[Any], bool]) -> str | None:
    """The name of a variable of the notebook; rather the user's own than one of IPython's, such as ``_1``."""
    variables = dict(getattr(get_ipython(), "user_ns", {}))
    names = [name for name, value in variables.items() if name.strip("_") and matches(value)]
    return min(names, key=lambda name: name.startswith("_"), default=None)
