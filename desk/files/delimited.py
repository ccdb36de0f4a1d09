"""A text file of delimited cells, as a header and numbered rows."""

import codecs
import csv
import io
from dataclasses import dataclass
from pathlib import Path

from desk.errors import InputError

_LARGEST_FILE = 500 * 2**20  # bytes; several times a million trades


@dataclass(frozen=True)
class Sheet:
    header: list[str]  # in lower case
    rows: list[tuple[int, list[str]]]  # the line that each starts on, and its cells


def read_sheet(path: Path) -> Sheet:
    text = _decoded(path)
    first = text.lstrip().partition("\n")[0].partition("\r")[0]
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=max(",\t;", key=first.count), strict=True)
    rows, line = [], 1
    try:
        for cells in reader:
            trimmed = [cell.strip() for cell in cells]
            if any(trimmed):
                rows.append((line, trimmed))
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{path}, line {line}: this is not well-formed CSV ({error})") from None
    if not rows:
        raise InputError(f"{path} is empty")
    return Sheet(["_".join(name.lower().split()) for name in rows[0][1]], rows[1:])


def _decoded(path: Path) -> str:
    try:
        with path.open("rb") as file:
            content = file.read(_LARGEST_FILE + 1)
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}") from None
    if len(content) > _LARGEST_FILE:
        raise InputError(f"{path} is larger than the limit of {_LARGEST_FILE // 2**20} MB")
    encoding = "utf-16" if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8-sig"
    if encoding != "utf-16" and b"\0" in content:
        raise InputError(f"{path} is not a text file; save it as CSV in UTF-8")
    try:
        return content.decode(encoding)
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(f"{path}, line {line}: this is not UTF-8 text; save the file as CSV in UTF-8") from None
