"""The ``rsvd-widgets`` command."""

import argparse
import os
import re
import sys
from collections.abc import Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any, NoReturn

from . import __version__
from .core.batch.many import grouped_notes, tally
from .core.errors import InputError
from .core.pipeline import adjust
from .core.spec import Spec
from .io import spc
from .io.batch_tables import status_lines, status_table, write_batch, write_table
from .io.many import adjust_many
from .io.reader import SUFFIXES, Options, Reading, describe, read_file, read_x13
from .io.reader.options import AGGREGATES, FREQUENCIES
from .io.saved import opened, specs_for
from .io.tables import table_csv, table_suffix, write_components
from .lab import explorer_code, open_lab

_READER_ARGUMENTS = [field.name for field in fields(Options)]
# Quoted text comes first, so that a name from the file is never taken for an argument.
_ARGUMENT = re.compile(
    r"""(?<![\w=])'[^']*'|(?<![\w=])"[^"]*"|\bdayfirst=(?P<order>True|False)|pass period\b(?!=)"""
    rf"|\b(?P<name>column|period|{'|'.join(_READER_ARGUMENTS)})=(?P<value>'[^']*'|[\w(])?"
)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    try:
        given, rest = _parser().parse_known_args(arguments)
        if given.command == "lab":
            _lab(given, rest)
        elif rest:
            raise InputError(f"{' '.join(rest)!r} is not understood. See rsvd-widgets adjust --help.")
        else:
            return _adjust(given)
    except InputError as error:
        _say(f"rsvd-widgets: error: {_with_flags(str(error))}")
        return 2
    except BrokenPipeError:
        _abandon_output()
        return 141  # as a shell reports a closed pipe
    except KeyboardInterrupt:
        return 130
    return 0


def _adjust(given: argparse.Namespace) -> int:
    output = None if given.output == "-" else given.output
    for flag, path in (("-o", output), ("--status", given.status)):
        if path is not None:
            _check_output(flag, path, [given.file, given.spec])
    if output and given.status and os.path.realpath(output) == os.path.realpath(given.status):
        raise InputError(f"-o and --status both name {output!r}. Give each its own file.")
    reading, saved = _read_with_spec(given)
    if given.column is None and len(reading.specs or reading.names) > 1:
        return _adjust_all(reading, saved, output, given)
    if given.status is not None:
        raise InputError("--status is the table of several series, and one is adjusted. Leave it out.")
    series = reading.series(given.column)
    spec, notes = _specs(reading, saved, {series.name: series})
    fit = adjust(series, period=given.period, spec=spec if isinstance(spec, Spec) else spec.get(series.name))
    if output is None:
        _print_table(table_csv(fit.to_frame()))
    else:
        write_components(fit, output)
    _say(f"Read {describe(series)}")
    _say_notes([*reading.notes, *notes.get(series.name, ()), *fit.notes])
    return 0


def _read_with_spec(given: argparse.Namespace) -> tuple[Reading, Any]:
    """The file, and the settings of ``--spec``. X-13's spec file also says how a data metafile is read."""
    file, spec_file = (Path(os.path.expanduser(path or "")) for path in (given.file, given.spec))
    options, is_spc = Options(**_settled(given)), spec_file.suffix.lower() == ".spc"
    if is_spc and spc.is_data_metafile(file):
        reading, spec = read_x13(file, options, spec_file), None
    else:
        spec = opened(given.spec, "--spec ")
        reading = read_file(sys.stdin.buffer if given.file == "-" else given.file, options)
    if reading.specs and given.period:
        raise InputError("A spec file holds the period. Leave --period out.")
    return reading, spec


def _specs(reading: Reading, saved: Any, series: dict[Any, Any]) -> tuple[Any, dict[Any, list[str]]]:
    """One spec or one for each series, and notes. ``--spec`` overrides those that came with the data."""
    spec, notes = specs_for(saved, series)
    if isinstance(spec, Spec):
        return spec, notes
    specs = spec or {}
    others = set(reading.names) - set(series)
    own = {name: spc.or_refusal(read) for name, read in reading.specs.items() if name not in others}
    return own | specs, notes


def _adjust_all(reading: Reading, saved: Any, output: str | None, given: argparse.Namespace) -> int:
    _say(f"Read {reading.summary}")
    _say_notes(reading.notes)
    series = {name: reading.series(name) for name in reading.names}
    if len({str(each.index.tz) for each in series.values()}) > 1:
        raise InputError("The series lie in different time zones. Pass timezone=, or choose with column=.")
    spec, notes = _specs(reading, saved, series)
    batch = adjust_many(series, period=given.period, spec=spec, progress=given.progress)
    for line in status_lines(batch, _with_flags):
        _say(line)
    _say_notes(
        [
            *grouped_notes(notes),
            *batch.notes,
            *grouped_notes({name: fit.notes for name, fit in batch.items()}),
        ]
    )
    count = len(batch.status)
    if not batch:
        raise InputError(f"None of the {count:,} series could be adjusted. The reasons are above.")
    if output is None:
        _print_table(table_csv(batch.adjusted))
    else:
        write_batch(batch, output)
    if given.status is not None:
        write_table(status_table(batch), given.status)
    _say(f"{count:,} series: {tally(batch.status['grade'].value_counts().to_dict())}.")
    return int(len(batch) < count)


def _say_notes(notes: Sequence[str]) -> None:
    for note in notes:
        _say(f"Note: {_with_flags(note)}")


