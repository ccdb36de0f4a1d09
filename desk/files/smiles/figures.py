"""Take the figures out of a sheet's blocks, each with its point and its strike or parameter, as they are written."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from desk.errors import InputError
from desk.files.records.reading import LineError
from desk.files.records.sheets import Cell, Row, Sheet, shown
from desk.files.smiles import captions
from desk.files.smiles.blocks import GAPS, Block, blocks_of, is_figure, text_of
from desk.files.smiles.captions import Caption
from desk.files.smiles.labels import Side, side_of, term_of
from desk.files.spellings.cell_shapes import is_word
from desk.files.spellings.heading_words import split_unit
from desk.files.spellings.written_strikes import ABSOLUTE, MONEY, Strike, meaning_of, strike_of
from desk.files.tables.matrices import SUMMARY, check_orientation, not_at_the_money
from desk.files.tables.volatility_cells import OF_VOLS
from desk.market.volatilities import CAP_VOL, SWAPTION_VOL
from desk.text import counted, quoted

_TERMS = (Side.EXPIRY, Side.TENOR, Side.TERM)
_LIKE_A_STRIKE = re.compile(r"^\W*\d|[-+] ?\d|^#")
_BELOW = re.compile(r"(?i)\b(receivers?|below)\b")
_OF_THE_WHOLE = re.compile("(?i)ccy|curr|model|type|unit|shift")  # such a column would change how a row is read


class Figure(NamedTuple):
    line: int
    heading: str
    term: str
    strike: Strike  # a parameter's is MONEY
    parameter: str
    cell: Cell
    date: Cell = ""
    curve: str = ""


@dataclass(eq=False)
class Grid:
    """The figures of one block, and what could not be taken from it."""

    block: Block
    texts: list[str]  # its own captions, the nearest first, and what its columns say of all its rows
    kind: str = SWAPTION_VOL
    figures: list[Figure] = field(default_factory=list)
    faults: list[tuple[int, str]] = field(default_factory=list)  # by line
    unread: list[str] = field(default_factory=list)  # the headings of the columns that were passed over
    totals: list[Row] = field(default_factory=list)
    subject: str = ""  # the word that says that the block holds something else, so that it is passed over
    is_plain: bool = False  # it is a matrix of at-the-money swaption volatilities


def grids_of(sheet: Sheet, file_name: str, *, in_a_series: bool = False) -> list[Grid]:
    """Return a grid for each of the sheet's blocks. `in_a_series` is as for `caption_of`."""
    blocks, line_word = blocks_of(sheet), "row" if sheet.name else "line"
    title = [*(captions.texts_over(blocks[0])[1:] if blocks else ()), sheet.name]
    grids = [Grid(block, captions.texts_over(block)) for block in blocks]
    for grid in grids:
        grid.subject = captions.other_subject([*grid.texts, sheet.name])
    kept = [grid for grid in grids if not grid.subject]
    for grid in kept:
        block, caption = grid.block, Caption()
        sides = _sides(grid)
        labels = [label for _, label in block.across.values()]
        if Side.STRIKE not in sides.values() and labels[0].term:
            caption = captions.caption_of(block, sheet, file_name, is_alone=len(kept) == 1, in_a_series=in_a_series)
            captions.check_footnotes(block.footnotes, line_word)
            if caption == Caption() and grid is not kept[0]:
                reason = "this is a second matrix, and no caption gives its strike; add one, such as ATM or +50bp"
                raise LineError(block.header[0] if not block.captions else block.captions[-1][0], reason, line_word)
            if caption == Caption() and (other := not_at_the_money(" ".join([*grid.texts, sheet.name]))):
                grid.subject = other
                continue
            grid.is_plain = not caption.parameter and caption.strike in (None, MONEY)
        grid.figures = list(_figures(grid, sides, caption, sheet))
        _check_signs(grid)
        _complete_terms(grid, [*grid.texts, *title], file_name)
    return grids


