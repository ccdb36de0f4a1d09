"""Read a CSV file, telling its kind from its header."""

import difflib
from dataclasses import dataclass, field
from pathlib import Path

from desk.errors import InputError
from desk.files.delimited import read_sheet
from desk.files.layouts import LAYOUTS, Layout, Record, need
from desk.text import counted, quoted


@dataclass(frozen=True)
class Place:
    file: Path
    line: int

    def __str__(self) -> str:
        return f"{self.file}, line {self.line}"


@dataclass(frozen=True)
class BadRow:
    place: Place
    column: str
    reason: str

    def __str__(self) -> str:
        return f"{self.place}{f', column {self.column}' if self.column else ''}: {self.reason}"


@dataclass
class Contents:
    """The good rows and the bad, together."""

    records: list[tuple[Place, Record]] = field(default_factory=list)
    bad: list[BadRow] = field(default_factory=list)


def read_file(path: Path) -> Contents:
    """Raises InputError if the file as a whole cannot be read."""
    sheet = read_sheet(path)
    layout = _layout(path, sheet.header)
    contents = Contents()
    width = max(at for at, name in enumerate(sheet.header, start=1) if name)
    for line, row in sheet.rows:
        place = Place(path, line)
        cells = {name: text for name, text in zip(sheet.header, row, strict=False) if text}
        try:
            if "" in cells or any(row[len(sheet.header) :]):
                raise InputError("there is a cell under no heading; is there a comma in a number or a name?")
            if len(row) < width:  # a cut line may end in part of a number
                raise InputError(f"the row has {counted(len(row), 'cell')}, and the header {width}")
            need(cells, layout.required)
            contents.records.append((place, layout.read(cells)))
        except InputError as error:
            trade = f"trade {quoted(cells['id'])}: " if "id" in cells else ""
            contents.bad.append(BadRow(place, error.field, f"{trade}{error}"))
    return contents


def _layout(path: Path, header: list[str]) -> Layout:
    names = [name for name in header if name]
    layout = max(LAYOUTS, key=lambda each: (len(set(names) & set(each.columns)), -len(each.columns)))
    if len(set(names) & set(layout.columns)) < 2:
        raise InputError(
            f"{path} does not start with the header of a trades, quotes, fixings, indexes or holidays file; its "
            f"first row is {quoted(', '.join(names))}"
        )
    for name in names:
        # A column passed over could be a misspelt term of the trade.
        if name not in layout.columns:
            close = difflib.get_close_matches(name, layout.columns, n=1)
            advice = f"did you mean {close[0]}?" if close else "remove it, or rename it"
            raise InputError(f"{path}: a file of {layout.name} has no column {quoted(name)}; {advice}")
        if names.count(name) > 1:
            raise InputError(f"{path} has two columns named {name}")
    for name in layout.required:
        if name not in names:
            raise InputError(f"{path}: a file of {layout.name} needs a column named {name}")
    return layout
