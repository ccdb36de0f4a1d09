"""Text as rows of cells."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from desk.files import limits
from desk.files.cells import unguarded
from desk.files.reading import LineError, Reading
from desk.files.sheets import HEADER_WITHIN, Cell, Row, Sheet
from desk.progress import tracked

# Of two that fit as well, the earlier is taken: a comma may be a decimal mark.
_DELIMITERS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars"}
_SPACED = re.compile(r"[0-9]+ [A-Za-z]+|[A-Za-z]{3} [0-9]{2}(?!\S)|\S+")  # 1 WK and Dec 03 are one cell each


def sheet_of(text: str, reading: Reading) -> Sheet:
    text, delimiter = text.rstrip("\x1a"), ""
    if told := re.match(r'"?sep=([^\w\s"]|\t)"?[,;\t]*(?=[\r\n])', text):  # Excel's hint
        text, delimiter = text[told.end() :], told[1]
    delimiter = delimiter or _delimiter(text[:50_000])
    limits.check(text.count(delimiter or " "), limits.CELLS, "cells")
    reading.form.append(f"{_DELIMITERS.get(delimiter, delimiter or 'spaces')} between cells")
    rows: list[Row] = []
    guards = "'" in text
    for line, cells in tracked(_split(text, delimiter), text.count("\n"), reading.context.progress, "Reading", 5_000):
        limits.check(len(cells), limits.COLUMNS, "columns")
        trimmed: list[Cell] = [unguarded(cell.strip()) for cell in cells] if guards else list(map(str.strip, cells))
        if any(trimmed):
            rows.append((line, trimmed))
    return Sheet(rows, delimiter=delimiter)


def _split(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    lines = io.StringIO(text, newline="")
    if not delimiter:
        yield from enumerate(map(_SPACED.findall, lines), start=1)
        return
    reader, line = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True), 1
    try:
        for cells in reader:
            yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise LineError(line, f"this is not well-formed CSV ({error})") from None


def _delimiter(text: str) -> str:
    """The one that splits the most lines into the same number of cells. Empty if there is none."""

    def fit(delimiter: str) -> int:
        widths: Counter[int] = Counter()
        with suppress(csv.Error):
            for cells in islice(csv.reader(io.StringIO(text, newline=""), delimiter=delimiter), 2 * HEADER_WITHIN):
                widths[len(cells)] += len(cells) > 1
        return max(widths.values(), default=0)

    best = max(_DELIMITERS, key=fit)
    return best if fit(best) else ""
