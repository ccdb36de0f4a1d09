"""The ticket's live quotes, without their widgets.

A line is read once, away from the re-hedge. If it has a level, each snapshot then marks that level with the other
panes' figures. Anything costlier, such as an option's premium or a deal's checks, is worked out after the snapshot and
is tagged with the engine that it was worked out on, so that an old figure is never taken for a live one.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

from desk.dates.tenors import Tenor
from desk.errors import DeskError, InputError
from desk.internals import internals
from desk.market.smiles import smiles_of
from desk.pricing.engine import Engine
from desk.pricing.portfolio import CompiledPortfolio
from desk.risk.levels import Level, Mark, NoMidError, mark_of
from desk.trades.products import Trait, has_trait
from desk.trades.table import TradeTable
from desk.workflows.entry.packages.request import ON_A_RATE
from desk.workflows.entry.requests import Request, read_request
from desk.workflows.open_book.archive import Saved
from desk.workflows.open_book.names import Names
from desk.workflows.screen.snapshots import Snapshot
from desk.workflows.trading.after_close import with_close_caution
from desk.workflows.trading.deals import Deal
from desk.workflows.trading.package_deals import PackageDeal, price_request
from desk.workflows.trading.two_way import (
    TwoWay,
    dealt_at,
    lacks_for_booking,
    mid_of,
    two_way,
    why_no_two_way,
)


@dataclass(frozen=True)
class Screen:
    """What a quote depends on in a snapshot. None of it touches the store, so any thread may use it."""

    engine: Engine
    names: Names
    saved: Saved
    portfolio: str  # the one that the window shows, which takes any deal that names none
    horizon: str  # of the carry and the roll-down

    @classmethod
    def of(cls, snapshot: Snapshot) -> "Screen":
        scope, view = internals(snapshot.risk), snapshot.view
        return cls(scope.engine, snapshot.names, scope.saved, view.portfolio or "", view.horizon)

    def read(self, line: str) -> Request:
        request = read_request(line, self.engine, self.names)
        if not self.portfolio or request.unwinding:
            return request
        legs = (
            leg if leg.trade.portfolio else replace(leg, trade=replace(leg.trade, portfolio=self.portfolio))
            for leg in request.legs
        )
        return replace(request, legs=tuple(legs))

    def reads_as(self, other: "Screen") -> bool:
        """Return whether a line means the same on both, as it does if only prices and trades differ."""
        return self.engine.calibration is other.engine.calibration and all(
            known.keys() == other.names[kind].keys() for kind, known in self.names.items()
        )

    def prices_as(self, other: "Screen") -> bool:
        """Return whether a line has the same figures on both."""
        same_choices = (self.portfolio, self.horizon) == (other.portfolio, other.horizon)
        return self.engine is other.engine and self.saved is other.saved and same_choices and self.reads_as(other)


class Reading(NamedTuple):
    """A line as it was read and marked on one screen. It has either a request or a refusal."""

    screen: Screen
    request: Request | None = None
    mark: Mark | None = None  # None if it has no two-way price
    refusal: DeskError | None = None
    curves: frozenset[str] = frozenset()  # those that its price rests on

    @property
    def level(self) -> Level | None:
        """The level that snapshots can mark. A Treasury future has none, as a price can change its cheapest bond."""
        if not (self.request and self.mark):
            return None
        delivers = any(has_trait(leg.trade.terms.type, Trait.DELIVERS) for leg in self.request.legs)
        return None if delivers else self.request.level

    def holds_on(self, screen: Screen) -> bool:
        """Return whether the line need not be read again on that screen."""
        if self.screen.prices_as(screen):
            return True
        same_trades = self.screen.engine.trades is screen.engine.trades
        unwinds = self.request is not None and self.request.unwinding is not None
        return self.level is not None and self.screen.reads_as(screen) and (same_trades or not unwinds)


class Detail(NamedTuple):
    """A quote's full pricing on one screen: as typed if it can be booked so, and else on one side of its price."""

    screen: Screen
    width: float
    request: Request | None = None
    deal: Deal | PackageDeal | None = None
    as_typed: bool = False
    refusal: DeskError | None = None
    at_own_price: PackageDeal | None = None  # an unwind on the one side of its two-way price, which has another fee


