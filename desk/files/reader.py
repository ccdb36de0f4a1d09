"""The entry point for reading a file: detect its format and its kind from its content."""

import re
from collections.abc import Callable, Sequence
from functools import partial

from desk.errors import InputError
from desk.files import limits
from desk.files.formats.decoding import decoded
from desk.files.formats.delimited import sheet_of
from desk.files.formats.workbooks import is_workbook, sheets_of
from desk.files.fpml.document import read_fpml
from desk.files.records.layouts import DatedQuote, Fixing
from desk.files.records.reading import Context, File, LineError, NothingToReadError, Reading
from desk.files.records.sheets import Sheet
from desk.files.smiles.cubes import Cube
from desk.files.sources.basket_workbook import read_basket
from desk.files.sources.downloads import read_download
from desk.files.sources.fixing_checks import check_not_levels
from desk.files.sources.series import fred_text_sheet
from desk.files.sources.settlements import is_settlement_report, read_settlements
from desk.files.tables.captions import check_captions
from desk.files.tables.headers import no_header, table_of
from desk.files.tables.matrices import read_matrix
from desk.files.tables.rows import read_table
from desk.text import listed
from desk.trades.trade import Trade

_SURELY_A_TABLE = 4  # known headings; a sheet with fewer, and open questions about columns, is taken for a summary
# Some systems save a table as markup, and name the file .xls.
_MARKUP_TABLE = re.compile(
    r"(?is)\s*(<\?.*?\?>\s*|<!--.*?-->\s*){0,5}<(!doctype html|(html|head|body|table|meta|div|workbook)[\s>])"
)
_JSON = re.compile(r"""\s*(\{\s*["}]|\[\s*[\[\]{"0-9-])""")

SheetReader = Callable[[Sheet, Reading], bool]  # it fills in the reading, and returns whether it knew the sheet


def read_file(file: File, context: Context, read_sheet: SheetReader | None = None) -> list[Reading]:
    """Return one reading for each table in the file.

    A fault in the file does not raise. It is left on the reading as a refusal, a bad row or a question.
    `read_sheet` reads each sheet of cells, if the file is wanted for something other than an import.
    """
    readings = [reading := Reading(file.name, context)]
    try:
        if is_workbook(file.content):
            readings = _read_workbook(file, reading, read_sheet)
        else:
            _read_text(file, reading, read_sheet)
    except InputError as error:
        _refuse(reading, error)
    for each in readings:
        _note_overruled(each)
    return readings


def _note_overruled(reading: Reading) -> None:
    """Note each option that went unused because the file gives its own value.

    The file wins, since the option may be meant for another file of the same import.
    """
    for option in ("date", "curve", "portfolio"):
        given = getattr(reading.context.options, option)
        if given and all(each.option != option for each in reading.choices):
            own = {_own_value(record, option) for _, record in reading.records}
            if others := sorted(each or "none" for each in own if each is not None and each.upper() != given.upper()):
                reading.notes.append(f"--{option} {given} was not used, as the file has its own: {listed(others, 3)}")


def _own_value(record: object, option: str) -> str | None:
    """Return the record's own date, curve or portfolio, or None if that option does not apply to it."""
    match record, option:
        case DatedQuote() as quote, "date" | "curve":
            return str(quote.date) if option == "date" else quote.quote.curve
        case Fixing() as fixing, "curve":
            return fixing.index
        case Trade() as trade, "portfolio":
            return trade.portfolio
    return None


def _refuse(reading: Reading, error: InputError) -> None:
    reading.refusal = f"{reading.name}{', ' if isinstance(error, LineError) else ': '}{error}"
    reading.records, reading.bad = [], []


def _read_text(file: File, reading: Reading, read_sheet: SheetReader | None) -> None:
    if file.content.startswith(b"%PDF-"):
        raise InputError("it is a PDF, which is not read; download it as CSV, Excel or FpML")
    text = decoded(file.content, reading)
    if reading.questions:
        return
    if _MARKUP_TABLE.match(text[:2_000]):
        raise InputError("it is a web page or an XML spreadsheet; open it in Excel, and save it as .xlsx or CSV")
    if _JSON.match(text[:2_000]):
        raise InputError("it is JSON, which is not read; download it or save it as CSV or Excel")
    if re.match(r"\s*<[?!\w]", text):
        read_fpml(text, reading)
        return
    limits.check(max(text.count("\n"), text.count("\r")), limits.ROWS, "rows")
    if is_settlement_report(text):
        read_settlements(text, reading)
    elif not (sheet := fred_text_sheet(text) or sheet_of(text, reading)).rows:
        raise InputError("it is empty")
    elif not (read_sheet or _reader_of([sheet], file))(sheet, reading):
        raise no_header(sheet, reading)


def _reader_of(sheets: Sequence[Sheet], file: File) -> SheetReader:
    return partial(_read_sheet, Cube(sheets, file.name))


def _read_sheet(cube: Cube, sheet: Sheet, reading: Reading) -> bool:
    """Read a download, a table of volatilities or a user's own table. Return whether the sheet was any of these."""
    is_download = read_download(sheet, reading)
    if not is_download and cube.read(sheet, reading):
        return True
    if not (is_download or read_matrix(sheet, reading)):
        if not (table := table_of(sheet, reading)):
            return False
        read_table(table, sheet, reading)
    check_not_levels(reading)
    check_captions(sheet, reading)
    return True


def _read_workbook(file: File, whole: Reading, read_sheet: SheetReader | None) -> list[Reading]:
    """Return a reading for each sheet that holds data, and note the sheets that were passed over."""
    sheets = [sheet for sheet in sheets_of(file.content, whole) if sheet.rows or sheet.fault]
    if not sheets:
        raise InputError("it is empty")
    if not any(sheet.fault for sheet in sheets) and read_basket(sheets, whole):
        return [whole]
    read_sheet = read_sheet or _reader_of(sheets, file)
    if len(sheets) > 1 or whole.context.options.sheet:
        wanted = whole.choose("sheet", {sheet.name: sheet.name for sheet in sheets}, "", "")
        sheets = [sheet for sheet in sheets if wanted in ("", sheet.name)]
    readings, idle = [], []
    for sheet in sheets:
        readings.append(each := Reading(file.name, whole.context, sheet=sheet.name, line_word="row"))
        each.form.append("Excel")
        try:
            if sheet.fault:  # it may hold data, so it is never passed over
                each.kind = "a sheet that is too large"
                raise InputError(sheet.fault + (", or give --sheet to read another alone" if len(sheets) > 1 else ""))
            if not read_sheet(sheet, each):
                raise no_header(sheet, each)
        except InputError as error:
            _refuse(each, error)
            if isinstance(error, NothingToReadError):
                idle.append(each)
    kept = [each for each in readings if _is_data(each) and each not in idle]
    kept = kept or idle[:1] or [max(readings, key=_known_headings)]
    kept[0].notes += whole.notes
    kept[0].choices += whole.choices
    kept[0].pass_over("sheets", [sheet.name for sheet, each in zip(sheets, readings, strict=True) if each not in kept])
    return kept


def _known_headings(reading: Reading) -> int:
    return sum(bool(heading.column) for heading in reading.headings)


def _is_data(reading: Reading) -> bool:
    """Return whether a sheet holds records, rather than a summary that only resembles a table."""
    unmapped = any(choice.option == "columns" for choice in reading.questions)
    return bool(reading.kind) and (not unmapped or _known_headings(reading) >= _SURELY_A_TABLE)
