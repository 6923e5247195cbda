"""Types in docstrings are prose, such as ``int or "auto"``, which Griffe would parse as Python."""

import re

import griffe

from rsvd_widgets.core import pipeline

_TYPED = re.compile(r"^(\w+(?:, \w+)*) : (.*?)(?:, default .*|, optional)?$", re.MULTILINE)


class TypesAsWritten(griffe.Extension):
    """Show each parameter's type as its docstring words it, and the value of a default that has a name."""

    def on_object(self, *, obj: griffe.Object, **_: object) -> None:
        if not obj.docstring:
            return
        for parameter in obj.parameters if isinstance(obj, griffe.Function) else ():
            if str(parameter.default).startswith("DEFAULT_"):
                parameter.default = repr(getattr(pipeline, str(parameter.default)))
        written = {
            name: words for names, words in _TYPED.findall(obj.docstring.value) for name in names.split(", ")
        }
        for section in obj.docstring.parsed if written else ():
            if isinstance(section, griffe.DocstringSectionParameters | griffe.DocstringSectionAttributes):
                for entry in section.value:
                    entry.annotation = written.get(entry.name, entry.annotation)
