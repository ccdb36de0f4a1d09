"""Unwind an option, or a package of options, at a premium, as in `unwind P1 at 620c`."""

from dataclasses import replace

from desk.errors import InputError
from desk.pricing.engine import Engine
from desk.risk.analytics.options import Bought
from desk.trades.options import Collar, FutureOption
from desk.trades.strategies import strategy_of
from desk.trades.table import as_row
from desk.trades.trade import Trade
from desk.workflows.entry.packages.marking import with_terms
from desk.workflows.entry.packages.phrase import NUMBER, Phrase
from desk.workflows.entry.packages.request import Request, side_of
from desk.workflows.entry.shorthand_words import ShorthandError, Word
from desk.workflows.entry.strategies.premiums import at_premium, fair_premiums, per_unit, shares, signs_of
from desk.workflows.entry.typed_options import premium_in_dollars


def take_premium(request: Request, phrase: Phrase) -> Word | None:
    """Remove and return the premium that is typed for an unwind, if what it ends has one premium."""
    trades = [leg.trade for leg in request.legs]
    if not isinstance(trades[0].terms, Bought) or (trades[1:] and not strategy_of(list(map(as_row, trades)))):
        return None
    unit = "(?:bps?|c|cents?)" + "?" * isinstance(trades[0].terms, FutureOption)
    match = phrase.find(f"(?:(?:at|for) +|@ *)?(-?{NUMBER} *{unit})")
    if not match or "mid" in phrase.free.lower():
        return None
    return phrase.replace(phrase.word(match))._replace(means=match[1].lower())


def unwound_at(request: Request, premium: Word, engine: Engine) -> Request:
    """Return the unwind at a typed premium. Futures options are traded out at it, and others' fees allow for it."""
    first = request.legs[0].trade
    try:
        dollars = premium_in_dollars(premium.bare, first)
        request = replace(request, side=side_of(first.terms), dealt=dollars / per_unit(first))
        gains_over_mid(request, engine)  # it refuses a premium that cannot be shared
        return at_premium(request, dollars, engine) if isinstance(first.terms, FutureOption) else request
    except InputError as error:
        raise ShorthandError(premium, f"is refused: {error}") from None


def dealt_today(trade: Trade, engine: Engine) -> Trade:
    """Return the option as a new deal, so that its premium is paid when an unwind's fee is."""
    return replace(with_terms(trade, settlement=None), trade_date=engine.market.date)


def gains_over_mid(request: Request, engine: Engine) -> list[float]:
    """Return what each leg of an unwind at a premium adds to its fee at mid, in dollars to the desk."""
    assert request.dealt is not None
    trades = [dealt_today(leg.trade, engine) for leg in request.legs]
    fair, signs = fair_premiums(trades, engine), signs_of(trades)
    dollars = request.dealt * per_unit(trades[0])
    dealt = [dollars] if isinstance(trades[0].terms, Collar) else shares(dollars, fair, signs)
    return [request.side_sign * sign * (mid - paid) for sign, mid, paid in zip(signs, fair, dealt, strict=True)]
