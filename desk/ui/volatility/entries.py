"""Turn what is typed or pasted into the volatility grids into quotes."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from desk.errors import InputError
from desk.files.cells import number
from desk.files.records.layouts import quoted_value
from desk.market.market import Market, MarketEdit
from desk.market.quotes import Quote
from desk.market.volatilities import CORRELATION, SWAPTION_VOL, volatility_term, volatility_unit
from desk.text import counted, exact
from desk.workflows.desk import Desk
from desk.workflows.open_book.session import Step
from desk.workflows.screen.overtyping import LARGE_MOVE, Meaning, Target, overtype, up_or_down

_UNITS = {"bp": ("bp", " bp"), "percent": ("points", "%"), "factor": ("", "")}  # how a move and a level are labelled


class Place(NamedTuple):
    """The identity of a cell in a volatility grid, whether or not it has a quote yet."""

    curve: str
    kind: str
    term: str

    @property
    def name(self) -> str:
        return " ".join(self)


def enter_volatilities(desk: Desk, texts: Mapping[Place, str]) -> str:
    """Save typed levels and moves as one undoable step. Return a note or raise `Question`, as `overtype` does."""

    def step_of(market: Market, values: Mapping[str, float]) -> Step:
        quotes = {}
        for place in texts:
            like, value = _like(place, market), values[place.name]
            quotes[place.name] = (
                replace(like, term=place.term, value=value, stale_since=None, strike_bp=None, strike=None)
                if like
                else Quote(*place, value)
            )
        label = next(iter(quotes)) if len(quotes) == 1 else counted(len(quotes), "quote")
        return Step(f"change {label}", MarketEdit(quotes))

    return overtype(desk, lambda market: {_Volatility(place, market): text for place, text in texts.items()}, step_of)


def _like(place: Place, market: Market) -> Quote | None:
    """Return the quote at that place, or else another of its surface, whose model a new quote copies."""
    alike = (each for each in market.volatilities.values() if (each.curve, each.kind) == place[:2])
    return market.volatilities.get(place.name) or next(alike, None)


class _Volatility(Target):
    """A cell that is typed over. A signed number is a move in the quote's own unit, except for a correlation."""

    def __init__(self, place: Place, market: Market) -> None:
        like, own = _like(place, market), market.volatilities.get(place.name)
        self.name, self.now, self._kind = place.name, own.value if own else None, place.kind
        self._unit = volatility_unit(place.kind, like.quoted_as if like else None)

    def level(self, text: str) -> float:
        return quoted_value(text, self._kind, self._unit)

    def after(self, bp: float) -> float:
        return round((self.now or 0.0) + bp, 10)

    def outcome(self, value: float) -> str:
        now, (step, unit) = self.now or 0.0, _UNITS[self._unit]
        return f"{up_or_down(value - now, step)}, from {exact(now, 2)}{unit} to {exact(value, 2)}{unit}"

    def is_far(self, value: float) -> bool:
        """Return whether a value looks like a typing slip. A lost or extra digit at least halves or doubles it."""
        if not self.now or self._kind == CORRELATION:
            return False
        many_bp = self._unit == "bp" and round(abs(value - self.now), 3) > LARGE_MOVE
        return many_bp or not self.now / 2 <= value <= 2 * self.now

    def bare(self, number: float, *, pasted: bool) -> list[Meaning]:
        return [Meaning(number) if self._kind == CORRELATION else self.move(number)]

    def in_bp(self, number: float, *, pasted: bool) -> list[Meaning]:
        if self._unit == "bp":
            return [self.move(number)]
        how = "its new level" if self._kind == CORRELATION else f"{number:+g} for a move in percentage points"
        raise InputError(f"it is not quoted in basis points; type {how}", "quote")


def pasted_block(text: str, curve: str, room: Sequence[Sequence[Place]]) -> dict[Place, str]:
    """Return the text that the clipboard gives for each cell.

    A matrix with tenors above it and expiries to its left goes where those headings say. Figures without headings fill
    `room`, which is the grid's cells from the cursor down and to the right.
    """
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
    """Read a swaption matrix whose first row is its tenors and whose first column is its expiries."""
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
