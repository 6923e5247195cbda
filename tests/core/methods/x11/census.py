"""One specification for this package and for the Census program, as the X-11 and SEATS tests need it."""

import numpy as np

import rsvd_widgets as rw
from rsvd_widgets.core.methods.x13.program import run_program, series_block
from rsvd_widgets.core.regarima.arima import AIRLINE, order_text

MODES = {
    "additive": "add",
    "multiplicative": "mult",
    "log-additive": "logadd",
    "pseudo-additive": "pseudoadd",
}
FINAL_TABLES = ("d10", "d11", "d12", "d13")


def plain(order=AIRLINE, **settings):
    """A regARIMA model with no effects but those given."""
    return rw.RegARIMA(order, **{"trading_day": False, "easter": None, "outliers": None, **settings})


def quarterly_sums(y):
    quarters = y.resample("QS")
    return quarters.sum()[quarters.count() == 3]


def census(y, spec):
    period = 12 // ((y.index[1].month - y.index[0].month) % 12)
    start = f"{y.index[0].year}.{(y.index[0].month - 1) * period // 12 + 1}"
    return run_program(series_block(y, start, period) + spec)


def x11_spec(method, tables=FINAL_TABLES):
    lines = ["sigmalim = ({} {})".format(*method.sigma_limits), "save = (", *tables, ")"]
    if method.mode != "auto":
        lines.append(f"mode = {MODES[method.mode]}")
    if method.seasonal_filter != "auto":
        lines.append(f"seasonalma = {method.seasonal_filter.replace('3x', 's3x')}")
    if method.trend_filter != "auto":
        lines.append(f"trendma = {method.trend_filter}")
    return "x11{\n" + "\n".join(lines) + "}\n"


def model_spec(order=AIRLINE, transform="log", variables="", held=None):
    """``held`` maps every ARMA coefficient's name to its value."""
    lines = [f"transform{{function={transform}}}", f"arima{{model={order_text(order)}"]
    for side in ("AR", "MA"):
        if values := [f"{value}f" for name, value in (held or {}).items() if name.startswith(side)]:
            lines.append(f"{side.lower()}=({' '.join(values)})")
    lines += ["}", "estimate{maxiter=1500 save=est}"]
    if variables:
        lines.append(f"regression{{variables=({variables})}}")
    return "\n".join(lines) + "\n"


def seats_spec(keep_model=False, tables="s11 s12 mdc"):
    """By default the program's SEATS estimates the model again if its Ljung-Box Q is above 50."""
    return f"seats{{{'qmax=900000' if keep_model else ''} save=({tables})}}\n"


def relative_error(ours, theirs):
    return np.abs(np.asarray(ours) / theirs - 1).max()


def table_error(y, method):
    """The largest relative error in D10 to D13 without regARIMA; differences are relative to the series."""
    output, tables = census(y, x11_spec(method)), rw.adjust(y, method, regarima=None).details.tables
    errors = []
    for name in FINAL_TABLES:
        theirs = output.table(name)
        scale = y.to_numpy() if method.mode == "additive" and name in ("d10", "d13") else theirs
        errors.append(np.abs((tables[name].to_numpy() - theirs) / scale).max())
    return max(errors)


def x11_airline_error(y):
    fit = rw.adjust(y, rw.X11(), transform="log", regarima=plain())
    return relative_error(fit.seasonal, census(y, model_spec() + x11_spec(rw.X11())).table("d10"))


def seats_airline_error(y, keep_model=False):
    fit = rw.adjust(y, rw.SEATS(), transform="log", regarima=plain())
    return relative_error(fit.adjusted, census(y, model_spec() + seats_spec(keep_model)).table("s11"))
