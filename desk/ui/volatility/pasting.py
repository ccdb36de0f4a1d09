"""Work out which quote each figure on the clipboard is for."""

import re
from collections.abc import Callable, Iterable, Sequence

from desk.errors import InputError
from desk.files.cells import number
from desk.market.volatilities import SWAPTION_VOL, volatility_term
from desk.pricing.smiles.strikes import Strike
from desk.text import counted, quoted
from desk.workflows.market.smile_edits import Place, kind_and_term

_Rows = Sequence[Sequence[str]]
_LEAST_BP = 25  # numbers without a unit are distances in bp if one of them is this large, since no strike in percent is
_PLAIN_CORNER = re.compile("|atm|caps?|terms?|points?|strikes?|offsets?", re.IGNORECASE)
_TENOR = re.compile(r"[0-9]+ ?[DWMY]", re.IGNORECASE)


def pasted_block(text: str, curve: str, room: Sequence[Sequence[Place]], point: str = "") -> dict[Place, str]:
    """Return the text that the clipboard gives for each cell.

    A block with headings goes where they say: tenors above and expiries to the left, or strikes above and points or
    caps' terms to the left. Given a `point`, so does a list of its strikes and their volatilities. Figures without
    headings fill `room`, which is the grid's cells from the cursor down and to the right.
    """
    rows = [[cell.strip() for cell in line.split("\t")] for line in text.rstrip().splitlines()]
    if not rows:
        raise InputError("there is nothing to paste")
    # In a grid of several columns, a short list is more likely to be moves and levels for its cells.
    if point and len(pairs := _pairs(rows)) >= (3 if room and room[0][0].term != room[-1][-1].term else 1):
        strikes = _strikes([strike for strike, _ in pairs])
        return _gathered(
            zip((Place(curve, SWAPTION_VOL, point, each) for each in strikes), (v for _, v in pairs), strict=True)
        )
    if rows[1:] and all(row[1:] and row[0] and not _is_figure(row[0]) for row in rows[1:] if any(row)):
        return _headed(rows, curve)
    width = max(max((at + 1 for at, cell in enumerate(row) if cell), default=0) for row in rows)
    if not room:
        raise InputError("copy the matrix with its headings: the tenors above it, and the expiries to its left")
    if len(rows) > len(room) or width > len(room[0]):
        raise InputError(
            f"the clipboard has {counted(len(rows), 'row')} of {width}, "
            f"but from here the grid has {counted(len(room), 'row')} of {len(room[0])}"
        )
    lines = (zip(places, row, strict=False) for places, row in zip(room, rows, strict=False))
    return {place: cell for line in lines for place, cell in line if cell}


def pasted_or_imported(text: str, curve: str, room: Sequence[Sequence[Place]], point: str) -> dict[Place, str] | None:
    """Return what `pasted_block` does, or None for a broker's table, which is left to the import and its questions.

    Plain full volatilities by strike stay here, where they can be undone or only tried.
    """
    from desk.files.smiles.pasted import is_brokers_table  # the readers' patterns are slow to compile

    try:
        cells = pasted_block(text, curve, room, point)
    except InputError:
        if is_brokers_table(text):
            return None
        raise
    by_strike = any(place.strike != Strike() for place in cells)
    is_plain = by_strike and all(each[0] not in "+-" for each in cells.values())
    corner = text.partition("\t")[0].strip()
    has_caption = "\t" in text and not (_is_figure(corner) or _PLAIN_CORNER.fullmatch(corner))
    return cells if (is_plain and not has_caption) or not is_brokers_table(text) else None


def _pairs(rows: _Rows) -> list[tuple[str, str]]:
    """Return each strike and its full volatility from two columns or two rows, or nothing if the block is not that."""
    for lines in (rows, list(zip(*rows, strict=False))):
        if lines and all(len(each) == 2 for each in lines):
            named = lines[1:] if re.fullmatch("(?i)strikes?|offsets?", lines[0][0]) else lines
            strikes = [strike.lower() for strike, _ in named]
            if (
                all(_is_figure(each) or each.startswith("atm") for each in strikes)
                and any(re.search("atm|bp|%|^[+-]", each) for each in strikes)
                and not any(value.startswith(("+", "-")) for _, value in named)
            ):
                return [(strike, value) for strike, value in named]
    return []


def _strikes(headings: Sequence[str]) -> list[Strike]:
    bare = [each for each in headings if re.fullmatch(r"[+-]?[0-9]+(\.[0-9]*)?", each)]
    in_bp = any(abs(float(each)) >= _LEAST_BP for each in bare)
    return [Strike.parse(f"{each}bp" if in_bp and each in bare else each) for each in headings]


def _headed(rows: _Rows, curve: str) -> dict[Place, str]:
    """Read a block whose first row and first column are its headings."""
    corner, *across = rows[0]
    place: Callable[[str, int], Place]
    if by_tenor := any(map(_TENOR.fullmatch, across)):
        if re.search(r"(?i)[0-9] ?(bp|%)|[+-] ?[0-9]|rho|\bnu\b|alpha", corner):
            raise InputError(f"{quoted(corner)} is not at the money; import this block with Ctrl+Shift+V instead")

        def place(expiry: str, at: int) -> Place:
            return Place(curve, SWAPTION_VOL, volatility_term(SWAPTION_VOL, f"{expiry}x{across[at]}"))
    else:
        strikes = _strikes(across)

        def place(term: str, at: int) -> Place:
            return Place(curve, *kind_and_term(term), strikes[at])

    for name, *values in rows[1:]:
        if any(values[len(across) :]):
            above = "tenors" if by_tenor else "strikes"
            raise InputError(f"the row of {name} has more figures than there are {above} above it")
    return _gathered((place(row[0], at), value) for row in rows[1:] for at, value in enumerate(row[1:]) if value)


def _gathered(entries: Iterable[tuple[Place, str]]) -> dict[Place, str]:
    cells: dict[Place, str] = {}
    for place, value in entries:
        if value and cells.setdefault(place, value) != value:
            raise InputError(f"the clipboard has two values for {place.name}")
    if not cells:
        raise InputError("the clipboard has headings, but no figures")
    return cells


def _is_figure(text: str) -> bool:
    try:
        number(text.removesuffix("%").removesuffix("bp"), "quote")
    except InputError:
        return False
    return True
