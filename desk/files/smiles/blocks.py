"""Cut a sheet into blocks, each with its captions, its header and its rows. They may be stacked, or side by side."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import pairwise

from desk.files.records.sheets import HEADER_WITHIN, Cell, Row, Sheet, shown
from desk.files.smiles.labels import NU, RHO, Label, Side, label_of, side_of, term_of
from desk.files.spellings.cell_shapes import is_word
from desk.files.spellings.heading_words import KNOWN, split_unit
from desk.files.spellings.written_strikes import MONEY, strike_of

GAPS = ("", "-", "\N{EN DASH}", "\N{EM DASH}", "n/a", "N/A", "NA")
_IN_A_CORNER = re.compile(r"(?i)exp|tenor|strike|swaption|\b(n?vols?|volatility|skew|smile|caps?|floors?|usd)\b")
_LOOK_AHEAD = 4  # rows under a header, of which one must have a figure
_OF_A_QUOTES_FILE = ("kind", "type", "bid", "ask", "offer", "id", "notional")


@dataclass
class Block:
    """One table of a sheet. The keys of `across` and `others` are positions in its rows."""

    captions: list[Row]  # the rows of text above it
    header: Row
    across: dict[int, tuple[str, Label]]  # the columns of figures, each with its heading
    others: dict[int, str]  # every other heading
    rows: list[Row] = field(default_factory=list)
    footnotes: list[Row] = field(default_factory=list)


def text_of(cells: Sequence[Cell]) -> str:
    return " ".join(shown(cell) for cell in cells if cell != "")


def is_figure(cell: Cell) -> bool:
    return cell not in GAPS and not is_word(cell) and not term_of(cell)


def blocks_of(sheet: Sheet) -> list[Block]:
    """Return the sheet's blocks. It has none unless it starts with a table of volatilities or SABR parameters."""
    for at, (_, header) in enumerate(sheet.rows[:HEADER_WITHIN]):
        spans = _stacks(header) if sheet.name or sheet.delimiter else [slice(None)]
        if _block_at(_within(sheet.rows[at : at + 1 + _LOOK_AHEAD], spans[0]), 0, sheet):
            return [block for span in spans for block in _stacked(_within(sheet.rows, span), sheet)]
        if _heads_another_table(header):
            break
    return []


def _heads_another_table(cells: Sequence[Cell]) -> bool:
    """Return whether most of a row's cells are the headings of one standard layout, as a title's never are."""
    keys = [split_unit(shown(cell))[0] for cell in cells if cell != ""]
    return any(2 * sum(key in known for key in keys) > max(len(keys), 2) for known in KNOWN.values())


def _stacks(header: Sequence[Cell]) -> list[slice]:
    """Return the columns of each stack of matrices. A new one starts at the column before a further run of tenors."""
    terms = [bool(term_of(cell)) for cell in header]
    runs = [at for at in range(1, len(terms) - 1) if terms[at] and terms[at + 1] and not terms[at - 1]]
    return [slice(*ends) for ends in pairwise([0, *(at - 1 for at in runs[1:]), None])]


def _within(rows: list[Row], span: slice) -> list[Row]:
    return [(line, cells[span]) for line, cells in rows if any(cell != "" for cell in cells[span])]


def _stacked(rows: list[Row], sheet: Sheet) -> list[Block]:
    blocks, texts = list[Block](), list[Row]()
    for at, row in enumerate(rows):
        if block := _block_at(rows, at, sheet):
            block.captions, texts = texts, []
            blocks.append(block)
        elif blocks and _is_data(row[1], blocks[-1]):
            last = blocks[-1]
            if texts and last.rows:  # a caption between rows starts a block that shares the header above
                blocks.append(last := Block([], last.header, last.across, last.others))
            last.captions, texts = last.captions + texts, []
            last.rows.append(row)
        else:
            texts.append(row)
    if blocks:
        blocks[-1].footnotes = texts
    return blocks


def _is_data(cells: Sequence[Cell], block: Block) -> bool:
    """Return whether a row under a header holds a point's figures, or its gaps, and is not a caption."""
    filled = [cell for cell in cells if cell != ""]
    if len(filled) == 1:
        return bool(term_of(filled[0])) and len(cells) > max(block.across)
    figures = sum(map(is_figure, filled))
    return bool(term_of(filled[0]) or figures > 1 or (figures and any(map(term_of, filled))))


def _block_at(rows: list[Row], at: int, sheet: Sheet) -> Block | None:
    """Return an empty block if this row is a header."""
    cells = rows[at][1] if rows else ()
    if any(map(term_of, cells)) and any(map(is_figure, cells[1:])):
        return None
    if not (across := _figure_columns(cells)) or any(split_unit(shown(c))[0] in _OF_A_QUOTES_FILE for c in cells):
        return None
    starts = (_first_figure(row, across) for _, row in rows[at + 1 : at + 1 + _LOOK_AHEAD])
    if not (start := min(filter(None, starts), default=0)):
        return None
    # A paste may have lost its empty corner, and splitting at spaces has also split the corner's words.
    is_adrift = not min(across) or not (sheet.name or sheet.delimiter)
    shift = start - min(across) if is_adrift else 0
    others = {place: shown(cell) for place, cell in enumerate(cells) if place not in across and cell != ""}
    if shift and others:
        others = {0: " ".join(others.values())}
    return Block([], rows[at], {place + shift: (shown(cells[place]), each) for place, each in across.items()}, others)


def _figure_columns(cells: Sequence[Cell]) -> dict[int, Label]:
    """Return the columns of figures if the row could be a header, by position."""
    labels = {at: label for at, cell in enumerate(cells) if cell != "" and (label := label_of(cell)) is not None}
    if len(terms := {at: each for at, each in labels.items() if each.term}) > 1:
        return terms if any(at + 1 in terms for at in terms) else {}
    if terms:
        return {}
    if {RHO, NU} & {each.parameter for each in labels.values()} and sum(cell != "" for cell in cells) > 1:
        return {at: each for at, each in labels.items() if each.parameter or each.strike == MONEY}
    strikes = {at: each.strike for at, each in labels.items() if each.strike}
    values = [each.value for each in strikes.values() if each != MONEY]
    if len(strikes) > 1 and values and (_is_ordered(values) or all(each.is_plain for each in strikes.values())):
        # Without a column at the money, only its corner tells such a header from a row of prices.
        corner = next((shown(cell) for cell in cells[: min(strikes)] if cell != ""), "")
        is_header = MONEY in strikes.values() or not corner or side_of(corner) or _IN_A_CORNER.search(corner)
        return {at: labels[at] for at in strikes} if is_header else {}
    figures = {at: each for at, each in labels.items() if each == Label()}
    return figures if len(figures) == 1 and Side.STRIKE in map(side_of, cells) else {}


def _is_ordered(values: list[Decimal]) -> bool:
    return values in (sorted(values), sorted(values, reverse=True))


def _first_figure(cells: Sequence[Cell], across: dict[int, Label]) -> int:
    """Return the position after a row's labels if it fits under these headings, and otherwise 0."""
    labels = [at for at, cell in enumerate(cells) if term_of(cell)]
    if any(each.term for each in across.values()):
        if not labels and cells and strike_of(first := next((c for c in cells if c != ""), "")):
            labels = [cells.index(first)]
        if labels and labels[-1] >= max(min(across), 1):
            return 0
    if labels and labels[-1] - labels[0] > 1:  # the row crosses several matrices
        return 0
    return labels[-1] + 1 if labels and any(map(is_figure, cells[labels[-1] + 1 :])) else 0
