"""Seeded spec files that combine the accepted arguments, and how each fares against the Census program."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

import rsvd_widgets as rw
from rsvd_widgets.core.methods.x13.program import MISSING_CODE, number_list

WITHIN = 5e-4
FILTERS = ["s3x1", "s3x3", "s3x5", "s3x9", "s3x15", "stable", "msr", "x11default"]
REGULAR = ["(0 1 1)"] * 4 + ["(1 1 0)", "(2 1 0)", "(0 1 2)", "(1 1 1)", "(3 1 0)", "(0 2 2)", "(0 1 0)"]
REGULAR += ["(1 0 0)", "(2 0 0)", "(0 1 [1 3])", "([2] 1 1)"]
SEASONAL = ["(0 1 1)"] * 8 + ["(1 1 0)", "(0 1 0)", "(1 0 0)", "(1 0 1)", "(0 1 2)"]
MODEL_FILES = {
    "seasonal.mdl": "(0 1 1)(0 1 1) X\n(1 1 0)(0 1 1) *\n(2 1 0)(1 1 0) X\n(0 1 [1 3])(0 1 1)\n",
    "unstarred.mdl": "(2 1 0)(0 1 1) X\n(0 1 1)(0 1 1) X\n(0 1 2)(0 1 1)\n",
    "regular.mdl": "(0 1 1) *\n(2 1 0) X\n(0 1 2)\n",
}
_CAUTION = re.compile(r"Census program.*numbers (may|will) differ", re.DOTALL)


class Case(NamedTuple):
    """A series, and the arguments of each spec. A list stands for a list in brackets."""

    y: pd.Series
    specs: dict

    def written(self, folder):
        """The spec file, with the files of models beside it."""
        period, first = period_of(self.y), self.y.index[0]
        series = {"start": f"{first.year}.{(first.month - 1) * period // 12 + 1}", "period": period}
        series |= self.specs["series"] | {"data": number_list(self.y.fillna(MISSING_CODE).to_numpy(float))}
        for name, models in MODEL_FILES.items():
            (folder / name).write_text(models)
        (path := folder / "case.spc").write_text(spec_text(self.specs | {"series": series}))
        return path


def spec_text(specs):
    def value(given):
        return "(" + "\n ".join(map(str, given)) + ")" if isinstance(given, list) else given

    return "".join(
        name + "{" + "\n ".join(f"{key}={value(given)}" for key, given in arguments.items()) + "}\n"
        for name, arguments in specs.items()
    )


def period_of(y):
    return 12 // ((y.index[1].month - y.index[0].month) % 12)


def bundled_series():
    monthly = [rw.datasets.load(name) for name in ("airline", "couriers", "us_electricity")]
    industries = [y for _, y in rw.datasets.load("us_employment").items()]
    return [*monthly * 3, *industries, rw.datasets.load("uk_gas")]


class Comparison(NamedTuple):
    """The largest relative difference, which is None after a refusal, and the notes that warn of one."""

    difference: float | None
    cautions: list[str]

    @property
    def outcome(self):
        if self.difference is None:
            return "refused"
        return "agrees" if self.difference < WITHIN else "noted" if self.cautions else "silent"


def compared(path):
    """A spec file here and in the program; None if the program gives no adjusted series."""
    try:
        tables = rw.run_spc(path, time_limit=10).tables
    except rw.InputError:
        return None
    if (theirs := adjusted_of(tables)) is None:
        return None
    try:
        fit = rw.adjust(rw.read_series(path), spec=rw.read_spc(path))
    except rw.InputError:
        return Comparison(None, [])
    return Comparison(difference(fit, theirs), cautions(fit))


def adjusted_of(tables):
    return next((tables[name] for name in ("saa", "d11", "s11") if name in tables), None)


def difference(fit, theirs):
    """The largest relative difference at an observed value."""
    return float((fit.adjusted / theirs.loc[fit.adjusted.index] - 1).abs().max())


def cautions(fit):
    """The notes which say that the program's numbers may differ."""
    return [note for note in fit.notes if _CAUTION.search(note)]


