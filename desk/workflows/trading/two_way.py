"""A request's two-way price: what it is quoted in, its bid and offer around mid, and the deal on either side."""

import math
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from desk.errors import InputError
from desk.market.checks import finite
from desk.market.contracts import spec_of
from desk.pricing.engine import Engine
from desk.risk.analytics.bonds import clean_on_curve
from desk.risk.analytics.options import Bought, OptionCalculator
from desk.risk.deals import par_rate_of, solved, valued_alone
from desk.risk.levels import BP, BP_PER_UNIT, PERCENT, PLACES, PRICE, SIGNS, NoMidError, mark_of
from desk.risk.strikes import with_solved_strike
from desk.text import figure, futures_thirty_seconds, plain, shifted
from desk.trades.options import Collar, FutureOption
from desk.trades.products import Trait, has_trait
from desk.trades.swaps import is_swap_or_fra
from desk.trades.trade import Trade
from desk.workflows.entry.packages.marking import opposite, with_terms
from desk.workflows.entry.packages.request import ON_A_PRICE, ON_A_RATE
from desk.workflows.entry.packages.ticks import down_to, tick_of_level
from desk.workflows.entry.requests import Kind, Request, at_level
from desk.workflows.entry.strategies.premiums import at_premium, can_be_below_zero, net, per_unit

USUAL_WIDTH = 0.5
_WIDEST = 100.0
PREMIUM_BP = "premium_bp"  # basis points of the notional
_SET_BY_A_LEVEL = (Kind.SWITCH, Kind.FLY, Kind.CONDOR, Kind.SPREADOVER, Kind.INVOICE, Kind.PACK, Kind.CALENDAR)


class Convention(NamedTuple):
    """How a kind of request is quoted."""

    unit: str  # as a result names it
    caption: str  # as a table shows it
    places: int  # the decimals of its mid
    sides: tuple[str, str]  # what the desk does on the bid, and on the offer
    width_unit: str
    per_width: float  # the change of the price from bid to offer, for a width of 1


_RATE = Convention(PERCENT, SIGNS[PERCENT], PLACES[PERCENT], ON_A_RATE, "bp", 0.01)
_SPREAD = Convention(BP, SIGNS[BP], PLACES[BP], ON_A_RATE, "bp", 1.0)
_YIELD = Convention(PERCENT, "yield %", PLACES[PERCENT], ON_A_PRICE, "bp", -0.01)  # a buyer bids the higher yield
_PRICE = Convention(PRICE, SIGNS[PRICE], PLACES[PRICE], ON_A_PRICE, "bp", 0.01)
_PRICE_IN_32NDS = Convention(PRICE, SIGNS[PRICE], PLACES[PRICE], ON_A_PRICE, "32nds", 1 / 32)
_PREMIUM_IN_BP = Convention(PREMIUM_BP, "bp prem.", 2, ON_A_PRICE, "bp", 1.0)
# A collar's buyer gains from a lower strike on the cap that it holds, and on the floor that it has sold.
_STRIKE = Convention(PERCENT, "strike %", PLACES[PERCENT], ON_A_PRICE, "bp", 0.01)


@dataclass(frozen=True)
class TwoWay:
    """The prices at which the desk would deal on each side of a request.

    Attributes:
        bid: The level at which the desk pays fixed or buys. It is None for an unwind that can only go the other way.
        mid: The level at which neither side makes a profit.
        offer: The level at which the desk receives fixed or sells, or None likewise.
        unit: One of "percent", "bp", "price", or "premium_bp" for an option's premium in bp of its notional.
        width: The distance from the bid to the offer, in `width_unit`. Futures are quoted on their ticks, so theirs
            may be more than was asked for.
        width_unit: Either "bp", which of a price is 0.01, or "32nds" for a Treasury future.
    """

    bid: float | None
    mid: float
    offer: float | None
    unit: str
    width: float
    width_unit: str
    convention: Convention = field(repr=False)

    def on(self, side: str) -> float | None:
        """Return the level at which the desk would be on that side, such as "pay"."""
        return self.bid if side == self.convention.sides[0] else self.offer

    def shown(self, level: float) -> str:
        """Return one of its levels with every digit that would be dealt, and as many decimals as the other side."""
        if self.convention is _PRICE_IN_32NDS:
            return futures_thirty_seconds(level)
        digits = (len(plain(each).partition(".")[2]) for each in (self.bid, self.offer) if each is not None)
        return figure(level, max(self.convention.places, *digits))

    @property
    def shown_mid(self) -> str:
        """The mid as a table shows it."""
        return self.shown(self.mid) if self.convention is _PRICE_IN_32NDS else figure(self.mid, self.convention.places)


