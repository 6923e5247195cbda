"""Settings that make the automatic choices follow X-13's rules."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar, Self

from ..errors import InputError, is_number, is_whole, require_choice
from .candidates import read_candidate
from .settings import FrozenMapping, Settings
from .variables import FLOW_DAYS, LENGTHS, STOCK_DAYS

AIC_TESTS = (*FLOW_DAYS, *STOCK_DAYS, *LENGTHS, "easter", "easterstock", "user")
USUAL_START = 0.1
_LARGEST = {"maxorder": (4, 2), "maxdiff": (2, 1), "diff": (2, 1)}
_RANGES = {
    "aicdiff": (-1e6, 1e6),
    "transform_aicdiff": (-1e6, 1e6),
    "ljungboxlimit": (0, 1),
    "reducecv": (0, 1),
    "armalimit": (0, 1e6),
    "urfinal": (1, 1e6),
    "missingval": (0, 1e300),
    "tol": (1e-14, 1),
}
_LIMITS = {"fcstlim": 100, "qlim": 100, "overdiff": 1}  # from 0, with both ends


@dataclass(frozen=True, eq=False, repr=False)
class X13Rules(Settings):
    """X-13's rules for the automatic choices, for ``RegARIMA(rules=...)``. The names are the program's.

    Parameters
    ----------
    aictest : sequence of str, default ()
        Effects to keep only if they lower AICc: ``"td"``, ``"td1coef"``, ``"tdnolpyear"``,
        ``"td1nolpyear"``, ``"tdstock"``, ``"tdstock1coef"``, ``"lom"``, ``"loq"``, ``"lpyear"``,
        ``"easter"``, ``"easterstock"`` or ``"user"``. Where the model has such an effect, that one is tested.
        ``trading_day="auto"`` and ``easter="auto"`` stand for ``"td"`` and ``"easter"``.
    aicdiff, transform_aicdiff
        By how much an effect, and a log, must lower AICc.
    maxorder, maxdiff, diff
        For ``order="auto"``: the highest regular and seasonal ARMA order, the most differences, or the
        differences themselves.
    mixed, checkmu, acceptdefault
        Whether a factor may have both AR and MA terms, a constant is tested, and the airline model is kept
        if its residuals pass the Ljung-Box test.
    ljungboxlimit, reducecv, armalimit, urfinal
        The confidence at which that test fails; the share by which the critical value of outliers then
        falls; the t-value that a last coefficient needs; and the modulus under which a root is a unit root.
    initial : dict, optional
        Where the estimation of the ARMA coefficients starts, by name, if not at 0.1. A likelihood may have
        several maxima, so ``fit.spec`` records where the last estimation of a search started.
    pickmdl : bool or sequence of str, default False
        For ``order="auto"``: take the model from a list. True is the program's five. In a list of your own,
        such as ``("(0 1 1)(0 1 1)*", "(2 1 0)(0 1 1)")``, a star marks the model that gives the regression
        effects, and no forecasts, if none passes.
    method, identify
        Whether the ``"first"`` model that passes is taken, or the ``"best"``; and whether calendar effects
        and outliers are sought under the ``"first"`` model and the chosen one, or under ``"all"``.
    fcstlim, qlim, overdiff, outofsample
        What a listed model must pass: the largest average error of its forecasts of the last three years,
        and the least p-value of the Ljung-Box test, both in percent; the sum of regular MA coefficients
        that shows overdifferencing; and whether each year is left out of the estimation for its forecasts.
    missingval : float, default 1e9
        The stand-in for a gap. It counts in the test of logs against levels, so a large one favours levels.
    tol : float, default 1e-5
        The estimation stops when the log likelihood gains less.
    notes : sequence of str, default ()
        What ``read_spc`` has to say about the file. They join the notes of the fit.

    Examples
    --------
    >>> X13Rules(aictest="tdstock", maxorder=(3, 1))
    X13Rules(aictest=('tdstock',), maxorder=(3, 1))
    """

    kind: ClassVar[str] = "X13Rules"

    aictest: Sequence[str] = ()
    aicdiff: float = 0.0
    transform_aicdiff: float = -2.0
    maxorder: tuple[int, int] = (2, 1)
    maxdiff: tuple[int, int] = (2, 1)
    diff: tuple[int, int] | None = None
    mixed: bool = True
    checkmu: bool = True
    acceptdefault: bool = False
    ljungboxlimit: float = 0.95
    reducecv: float = 0.14286
    armalimit: float = 1.0
    urfinal: float = 1.05
    initial: Mapping[str, float] | None = None
    pickmdl: bool | Sequence[str] = False
    method: str = "first"
    identify: str = "first"
    fcstlim: float = 15.0
    qlim: float = 5.0
    overdiff: float = 0.9
    outofsample: bool = False
    missingval: float = 1e9
    tol: float = 1e-5
    notes: Sequence[str] = ()

    def _check(self) -> None:
        tests = self.aictest if isinstance(self.aictest, tuple) else (self.aictest,)
        for test in tests:
            require_choice("aictest", test, AIC_TESTS)
        self._set("aictest", tuple(test for test in AIC_TESTS if test in tests))
        for rivals in ((*FLOW_DAYS, *STOCK_DAYS), LENGTHS, ("easter", "easterstock")):
            if len(both := [test for test in self.aictest if test in rivals]) > 1:
                raise InputError(f"aictest has both {both[0]!r} and {both[1]!r}. Leave one out.")
        for name, largest in _LARGEST.items():
            pair = getattr(self, name)
            if (pair is not None or name != "diff") and not (
                isinstance(pair, tuple)
                and len(pair) == 2
                and all(is_whole(n) and 0 <= n <= most for n, most in zip(pair, largest, strict=True))
            ):
                raise InputError(
                    f"{name}={pair!r} cannot be used. Give a regular and a seasonal order, up to {largest}."
                )
        for name, (low, high) in _RANGES.items():
            value = getattr(self, name)
            if not is_number(value) or not low < value < high:
                raise InputError(
                    f"{name}={value!r} cannot be used. Give a number between {low:g} and {high:g}."
                )
            self._set(name, float(value))
        for name in ("mixed", "checkmu", "acceptdefault", "outofsample"):
            require_choice(name, getattr(self, name), (True, False))
        self._check_pickmdl()
        self._set("notes", tuple(map(str, self.notes if isinstance(self.notes, tuple) else (self.notes,))))
        initial = {} if self.initial is None else self.initial
        if not isinstance(initial, Mapping) or not all(
            str(name).startswith(("AR-", "MA-")) and is_number(value) for name, value in initial.items()
        ):
            raise InputError(
                f"initial={initial!r} cannot be used. Give finite numbers by name: {{'MA-Seasonal-12': 0.6}}."
            )
        unusual = {name: float(value) for name, value in initial.items() if value != USUAL_START}
        self._set("initial", FrozenMapping(unusual) or None)

    def _once_chosen(self, initial: Mapping[str, float] | None = None) -> Self:
        """The rules that still bear on the numbers when every choice is written out."""
        return type(self)(initial=initial, tol=self.tol)

    def _check_pickmdl(self) -> None:
        if not isinstance(self.pickmdl, bool):
            listed = self.pickmdl if isinstance(self.pickmdl, tuple) else (self.pickmdl,)
            self._set("pickmdl", tuple(read_candidate(str(text)).text for text in listed) or False)
        require_choice("method", self.method, ("first", "best"))
        require_choice("identify", self.identify, ("first", "all"))
        for name, most in _LIMITS.items():
            if not is_number(value := getattr(self, name)) or not 0 <= value <= most:
                raise InputError(f"{name}={value!r} cannot be used. Give a number from 0 to {most}.")
            self._set(name, float(value))
