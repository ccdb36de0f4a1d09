"""A letter: a table under a heading, for a reader outside the desk, as a web page or as a workbook.

Either file holds what the `Letter` holds and nothing else: no author, no hidden cell, no formula and no script.
"""

import datetime as dt
import io
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from html import escape
from pathlib import Path
from string import Template
from typing import Any

from desk.errors import DeskError
from desk.files.export.reports import Column
from desk.files.export.saving import write_whole
from desk.paths import bundled
from desk.text import figure, plain

_WEB_PAGES, _WORKBOOK = (".html", ".htm"), ".xlsx"
SUFFIXES = (*_WEB_PAGES, _WORKBOOK)
_DETAIL_WIDTH, _WIDEST, _LINE_HEIGHT = 60, 40, 15  # characters, characters and points
_ROOM = 1.25  # times the characters in a column, for bold type and for a reader whose fonts are wider


@dataclass(frozen=True)
class Letter:
    """What is sent. The last column is long text, which a web page puts on a line under the rest of its row."""

    title: str
    facts: Mapping[str, str]  # by label, such as the addressee and the date
    alert: str  # shown in red above the figures, if there is one
    figures: Mapping[str, float | str]  # the headline amounts by label, or the words that stand in for them
    columns: Sequence[Column]
    rows: Sequence[Sequence[object]]
    total: Sequence[object]
    notes: Sequence[str]


def save_letter(letter: Letter, path: Path) -> None:
    """Write the letter in the format that the file's name implies."""
    if path.suffix.lower() not in SUFFIXES:
        raise DeskError(f"{path} cannot be written; end its name with .html or .xlsx")
    write_whole(_workbook(letter) if path.suffix.lower() == _WORKBOOK else _page(letter).encode(), path)


def _shown(value: object, places: int | None) -> str:
    if isinstance(value, int | float):
        return plain(value) if places is None else figure(value, places)
    return "" if value is None else str(value)


def _page(letter: Letter) -> str:
    *columns, _ = letter.columns
    kinds = ["" if each.places is None else ' class="n"' for each in columns]

    def line(row: Sequence[object]) -> str:
        cells = zip(kinds, row, columns, strict=False)
        return (
            f"<tr>{''.join(f'<td{kind}>{escape(_shown(cell, each.places))}</td>' for kind, cell, each in cells)}</tr>"
        )

    def body(row: Sequence[object]) -> str:
        detail = f'<tr class="detail"><td></td><td colspan="{len(columns) - 1}">{escape(str(row[-1]))}</td></tr>'
        return f"<tbody>{line(row)}{detail if row[-1] else ''}</tbody>"

    figures = letter.figures.items()
    return Template((bundled("resources") / "letter.html").read_text(encoding="utf-8")).substitute(
        title=escape(letter.title),
        facts="".join(f"<dt>{escape(label)}</dt><dd>{escape(text)}</dd>" for label, text in letter.facts.items()),
        alert=f'<p class="alert">{escape(letter.alert)}</p>' if letter.alert else "",
        figures="".join(f"<div>{escape(label)}<b>{escape(_shown(each, 2))}</b></div>" for label, each in figures),
        head="".join(f"<th{kind}>{escape(each.title)}</th>" for kind, each in zip(kinds, columns, strict=True)),
        rows="\n".join(map(body, letter.rows)),
        total=line(letter.total),
        notes="".join(f"<p>{escape(each)}</p>" for each in letter.notes),
    )


def _workbook(letter: Letter) -> bytes:
    import xlsxwriter  # it is slow to import

    content = io.BytesIO()
    book = xlsxwriter.Workbook(content, {"in_memory": True})
    book.set_properties({"title": letter.title})
    sheet = book.add_worksheet("Statement")

    @cache
    def style(**settings: object) -> Any:
        return book.add_format({"valign": "top", **settings})

    def put(down: int, across: int, value: object, places: int | None = None, **settings: object) -> None:
        if isinstance(value, dt.date):
            sheet.write_datetime(down, across, value, style(num_format="yyyy-mm-dd", align="left", **settings))
        elif isinstance(value, int | float):
            pattern = "#,##0" + ("." + "0" * places if places else "")
            sheet.write_number(down, across, value, style(num_format=pattern, **settings))
        else:
            side = {"align": "left", "indent": int(across > 0)} if places is None else {"align": "right"}
            sheet.write_string(down, across, _shown(value, None), style(**side, **settings))

    put(0, 0, letter.title, bold=True, font_size=16)
    sheet.set_row(0, 2 * _LINE_HEIGHT)
    down = 2
    for label, text in letter.facts.items():
        put(down, 0, label, font_color="#5A677A")
        put(down, 1, text)
        down += 1
    if letter.alert:
        put(down := down + 1, 0, letter.alert, bold=True, font_color="#C22820")
        down += 1
    for label, amount in letter.figures.items():
        put(down := down + 1, 0, label, bold=True)
        put(down, 1, amount, 2, bold=True)

    heading, last = down + 2, len(letter.columns) - 1
    beside = [[*letter.facts, *letter.figures], [_shown(each, 2) for each in letter.figures.values()]]
    for across, column in enumerate(letter.columns):
        put(heading, across, column.title, column.places, bold=True, bottom=1, bg_color="#E8ECF2")
        texts = [column.title, *(_shown(row[across], column.places) for row in (*letter.rows, letter.total))]
        widest = max(map(len, texts + (beside[across] if across < len(beside) else [])))
        sheet.set_column(across, across, _ROOM * (_DETAIL_WIDTH if across == last else min(widest, _WIDEST)) + 3)
        for down, row in enumerate(letter.rows, heading + 1):
            put(down, across, row[across], column.places, text_wrap=True)
        put(heading + len(letter.rows) + 1, across, letter.total[across], column.places, bold=True, top=1)
    for down, row in enumerate(letter.rows, heading + 1):
        sheet.set_row(down, _LINE_HEIGHT * max(1, math.ceil(len(str(row[-1])) / _DETAIL_WIDTH)))
    for down, note in enumerate(letter.notes, heading + len(letter.rows) + 3):
        put(down, 0, note, font_color="#5A677A")
    sheet.hide_gridlines(2)
    sheet.set_landscape()
    sheet.repeat_rows(heading)
    sheet.fit_to_pages(1, 0)
    book.close()
    return content.getvalue()
