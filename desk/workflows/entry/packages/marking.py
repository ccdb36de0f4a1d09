"""Set a request's legs at mid, or at a dealt level, on either side."""

from collections.abc import Sequence
from dataclasses import replace
from operator import mul, truediv
from typing import Any

from desk.errors import InputError
from desk.market.bond_futures import BondContract
from desk.pricing.bootstrap.targets import BASIS_POINT
from desk.pricing.engine import Engine
from desk.pricing.products.baskets import invoice_yield
from desk.risk.analytics.bonds import clean_price
from desk.risk.deals import mirrored, shifted_by, valued_alone
from desk.risk.levels import BP, BP_PER_UNIT, PER_MEASURE, PRICE, Level, LevelLeg, LevelSet, Measure, NoMidError
from desk.trades.fields.choices import SHORT
from desk.trades.futures import BondFuture
from desk.trades.options import Swaption
from desk.trades.products import Trait, has_trait
from desk.trades.securities import Security
from desk.trades.swaps import OnSpread, is_swap_or_fra
from desk.trades.terms import LONG
from desk.trades.trade import Trade
from desk.workflows.entry.packages.dealing_words import TypedLevel
from desk.workflows.entry.packages.request import Request
from desk.workflows.entry.packages.ticks import TICK_PLACES, down_to, on_ticks, tick_of
from desk.workflows.entry.shorthand_words import ShorthandError
from desk.workflows.entry.typed_terms import Draft

_AT_PAR, _AT_A_LEVEL = 6, 7  # decimals of a rate: par is dealt to 0.01 bp, and a typed level to 0.001 bp


def with_terms(trade: Trade, **changes: Any) -> Trade:
    return replace(trade, terms=replace(trade.terms, **changes))


def opposite(trade: Trade) -> Trade:
    """Return the trade whose cash flows are those of this one with their signs turned, apart from any fees."""
    terms = trade.terms
    if is_swap_or_fra(terms):
        return mirrored(trade, 0.0)
    if isinstance(terms, Swaption):
        return with_terms(trade, position=SHORT if terms.position == LONG else LONG)
    return with_terms(trade, side=terms.sides[terms.side == terms.sides[0]])


def dv01_of(trade: Trade, engine: Engine) -> float:
    """Return the size of a trade's DV01 in dollars. A basis swap's is to its spread."""
    on_spread = isinstance(trade.terms, OnSpread)
    valuation = valued_alone(
        [trade, replace(shifted_by(trade, BASIS_POINT), id="wider")] if on_spread else [trade], engine
    )
    for problem in valuation.problems:
        raise InputError(f"the legs cannot be weighted by DV01: {problem.reason}", "notional")
    return abs(float(valuation.trades.pv[1] - valuation.trades.pv[0]) if on_spread else valuation.parallel_delta)


def level_over(legs: Sequence[Draft], weights: Sequence[float], unit: str = BP) -> Level:
    """Return the level that weights these legs. Against a swap, a Treasury future is measured by its invoice yield."""
    has_swap = any(is_swap_or_fra(each.trade.terms) for each in legs)
    delivers = (has_trait(each.trade.terms.type, Trait.DELIVERS) for each in legs)
    measures = [Measure.INVOICE_YIELD if has_swap and each else None for each in delivers]
    if unit == BP and all(has_trait(each.trade.terms.type, Trait.FUTURE) for each in legs):
        weights = [each * BP_PER_UNIT[PRICE] / PER_MEASURE[BP] for each in weights]  # a bp of a price is 0.01
    return Level(tuple(map(LevelLeg, (each.trade.terms for each in legs), weights, measures)), unit)


def at_typed(request: Request, typed: TypedLevel | None, engine: Engine) -> Request:
    """Return the request at the level that its line gave, or at mid if it gave none."""
    if typed is None:
        return replace(at_level(request, request.side, None, engine), sided=request.sided)
    assert request.level
    level = typed.value
    if typed.from_mid:
        level = sum(_parts(request.level, engine)) + typed.value / BP_PER_UNIT[request.level.unit]
    try:
        return replace(at_level(request, request.side, round(level, 6), engine), sided=request.sided)
    except InputError as error:
        raise ShorthandError(typed.word, f"is refused as the level: {error}") from None