def reading_of(line: str, screen: Screen) -> Reading:
    """Read a line, and find its mid."""
    try:
        request = screen.read(line)
    except DeskError as error:
        return Reading(screen, refusal=error)
    if why_no_two_way(request):
        return Reading(screen, request)
    curves = _curves_of(request, screen.engine)
    if request.level:
        mark = mark_of(request.level, screen.engine, Tenor.parse(screen.horizon))
        return Reading(screen, request, mark, curves=curves)
    try:
        mid, problem = mid_of(request, screen.engine), ""
    except InputError as error:
        mid, problem = None, error.reason if isinstance(error, NoMidError) else str(error)
    return Reading(screen, request, Mark(mid, None, None, False, problem, "only swaps have them"), curves=curves)


def _curves_of(request: Request, engine: Engine) -> frozenset[str]:
    """Return the curves that project or discount any of the request's legs."""
    legs = TradeTable.of(replace(leg.trade, id=str(at)) for at, leg in enumerate(request.legs))
    return frozenset(use.curve for use in CompiledPortfolio.of(legs, engine.market).uses)


def detail_of(line: str, reading: Reading, width: float, screen: Screen) -> Detail:
    """Price and check a quote in full. Its sizes and its legs at mid follow the market, so an old line is read anew."""
    if not reading.screen.prices_as(screen):
        reading = reading_of(line, screen)
    if not (request := reading.request):
        return Detail(screen, width, refusal=reading.refusal)
    as_typed, engine = not lacks_for_booking(request), screen.engine
    credit, own = screen.saved.credit(engine.market.date), None
    try:
        if (not as_typed or request.unwinding) and reading.mark and reading.mark.level is not None:
            price = two_way(request, reading.mark.level, width)
            # With no side, a rate is received, so that its carry and roll have the signs that the board shows.
            side = request.side if request.sided or request.sides != ON_A_RATE else ON_A_RATE[1]
            if (level := price.on(side)) is not None:
                quoted = dealt_at(request, side, level, engine)
                if as_typed:
                    own = price_request(quoted, engine, screen.names, credit)
                else:
                    request = quoted
        deal = with_close_caution(price_request(request, engine, screen.names, credit), screen.saved)
    except DeskError as error:
        return Detail(screen, width, refusal=error)
    return Detail(screen, width, request, deal, as_typed, None, own if isinstance(own, PackageDeal) else None)


class Shown(NamedTuple):
    """What a quote shows for one snapshot."""

    price: TwoWay | None = None
    mark: Mark | None = None
    updating: bool = False  # its figures for this snapshot are still to come
    stale: bool = False  # its price rests on a stale quote or volatility


@dataclass(eq=False)
class LiveQuote:
    """A line that is being quoted, with the latest that is known of it."""

    line: str
    own_width: float | None = None  # None follows the user's default
    reading: Reading | None = None
    detail: Detail | None = None
    missed: bool = False  # the user tried to deal it, and it was refused or questioned

    def retype(self, line: str) -> None:
        if line.strip() != self.line.strip() or not (self.reading and self.reading.request):
            self.reading = self.detail = None  # a refusal points into the text, so it goes with any change
        self.line, self.missed = line, False

    def width(self, usual: float) -> float:
        return usual if self.own_width is None else self.own_width

    def shown(self, snapshot: Snapshot, screen: Screen, usual_width: float) -> Shown:
        """Return its price on the snapshot, of which `screen` is part. This compiles and prices nothing."""
        reading = self.reading
        if not (reading and reading.holds_on(screen)):
            return Shown(updating=True)
        if not (reading.request and reading.mark):
            return Shown()
        mark = snapshot.quotes.get(reading.level) if reading.level else None
        if not (mark := mark or (reading.mark if reading.screen.prices_as(screen) else None)):
            return Shown(updating=True)
        price = None if mark.level is None else two_way(reading.request, mark.level, self.width(usual_width))
        is_option = has_trait(reading.request.legs[0].trade.terms.type, Trait.OPTION)
        stale_vols = is_option and bool(smiles_of(snapshot.market).stale)
        return Shown(price, mark, stale=stale_vols or bool(reading.curves & snapshot.stale_curves))

    def has_detail_on(self, screen: Screen, usual_width: float) -> bool:
        detail = self.detail
        return detail is not None and detail.screen.prices_as(screen) and detail.width == self.width(usual_width)
