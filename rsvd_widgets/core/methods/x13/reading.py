"""The Census program's output as settings, a pre-treatment and details."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...errors import InputError, some_of
from ...regarima import rules_of
from ...regarima.design import build_design
from ...regarima.edits import with_effects
from ...regarima.fitting import fit_resolved
from ...regarima.setup import CONSTANT, Scaled
from ...regarima.x13_rules.aictest import aic_tests, untested
from ...spec import RegARIMA, X13Rules
from ...spec.interventions import interventions_within, place_interventions
from ...spec.variables import LENGTHS, variables_of
from ...stages import Pretreatment
from .program import Output
from .spc import ProgramRun

_USUAL_EASTER = 8


@dataclass(frozen=True, eq=False, repr=False)
class X13Details:
    """What the Census program was given, and what it wrote.

    Attributes
    ----------
    spc
        The spec file, with the data and every regARIMA choice written out.
    tables
        The saved tables by name: ``"d8"`` and ``"d10"`` to ``"d13"``, or ``"s10"`` to ``"s13"``.
    diagnostics
        The entries of its diagnostics file, as text.
    output
        Its printed output; a web page if the program is its HTML build, as on Windows.
    """

    spc: str
    tables: dict[str, pd.Series]
    diagnostics: dict[str, str]
    output: str

    def __repr__(self) -> str:
        return f"X13Details(spc, tables[{', '.join(self.tables)}], diagnostics, output)"


def read_details(job: ProgramRun, output: Output) -> X13Details:
    """The public details of a run."""
    index, size = job.timeline.index, job.timeline.size
    names = sorted(name for name in output.files if re.fullmatch(r"[ds]\d+", name))
    tables = {name: pd.Series(output.table(name)[:size], index, name=name) for name in names}
    return X13Details(output.files["spc"], tables, output.entries(), output.files.get("out", ""))


def read_choices(job: ProgramRun, output: Output) -> ProgramRun:
    """The job with the program's automatic choices written out."""
    settings, estimates = job.regarima, output.estimates()
    assert settings is not None
    names = [name for name in estimates if re.match(r"(AO|LS|TC)\d", name)]
    found = place_interventions(interventions_within(names, job.dates), job.dates)
    log = "Log" in output.entries()["aictrans"] if job.transform == "auto" else job.transform == "log"
    tested = _tested_effects(job, settings, log, {name.lower() for name in estimates})
    settings = with_effects(
        tested,
        job.timeline,
        add=found,
        order=output.order() if settings.order == "auto" else settings.order,
        constant=CONSTANT in estimates,
        easter=tested.easter or (_USUAL_EASTER if settings.easter is True else None),
        outliers=None,
        outlier_span=None,
        critical_value=None,
        rules=settings.rules and settings.rules._once_chosen(),
    )
    if "automdl(default)" in output.entries():  # no model passed the checks of pickmdl
        settings = replace(settings, forecasts=0, backcasts=0)
    return replace(job, regarima=settings, transform="log" if log else "none")


def _tested_effects(job: ProgramRun, asked: RegARIMA, log: bool, estimated: set[str]) -> RegARIMA:
    """The settings with that form of each tested effect whose coefficients the program has estimated."""

    def names(settings: RegARIMA) -> set[str]:
        return {job.names.get(name, name).lower() for name in build_design(job.timeline, settings, log).names}

    settings = untested(asked)
    for test in aic_tests(job.timeline, replace(asked, rules=asked.rules or X13Rules()), log).values():
        without, *forms = (test.applied(settings, form) for form in test.forms)
        settings = next((form for form in forms if names(form) - names(without) <= estimated), without)
    # A length of the month can outlast the test of a trading-day effect.
    lengths = [each.text for each in variables_of(asked.variables) if each.kind in LENGTHS]
    longer = replace(settings, variables=(*settings.variables, *lengths))
    return longer if names(longer) <= estimated else settings


def read_pretreatment(job: ProgramRun, output: Output) -> Pretreatment:
    """The effects and forecasts at the program's own estimates."""
    settings, log = job.regarima, job.transform == "log"
    if settings is None:
        return Pretreatment.untreated(job.values, log)
    ours = {theirs.lower(): name for name, theirs in job.names.items()}
    estimates = {ours.get(name.lower(), name): pair for name, pair in output.estimates().items()}
    estimates = {name: (value, np.nan) for name, value in (settings.parameters or {}).items()} | estimates
    held = replace(settings, parameters={name: value for name, (value, _) in estimates.items()})
    treated = fit_resolved(
        Scaled.of(job.values, job.timeline, log, settings, rules_of(settings).estimator), held
    )
    assert treated.fit is not None
    if passed_over := [name for name in treated.fit.params.index if name not in estimates]:
        # Its tables would lack effects for which the fit shows a coefficient.
        raise InputError(
            f"The Census program left {some_of(passed_over)} out of the model. Leave that out too, or use "
            "X11() or SEATS()."
        )
    statistics = dict(
        line.split() for line in output.files["lks"].lower().splitlines() if len(line.split()) == 2
    )
    errors = [estimates[name][1] for name in treated.fit.params.index]
    fit = replace(
        treated.fit,
        stderr=pd.Series(errors, treated.fit.params.index, float),
        variance=float(statistics.get("var", "nan")),
        aicc=float(statistics.get("aicc", "nan")),
        bic=float(statistics.get("bic", "nan")),
    )
    return replace(treated, settings=settings, fit=fit)