def _sides(grid: Grid) -> dict[int, Side]:
    """Return the columns that label the rows, by position, and note the others on the grid."""
    block, sides = grid.block, dict[int, Side]()
    has_terms = any(label.term for _, label in block.across.values())
    for at in sorted({*range(min(block.across)), *block.others}):
        cells = list(dict.fromkeys(row[at] for _, row in block.rows if at < len(row) and row[at] != ""))
        heading = block.others.get(at, "")
        side = side_of(heading)
        if any(map(term_of, cells)):
            sides[at] = side if side in _TERMS else Side.TERM
        elif side in (Side.DATE, Side.CURVE) or (side is Side.STRIKE and _takes_strikes(block)):
            sides[at] = side
        elif has_terms and cells and not sides and at == min(block.across) - 1 and all(map(strike_of, cells)):
            sides[at] = Side.STRIKE
        elif len(cells) == 1 and (is_word(cells[0]) or _OF_THE_WHOLE.search(heading)):
            grid.texts.append(f"{heading} {shown(cells[0])}")
        elif cells and (_OF_THE_WHOLE.search(heading) or not heading):
            raise InputError(f"its rows differ in {quoted(heading or cells[0])}; give each sort a table of its own")
        elif cells and not _takes_strikes(block) and _LIKE_A_STRIKE.search(heading):
            raise InputError(f"the heading {quoted(heading)} is not a strike such as ATM, +50bp or 4.5%")
        elif cells:
            grid.unread.append(heading)
    return sides


def _takes_strikes(block: Block) -> bool:
    """Return whether a column headed Strike gives each row's. Beside strikes across, it is the at-the-money rate."""
    return not any(label.strike or label.parameter for _, label in block.across.values())


def _figures(grid: Grid, sides: dict[int, Side], caption: Caption, sheet: Sheet) -> Iterator[Figure]:
    """Yield the block's figures. A term is in the order of its columns, unless their headings give another."""
    block, last = grid.block, dict[int, Cell]()
    by_side = {side: at for at, side in sides.items()}
    terms = sorted((at for at in sides if sides[at] in _TERMS), key=lambda at: (sides[at] is not Side.EXPIRY, at))
    if len(terms) + any(label.term for _, label in block.across.values()) > 2:
        raise InputError("its rows have more terms than an expiry and a tenor")
    innermost = max((at for at in sides if sides[at] in (*_TERMS, Side.STRIKE)), default=0)
    unit = split_unit(block.others.get(by_side.get(Side.STRIKE, -1), ""))[1]
    for line, cells in block.rows:
        if SUMMARY.fullmatch(shown(next(cell for cell in cells if cell != ""))):
            grid.totals.append((line, cells))
            continue
        # A merged cell is written only in its first row.
        own = {at: cells[at] if at < len(cells) else "" for at in sides}
        last |= {at: cell for at, cell in own.items() if cell != "" or at == innermost}
        named = {side: last.get(at, "") for side, at in by_side.items()}
        strike = strike_of(named[Side.STRIKE]) if named.get(Side.STRIKE, "") != "" else caption.strike or MONEY
        if fault := _fault(cells, [last.get(at, "") for at in terms], block, sheet) or (
            "" if strike else f"{quoted(shown(named[Side.STRIKE]))} is not a strike such as ATM, +50bp or 4.5%"
        ):
            grid.faults.append((line, fault))
            continue
        assert strike
        strike = strike._replace(unit=strike.unit or unit)
        down, facts = [term_of(last[at]) for at in terms], (named.get(Side.DATE, ""), shown(named.get(Side.CURVE, "")))
        for at, (heading, label) in block.across.items():
            if at < len(cells) and cells[at] not in GAPS:
                term, parameter = "x".join(filter(None, (*down, label.term))), label.parameter or caption.parameter
                yield Figure(line, heading, term, label.strike or strike, parameter, cells[at], *facts)
    _check_order(grid, sides, terms)