def a_width(value: object) -> float:
    """Return a width as a number. Raise InputError if it is negative, implausibly wide, or too fine to show."""
    width = finite(value, "width")
    if not 0 <= width <= _WIDEST or round(width, 3) != width:
        raise InputError(f"a width is from 0 to {plain(_WIDEST)}, with at most three decimals", "width")
    return width


def why_no_two_way(request: Request) -> str:
    """Return the reason that a request has no two-way price, or an empty string if it has one."""
    draft = request.legs[0]
    if request.kind is Kind.LIST:
        return "a list has no one level"
    if request.kind is Kind.UNWIND and not request.level:
        return f"{request.name} has no one level"
    terms, dealt = draft.trade.terms, draft.trade.trade_date
    # An option is quoted by its premium, which is one figure whatever its strikes are.
    if getattr(terms, "rate_steps", ()) and request.kind is Kind.OUTRIGHT and not isinstance(terms, Bought):
        return "its rate has steps"
    if request.kind is Kind.OUTRIGHT and is_swap_or_fra(terms) and dealt and terms.effective < dealt:
        return "it has already started, and a par rate leaves out the interest that has accrued"
    if keeps_its_coupon(request) and draft.unpriced:
        return "it has an upfront payment and no rate"
    return ""


def quoted_strike(request: Request) -> str:
    """Return the field of a zero-cost collar's solved strike, in which it is quoted, or else an empty string."""
    terms = request.legs[0].trade.terms
    is_costless = request.kind is Kind.OUTRIGHT and isinstance(terms, Collar) and not terms.premium
    return request.legs[0].solved if is_costless else ""


def convention_of(request: Request) -> Convention:
    """Return how a request that has a two-way price is quoted."""
    if quoted_strike(request):
        return _STRIKE
    kind, unit = request.legs[0].trade.terms.type, request.level.unit if request.level else None
    if unit == BP:
        return _SPREAD._replace(sides=request.sides)
    if has_trait(kind, Trait.HAS_YIELD):
        return _YIELD
    if has_trait(kind, Trait.LISTED, Trait.SECURITY):
        return _PRICE_IN_32NDS if has_trait(kind, Trait.TICKS_IN_32NDS) else _PRICE
    return _PREMIUM_IN_BP if has_trait(kind, Trait.HAS_PREMIUM) else _RATE


def mid_of(request: Request, engine: Engine) -> float:
    """Return the mid of a request that has a two-way price. Raise InputError if the market gives it none."""
    trade = request.legs[0].trade
    if request.level:
        mark = mark_of(request.level, engine, None)
        if mark.level is None:
            raise NoMidError(mark.problem)
        return mark.level
    if strike := quoted_strike(request):
        return 100 * float(getattr(with_solved_strike(trade, strike, 0.0, engine).terms, strike))
    if isinstance(trade.terms, Bought):
        trades = [leg.trade for leg in request.legs]
        mid = net([OptionCalculator(each, engine).premium() for each in trades], trades) / per_unit(trade)
    elif has_trait(trade.terms.type, Trait.SECURITY):
        mid = clean_on_curve(valued_alone([trade], engine).bonds())
    else:
        mid = 100 * par_rate_of(trade, engine)
    if not math.isfinite(mid):
        problems = valued_alone([trade], engine).problems
        raise NoMidError(problems[0].reason if problems else "no level makes it fair")
    return mid


