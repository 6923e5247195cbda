"""X-13's notation for the models among which ``pickmdl`` chooses: ``"(0 1 [1 3])(0 1 1)*"``."""

import re
from functools import cache
from typing import Any, NamedTuple

from ..errors import InputError

LARGEST_X13_ORDER = ((36, 2, 36), (2, 1, 2))
_LAGS = r"(\d{1,2}|\[\d{1,2}(?:[ ,]+\d{1,2})*\])"
_FACTOR = rf"\( *{_LAGS}[ ,]+(\d)[ ,]+{_LAGS} *\) *"
_NOTATION = re.compile(rf" *{_FACTOR}(?:{_FACTOR})?(\*?) *", re.ASCII)

Factor = tuple[tuple[int, ...], int, tuple[int, ...]]  # the AR lags, the differences, the MA lags


class Candidate(NamedTuple):
    """A regular and a seasonal factor. The ``default``, with a star, serves if no model is accepted."""

    regular: Factor
    seasonal: Factor
    default: bool = False

    @property
    def order(self) -> Any:
        """With the highest lag of each part."""
        return tuple((max(ar, default=0), d, max(ma, default=0)) for ar, d, ma in self[:2])

    @property
    def text(self) -> str:
        """In X-13's notation."""
        factors = (f"({_written(ar)} {d} {_written(ma)})" for ar, d, ma in self[:2])
        return "".join(factors) + "*" * self.default

    def missing_lags(self, period: int) -> dict[str, float]:
        """The coefficients that are held at 0, by name."""
        return {
            f"{part}-{kind}-{lag * step:02}": 0.0
            for kind, step, (ar, _, ma) in (
                ("Nonseasonal", 1, self.regular),
                ("Seasonal", period, self.seasonal),
            )
            for part, lags in (("AR", ar), ("MA", ma))
            for lag in range(1, max(lags, default=0))
            if lag not in lags
        }


@cache
def read_candidate(text: str) -> Candidate:
    """The model that a text stands for."""
    if match := _NOTATION.fullmatch(text):
        p, d, q, seasonal_p, seasonal_d, seasonal_q = (part or "0" for part in match.groups()[:6])
        seasonal = _lags(seasonal_p), int(seasonal_d), _lags(seasonal_q)
        candidate = Candidate((_lags(p), int(d), _lags(q)), seasonal, bool(match[7]))
        limits = zip(sum(candidate.order, ()), sum(LARGEST_X13_ORDER, ()), strict=True)
        if all(order <= most for order, most in limits):
            return candidate
    raise InputError(
        f"The model {text!r} cannot be used. Write it as '(0 1 1)(0 1 1)' or '(0 1 [1 3])', with orders up "
        f"to {LARGEST_X13_ORDER}, and with a star after the default one."
    )


def _lags(text: str) -> tuple[int, ...]:
    if text.startswith("["):
        return tuple(sorted({int(lag) for lag in re.findall(r"\d+", text)} - {0}))
    return tuple(range(1, int(text) + 1))


def _written(lags: tuple[int, ...]) -> str:
    return str(len(lags)) if len(lags) == max(lags, default=0) else f"[{' '.join(map(str, lags))}]"
