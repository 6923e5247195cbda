"""Types in docstrings are prose, such as ``int or "auto"``, which Griffe would parse as Python."""

import re

import griffe

_TYPED = re.compile(r"^(\w+(?:, \w+)*) : (.*?)(?:, default .*|, optional)?$", re.MULTILINE)


class TypesAsWritten(griffe.Extension):
    """Show each parameter's type as its docstring words it."""

    def on_object(self, *, obj: griffe.Object, **_: object) -> None:
        if not obj.docstring:
            return
        written = {
            name: words for names, words in _TYPED.findall(obj.docstring.value) for name in names.split(", ")
        }
        for section in obj.docstring.parsed if written else ():
            if isinstance(section, griffe.DocstringSectionParameters | griffe.DocstringSectionAttributes):
                for entry in section.value:
                    entry.annotation = written.get(entry.name, entry.annotation)
