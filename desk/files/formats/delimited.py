"""Split CSV and other delimited text into rows of cells."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from desk.files import limits
from desk.files.cells import unguarded
from desk.files.formats.screens import BID_AND_ASK, PAIR
from desk.files.records.reading import LineError, Reading
from desk.files.records.sheets import HEADER_WITHIN, Row, Sheet
from desk.files.spellings.cell_shapes import is_term
from desk.files.spellings.tickers import SECTOR
from desk.progress import tracked

# In a tie the earlier delimiter wins. Commas come after semicolons because a comma may be a decimal mark.
_DELIMITERS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars"}
# 1 WK, Dec 03, JUN 26+3, USOSFR2 Curncy, 3.51 % and 3.51 / 3.52 are one cell each.
_SPACED = re.compile(
    rf"[0-9]+ [A-Za-z]+|[A-Za-z]{{3}} [0-9]{{2}}(?:\+[13])?(?!\S)|(?<!\S)[A-Z]{{2}}\w+(?i:{SECTOR})(?!\S)"
    rf"|(?:{PAIR}|{BID_AND_ASK}|[-+]?[0-9.,]+ %)(?!\S)|\S+"
)
_PRICE = re.compile(rf"[-+]?[0-9]+([.,][0-9]+)? ?%?|{PAIR}")


def sheet_of(text: str, reading: Reading) -> Sheet:
    """Split text into a sheet of trimmed cells, detecting its delimiter and dropping empty rows."""
    text, delimiter = text.rstrip("\x1a"), ""
    if hint := re.match(r'"?sep=([^\w\s"]|\t)"?[,;\t]*(?=[\r\n])', text):  # as in Excel's sep=;
        text, delimiter = text[hint.end() :], hint[1]
    delimiter = delimiter or _delimiter(text[:50_000])
    limits.check(text.count(delimiter or " "), limits.CELLS, "cells")
    reading.form.append(f"{_DELIMITERS.get(delimiter, delimiter or 'spaces')} between cells")
    rows: list[Row] = []
    guards = "'" in text
    shared = dict[str, str]().setdefault  # equal cells become one object, which halves a large sheet's memory
    for line, cells in tracked(_split(text, delimiter), text.count("\n"), reading.context.progress, "Reading", 5_000):
        limits.check(len(cells), limits.COLUMNS, "columns")
        trimmed = [unguarded(cell.strip()) for cell in cells] if guards else list(map(str.strip, cells))
        if any(trimmed):
            rows.append((line, list(map(shared, trimmed, trimmed))))
    return Sheet(rows, delimiter=delimiter)


def _split(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Yield each row's first line number and its cells. With no delimiter, split at spaces."""
    lines = io.StringIO(text, newline="")
    if not delimiter:
        yield from enumerate(map(_SPACED.findall, lines), start=1)
        return
    reader, line = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True), 1
    every: list[str] = []
    while True:
        try:
            for cells in reader:
                yield line, cells
                line = reader.line_num + 1
            return
        except csv.Error as error:
            # One line at most is read loosely, so that a quote which is never closed cannot swallow rows.
            every = every or io.StringIO(text, newline="").readlines()
            is_stray = reader.line_num == line and "expected after" in str(error)
            if not (is_stray and (cells := _split_leniently(every[line - 1].rstrip("\r\n"), delimiter))):
                raise LineError(line, f"this is not well-formed CSV ({error})") from None
        yield line, cells
        line += 1


def _split_leniently(line: str, delimiter: str) -> list[str]:
    """Split one line, allowing text after a closing quote. Return an empty list if a quote is left open."""
    mark = re.escape(delimiter)
    cell = re.compile(rf' *(?:"((?:[^"]|"")*+)" *|("[^"]*"[^"{mark}]*|(?![ "])[^{mark}]*)){mark}')
    cells, at, line = [], 0, line + delimiter
    while match := cell.match(line, at):
        cells.append(match[2] if match[1] is None else match[1].replace('""', '"'))
        at = match.end()
    return cells if at == len(line) else []


def _delimiter(text: str) -> str:
    """Return the delimiter that splits the most lines into the same number of cells.

    An empty string means that the cells are separated by spaces.
    """

    def fit(delimiter: str) -> int:
        widths: Counter[int] = Counter()
        with suppress(csv.Error):
            for cells in islice(csv.reader(io.StringIO(text, newline=""), delimiter=delimiter), 2 * HEADER_WITHIN):
                widths[len(cells)] += len(cells) > 1
        return max(widths.values(), default=0)

    best = max(_DELIMITERS, key=fit)
    # The commas of a screen with spaces between its cells are decimal marks, or in its title.
    is_screen = best == "," and any(map(_is_spaced_quote, text.splitlines()[:HEADER_WITHIN]))
    return best if fit(best) and not is_screen else ""


def _is_spaced_quote(line: str) -> bool:
    """Return whether a line is a term and its prices with spaces between them, as in "5Y 3,51 3,52"."""
    cells = _SPACED.findall(line[:200])
    return len(cells) > 1 and is_term(cells[0]) and all(map(_PRICE.fullmatch, cells[1:]))
