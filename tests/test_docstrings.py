"""The examples and the types that the reference shows."""

import doctest
import inspect
import pkgutil
import re
from importlib import import_module
from pathlib import Path

import pytest

import rsvd_widgets as rw

ROOT = Path(rw.__file__).parent
MODULES = [
    ".".join(path.relative_to(ROOT.parent).with_suffix("").parts).removesuffix(".__init__")
    for path in sorted(ROOT.rglob("*.py"))
    if ">>> " in path.read_text(encoding="utf-8")
]


@pytest.mark.parametrize("module", MODULES)
def test_the_examples_give_what_they_show(module):
    outcome = doctest.testmod(import_module(module))
    assert outcome.attempted
    assert not outcome.failed


def test_no_public_member_of_a_documented_class_is_untyped():
    pages = "".join(page.read_text() for page in (ROOT.parent / "docs/reference").glob("*.md"))
    things = map(pkgutil.resolve_name, re.findall(r"^::: (\S+)", pages, re.MULTILINE))
    hints = {}
    for kind in filter(inspect.isclass, things):
        hints |= {(kind.__name__, name): hint for name, hint in inspect.get_annotations(kind).items()}
        for name, member in vars(kind).items():
            if getter := getattr(member, "fget", None) or getattr(member, "func", None):
                hints[kind.__name__, name] = getter.__annotations__["return"]
    assert {("Spec", "method"), ("Adjustment", "details")} <= hints.keys()
    untyped = [key for key, hint in hints.items() if re.search(r"(?:^|[\[ ])typing.Any(?:$|\]$)", str(hint))]
    assert [key for key in untyped if not key[1].startswith("_")] == []
