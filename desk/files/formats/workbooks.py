"""Read Excel workbooks (.xlsx and .xls) into sheets of cells."""

import datetime as dt
import io
import zipfile
from collections.abc import Iterator
from typing import Any

from desk.errors import DeskError, InputError
from desk.files import limits
from desk.files.formats.cell_formats import PLAIN, CellStyle, cell_style_of
from desk.files.formats.workbook_marks import ERROR, FORMULA, HIDDEN, Survey, surveys_of
from desk.files.records.reading import Reading
from desk.files.records.sheets import EPOCH_1900, EPOCH_1904, Aside, Cell, Percent, Row, Sheet
from desk.progress import tracked

_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
AN_ERROR, UNCALCULATED = "#ERROR", "#UNCALCULATED"
_OTHER_FORMATS = {"xl/workbook.bin": "an .xlsb workbook", "content.xml": "an OpenDocument file"}


def is_workbook(content: bytes) -> bool:
    """Return whether the bytes start as an .xlsx file (a zip archive) or an .xls file does."""
    return content.startswith((_ZIP, _COMPOUND))


def sheets_of(content: bytes, reading: Reading) -> list[Sheet]:
    """Return the visible worksheets, and any hidden one that the `sheet` option names."""
    hidden: list[str] = []
    try:
        sheets = list((_xlsx_sheets if content.startswith(_ZIP) else _xls_sheets)(content, reading, hidden))
    except (DeskError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # each library has its own errors, and calamine's Rust can panic
        locked = "EncryptedPackage".encode("utf-16-le") in content or "encrypted" in str(error).lower()
        cause = "has a password; save a copy without one" if locked else "is damaged, or was not saved to its end"
        raise InputError(f"the workbook {cause}") from None
    reading.pass_over("hidden sheets", hidden)
    return sheets


def _is_read(name: str, reading: Reading, hidden: list[str], *, visible: bool) -> bool:
    """Return whether to read a sheet. If not, add its name to `hidden`."""
    if visible or name.casefold() == reading.context.options.sheet.casefold():
        return True
    hidden.append(name)
    return False


class _CellBudget:
    """Keep a workbook's sheets within the size limits. All its sheets share one allowance of empty cells."""

    def __init__(self) -> None:
        self._empty = 0

    def fault(self, survey: Survey) -> str:
        """Return why the sheet is too large to load. Otherwise charge it to the budget and return an empty string."""
        try:
            limits.check(survey.rows, limits.ROWS, "rows")
            limits.check(survey.columns, limits.COLUMNS, "columns")
            limits.check(survey.rows * survey.columns, limits.CELLS, "cells")
            limits.check(self._empty + survey.empty, limits.EMPTY_CELLS, "empty cells")
        except InputError as error:
            advice = f", because its cell {survey.farthest} lies far from the rest; delete that cell"
            return f"{error}{advice}" if survey.empty else str(error)
        self._empty += survey.empty
        return ""


def _xlsx_sheets(content: bytes, reading: Reading, hidden: list[str]) -> Iterator[Sheet]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        for part in _OTHER_FORMATS.keys() & archive.namelist():
            raise InputError(f"it is {_OTHER_FORMATS[part]}, and not an .xlsx or .xls workbook; save it as one")
        if "xl/workbook.xml" not in archive.namelist():
            raise InputError("it is an archive, and not an .xlsx or .xls workbook; unpack it, or save it as one")
        limits.check_size(sum(part.file_size for part in archive.infolist()), limits.UNPACKED_BYTES, "unpacks")
        surveys, epoch = surveys_of(archive, reading.context.progress)
    book, budget = CalamineWorkbook.from_filelike(io.BytesIO(content)), _CellBudget()
    for each in book.sheets_metadata:
        visible = each.visible == SheetVisibleEnum.Visible
        if each.typ != SheetTypeEnum.WorkSheet or not _is_read(each.name, reading, hidden, visible=visible):
            continue
        if fault := budget.fault(surveys[each.name]):
            yield Sheet([], each.name, fault=fault)
        else:
            grid = book.get_sheet_by_name(each.name).to_python(skip_empty_area=False)
            yield _sheet(each.name, grid, surveys[each.name], epoch, reading)


def _xls_sheets(content: bytes, reading: Reading, hidden: list[str]) -> Iterator[Sheet]:
    import xlrd

    # One sheet is in memory at a time, and each of its rows is only as long as its last cell.
    book = xlrd.open_workbook(
        file_contents=content, formatting_info=True, logfile=io.StringIO(), on_demand=True, ragged_rows=True
    )
    struck = {at for at, font in enumerate(book.font_list) if font.struck_out}
    cell_styles = [
        cell_style_of(book.format_map[style.format_key].format_str or "", is_struck=style.font_index in struck)
        for style in book.xf_list
    ]
    budget = _CellBudget()
    for number in range(book.nsheets):
        each = book.sheet_by_index(number)
        book.unload_sheet(number)
        if not _is_read(each.name, reading, hidden, visible=not each.visibility):
            continue
        survey, grid = Survey(), list[list[Any]]()
        for row in range(each.nrows):
            kinds = each.row_types(row)
            filled = [at for at, kind in enumerate(kinds) if kind not in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK)]
            grid.append(values := list[Any](each.row_values(row, 0, filled[-1] + 1) if filled else ()))
            for column in filled:
                if kinds[column] == xlrd.XL_CELL_DATE:
                    values[column] = xlrd.xldate_as_datetime(values[column], book.datemode)
                elif kinds[column] == xlrd.XL_CELL_BOOLEAN:
                    values[column] = bool(values[column])
                elif kinds[column] == xlrd.XL_CELL_ERROR:
                    survey.marks.append((row, column, ERROR))
                if (cell_style := cell_styles[each.cell_xf_index(row, column)]) != PLAIN:
                    survey.marks.append((row, column, cell_style))
            if filled:
                survey.filled += len(filled)
                survey.reach(row, filled[-1])
        survey.marks += [(row, 0, HIDDEN) for row, info in each.rowinfo_map.items() if info.hidden]
        survey.comments = [Aside(Aside.COMMENT, row + 1, text=n.text) for (row, _), n in each.cell_note_map.items()]
        if fault := budget.fault(survey):
            yield Sheet([], each.name, fault=fault)
        else:
            yield _sheet(each.name, grid, survey, EPOCH_1904 if book.datemode else EPOCH_1900, reading)


