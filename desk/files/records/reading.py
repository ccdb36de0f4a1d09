"""The inputs to reading a file, and the result: its records, its bad rows, its notes and its open questions."""

import datetime as dt
import os
import shlex
import stat
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from desk.errors import InputError
from desk.files import limits
from desk.files.records.layouts import Record
from desk.files.records.sheets import Row
from desk.files.records.trade_tags import HedgeTag
from desk.market.checks import one_of
from desk.market.setup import STANDARD, Setup
from desk.progress import Progress, quiet
from desk.text import listed, printable, quoted
from desk.trades.terms import Steps
from desk.trades.trade import Trade


@dataclass(frozen=True)
class File:
    """A file's name and bytes. It is held in memory, so that what was previewed is what is stored."""

    name: str
    content: bytes

    @classmethod
    def at(cls, path: str | os.PathLike[str]) -> "File":
        try:
            status = Path(path).stat()
            if stat.S_ISREG(status.st_mode):
                limits.check_size(status.st_size, limits.BYTES)
            with Path(path).open("rb") as file:
                content = file.read(status.st_size or limits.BYTES + 1)  # a pipe has no size
            limits.check_size(len(content), limits.BYTES)
        except OSError as error:
            raise InputError(f"{path} cannot be read: {error.strerror}") from None
        except ValueError as error:
            raise InputError(f"{path}: {error}") from None
        return cls(str(path), content)


@dataclass(frozen=True)
class Options:
    """The user's answers about things that a file does not say. An empty value means that none was given."""

    kind: str = ""
    sheet: str = ""
    date: str = ""
    curve: str = ""
    futures: str = ""
    portfolio: str = ""
    dates: str = ""
    decimal: str = ""
    rates: str = ""
    vols: str = ""
    shift: str = ""
    convexity: str = ""
    compounding: str = ""
    forecasts: str = ""
    encoding: str = ""
    party: tuple[str, ...] = ()
    columns: Mapping[str, str] = field(default_factory=dict)  # by heading; "" passes one over
    text: Mapping[str, str] = field(default_factory=dict)  # answers about text, by its words; "" stands for any
    strikes: str = ""
    smile: str = ""
    vol_unit: str = ""


@dataclass(frozen=True)
class Context:
    """The import options, and what the book knows that helps to read a file."""

    options: Options = field(default_factory=Options)
    setup: Setup = STANDARD
    mappings: Mapping[str, Any] = field(default_factory=dict)  # by a header's signature: its kind and columns
    parties: frozenset[str] = frozenset()  # the FpML party ids that are remembered as the desk's
    progress: Progress = quiet


@dataclass(frozen=True)
class Choice:
    """A decision about a file that an import option can settle. It is open while `question` is not empty."""

    option: str
    value: str  # as it was given, or as the file shows it
    choices: Mapping[str, str]  # each value, and its meaning; for `columns`, the heading at fault, and any column
    question: str = ""  # empty once the choice is settled
    about: str = ""  # for `text`, the words that are in doubt

    @property
    def advice(self) -> str:
        """The command-line option that answers the question, in words."""
        if self.option == "columns" and any(self.choices.values()):  # the column is known, but its unit is not
            return "give --column HEADING=COLUMN"
        if self.option == "columns" and not self.choices:  # a column is missing
            return "give --column HEADING=COLUMN if the file has it under another heading, or else add it to the file"
        if self.option == "columns":
            return "give --column HEADING=COLUMN, or HEADING= to pass it over if it changes nothing"
        values = [value if words in (value, "") else f"{value} ({words})" for value, words in self.choices.items()]
        if self.about:
            return f"give --text {shlex.quote(f'{self.about}=ANSWER')}, where ANSWER is one of {listed(values)}"
        return f"give {flag_of(self.option)}" + (f", one of {listed(values)}" if values else "")


def flag_of(option: str) -> str:
    return f"--{option.replace('_', '-')}"


class Heading(NamedTuple):
    """A heading of a user's table, and the layout's column that it is read as."""

    text: str
    column: str  # empty if it is passed over
    unit: str = ""
    example: str = ""
    is_reversed: bool = False  # it gives a side or an upfront as the counterparty sees it

    @property
    def target(self) -> str:
        """The column and its unit as a user would map them, such as "notional (mm)"."""
        if self.is_reversed:
            return f"{self.column} (reversed)"
        return (
            f"{self.column.removesuffix('_bp')} ({self.unit})"
            if self.column and self.unit not in ("", self.column[-2:])
            else self.column
        )


class Place(NamedTuple):
    """A line of a file, or a row of a sheet."""

    reading: "Reading"
    line: int

    def __str__(self) -> str:
        return f"{self.reading.name}, {self.reading.line_word} {self.line}"


@dataclass(frozen=True)
class BadRow:
    """A row that cannot be imported, and the reason."""

    place: Place
    column: str  # the column's name in the layout
    reason: str

    @property
    def heading(self) -> str:
        """The column as the file names it."""
        return next(
            (each.text for each in self.place.reading.headings if each.column == self.column != ""), self.column
        )

    def __str__(self) -> str:
        where = f", {self.place.reading.column_word} {self.heading}" if self.column else ""
        return f"{self.place}{where}: {self.reason}"


class Confirmation(NamedTuple):
    """The facts that distinguish a confirmed trade from another trade with the same id."""

    issuer: str  # who issued the trade's id, if the message says
    desk: str  # the name of the desk's side
    cleared_from: frozenset[str] = frozenset()  # the ids that it may have had before it was cleared


