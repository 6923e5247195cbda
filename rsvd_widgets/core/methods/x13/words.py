"""The program's words for our settings, which the writer and the reader of spec files share."""

X11_MODES = {
    "additive": "add",
    "multiplicative": "mult",
    "log-additive": "logadd",
    "pseudo-additive": "pseudoadd",
}
X11_DEFAULT = ("3x3", "3x5", "3x5")  # the filter of each stage under seasonalma=x11default
AUTOMDL_RULES = (
    *("maxorder", "maxdiff", "diff", "mixed", "checkmu", "acceptdefault"),
    *("ljungboxlimit", "reducecv", "armalimit", "urfinal"),
)
PICKMDL_RULES = ("method", "identify", "fcstlim", "qlim", "overdiff", "outofsample")
FORCE_METHODS = {"regression": "regress", "denton": "denton"}
FORCE_TARGETS = {"observed": "original", "calendar-adjusted": "calendaradj"}


def filter_word(name: str) -> str:
    """A seasonal filter as ``seasonalma`` takes it."""
    return {"auto": "msr", "stable": "stable"}.get(name, f"s{name}")
