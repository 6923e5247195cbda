"""The "Help" section: the first steps, and the way to the tutorials and the manual."""

import shutil
from html import escape
from pathlib import Path

import ipywidgets

from ..session import Session
from ..text import Markup, joined, safe, tag
from ..workspace import Workspace
from .group import Group, button

_FOLDER = "rsvd-widgets-help"
_STEPS = (
    "Slide the window: to the left the seasonal follows every year, to the right it is fixed. The status "
    "line warns at either end.",
    "Hover over a label or a chart's title for what it means.",
)
_PAGES = {
    "Tutorials": "notebooks/1-first-steps.ipynb",
    "Manual": "docs/index.md",
    "Glossary": "docs/glossary.md",
}


class HelpControls(Group):
    """Jupyter opens only files in its own folders, so the pages are first copied beside the notebook."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._links = ipywidgets.HTML().add_class("rsvd-links").add_class("rsvd-report")
        fetch = button("Get tutorials and manual", f"Copy them to the folder {_FOLDER}", self._fetch)
        steps = ipywidgets.HTML(joined(tag("p", step) for step in _STEPS)).add_class("rsvd-report")
        self.children = [steps, fetch.add_class("rsvd-fetch"), self._links]

    def show(self, workspace: Workspace) -> None:
        """Nothing here depends on the series."""

    def _fetch(self) -> None:
        package = Path(__file__).parents[2]
        origin = package / "help" if (package / "help").is_dir() else package.parent  # a wheel, or a checkout
        try:
            for source in (*origin.glob("notebooks/*.ipynb"), *origin.glob("docs/**/*.*")):
                target = Path(_FOLDER, source.relative_to(origin))
                if source.suffix in (".ipynb", ".md", ".png", ".gif") and not target.exists():
                    target.parent.mkdir(parents=True, exist_ok=True)
                    shutil.copyfile(source, target)
        except OSError as error:
            self._links.value = safe(f"They cannot be copied here ({error.strerror}). They are in {origin}.")
            return
        links = (
            Markup(f'<a tabindex="0" role="link" data-rsvd-open="{_FOLDER}/{escape(page)}">{title}</a>')
            for title, page in _PAGES.items()
        )
        self._links.value = joined([tag("p", joined(links, ", ")), tag("p", f"In {_FOLDER}/", "rsvd-muted")])