def _sheet(name: str, grid: list[list[Any]], survey: Survey, epoch: dt.date, reading: Reading) -> Sheet:
    """Build a sheet from raw values, applying the styles, errors and formulas that the survey found."""
    asides = list(survey.comments)
    for row, column, mark in survey.marks:
        if mark == HIDDEN:
            asides.append(Aside(Aside.HIDDEN, row + 1))
            continue
        grid += [[] for _ in range(row + 1 - len(grid))]
        values = grid[row]
        values += [""] * (column + 1 - len(values))
        if mark == ERROR or (mark == FORMULA and values[column] == ""):
            values[column] = AN_ERROR if mark == ERROR else UNCALCULATED
        elif isinstance(mark, CellStyle):
            if mark.is_struck and values[column] != "":
                asides.append(Aside(Aside.STRUCK, row + 1, column))
            if type(values[column]) in (int, float):
                values[column] = mark.applied_to(values[column])
                if mark.currency:
                    asides.append(Aside(Aside.CURRENCY, row + 1, column, mark.currency))
    rows: list[Row] = []
    width = max(map(len, grid), default=0)
    shared = dict[Cell, Cell]().setdefault  # equal cells become one object, which saves memory
    for number, values in enumerate(tracked(grid, len(grid), reading.context.progress, "Reading", 5_000), start=1):
        if values.count("") < len(values):
            cells = ["" if value == "" else _CELLS.get(type(value), str)(value) for value in values]
            cells += [""] * (width - len(values))
            if cells.count("") < width:
                rows.append((number, list(map(shared, cells, cells))))
        values.clear()
    return Sheet(rows, name, epoch=epoch, asides=asides)


def _same(cell: Cell) -> Cell:
    return cell


_CELLS: dict[type, Any] = {
    str: str.strip,
    float: _same,
    int: float,
    Percent: _same,
    dt.datetime: lambda moment: moment.date().isoformat(),
}