class Amendment(NamedTuple):
    """A change to a trade's terms that its two sides agreed, as a confirmation reports it."""

    trade: Trade  # as amended, without the fees of the amendment
    agreed: dt.date
    fees: Steps  # paid for the amendment: dollars to the desk, by date
    is_correction: bool  # it replaces an earlier report of the same amendment


@dataclass(eq=False)
class Reading:
    """The result of reading one file, or one sheet of a workbook. The readers fill it in as they go."""

    file_name: str
    context: Context
    sheet: str | None = None  # the sheet's name, if it is of one sheet of a workbook
    kind: str = ""  # what it was recognised as, in words
    form: list[str] = field(default_factory=list)  # how it is written, such as its encoding and delimiter
    line_word: str = "line"
    column_word: str = "column"
    headings: Sequence[Heading] = ()  # only for a table whose columns the user can map
    above: Sequence[Row] = ()  # the rows of a table's title
    header: Row | None = None  # the header row, which follows the title
    passed: list[str] = field(default_factory=list)  # the names of the columns and series that were passed over
    lacks: frozenset[str] = frozenset()  # fields that the file has no column for, which keep the book's values
    lists_every_product: bool = False  # it is an exchange's file, so the user did not choose its contracts
    is_feed: bool = False  # it is a watched file, whose at-the-money volatilities move their whole smiles
    implied: dict[str, frozenset[str]] = field(default_factory=dict)  # by trade id, `lacks` that other cells gave
    records: list[tuple[Place, Record]] = field(default_factory=list)
    # By line and name, the spreads over the money of the volatilities among `records` that still lack their values.
    spreads: dict[tuple[int, str], float] = field(default_factory=dict)
    confirmations: dict[str, Confirmation] = field(default_factory=dict)  # by trade id
    packages: dict[int, str] = field(default_factory=dict)  # the package that each line names, even if it is bad
    hedges: dict[int, HedgeTag] = field(default_factory=dict)  # by line
    amendments: list[Amendment] = field(default_factory=list)
    bad: list[BadRow] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    choices: list[Choice] = field(default_factory=list)
    refusal: str = ""  # why none of it can be read
    memory: dict[str, dict[str, object]] = field(default_factory=dict)  # for the book to remember, by kind

    @property
    def name(self) -> str:
        """The file and any sheet, as a message names them."""
        return self.file_name + self._sheet_suffix

    @property
    def short_name(self) -> str:
        """The name without the file's folder."""
        return Path(self.file_name).name + self._sheet_suffix

    @property
    def _sheet_suffix(self) -> str:
        return "" if self.sheet is None else f", sheet {self.sheet}"

    @property
    def questions(self) -> list[Choice]:
        return [choice for choice in self.choices if choice.question]

    def choose(self, option: str, choices: Mapping[str, str], found: str, question: str) -> str:
        """Return the option's value if it was given, or else `found`, which is what the file shows.

        With neither, `question` is left open and the result is empty. `choices` maps each allowed value to its meaning.
        """
        given = getattr(self.context.options, option)
        value = one_of(given, choices, option) if given and choices else given or found
        self.choices.append(Choice(option, value, choices, "" if value else question))
        return value

    def settle(self, option: str, choices: Mapping[str, str], found: str, question: str) -> str:
        """Return `found`, which is what the file shows, or if it shows nothing do as `choose` does.

        The file wins over the option, since that may be meant for another file of the same import.
        """
        if not found:
            return self.choose(option, choices, "", question)
        given = getattr(self.context.options, option)
        note = f"{flag_of(option)} {given} was not used, as the file shows {found}"
        if given and given.lower() != found and note not in self.notes:
            self.notes.append(note)
        return found

    def ask(self, option: str, question: str, choices: Mapping[str, str] | None = None) -> None:
        """Add an open question, unless it has been asked already."""
        if not any(each.question == question for each in self.choices):
            self.choices.append(Choice(option, "", choices or {}, question))

    def take(self, line: int, make: Callable[[], Record | None]) -> None:
        """Add the record that `make` returns, if any. If it raises InputError, add a bad row instead."""
        try:
            if record := make():
                self.records.append((Place(self, line), record))
        except InputError as error:
            self.bad.append(BadRow(Place(self, line), error.field, str(error)))

    def pass_over(self, what: str, names: Sequence[str], examples: Mapping[str, Sequence[str]] | None = None) -> None:
        """Note that these were not read. `examples` has some cells to quote beside a column's name."""
        self.passed += names
        cells = {name: ", ".join(map(quoted, texts)) for name, texts in (examples or {}).items()}
        if described := [f"{name} ({cells[name]})" if name in cells else name for name in names]:
            self.notes.append(f"{what} passed over: {printable(listed(described, 8), keep='')}")


class NothingToReadError(InputError):
    """The file is recognised, but holds nothing to import. In a workbook with other data, the sheet is passed over."""


class PassedOverError(InputError):
    """A row is about a series or an instrument that is not read. It is named in a note, and is not a bad row."""

    def __init__(self, what: str, name: str) -> None:
        super().__init__(f"{what} are passed over: {name}")
        self.what, self.name = what, name


class LineError(InputError):
    """The whole file is refused, because of what is on one line."""

    def __init__(self, line: int, message: str, line_word: str = "line") -> None:
        super().__init__(f"{line_word} {line}: {message}")