def _fault(cells: Sequence[Cell], terms: Sequence[Cell], block: Block, sheet: Sheet) -> str:
    """Return why a row does not fit its block, or an empty string."""
    for cell in (each for each in terms if not term_of(each)):
        return f"{quoted(shown(cell))} is not an expiry or a tenor, such as 3M or 1Y"
    if len(cells) <= max(block.across) and not sheet.name:
        count = sum(at < len(cells) for at in block.across)
        return f"the row has {counted(count, 'figure')}, and the header {len(block.across)}"
    strays = (cell for at, cell in enumerate(cells) if at > min(block.across) and at not in block.across | block.others)
    return "there is a figure under no heading" if any(map(is_figure, strays)) else ""


def _check_signs(grid: Grid) -> None:
    """Refuse unsigned offsets under a caption of receivers, since they may lie below the money."""
    strikes = {each.strike for each in grid.figures} - {MONEY}
    is_unsigned = strikes and all(each.value > 0 and not each.is_relative and each.unit != "%" for each in strikes)
    if is_unsigned and (said := _BELOW.search(" ".join(grid.texts))):
        raise InputError(f"it speaks of {quoted(said[0])}, and its strikes have no signs; write them as -50 and +50")


def _check_order(grid: Grid, sides: dict[int, Side], terms: Sequence[int]) -> None:
    """Refuse a block whose expiries could be its tenors."""
    pairs = [each.term.split("x") for each in grid.figures if each.term.count("x") == 1]
    first, second = ({pair[at] for pair in pairs} for at in (0, 1))
    if len(terms) == 1 and any(label.term for _, label in grid.block.across.values()):
        corner = grid.texts[0]
        check_orientation("Expiry" if sides[terms[0]] is Side.EXPIRY else corner, list(first), list(second))
    elif len(terms) == 2 and sides[terms[0]] is not Side.EXPIRY:
        try:
            check_orientation(grid.block.others.get(terms[0], ""), list(first), list(second))
        except InputError:
            raise InputError("its tenors could come before its expiries; head the columns Expiry and Tenor") from None


def _complete_terms(grid: Grid, texts: Sequence[str], file_name: str) -> None:
    """Decide what a block with one term for each figure holds: caps, or swaptions of one expiry or tenor."""
    headings = [text for text, _ in grid.block.across.values()]
    words = " ".join([*texts, *headings, text_of([c for _, row in grid.block.footnotes for c in row])])
    name, strikes = re.split(r"[/\\]", file_name)[-1], {each.strike for each in grid.figures}
    if not grid.figures or any("x" in each.term for each in grid.figures):
        nearest = next((t for t in texts if captions.OF_CAPS.search(t) or "swaption" in t.lower()), "swaption")
        grid.subject = "" if "swaption" in nearest.lower() or not grid.figures else "caps"
        return
    named = captions.named_terms(texts)
    if "" in named:  # a bare term is whichever the corner does not name
        other = {Side.EXPIRY: "tenor", Side.TENOR: "expiry"}.get(side_of(grid.texts[0]) or Side.TERM)
        named = {other: named[""]} if other else {}
    is_of_caps = captions.OF_CAPS.search(words) or (not named and captions.OF_CAPS.search(name))
    if is_of_caps and not any(each.parameter for each in grid.figures):
        grid.kind, grid.is_plain = CAP_VOL, False
    elif len(named) == 1 and not is_of_caps:
        form = f"{named['expiry']}x{{}}" if "expiry" in named else f"{{}}x{named['tenor']}"
        grid.figures = [each._replace(term=form.format(each.term)) for each in grid.figures]
    elif not (OF_VOLS.search(words) or captions.OF_SMILES.search(words) or MONEY in strikes):
        grid.subject = "no volatility"
    elif meaning_of(strikes, words) == ABSOLUTE and not captions.OF_SWAPTIONS.search(words):
        grid.kind = CAP_VOL
    else:
        raise InputError(
            "its figures have one term each; for caps' volatilities say Caps in its title, and for swaptions give "
            "both the expiry and the tenor"
        )