def two_way(request: Request, mid: float, width: float) -> TwoWay:
    """Return the price that is `width` wide around the mid, which is first rounded as it is shown.

    The bid and the offer of futures and their options are then moved outwards to their ticks.
    """
    convention = convention_of(request)
    shown, half = round(mid, convention.places), width * convention.per_width / 2
    low, high = (round(each, convention.places + 2) for each in (shown - half, shown + half))  # enough for any width
    terms = request.legs[0].trade.terms
    # Some options trade in half ticks too, but every one trades on its future's usual tick.
    if tick := spec_of(terms.contract).tick if isinstance(terms, FutureOption) else tick_of_level(request):
        centre = mid if convention is _PRICE_IN_32NDS else shown  # four decimals cannot hold half of a 32nd
        low, high = down_to(centre - half, tick), 0.0 - down_to(-centre - half, tick)
        width = round((high - low) / convention.per_width, 6)
    if low < 0 and isinstance(terms, Bought) and not can_be_below_zero([leg.trade for leg in request.legs]):
        low, width = 0.0, round(high / convention.per_width, 6)
    bid, offer = (
        None if request.unwinding and side != request.side else level
        for side, level in zip(convention.sides, (low, high), strict=True)
    )
    return TwoWay(bid, mid, offer, convention.unit, width, convention.width_unit, convention)


def dealt_at(request: Request, side: str, level: float, engine: Engine) -> Request:
    """Return the request with the desk on `side` of its two-way price, at exactly `level`."""
    if request.sided and side != request.side:  # its notes may say what the line's own side is
        legs = tuple(replace(leg, notes=_of_the_other_side(leg.notes)) for leg in request.legs)
        request = replace(request, legs=legs, notes=_of_the_other_side(request.notes))
    if request.level and not keeps_its_coupon(request):
        dealt = at_level(request, side, level, engine)
    elif request.kind is Kind.OPTIONS:
        legs = tuple(leg if side == request.side else replace(leg, trade=opposite(leg.trade)) for leg in request.legs)
        turned = replace(request, legs=legs, side=side, sided=True)
        dealt = replace(at_premium(turned, level * per_unit(legs[0].trade), engine), dealt=level)
    else:
        (draft,) = request.legs
        trade = _at(draft.trade if side == request.side else opposite(draft.trade), request, level, engine)
        moved = ("That strike is then moved to the desk's own price.",) if quoted_strike(request) else ()
        leg = replace(draft, trade=trade, unpriced=False, unsided=False, notes=(*draft.notes, *moved))
        dealt = replace(request, legs=(leg,), side=side, sided=True, dealt=level)
    return replace(dealt, legs=tuple(replace(leg, at_own_price=True) for leg in dealt.legs))


def _of_the_other_side(notes: tuple[str, ...]) -> tuple[str, ...]:
    return ("The line itself goes the other way:", *notes) if notes else ()


def lacks_for_booking(request: Request) -> str:
    """Return what the line must be given before it can be booked as typed, or an empty string."""
    if not request.sized:
        return "a size"
    if not request.sided:
        return "a side"
    if request.kind in _SET_BY_A_LEVEL and request.dealt is None:
        return "a level"
    if unpriced := next((leg for leg in request.legs if leg.unpriced), None):
        if has_trait(unpriced.trade.terms.type, Trait.FUTURE):
            return "a price"
        return "a strike" if has_trait(unpriced.trade.terms.type, Trait.RATE_STRIKE) else "a rate"
    return ""


def keeps_its_coupon(request: Request) -> bool:
    """Return whether it is one swap with an upfront payment, which takes up the difference from its coupon."""
    is_swap = request.kind is Kind.OUTRIGHT and request.level is not None
    return is_swap and bool(getattr(request.legs[0].trade.terms, "upfront", 0.0))


def _at(trade: Trade, request: Request, level: float, engine: Engine) -> Trade:
    """Return a single trade at a level that `at_level` does not set."""
    terms = trade.terms
    if request.level:  # the coupon stays, and the upfront gives the profit that a swap at that level would make
        gap = (mid_of(request, engine) - level) * BP_PER_UNIT[request.level.unit]
        return solved(trade, "upfront", gap if terms.side == ON_A_RATE[0] else -gap, "running", engine)
    if has_trait(terms.type, Trait.LISTED, Trait.SECURITY):
        return with_terms(trade, price=level)
    if strike := quoted_strike(request):
        return with_terms(trade, **{strike: shifted(level, -2)})
    if isinstance(terms, Bought):
        return with_terms(trade, premium=round(level * per_unit(trade), 2))
    return with_terms(trade, rate=shifted(level, -2))
