"""A whole spec file as a ``Spec``. What only prints, saves or diagnoses is passed over."""

from pathlib import Path

from ...core.methods.x11 import X11
from ...core.spec import Spec
from .data import period_of
from .method import force_of, method_of
from .model import regarima_of
from .syntax import SpecFile, as_number

_DIAGNOSTIC_SPECS = ("check", "history", "identify", "metadata", "slidingspans", "spectrum")
_LACKING_SPECS = ("composite", "x11regression")
_EVERYWHERE = "print save savelog title name appendfcst appendbcst decimals precision saveprecision"
# Arguments that have no bearing on the settings; those of the series' data are read with the data.
_PASSED_OVER = {
    "series": "data file format start missingcode missingval divpower trimzero modelspan comptype compwt "
    "spectrumstart diffspectrum spectrumtype maxspecar peakwidth",
    "transform": "format",
    "regression": "format start",
    "arima": "",
    "automdl": "fcstlim",
    "pickmdl": "mode bcstlim",  # the program reads these two, and does nothing by them
    "estimate": "maxiter maxnliter outofsample",
    "outlier": "lsrun almost",
    "forecast": "probability exclude",  # beside an adjustment, the program excludes nothing
    "x11": "print1stpass sigmavec spectrumaxis",
    "seats": "out tabtables printphtrf finite hpcycle hplan hprmls hptarget noadmiss maxit epsiv",
    "force": "mode indforce",
}
# Arguments that are carried out at the program's default alone.
_ONLY = {
    "series": {"yr2000": "yes"},
    "transform": {"constant": 0},
    "regression": {"eastermeans": "yes", "chi2test": "no", "testalleaster": "no", "trendtc": "no"},
    "automdl": {
        "balanced": "no",
        "exactdiff": "first",
        "hrinitial": "no",
        "rejectfcst": "no",
        "seasonaloverdiff": "no",
        "noautooutlier": "same",
        "cancel": 0.1,
        "ub2": 0.88,
    },
    "estimate": {"parms": "estimated"},
    "outlier": {"method": "addone", "defaultcritical": "corrected", "criticalalpha": 0.05},
    "forecast": {"lognormal": "no"},
    "x11": {
        "type": "sa",
        "excludefcst": "no",
        "true7term": "no",
        "sfshort": "no",
        "keepholiday": "no",
        "centerseasonal": "no",
        "shrink": "none",
    },
    "seats": {"qmax": 50, "rmod": 0.5, "xl": 0.99, "epsphi": 2, "statseas": "no", "bias": 1},
    "force": {"round": "no"},
}


def spec_of(file: SpecFile, data_file: Path | None = None) -> Spec:
    """The settings of a spec file. ``data_file`` stands for its series, as under a data metafile."""
    for name, block in file.blocks.items():
        if name in _LACKING_SPECS:
            block.lacks(f"The spec {name}")
        if name not in (*_PASSED_OVER, *_DIAGNOSTIC_SPECS):
            block.refuse(f"{name!r} is no spec of X-13. Correct the name, or leave the spec out.")
    period, (method, transform), span = period_of(file), method_of(file), file["series"].get("span")
    regarima = regarima_of(file, transform, data_file)
    with file["x11"].blamed():
        if regarima and isinstance(method, X11):
            method._transform_for_mode(transform, regarima)
    frequency = "monthly" if period == 12 else "quarterly"
    dates = span.span(period) if span else None
    spec = Spec(method, period, transform, regarima, frequency, dates, force_of(file))
    _refuse_the_rest(file)
    return spec


def _refuse_the_rest(file: SpecFile) -> None:
    for name in filter(file.__contains__, _PASSED_OVER):
        block, harmless = file[name], f"{_EVERYWHERE} {_PASSED_OVER[name]}".split()
        for argument in block.arguments.values():
            if (
                argument.name not in block.asked
                and argument.name not in harmless
                and block.get(argument.name)
            ):
                word = " ".join(argument.words())
                usual = _ONLY.get(name, {}).get(argument.name, "")  # type: ignore[attr-defined]
                if usual not in (word, as_number(word)):
                    argument.unavailable()