def at_level(request: Request, side: str, level: float | None, engine: Engine) -> Request:
    """Return the request with the desk on `side` of `level`, which is in the level's unit. None is mid.

    The sizes stay as they are. The legs that the level does not set are at the engine's mid, or for a future that is
    dealt at a level, at the nearest tick.
    """
    if not request.level:
        raise InputError(f"this {request.kind} has no level to deal at", "line")
    if side not in request.sides or (request.unwinding and side != request.side):
        wanted = request.side if request.unwinding else " or ".join(request.sides)
        raise InputError(f"the desk's side of {request.name} must be {wanted}", "side")
    trades = [each.trade if side == request.side else opposite(each.trade) for each in request.legs]
    # A leg's measure is a decimal or a price, and this is what one unit of it adds to the level.
    weights = [leg.weight * PER_MEASURE[request.level.unit] for leg in request.level.legs]
    dealt = list(map(truediv, _parts(request.level, engine), weights))
    # An unwind's swaps only set its fees, so their rates are not rounded.
    rounded = [at for at, each in enumerate(trades) if is_swap_or_fra(each.terms) and not request.unwinding]
    dealt = [round(each, _AT_PAR) if at in rounded else each for at, each in enumerate(dealt)]
    ticks = [0.0 if level is None else tick_of(each.terms, engine.market.date) for each in trades]
    prices: dict[int, float] = {}  # of the futures, by the place of the leg
    for at, leg in enumerate(request.level.legs):
        if ticks[at] and at not in request.movers:
            prices[at], dealt[at] = _at_nearest_tick(leg, ticks[at], engine)
    if level is not None:
        move = (level - sum(map(mul, dealt, weights))) / sum(weights[at] for at in request.movers)
        for at in request.movers:
            dealt[at] = round(dealt[at] + move, _AT_A_LEVEL) if at in rounded else dealt[at] + move
    if all(ticks[at] for at in request.movers):
        moved = on_ticks([round(dealt[at], TICK_PLACES) for at in request.movers], [ticks[at] for at in request.movers])
        prices.update(zip(request.movers, moved, strict=True))
    trades = [
        with_terms(trade, price=prices[at]) if at in prices else _dealt_at(trade, dealt[at], leg, engine)
        for at, (trade, leg) in enumerate(zip(trades, request.level.legs, strict=True))
    ]
    legs = tuple(
        replace(draft, trade=trade, unpriced=False, unsided=False)
        for draft, trade in zip(request.legs, trades, strict=True)
    )
    return replace(request, legs=legs, side=side, dealt=level, sided=True)


def _at_nearest_tick(leg: LevelLeg, tick: float, engine: Engine) -> tuple[float, float]:
    """Return a future's price at the tick that is nearest to mid, and the leg's measure at that price."""
    terms = leg.terms
    (mid,) = _parts(Level((LevelLeg(terms),), PRICE), engine)
    price = down_to(mid + tick / 2, tick)
    if leg.measure is not Measure.INVOICE_YIELD:
        return price, price
    assert isinstance(terms, BondFuture)
    rule = invoice_yield(BondContract.named(terms.contract), terms.rate, terms.maturity, engine.market.setup)
    return price, rule.rate(price)


def _parts(level: Level, engine: Engine) -> list[float]:
    """Return what each leg adds to the level at mid, in the level's unit."""
    marks = LevelSet([Level((leg,), level.unit) for leg in level.legs], None).marks(engine)
    for number, mark in enumerate(marks, 1):
        if mark.level is None:
            raise NoMidError(mark.problem, f"leg {number}" if marks[1:] else "it")
    return [mark.level for mark in marks if mark.level is not None]


def _dealt_at(trade: Trade, measure: float, leg: LevelLeg, engine: Engine) -> Trade:
    """Return the trade at a rate, a spread or a yield, which is a decimal, or at a futures price."""
    terms = trade.terms
    if is_swap_or_fra(terms):
        return shifted_by(trade, measure - (terms.spread if isinstance(terms, OnSpread) else terms.rate))
    if isinstance(terms, Security):
        measure = clean_price(trade, measure, engine.market, as_yield=True)
    elif leg.measure is Measure.INVOICE_YIELD:
        (measure,) = _parts(Level((LevelLeg(terms),), PRICE), engine)
    return with_terms(trade, price=round(measure, 6))