def combination(seed, series):
    """A stretch of one of the series, under a random spec."""
    return _Draw(seed, series).case()


class _Draw:
    def __init__(self, seed, series):
        self.random = np.random.default_rng(seed)
        y = self.one(series).dropna().astype(float)
        if period_of(y) == 12 and self.chance(0.25):
            y = y.resample("QS").sum().iloc[1:-1]
        self.period = period_of(y)
        size = min(self.whole(7 * self.period, 20 * self.period), len(y))
        self.y = y.iloc[self.whole(0, len(y) - size) :].iloc[:size].copy()
        self.scale = self.one(["log"] * 5 + ["none"] * 2 + ["auto"] * 3 + [None])
        self.model = self.one(["arima"] * 5 + ["automdl"] * 3 + ["pickmdl"] * 2)
        self.fixed_seasonal = self.chance(0.15)

    def case(self):
        specs = {"series": self.series(), "transform": self.transform()}
        if self.chance(0.96):
            specs |= {"regression": self.regression(), self.model: getattr(self, self.model)()}
            specs |= {"outlier": self.outlier()} if self.chance(0.55) else {}
            specs |= {"forecast": self.forecast()} if self.chance(0.3) else {}
            specs |= {"estimate": self.estimate()} if self.chance(0.1) else {}
            if self.chance(0.08):
                self.y.iloc[self.random.integers(len(self.y), size=self.whole(1, 3))] = np.nan
        specs |= (
            {"seats": self.seats()} if "regression" in specs and self.chance(0.3) else {"x11": self.x11()}
        )
        if "x11" in specs and not self.scale and (specs.get("regression") or "outlier" in specs):
            specs["x11"]["mode"] = "add"  # effects in levels are not taken out before factors
        specs |= {"force": self.force()} if self.chance(0.12) else {}
        return Case(self.y, specs)

    def chance(self, share):
        return self.random.random() < share

    def one(self, choices):
        return choices[self.random.integers(len(choices))]

    def whole(self, least, most):
        return int(self.random.integers(least, most + 1))

    def some(self, share, **choices):
        """Each argument with this chance, at one of its values."""
        return {name: self.one(values) for name, values in choices.items() if self.chance(share)}

    def date(self, position):
        stamp = self.y.index[position]
        return f"{stamp.year}.{(stamp.month - 1) * self.period // 12 + 1}"

    def middle(self):
        return self.date(self.whole(len(self.y) // 3, 2 * len(self.y) // 3))

    def span(self, least, most):
        first, last = self.date(self.whole(least, most)), self.date(-1 - self.whole(least, most))
        return self.one([f"({first},)", f"(,{last})", f"({first},{last})"])

    def numbers(self, centre, spread, width=1):
        """Values that reach past the longest forecast."""
        values = self.random.normal(centre, spread, (len(self.y) + 6 * self.period) * width)
        return number_list(values.round(3))

    def series(self):
        model_span = self.one([self.span(self.period, 2 * self.period), f"(,0.{self.whole(1, self.period)})"])
        spans = self.some(0.12, span=[self.span(0, self.period)], modelspan=[model_span])
        return spans | self.some(0.05, type=["flow", "stock"]) | self.some(0.2, missingval=[1000])

    def transform(self):
        arguments = {"function": self.scale} if self.scale else {}
        if self.scale == "auto":
            return arguments | self.some(0.15, aicdiff=[0, -10, 5])
        if self.chance(0.1):
            centre, spread, mode = (
                self.one([(100, 2, "percent"), (1, 0.02, "ratio")])
                if self.scale == "log"
                else (0, round(self.y.mean() / 50), "diff")
            )
            arguments |= {"data": self.numbers(centre, spread), "mode": mode}
            arguments |= self.some(0.6, type=["permanent", "temporary"])
        length = "lom" if self.period == 12 else "loq"
        return arguments | self.some(0.12 * (self.scale == "log"), adjust=[length, "lpyear"])

    def regression(self):
        variables, tests = self.calendar()
        variables += ["const"] * self.chance(0.15)
        if self.fixed_seasonal:
            waves = ["sincos[1,2]", "sincos[1,2,3,4,5,6]", "sincos[4,5]"][: 3 if self.period == 12 else 1]
            variables.append(self.one(["seasonal", "seasonal", f"seasonal/{self.middle()}/", *waves]))
        elif self.chance(0.03):
            variables.append(f"seasonal/{self.middle()}//")
        shifts = [self.intervention() for _ in range(self.one([0, 0, 0, 1, 1, 2, 3]))]
        arguments = {}
        if self.scale != "auto" and variables + shifts and self.chance(0.25):
            variables, shifts = (
                [word for word in words if self.width(word)] for words in (variables, shifts)
            )
            size = 0.05 if self.scale == "log" else round(self.y.mean() / 20)
            arguments["b"] = [
                value
                for word in variables + shifts
                for value in [self.one([f"{size}f", f"{-size / 5}f", "0.1"])] * self.width(word)
            ]
        elif self.chance(0.12):
            kinds = ["user", "ao", "ls", "so", "seasonal", "holiday", "td", "lpyear"]
            arguments |= {"user": ["u", "v"], "data": self.numbers(0.2, 1, 2)}
            arguments |= self.some(0.7, usertype=[self.one(kinds), [self.one(kinds), self.one(kinds)]])
            arguments |= self.some(0.2, centeruser=["mean", "seasonal"])
            tests += ["user"] * self.chance(0.3)
        lists = {"variables": variables + shifts, "aictest": tests}
        arguments |= self.some(0.15 * bool(tests), aicdiff=[-3, 2, 5])
        return {name: words for name, words in (lists | arguments).items() if words}

    def width(self, word):
        """How many coefficients a variable has; 0 for those that are left out beside ``b``."""
        if re.search("/|aos|lss|sincos", word):
            return 0
        kind, leap = word.partition("[")[0], self.scale != "log"
        widths = {"td": 6 + leap, "td1coef": 1 + leap, "tdnolpyear": 6, "tdstock": 6}
        return self.period - 1 if kind == "seasonal" else widths.get(kind, 1)

    def calendar(self):
        """The calendar's variables and tests."""
        monthly, variables, tests = self.period == 12, [], []
        flows, length = ["td", "td1coef", "tdnolpyear", "td1nolpyear"], "lom" if monthly else "loq"
        stocks = ["tdstock[31]", "tdstock[15]", "tdstock1coef[31]"] * monthly
        days = self.one(["td"] * 5 + flows + stocks)
        if self.chance(0.4):
            date = self.middle()
            regimes = [[f"{days}/{date}/"], [f"{days}/{date}//"], [f"{days}//{date}/"]]
            variables += self.one([[days]] * 16 + regimes + [[days, regime[0]] for regime in regimes[1:]])
        if self.chance(0.4):
            tests.append(self.one(["td", days.partition("[")[0]]))
        if days not in flows[:2] and self.chance(0.4):
            self.one([variables, tests]).append(self.one([length, "lpyear"]))
        if self.chance(0.25):
            kind = self.one(["easter"] * 4 + ["easterstock", "sceaster"])
            variables += [f"{kind}[{days}]" for days in self.one([[1], [8], [8], [15], [3, 10]])]
        if self.chance(0.35):
            tests.append(self.one(["easter"] * 6 + ["easterstock"]))
        variables += [word for word in ("labor[8]", "thank[1]") if monthly and self.chance(0.04)]
        return variables, tests

    def intervention(self):
        kind = self.one(["ao", "ls", "tc"] * 3 + ["so", "rp", "tl", "qi", "qd", "aos", "lss"])
        start = self.whole(0, len(self.y) - 1)
        if kind in ("ao", "ls", "tc", "so"):
            return kind + self.date(start)
        return f"{kind}{self.date(start)}-{self.date(min(start + self.whole(1, 5), len(self.y) - 1))}"

    def arima(self):
        regular = self.one(REGULAR)
        seasonal = self.one(["", "", "(1 0 0)", "(0 0 1)"] if self.fixed_seasonal else SEASONAL)
        starts = ["(0.3f,)", "(,0.6f)", "(0.4f 0.5f)", "(0.5 0.5)"]
        return {"model": regular + seasonal} | self.some(0.25 * (regular == seasonal), ma=starts)

    def automdl(self):
        return self.some(
            0.08,
            maxorder=["(3 1)", "(1 1)", "(2 2)", "(4,)"],
            maxdiff=["(1 1)", "(1 0)"],
            diff=["(1 0)"] if self.fixed_seasonal else ["(1 1)", "(1 0)", "(0 1)"],
            mixed=["no"],
            checkmu=["no"],
            acceptdefault=["yes"],
            ljungboxlimit=[0.9, 0.99],
            reducecv=[0.1, 0.25],
            armalimit=[0.5, 1.5],
            urfinal=[1.02, 1.1],
        )

    def pickmdl(self):
        files = ["regular.mdl"] if self.fixed_seasonal else ["seasonal.mdl", "unstarred.mdl"]
        return self.some(
            0.3,
            method=["best", "best", "first"],
            file=[f'"{name}"' for name in files],
            fcstlim=[2, 5, 20],
            bcstlim=[1, 20],
            qlim=[0, 1, 10],
            overdiff=[0.5, 0.99],
            identify=["all", "all", "first"],
            outofsample=["yes", "yes", "no"],
            mode=["fcst", "both"],
        )

    def outlier(self):
        return self.some(
            0.25,
            types=["all", "all", "ao", "ls", ["ao", "tc"], ["ls", "tc"], "none"],
            critical=[3, 3.5, 4.5, "(3.2,4,3.6)"],
            span=[self.span(2 * self.period, 3 * self.period)],
        ) | self.some(0.05, tcrate=[0.5, 0.9], lsrun=[3])

    def forecast(self):
        period = self.period
        lead = self.some(0.7, maxlead=[0, 3, period, 2 * period, 5 * period])
        return lead | self.some(0.3, maxback=[2, period, 3 * period]) | self.some(0.1, exclude=[2, period])

    def estimate(self):
        limits = self.some(0.4, tol=[1e-2, 1e-4, 1e-7], maxiter=[100, 500, 3000], outofsample=["yes"])
        return limits | self.some(0.15, exact=["arma", "ma"])

    def seats(self):
        return self.some(0.2, noadmiss=["yes", "no"], appendfcst=["yes"], finite=["yes"], hpcycle=["no"])

    def x11(self):
        modes = {"log": ["mult", "logadd"], "none": ["add"], "auto": [], None: ["add", "mult", "pseudoadd"]}
        by_season = [self.one(FILTERS[:6]) for _ in range(self.period)]
        arguments = self.some(0.3, seasonalma=[*FILTERS, by_season])
        arguments |= self.some(0.3 * (self.scale != "auto"), mode=modes[self.scale])
        arguments |= self.some(
            0.12,
            trendma=[9, 13, 17, 23] if self.period == 12 else [5, 7, 9],
            sigmalim=["(1.8 2.8)", "(,3.5)", "(1.2 2)"],
            calendarsigma=["all", "signif", "select"],
            appendfcst=["yes"],
        )
        if arguments.get("calendarsigma") == "select":
            arguments["sigmavec"] = ["jan", "dec"] if self.period == 12 else ["q1"]
        return arguments | self.some(0.04, final=["user"])

    def force(self):
        return self.some(
            0.35,
            type=["denton", "regress", "regress", "none"],
            target=["original", "calendaradj"],
            rho=[0.5, 0.8, 0.95],
            start=["apr", "october"] if self.period == 12 else ["q2", "q4"],
            usefcst=["yes", "no"],
            mode=["ratio", "diff"],
            **{"lambda": [0, 0.5, 1]},
        )
