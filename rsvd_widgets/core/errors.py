"""The error for bad input, and the checks that settings share."""

import math
from collections.abc import Sequence
from numbers import Integral, Real
from typing import Any, TypeGuard

import numpy as np


class InputError(ValueError):
    """The data or a setting cannot be used; the text gives the value, the requirement and the remedy."""


def is_whole(value: object) -> TypeGuard[int]:
    """Whether a value is an integer, and not a truth value."""
    return isinstance(value, Integral) and not isinstance(value, bool)


def is_number(value: object) -> TypeGuard[float]:
    """Whether a value is a finite real number, and not a truth value."""
    return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)


def is_sequence(value: object) -> TypeGuard[Sequence[Any]]:
    """Whether a value is a list, a tuple or a one-dimensional array."""
    return isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim == 1)


def require_choice(name: str, value: object, choices: Sequence[object]) -> None:
    """Refuse a value that is not one of the choices, and list them."""
    if not any(type(value) is type(choice) and value == choice for choice in choices):
        raise InputError(f"{name}={value!r} is not known. Use one of {', '.join(map(repr, choices))}.")


def require_whole(name: str, value: object, least: int) -> int:
    """Refuse anything but a whole number of at least ``least``."""
    if not is_whole(value) or value < least:
        raise InputError(f"{name}={value!r} cannot be used. Give a whole number, {least} or more.")
    return int(value)


def some_of(items: Sequence[object], most: int = 5) -> str:
    """The first few items for a message, with a count of the rest."""
    shown = ", ".join(map(str, items[:most]))
    return shown if len(items) <= most else f"{shown} and {len(items) - most} more"


def quoted(value: object) -> str:
    """A cell or a label for a message, cut short."""
    text = str(value)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def count_of(number: int, noun: str) -> str:
    """A number with its noun: ``1 pattern``, ``2 patterns``."""
    return f"{number} {noun}{'' if number == 1 else 's'}"


def explain(error: Exception) -> str:
    """An error as a sentence for the user."""
    return str(error) if isinstance(error, InputError) else f"That failed ({type(error).__name__}: {error})."
