"""Build steps of the manual, whose pages are plain Markdown that must also read well unbuilt."""

import html
import re
from pathlib import Path

from latex2mathml.converter import convert
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page

_ROOT = Path(__file__).parents[2]
_UNBUILT = re.compile(r"^The built manual fills this page.*$", re.MULTILINE)
_TEX = re.compile(r'<(span|div) class="arithmatex">\\[(\[](.*?)\\[)\]]</\1>', re.DOTALL)


def on_files(files: Files, config: MkDocsConfig) -> Files:
    """Offer the tutorials, which lie outside docs/, as downloads."""
    for path in sorted(_ROOT.glob("notebooks/*.ipynb")):
        files.append(File.generated(config, f"notebooks/{path.name}", abs_src_path=str(path)))
    return files


def on_page_markdown(markdown: str, **_: object) -> str:
    """Point the links to the tutorials at those downloads, and drop what is meant for the unbuilt pages."""
    return _UNBUILT.sub("", markdown).replace("../notebooks/", "notebooks/")


def on_page_content(content: str, page: Page, **_: object) -> str:
    """Link the pages that docstrings name, and turn TeX into MathML, which needs no script."""
    if page.file.src_uri.startswith("reference/"):
        content = re.sub(r"docs/([\w-]+)\.md", r'<a href="../\1.html">\g<0></a>', content)
    return _TEX.sub(_mathml, content)


def _mathml(match: re.Match[str]) -> str:
    return convert(html.unescape(match[2]), display="block" if match[1] == "div" else "inline")
