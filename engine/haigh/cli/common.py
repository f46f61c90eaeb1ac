"""What the commands share: options, exit codes, and printing."""

import errno
import io
import json
import re
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer.core import TyperCommand, TyperGroup

from haigh.base.errors import MAX_PROBLEMS, InputError

if TYPE_CHECKING:
    from haigh.components.excerpt import Excerpt

FAILED = 1
BAD_INPUT = 2
DEFAULT_DATABASE = "haigh.db"

_CONTROL = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


class System(StrEnum):
    si = "si"
    us = "us"


class Decimal(StrEnum):
    point = "point"
    comma = "comma"


class Residue(StrEnum):
    """What becomes of the half cycles that are left at the end of a history."""

    half = "half"
    repeating = "repeating"


DecimalMark = Annotated[
    Decimal | None, typer.Option("--decimal", help="The decimal mark, where the file leaves a doubt.")
]
Column = Annotated[str | None, typer.Option(help="The column's name, or its number from 1.")]
SkipRows = Annotated[
    int, typer.Option(min=0, max=10**9, help="Lines to pass over at the top of a table.", show_default=False)
]
Start = Annotated[str | None, typer.Option(metavar="TIME", help='Leave out what comes before this, such as "2 s".')]
End = Annotated[str | None, typer.Option(metavar="TIME", help="Leave out what comes after this.")]
ArrayName = Annotated[str | None, typer.Option(help="The stress tensor's name in a VTU file.")]
Standards = Annotated[
    list[str] | None,
    typer.Option(
        "--standard", metavar="ID|FILE", help="Use this standard instead of the component's. May be repeated."
    ),
]
Criteria = Annotated[
    list[str] | None,
    typer.Option("--criterion", metavar="ID[=MARGIN]", help="Add a criterion. With a margin it is required."),
]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Spread the work over this Dask cluster.")]
Database = Annotated[str, typer.Option("--db", envvar="HAIGH_DB", metavar="PATH|URL", help="The database.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON and nothing else.")]
Units = Annotated[System, typer.Option(case_sensitive=False, help="Units of the display. JSON never changes.")]
RecordName = Annotated[
    str, typer.Argument(metavar="RECORD", help="The start of a record's id, or a component's name for its latest.")
]


class Group(TyperGroup):
    def format_help(self, ctx: Any, formatter: Any) -> None:
        _name_values(self.get_params(ctx))
        super().format_help(ctx, formatter)

    def invoke(self, ctx: Any) -> Any:
        try:
            try:
                return super().invoke(ctx)
            finally:
                sys.stdout.flush()
        except OSError as error:
            if error.errno not in (errno.ENOSPC, errno.EFBIG, errno.EDQUOT):
                raise
            tell(
                f"error: the output cannot be written ({error.strerror}). "
                "Records that were stored stay: see haigh list."
            )
            sys.stdout = io.StringIO()  # or Python would try again as it ends
            raise typer.Exit(BAD_INPUT) from None
        except InputError as error:
            for problem in error.problems[:MAX_PROBLEMS]:
                tell(f"error: {problem}")
            if len(error.problems) >= MAX_PROBLEMS:
                tell(f"Only {MAX_PROBLEMS} errors are shown. Mend them, and run the command again to see any others.")
            raise typer.Exit(BAD_INPUT) from None
        except MemoryError:
            pass
        # Only here is the memory free again.
        tell("error: there is too little memory for this input. Split it, or free some.")
        raise typer.Exit(BAD_INPUT)


def _name_values(parameters: Iterable[Any]) -> None:
    """In the help, a flag has no value, and an argument shows no Python type."""
    for one in parameters:
        if one.param_type_name == "argument":
            one.display_type_rich = lambda ctx: None
        elif one.is_flag:
            one.metavar = ""


class _Command(TyperCommand):
    def format_help(self, ctx: Any, formatter: Any) -> None:
        _name_values(self.get_params(ctx))
        super().format_help(ctx, formatter)


class _Program(typer.Typer):
    def command(self, *arguments: Any, **options: Any) -> Any:
        return super().command(*arguments, cls=_Command, **options)


def group(purpose: str = "", kind: type[Group] = Group) -> typer.Typer:
    return _Program(
        cls=kind,
        help=purpose,
        no_args_is_help=True,
        add_completion=False,
        context_settings={"help_option_names": ["-h", "--help"]},
        pretty_exceptions_enable=False,
    )


def harmless(text: object) -> str:
    """Users' text, with nothing left in it that a terminal would obey."""
    return _CONTROL.sub(lambda match: ascii(match[0])[1:-1], str(text))


def tell(message: str) -> None:
    """A message beside the output, on standard error."""
    print(harmless(message), file=sys.stderr)


def print_json(document: dict[str, Any]) -> None:
    """If a value is an iterator, all are lists, which are printed entry by entry."""
    indent = 1 if sys.stdout.isatty() else None
    if not any(isinstance(value, Iterator) for value in document.values()):
        print(json.dumps({"format": 1} | document, indent=indent, allow_nan=False))
        return
    from haigh.base.jsontext import dump_quickly

    start = '{"format": 1'
    for key, value in document.items():
        start += f", {json.dumps(key)}: ["
        for number, entry in enumerate(value):
            sys.stdout.write((",\n" if number else start) + dump_quickly(entry, bool(indent)))
            start = ""
        start += "]"
    print(start + "}")


def report(as_json: bool, document: dict[str, Any], *lines: str) -> None:
    """What a command did, as JSON or in words."""
    if as_json:
        print_json(document)
    else:
        print(harmless("\n".join(lines)))


def refuse_to_overwrite(output: Path) -> None:
    """A slip of the -o flag must not cost a database."""
    with suppress(OSError, ValueError), output.open("rb") as file:
        if file.read(15) == b"SQLite format 3":
            raise InputError.at(str(output), "", "this is a database, and was left as it is. Choose another name.")


def format_of(output: Path, *formats: str, inputs: Iterable[str | Path] = ()) -> str:
    """An output file's ending. Raises InputError if it is none of `formats`, or the file must be kept."""
    if (ending := output.suffix.lower()[1:]) not in formats:
        raise InputError.at(str(output), "", f"the name must end in {' or '.join(f'.{name}' for name in formats)}.")
    if output.resolve() in (Path(file).resolve() for file in inputs):
        raise InputError.at(str(output), "", "this is also an input, and was left as it is. Choose another name.")
    refuse_to_overwrite(output)
    return ending


def read_excerpt(
    column: str | None, decimal: str | None, skip_rows: int, start: str | None, end: str | None, keep_codes: bool
) -> "Excerpt":
    """The part of a file that the options of a command pick. Raises InputError for a bad one."""
    from haigh.components.excerpt import Excerpt, Instant

    for option, typed in (("--start", start), ("--end", end)):
        try:
            Instant.read(typed or 0)
        except ValueError as error:
            raise InputError.at("", option, str(error)) from None
    return Excerpt(
        column=column, decimal=decimal, skip_rows=skip_rows, start=start or None, end=end or None, keep_codes=keep_codes
    )


def exit_by(verdicts: Iterable[str]) -> None:
    if set(verdicts) != {"pass"}:
        raise typer.Exit(FAILED)
