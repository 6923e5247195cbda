"""The status line."""

import ipywidgets

from ..core.errors import count_of, explain, some_of
from ..core.result import Adjustment
from .pretreatment import outliers_of
from .session import Session
from .style import set_visible
from .text import Markup, explained, graded, joined, tag
from .workspace import Workspace

_DOT = ' <span class="rsvd-muted">\N{MIDDLE DOT}</span> '


class StatusLine(ipywidgets.HBox):
    """The verdict and the main choices, or why the last change was refused; and a button to cancel one."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._text = ipywidgets.HTML().add_class("rsvd-grow")
        self._cancel = ipywidgets.Button(description="Cancel", tooltip="Stop, and keep what is on show (Esc)")
        self._cancel.add_class("rsvd-cancel").add_class("rsvd-compact").on_click(lambda _: session.cancel())
        super().__init__([self._text, self._cancel])
        self.add_class("rsvd-status")

    def show_busy(self) -> None:
        """Say so if work is under way."""
        set_visible(self._cancel, self._session.busy)
        if self._session.busy:
            self._text.value = tag("span", "Working\N{HORIZONTAL ELLIPSIS}", "rsvd-muted")

    def refresh(self) -> None:
        """Describe the result on show."""
        session = self._session
        if session.error:
            self._text.value = tag("span", graded("fail", explained(session.error)), "rsvd-error")
        elif session.scene.remark:
            self._text.value = tag("span", graded("caution", session.scene.remark), "rsvd-remarked")
        elif session.ready:
            workspace = session.workspace
            parts = [_verdict(workspace), *describe_choices(workspace), _popover(workspace)]
            self._text.value = joined(parts, _DOT)


def describe_choices(workspace: Workspace) -> list[str]:
    """The scale, patterns, breaks and outliers of the fit, a few words each."""
    fit = workspace.fit
    parts = [scale_words(fit)]
    if not fit.spec.method._adjusts:
        parts.append("not seasonal, so not adjusted")
    elif workspace.has_patterns:
        rank = workspace.details.rank
        parts.append("moving seasonal" if _moves(workspace) else "fixed seasonal")
        if rank:
            parts.append(count_of(rank, "pattern"))
        if dates := break_names(workspace):
            parts.append(f"break{'s' * (len(dates) > 1)} in {some_of(dates, 2)}")
    if fit.spec.regarima:
        count = len(outliers_of(workspace))
        parts.append(count_of(count, "outlier") if count else "no outliers")
    return parts


def scale_words(fit: Adjustment) -> str:
    """The scale of a fit in a word or two."""
    return fit.spec.transform if fit.spec.transform in ("log", "pseudo-additive") else "no log"


def break_names(workspace: Workspace) -> list[str]:
    """The years or dates of the chosen cycle's breaks, in order."""
    return [
        workspace.cycle.row_name(row).removesuffix(" 00:00")
        for row in sorted(set(filter(None, workspace.break_rows)))
    ]


def _moves(workspace: Workspace) -> bool:
    parts = workspace.details.parts
    moving = any(
        parts[name].abs().max() > 1e-6 * parts["fixed"].abs().max() for name in parts.columns.drop("fixed")
    )
    return moving and (workspace.details.window != "fixed" or workspace.pattern_settings.smoothing != "auto")


def _verdict(workspace: Workspace) -> Markup:
    try:
        diagnosis = workspace.diagnosis
    except Exception as error:
        return tag("b", "No verdict", hint=explain(error))
    return tag("b", graded(diagnosis.grade, diagnosis.verdict), hint="\n".join(diagnosis.reasons))


def _popover(workspace: Workspace) -> Markup:
    fit, read = workspace.fit, (*workspace.fitter.file_notes, *workspace.notes)
    label = count_of(len(fit.notes) + len(read), "note") if fit.notes or read else "summary"
    lines = joined(tag("li", line) for line in [*fit.summary().splitlines(), *(f"Note: {n}" for n in read)])
    return tag("details", joined([tag("summary", label), tag("ul", lines, "rsvd-popover")]))
