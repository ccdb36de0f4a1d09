"""What the fast .xlsx reader does not tell: which cells are percentages, errors or formulas, and a sheet's extent.

It would give 3.39% as 0.0339 and #N/A as an empty cell, and would fill the memory for one value in a far corner.
"""

import posixpath
import re
import zipfile
from collections import deque
from collections.abc import Iterator
from functools import cache, lru_cache

from desk.errors import InputError
from desk.files import limits
from desk.files.markup import NO_ENTITIES, local, new_parser
from desk.progress import Progress

PERCENT, ERROR, FORMULA = range(3)
Marks = list[tuple[int, int, int]]  # row and column from zero, and the mark

_Elements = list[tuple[str, dict[str, str]]]
_TAG = rb'(?:\w+:)?(c|row|sheetData)(?=[\s/>])(?: r="([A-Z]{0,3})([0-9]+)")?([^<>]*)>(?=(\s*<(?:\w+:)?f[\s/>])?)'
# A cell with a plain value, written as Excel writes it, in a part of the sheet that is within the limits.
_PLAIN = rb'row r="|c r="A?[A-Z][0-9]{1,6}"(?: s="(?!(?:%b)")[0-9]+")?(?: t="[sn]")?(?:/>|><v>)'
_PLAIN_ROWS, _PLAIN_COLUMNS = 999_999, 52
_ATTRIBUTE = re.compile(rb"""(?<!\S)([rst])\s*=\s*["']([^"']*)""")
_BUILT_IN_PERCENTS = ("9", "10")
_CHUNK = 2**20


def is_percent(number_format: str) -> bool:
    """A sign in quotes, or after a backslash, is only a label."""
    return "%" in re.sub(r'"[^"]*"|[\\_*].', "", number_format)


def marks_of(archive: zipfile.ZipFile, progress: Progress) -> dict[str, Marks]:
    """By the name of the worksheet."""
    parts = {part.filename.lower(): part for part in archive.infolist()}

    def chunks(name: str) -> Iterator[bytes]:
        """Reading a part to its end also shows up one that is larger than the archive says."""
        if part := parts.get(name.lower()):
            with archive.open(part) as stream:
                while chunk := stream.read(_CHUNK):
                    progress("Opening the workbook", stream.tell() / part.file_size)
                    if b"<!DOCTYPE" in chunk:
                        raise InputError(NO_ENTITIES)
                    yield chunk

    def elements(name: str) -> _Elements:
        found, parser = _Elements(), new_parser()

        def start(tag: str, attributes: dict[str, str]) -> None:
            found.append((local(tag), {local(key): value for key, value in attributes.items()}))
            limits.check(len(found), limits.XML_ELEMENTS, "XML elements")

        parser.StartElementHandler = start
        for chunk in chunks(name):
            parser.Parse(chunk)
        return found

    targets = {each["Id"]: each["Target"] for _, each in elements("xl/_rels/workbook.xml.rels") if "Target" in each}
    percents, marks = _percent_styles(elements("xl/styles.xml")), {}
    scanned = set[str]()
    for sheet in (each for tag, each in elements("xl/workbook.xml") if tag == "sheet"):
        name = posixpath.normpath(posixpath.join("/xl", targets[sheet["id"]]))[1:]
        if name in scanned:
            raise ValueError("two sheets share a part")
        scanned.add(name)
        found = None if "0" in percents else _marks(chunks(name), percents, quick=True)
        if found is not None or (found := _marks(chunks(name), percents, quick=False)) is not None:
            marks[sheet["name"]] = found
    deque(chunks("xl/sharedStrings.xml"), maxlen=0)
    return marks


def _percent_styles(styles: _Elements) -> set[str]:
    tags = [tag for tag, _ in styles]
    first = tags.index("cellXfs") if "cellXfs" in tags else len(tags)
    formats = dict.fromkeys(_BUILT_IN_PERCENTS, "%")
    formats |= {each["numFmtId"]: each["formatCode"] for tag, each in styles[:first] if tag == "numFmt"}
    used = [each.get("numFmtId", "") for tag, each in styles[first:] if tag == "xf"]
    return {str(style) for style, number in enumerate(used) if is_percent(formats.get(number, ""))}


@cache
def _column(letters: bytes) -> int:
    return 26 * (_column(letters[:-1]) + 1) + letters.upper()[-1] - ord("A") if letters else -1


def _tags(chunks: Iterator[bytes], pattern: re.Pattern[bytes]) -> Iterator[tuple[bytes, ...]]:
    """An XML parser takes ten times as long over a sheet's millions of cells."""
    rest = b""
    for chunk in chunks:
        text = rest + chunk
        end = max(text.rfind(b"</"), text.rfind(b"/>") + 2)
        yield from pattern.findall(text, 0, end)
        if len(rest := text[end:]) > _CHUNK:
            raise ValueError("no tag is this long")
    yield from pattern.findall(rest)


def _marks(chunks: Iterator[bytes], percents: set[str], *, quick: bool) -> Marks | None:
    """None if it is no worksheet. The `quick` way passes over plain cells, and gives None where that will not do."""

    @lru_cache(1_000)
    def meaning(attributes: bytes) -> tuple[re.Match[bytes] | None, int | None, bool]:
        """Any place that they give, the cell's mark, and whether a formula there gives text."""
        given = dict(_ATTRIBUTE.findall(attributes))
        kind, style = given.get(b"t"), given.get(b"s", b"0").decode()
        mark = ERROR if kind == b"e" else PERCENT if style in percents else None
        return re.fullmatch(b"([A-Za-z]{0,3})([0-9]+)", given.get(b"r", b"")), mark, kind == b"str"

    marks, is_sheet = Marks(), False
    row = column = last_row = last_column = -1
    unless = b"(?!%b)" % (_PLAIN % "|".join(percents).encode()) if quick else b""
    for tag, letters, digits, attributes, formula in _tags(chunks, re.compile(b"<" + unless + _TAG)):
        place, mark, is_text = meaning(attributes)
        if place:
            letters, digits = place.groups()
        if tag != b"c":
            is_sheet, column = True, -1
            row = int(digits) - 1 if digits else row + (tag == b"row")
            continue
        row, column = (int(digits) - 1, _column(letters)) if digits else (row, column + 1)
        if quick and (not digits or row >= _PLAIN_ROWS or column >= _PLAIN_COLUMNS):
            return None
        if attributes.endswith(b"/"):
            continue
        if row > last_row or column > last_column:
            last_row, last_column = max(row, last_row), max(column, last_column)
            limits.check(last_row + 1, limits.ROWS, "rows")
            limits.check(last_column + 1, limits.COLUMNS, "columns")
            limits.check((last_row + 1) * (last_column + 1), limits.CELLS, "cells")
        if mark is not None:
            marks.append((row, column, mark))
        if formula and not is_text:
            marks.append((row, column, FORMULA))
    return marks if is_sheet else None
