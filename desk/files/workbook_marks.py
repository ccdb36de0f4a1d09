"""What the fast .xlsx reader does not tell: which cells are percentages, errors or formulas, and a sheet's extent.

It would give 3.39% as 0.0339 and #N/A as an empty cell, and would fill the memory for one value in a far corner.
"""

import posixpath
import re
import zipfile
from collections.abc import Callable
from functools import cache

from desk.files import limits
from desk.files.markup import local, new_parser
from desk.progress import Progress

PERCENT, ERROR, FORMULA = range(3)
Marks = list[tuple[int, int, int]]  # row and column from zero, and the mark

_Start = Callable[[str, dict[str, str]], None]
_BUILT_IN_PERCENTS = ("9", "10")
_CHUNK = 2**20


def is_percent(number_format: str) -> bool:
    """A sign in quotes, or after a backslash, is only a label."""
    return "%" in re.sub(r'"[^"]*"|[\\_*].', "", number_format)


def marks_of(archive: zipfile.ZipFile, progress: Progress) -> dict[str, Marks]:
    """By the name of the sheet."""
    unread = {part.filename.lower(): part for part in archive.infolist()}

    def scan(name: str, start: _Start | None) -> None:
        if part := unread.pop(name.lower(), None):
            parser = new_parser()
            parser.StartElementHandler = start
            with archive.open(part) as stream:
                while chunk := stream.read(_CHUNK):
                    progress("Opening the workbook", stream.tell() / part.file_size)
                    parser.Parse(chunk)
            parser.Parse(b"", True)

    def elements(name: str) -> list[tuple[str, dict[str, str]]]:
        found = []

        def start(tag: str, attributes: dict[str, str]) -> None:
            found.append((local(tag), {local(key): value for key, value in attributes.items()}))
            limits.check(len(found), limits.XML_ELEMENTS, "XML elements")

        scan(name, start)
        return found

    targets = {each["Id"]: each["Target"] for tag, each in elements("xl/_rels/workbook.xml.rels") if "Target" in each}
    percents, marks = _percent_styles(elements("xl/styles.xml")), {}
    for tag, sheet in elements("xl/workbook.xml"):
        if tag == "sheet":
            marks[sheet["name"]] = own = Marks()
            scan(posixpath.normpath(posixpath.join("/xl", targets[sheet["id"]]))[1:], _marker(own, percents))
    scan("xl/sharedStrings.xml", None)  # for entities, and for a size that the archive understates
    return marks


def _percent_styles(styles: list[tuple[str, dict[str, str]]]) -> set[str]:
    tags = [tag for tag, _ in styles]
    first = tags.index("cellXfs") if "cellXfs" in tags else len(tags)
    formats = dict.fromkeys(_BUILT_IN_PERCENTS, "%")
    formats |= {each["numFmtId"]: each["formatCode"] for tag, each in styles[:first] if tag == "numFmt"}
    used = [each.get("numFmtId", "") for tag, each in styles[first:] if tag == "xf"]
    return {str(style) for style, number in enumerate(used) if is_percent(formats.get(number, ""))}


@cache
def _column(letters: str) -> int:
    return 26 * (_column(letters[:-1]) + 1) + ord(letters[-1].upper()) - ord("A") if letters else -1


def _marker(marks: Marks, percents: set[str]) -> _Start:
    row = column = last_row = last_column = -1
    cell: dict[str, str] = {}

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal row, column, last_row, last_column, cell
        if ":" in tag:
            tag = local(tag)
        if tag == "c":
            cell = attributes
            if place := cell.get("r"):
                letters = place.rstrip("0123456789")
                row, column = int(place[len(letters) :]) - 1, _column(letters)
            else:
                column += 1
        elif tag == "row":
            row, column = int(attributes.get("r", row + 2)) - 1, -1
        elif tag in ("v", "is", "f") and cell.get("r", "?"):
            if row > last_row or column > last_column:
                last_row, last_column = max(row, last_row), max(column, last_column)
                limits.check(last_row + 1, limits.ROWS, "rows")
                limits.check(last_column + 1, limits.COLUMNS, "columns")
                limits.check((last_row + 1) * (last_column + 1), limits.CELLS, "cells")
            if (kind := cell.get("t")) == "e":
                marks.append((row, column, ERROR))
            elif tag == "f" and kind != "str":
                marks.append((row, column, FORMULA))
            elif cell.get("s", "0") in percents:
                marks.append((row, column, PERCENT))
        elif tag in ("conditionalFormatting", "dataValidation"):
            cell = {"r": ""}  # their formulas belong to no cell

    return start