def _lab(given: argparse.Namespace, rest: list[str]) -> None:
    """The file is the first argument, or a later one that is named like a data file."""
    named = [
        a
        for n, a in enumerate(rest)
        if a[:1] != "-" and (n == 0 or a.lower().endswith(SUFFIXES + spc.SUFFIXES))
    ]
    file, settled = next(iter(named), None), _settled(given)
    if len(named) > 1:
        raise InputError(f"{len(named)} files are given, and the explorer opens one. Leave out {named[1]!r}.")
    if file is not None:
        rest.remove(file)
        reading = read_file(file, Options(**settled))
        if given.column is not None:
            reading.series(given.column)
            settled["column"] = given.column
    elif settled or given.column is not None:
        raise InputError("The options for reading need a file. Give it first: rsvd-widgets lab FILE ...")
    open_lab(lambda folder: explorer_code(file, folder, settled), rest)


def _settled(given: argparse.Namespace) -> dict[str, Any]:
    return {name: getattr(given, name) for name in _READER_ARGUMENTS if getattr(given, name) is not None}


def _check_output(flag: str, output: str, inputs: list[str | None]) -> None:
    table_suffix(output)
    target = Path(os.path.expanduser(output))
    if os.path.isdir(target) or not os.path.isdir(target.parent):
        raise InputError(f"{flag} {output!r} is no file in an existing folder. Choose another path.")
    for source in filter(None, inputs):
        try:
            read = os.fstat(sys.stdin.fileno()) if source == "-" else os.stat(os.path.expanduser(source))
            same = os.path.samestat(read, target.stat())
        except OSError:
            continue
        if same:
            raise InputError(
                f"{flag} {output!r} is the input file, and would overwrite it. Choose another name."
            )


def _print_table(content: bytes) -> None:
    try:
        sys.stdout.buffer.write(content)
        sys.stdout.buffer.flush()
    except BrokenPipeError:
        raise
    except OSError as error:
        _abandon_output()
        raise InputError(f"The output cannot be written ({error.strerror}). Send it elsewhere.") from None


def _abandon_output() -> None:
    """Python flushes both streams again as it exits, and would complain."""
    nowhere = os.open(os.devnull, os.O_WRONLY)
    for stream in (sys.stdout, sys.stderr):
        try:
            stream.flush()
        except OSError:
            os.dup2(nowhere, stream.fileno())


def _say(text: str) -> None:
    """Print one line, without any control characters from a file."""
    print("".join(c if c.isprintable() else " " for c in text), file=sys.stderr)


def _with_flags(message: str) -> str:
    """A message that names flags where it named Python's arguments."""

    def flag(match: re.Match[str]) -> str:
        if match["order"]:
            return "--dayfirst" if match["order"] == "True" else "--monthfirst"
        if match["name"]:
            joint = "=" if (match["value"] or "").startswith("'-") else " "
            return f"--{match['name'].replace('_', '-')}{joint * bool(match['value'])}{match['value'] or ''}"
        return "pass --period" if match[0] == "pass period" else match[0]

    return _ARGUMENT.sub(flag, message)


class _ArgumentParser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See {self.prog} --help.")


def _parser() -> argparse.ArgumentParser:
    parser = _ArgumentParser(prog="rsvd-widgets", description="Seasonal adjustment.", allow_abbrev=False)
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="{lab,adjust}")
    lab = commands.add_parser(
        "lab",
        allow_abbrev=False,
        help="open the explorer in JupyterLab",
        usage="%(prog)s [FILE] [options] [JupyterLab options]",
        description="Open the explorer in a new notebook, on FILE or on sample series. "
        "Other options, such as --port or --no-browser, go to JupyterLab.",
    )
    command = commands.add_parser(
        "adjust",
        allow_abbrev=False,
        help="adjust the series of a file",
        description="Adjust every series of a file, or one. The adjusted series, or all components of a "
        "single one, go to standard output as CSV; what was understood, the status of each series and the "
        "notes go to standard error. The exit status is 1 if some series could not be adjusted.",
    )
    command.add_argument(
        "file",
        metavar="FILE",
        help="a text table, workbook, Parquet or Stata file, or X-13's spec file or metafile; - for standard "
        "input",
    )
    command.add_argument("-o", "--output", metavar="OUT", help="write a .csv, .tsv or .xlsx file instead")
    command.add_argument("--status", metavar="OUT", help="write the status of each series to a file too")
    command.add_argument("--no-progress", action="store_false", dest="progress", help="show no progress bar")
    command.add_argument("--spec", metavar="SPEC", help="use a Settings file, a project, or X-13's .spc file")
    command.add_argument(
        "--period",
        type=float,
        action="append",
        help="the values in a cycle, if the dates do not say; repeatable",
    )
    for each in (lab, command):
        _add_reader_flags(each)
    return parser


def _add_reader_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("reading the file", "Needed only where a message asks for them.")
    add = group.add_argument
    add("--column", metavar="NAME", help="one series of several")
    add("--sheet", metavar="NAME", help="one sheet of a workbook, or one file of an archive")
    add("--date-column", metavar="NAME", help="the heading of the dates")
    order = group.add_mutually_exclusive_group().add_argument
    order("--dayfirst", action="store_const", const=True, help="01/02/2020 is 1 February")
    order("--monthfirst", action="store_const", const=False, dest="dayfirst", help="01/02/2020 is 2 January")
    add("--decimal", metavar="MARK", help="the decimal mark: . or ,")
    add("--missing", metavar="MARK", action="append", help="a further mark for a missing value; repeatable")
    add(
        "--frequency", choices=FREQUENCIES, metavar="NAME", help=f"the rows to take: {', '.join(FREQUENCIES)}"
    )
    add(
        "--aggregate",
        choices=AGGREGATES,
        help="combine the rows that share a date, or a period of --frequency",
    )
    add("--dated-by", choices=("first", "last"), help="the month by which a quarter is dated")
    add("--timezone", metavar="ZONE", help="the local clock, such as Europe/Paris")
    add("--encoding", metavar="NAME", help="the encoding of a text file, such as cp1250")
