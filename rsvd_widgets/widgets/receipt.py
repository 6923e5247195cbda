"""The line at the top that says what was read from a file, what was left out, and what an update did."""

import ipywidgets

from ..core.errors import count_of
from .style import set_visible
from .text import Markup, joined, tag
from .workspace import Workspace


class Receipt(ipywidgets.HTML):
    """Unfolded when a file with notes opens. It stays as the user leaves it until another file is on show."""

    def __init__(self) -> None:
        super().__init__()
        self.add_class("rsvd-receipt")

    def show(self, workspace: Workspace) -> None:
        """Describe the file that the series on show came from, and what became of its project's settings."""
        summary, notes = workspace.fitter.source, workspace.fitter.file_notes
        if workspace.record and workspace.notes:
            summary, notes = workspace.notes[0], (*workspace.notes[1:], *filter(None, [summary]), *notes)
        set_visible(self, bool(summary))
        if not summary or not notes:
            self.value = tag("p", summary)
            return
        line = joined([summary, " ", tag("span", f"({count_of(len(notes), 'note')})", "rsvd-muted")])
        listed = tag("ul", joined(tag("li", note) for note in notes))
        self.value = Markup(f"<details open>{tag('summary', line)}{listed}</details>")
