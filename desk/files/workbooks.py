"""Excel workbooks as rows of cells."""

import datetime as dt
import io
import zipfile
from collections.abc import Iterator
from typing import Any

from desk.errors import DeskError, InputError
from desk.files import limits
from desk.files.reading import Reading
from desk.files.sheets import Cell, Percent, Row, Sheet
from desk.files.workbook_marks import ERROR, FORMULA, PERCENT, Marks, is_percent, marks_of
from desk.progress import tracked

_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
AN_ERROR, UNCALCULATED = "#ERROR", "#UNCALCULATED"


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _COMPOUND))


def sheets_of(content: bytes, reading: Reading) -> list[Sheet]:
    """Those that are on show, or that the options name."""
    hidden: list[str] = []
    try:
        sheets = list((_new_sheets if content.startswith(_ZIP) else _old_sheets)(content, reading, hidden))
    except (DeskError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # each library has errors of its own for a damaged file, and Rust's panics too
        locked = "EncryptedPackage".encode("utf-16-le") in content or "encrypted" in str(error).lower()
        cause = "has a password; save a copy without one" if locked else "is damaged, or was not saved to its end"
        raise InputError(f"the workbook {cause}") from None
    reading.pass_over("hidden sheets", hidden)
    return sheets


def _is_read(name: str, reading: Reading, hidden: list[str], *, visible: bool) -> bool:
    if visible or name.casefold() == reading.context.options.sheet.casefold():
        return True
    hidden.append(name)
    return False


def _new_sheets(content: bytes, reading: Reading, hidden: list[str]) -> Iterator[Sheet]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            raise InputError("it is an archive, and not an .xlsx or .xls workbook; unpack it, or save it as one")
        limits.check_size(sum(part.file_size for part in archive.infolist()), limits.UNPACKED_BYTES, "unpacks")
        marks = marks_of(archive, reading.context.progress)
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    for each in book.sheets_metadata:
        visible = each.visible == SheetVisibleEnum.Visible
        if each.typ == SheetTypeEnum.WorkSheet and _is_read(each.name, reading, hidden, visible=visible):
            grid = book.get_sheet_by_name(each.name).to_python(skip_empty_area=False)
            yield _sheet(each.name, grid, marks[each.name], reading)


def _old_sheets(content: bytes, reading: Reading, hidden: list[str]) -> Iterator[Sheet]:
    import xlrd

    book = xlrd.open_workbook(file_contents=content, formatting_info=True, logfile=io.StringIO())
    percents = [is_percent(book.format_map[style.format_key].format_str or "") for style in book.xf_list]
    for each in book.sheets():
        if not _is_read(each.name, reading, hidden, visible=not each.visibility):
            continue
        grid, marks = [list[Any](each.row_values(row)) for row in range(each.nrows)], Marks()
        for row, values in enumerate(grid):
            for column, kind in enumerate(each.row_types(row)):
                if kind == xlrd.XL_CELL_DATE:
                    values[column] = xlrd.xldate_as_datetime(values[column], book.datemode)
                elif kind == xlrd.XL_CELL_BOOLEAN:
                    values[column] = bool(values[column])
                elif kind == xlrd.XL_CELL_ERROR:
                    marks.append((row, column, ERROR))
                elif kind == xlrd.XL_CELL_NUMBER and percents[each.cell_xf_index(row, column)]:
                    marks.append((row, column, PERCENT))
        yield _sheet(each.name, grid, marks, reading)


def _sheet(name: str, grid: list[list[Any]], marks: Marks, reading: Reading) -> Sheet:
    for row, column, mark in marks:
        grid += [[] for _ in range(row + 1 - len(grid))]
        values = grid[row]
        values += [""] * (column + 1 - len(values))
        if mark == ERROR or (mark == FORMULA and values[column] == ""):
            values[column] = AN_ERROR if mark == ERROR else UNCALCULATED
        elif mark == PERCENT and type(values[column]) in (int, float):
            values[column] = Percent(values[column])
    rows: list[Row] = []
    width = max(map(len, grid), default=0)
    for number, values in enumerate(tracked(grid, len(grid), reading.context.progress, "Reading", 5_000), start=1):
        cells = ["" if value == "" else _CELLS.get(type(value), str)(value) for value in values]
        cells += [""] * (width - len(values))
        if cells.count("") < width:
            rows.append((number, cells))
        values.clear()
    return Sheet(rows, name)


def _same(cell: Cell) -> Cell:
    return cell


_CELLS: dict[type, Any] = {
    str: str.strip,
    float: _same,
    int: float,
    Percent: _same,
    dt.datetime: lambda moment: moment.date().isoformat(),
}
