"""An at-the-money volatility and its quotes by strike: which of them move together, and which count as stale.

Desks mark the money daily and the smile less often. So a strike's quote that a roll carried forward keeps its distance
from its at-the-money quote, and it is not out of date for as long as a smile is usually left.
"""

import datetime as dt
from collections.abc import Container, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

from desk.errors import InputError
from desk.market.limits import VOLATILITIES_ON_A_DATE
from desk.market.market import Market, MarketEdit
from desk.market.quotes import Quote, point_of
from desk.text import counted, listed

SMILE_LIFE = dt.timedelta(10)  # a week between marks, and what holidays add


class Smiles:
    """One date's volatilities, arranged by point. A point is named by its at-the-money quote, even if it has none."""

    def __init__(self, volatilities: Mapping[str, Quote]) -> None:
        self.volatilities = volatilities

    @cached_property
    def strikes(self) -> dict[str, dict[str, Quote]]:
        """The quotes by strike, by their point and then by their own names."""
        found: dict[str, dict[str, Quote]] = {}
        for name, quote in self.volatilities.items():
            if quote.has_strike:
                found.setdefault(point_of(quote), {})[name] = quote
        return found

    @cached_property
    def stale(self) -> dict[str, dt.date]:
        """The date on which each stale volatility was last quoted, by name.

        Strikes that follow an at-the-money quote are left out. Those that have none count once for their point.
        """
        own = {name: q.stale_since for name, q in self.volatilities.items() if q.stale_since and not q.has_strike}
        return own | {point: date for point, date in self._carried.items() if point not in self.volatilities}

    def overdue(self, date: dt.date) -> dict[str, dt.date]:
        """Return the points whose strikes have followed the money for too long, each with the date of its oldest."""
        oldest = date - SMILE_LIFE
        return {point: since for point, since in self._carried.items() if since < oldest and point in self.volatilities}

    @cached_property
    def _carried(self) -> dict[str, dt.date]:
        dates = {point: [q.stale_since for q in own.values() if q.stale_since] for point, own in self.strikes.items()}
        return {point: min(own) for point, own in dates.items() if own}


_latest: list[Smiles] = []  # most edits leave the volatilities alone, and so reuse their arrangement


def smiles_of(market: Market) -> Smiles:
    for known in _latest[:]:
        if known.volatilities is market.volatilities:
            return known
    found = Smiles(market.volatilities)
    _latest[:] = [found, *_latest[:1]]
    return found


class Place(NamedTuple):
    """All that identifies a swaption's or a cap's volatility, which is the same on every date."""

    curve: str
    kind: str
    term: str
    quoted_as: str | None
    shift: float | None
    strike_bp: float | None
    strike: float | None


@lru_cache(maxsize=2 * VOLATILITIES_ON_A_DATE)
def _blank(place: tuple[Any, ...]) -> tuple[str, dict[str, Any]]:
    quote = Quote(**Place(*place)._asdict(), value=0.0)
    return quote.name, vars(quote)


def stored_volatility(place: tuple[Any, ...], value: float, stale_since: dt.date | None) -> tuple[str, Quote]:
    """Return the name and the quote of a swaption's or a cap's volatility that a book has stored, at a `Place`.

    A year of cubes is half a million quotes, which were checked when they were saved. So each place is checked once.
    """
    name, fields = _blank(place)
    quote, own = object.__new__(Quote), fields.copy()  # a copy shares its keys, and so takes a third of the memory
    own["value"], own["stale_since"] = value, stale_since
    object.__setattr__(quote, "__dict__", own)
    return name, quote


@dataclass(frozen=True)
class SmileMove:
    """An edit, with the strikes that follow its at-the-money quotes added to it."""

    edit: MarketEdit
    moved: list[str] = field(default_factory=list)  # the points where strikes followed
    left: list[str] = field(default_factory=list)  # the points whose at-the-money quote changed alone

    @property
    def notes(self) -> list[str]:
        """What the user is told of it."""
        notes = []
        if self.moved:
            notes.append(f"the quotes by strike moved with the money at {_points(self.moved)}")
        if self.left:
            notes.append(
                f"the at-the-money quote changed and the day's quotes by strike did not, which bends the smile at "
                f"{_points(self.left)}. Give the strikes' new volatilities too if the whole smile has moved"
            )
        return notes


def _points(names: list[str]) -> str:
    return names[0] if len(names) == 1 else f"{counted(len(names), 'point')}: {listed(names, 4)}"


def with_strikes(edit: MarketEdit, market: Market, *, whole: bool = False, named: Container[str] = ()) -> SmileMove:
    """Add to an edit the strikes that move by as much as the at-the-money quotes that it changes.

    Those that were carried forward do. With `whole`, so does every strike of a point for which the edit gives none.
    A quote that is in the edit, or among `named`, is never moved.
    """
    followers: dict[str, Quote] = {}
    moved, left = [], []
    for name, new in edit.quotes.items():
        old = market.volatilities.get(name)
        if not (old and new) or new.has_strike or new.value == old.value or not _same_model(old, new):
            continue
        strikes = smiles_of(market).strikes.get(name, {})
        others = {key: each for key, each in strikes.items() if key not in edit.quotes and key not in named}
        is_alone = len(others) == len(strikes)
        own = {
            key: _moved(each, new.value - old.value, new)
            for key, each in others.items()
            if _same_model(each, new) and (each.stale_since or (whole and is_alone))
        }
        followers |= own
        moved += [name] if own else []
        left += [name] if is_alone and len(own) < len(others) else []
    return SmileMove(replace(edit, quotes={**edit.quotes, **followers}) if followers else edit, moved, left)


def _same_model(one: Quote, other: Quote) -> bool:
    return (one.quoted_as, one.shift) == (other.quoted_as, other.shift)


def _moved(quote: Quote, change: float, money: Quote) -> Quote:
    try:
        return replace(quote, value=round(quote.value + change, 10))
    except InputError as error:
        reason = f"{money.name} cannot be {money.value:g}, as its smile moves with it, and then {error}"
        raise InputError(reason, "quote", about=money.name) from None
