"""What is typed or pasted into the volatility grids, read as quotes."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from desk.errors import InputError
from desk.files.cells import number
from desk.files.layouts import quoted_value
from desk.market.market import Market, MarketEdit
from desk.market.quotes import Quote
from desk.market.volatilities import SWAPTION_VOL, volatility_term, volatility_unit
from desk.text import counted
from desk.workflows.session import Step


class Place(NamedTuple):
    """Of a quote, whether or not there is one yet."""

    curve: str
    kind: str
    term: str

    @property
    def name(self) -> str:
        return " ".join(self)


def entered(market: Market, texts: Mapping[Place, str]) -> Step:
    """A new quote is of the same model as the others of its surface, or else normal."""
    quotes = {}
    for place, text in texts.items():
        alike = (each for each in market.volatilities.values() if (each.curve, each.kind) == place[:2])
        like = market.volatilities.get(place.name) or next(alike, None)
        try:
            value = quoted_value(text, place.kind, volatility_unit(place.kind, like.quoted_as if like else None))
        except InputError as error:
            raise InputError(f"{place.name}: {error}") from None
        quotes[place.name] = (
            replace(like, term=place.term, value=value, stale_since=None) if like else Quote(*place, value)
        )
    return Step(
        f"change {next(iter(quotes)) if len(quotes) == 1 else counted(len(quotes), 'quote')}", MarketEdit(quotes)
    )


def pasted_block(text: str, curve: str, room: Sequence[Sequence[Place]]) -> dict[Place, str]:
    """Bare figures fill the `room`, from its corner. Under tenors and beside expiries, they go where those say."""
    rows = [[cell.strip() for cell in line.split("\t")] for line in text.rstrip().splitlines()]
    if not rows:
        raise InputError("there is nothing to paste")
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
    pairs = (zip(places, row, strict=False) for places, row in zip(room, rows, strict=False))
    return {place: cell for pair in pairs for place, cell in pair if cell}


def _headed(rows: Sequence[Sequence[str]], curve: str) -> dict[Place, str]:
    cells: dict[Place, str] = {}
    for expiry, *values in rows[1:]:
        if any(values[len(rows[0]) - 1 :]):
            raise InputError(f"the row of {expiry} has more figures than there are tenors above it")
        for tenor, value in zip(rows[0][1:], values, strict=False):
            if value:
                place = Place(curve, SWAPTION_VOL, volatility_term(SWAPTION_VOL, f"{expiry}x{tenor}"))
                if cells.setdefault(place, value) != value:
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
