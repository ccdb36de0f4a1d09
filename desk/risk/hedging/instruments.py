"""The instruments that hedges are made of, each struck or priced at the market."""

import datetime as dt
import math
import re
from dataclasses import replace
from typing import Any, NoReturn, TypeVar

from desk.dates.tenors import Tenor
from desk.errors import InputError
from desk.market.bond_futures import is_bond_future
from desk.market.currencies import TREASURY_SETTLEMENT_CALENDAR
from desk.market.indexes import TREASURY
from desk.pricing.engine import Engine
from desk.risk.analytics.bonds import clean_on_curve
from desk.risk.analytics.options import OptionCalculator
from desk.risk.baskets import one_lot
from desk.risk.deals import at_the_money, par_rate_of, valued_alone
from desk.risk.hedging.futures import SWAP_LOT
from desk.risk.par_buckets import swap_curve
from desk.text import quoted, shifted
from desk.trades.exercise_dates import expiry_after, swaption_dates
from desk.trades.futures import BondFuture
from desk.trades.options import BondOption, Cap, Floor, Swaption
from desk.trades.securities import Bill, Bond
from desk.trades.swaps import BasisSwap, Fra, Swap
from desk.trades.terms import LONG, POSITIONS, Terms
from desk.trades.trade import Trade

Lot = Swap | Fra | Bond | BondFuture | Cap | BondOption
_T = TypeVar("_T", Swap, Fra)


def lot_of(words: str, engine: Engine) -> tuple[Lot, str]:
    """Return one long lot of the named instrument, such as swap 10Y, fra 3x6, bond 10Y, cap 5Y or ZN.

    Also return a note of what was assumed, which may be empty.
    """
    text, market = " ".join(words.lower().split()), engine.market
    if is_bond_future(text):
        future, source = one_lot(text, engine)
        return future, f"{future.contract} is valued as a {100 * future.rate:g}% of {future.maturity}: {source}"
    if match := re.fullmatch(r"(?:([\w.-]+) (?=swap))?(?:swap )?([0-9]+[my])", text):
        index = market.setup.index(match[1] or swap_curve(engine) or _absent("a swap curve", engine), "hedge")
        start = index.spot_date(market.date)
        return par_swap(index.name, start, Tenor.parse(match[2], "hedge").after(start), engine), ""
    if (match := re.fullmatch("(?:fra )?([0-9]{1,3})x([0-9]{1,3})", text)) and int(match[1]) > 0:
        ibor = swap_curve(engine, ibor=True)
        index = market.setup.index(ibor or swap_curve(engine) or _absent("a swap curve", engine))
        start, end = (Tenor(int(months)).after(index.spot_date(market.date)) for months in match.groups())
        if not ibor:
            return par_swap(index.name, start, end, engine), f"{index.name} has no FRAs, so this is a one-period swap"
        return _at_par(
            Fra(side="receive", notional=SWAP_LOT, effective=start, maturity=end, rate=0, index=ibor), engine
        ), ""
    if option := _option(text, engine):
        trade = Trade("hedge", option, market.date).resolved(market.setup)
        strike = (
            {"strike": at_the_money(trade, engine)}
            if isinstance(option, BondOption)
            else {"rate": round(par_rate_of(trade, engine), 6)}
        )
        pricing = OptionCalculator(replace(trade, terms=replace(trade.terms, **strike)), engine)  # type: ignore[arg-type]
        lot = pricing.at(pricing.require(pricing.premium())).terms
        assert isinstance(lot, Cap | Swaption | BondOption)
        return (
            lot,
            f"the {lot.noun} is at the money and at its fair premium; it adds vega, and its cost is of its delta alone",
        )
    if text.startswith("bond "):
        quote = market.quote(f"{TREASURY} {text}")
        assert quote.end and quote.coupon is not None
        bond = Bond(
            side="buy", notional=SWAP_LOT, maturity=quote.end, rate=shifted(quote.coupon, -2), effective=quote.start
        )
        price = clean_on_curve(valued_alone([Trade("bond", bond, market.date)], engine).bonds())
        return replace(bond, price=round(price, 6)) if math.isfinite(price) else _absent("a Treasury curve", engine), ""
    raise InputError(
        f"{quoted(words)} is not a hedge such as swap 10Y, fra 3x6, bond 10Y, ZN, cap 5Y, payer 1Yx5Y or call 10Y 3M",
        "hedge",
    )


def _option(text: str, engine: Engine) -> Cap | Swaption | BondOption | None:
    """Return the option that text such as cap 5Y, payer 1Yx5Y or call 10Y 3M names, or None.

    Its strike is not yet set.
    """
    market, tenor = engine.market, "([0-9]+[my])"
    if match := re.fullmatch(f"(call|put) {tenor} {tenor}", text):
        quote, calendar = (
            market.quote(f"{TREASURY} bond {match[2]}"),
            market.setup.calendars[TREASURY_SETTLEMENT_CALENDAR],
        )
        assert quote.end and quote.coupon is not None
        expiry = expiry_after(Tenor.parse(match[3], "hedge"), market.date, calendar)
        return BondOption(
            side="buy",
            notional=SWAP_LOT,
            maturity=quote.end,
            rate=shifted(quote.coupon, -2),
            right=match[1],
            strike=100,
            expiry=expiry,
        )
    if not (
        match := re.fullmatch(f"(cap|floor) (){tenor}", text)
        or re.fullmatch(f"(payer|receiver|swaption) {tenor}x?{tenor}", text)
    ):
        return None
    index = market.setup.index(swap_curve(engine) or _absent("a swap curve", engine))
    spot = index.spot_date(market.date)
    expires, start = (
        swaption_dates(Tenor.parse(match[2], "hedge"), market.date, index, index.calendar) if match[2] else (None, spot)
    )
    life: dict[str, Any] = {
        "notional": SWAP_LOT,
        "maturity": Tenor.parse(match[3], "hedge").after(start),
        "rate": 0,
        "index": index.name,
    }
    if match[2]:
        side = "receive" if match[1] == "receiver" else "pay"
        return Swaption(side=side, position=LONG, effective=start, expiry=expires, **life)
    return (Cap if match[1] == "cap" else Floor)(
        side="buy", effective=Tenor(index.months * (not index.overnight)).after(spot), **life
    )


def _absent(what: str, engine: Engine) -> NoReturn:
    raise InputError(f"that hedge needs {what}, and {engine.market.date} has none", "hedge")


def par_swap(index: str, start: dt.date, end: dt.date, engine: Engine, roll: str = "") -> Swap:
    """Return one lot of a receiver swap at its par rate."""
    swap = Swap(side="receive", notional=SWAP_LOT, effective=start, maturity=end, rate=0, index=index, roll=roll)
    return _at_par(swap, engine)


def _at_par(terms: _T, engine: Engine) -> _T:
    valuation = valued_alone([Trade("par", terms).resolved(engine.market.setup)], engine)
    if math.isnan(rate := float(valuation.trades.par_rate[0])):
        raise InputError(
            f"that hedge has no par rate{''.join(f': {p.reason}' for p in valuation.problems[:1])}", "hedge"
        )
    return replace(terms, rate=round(rate, 8))


def sized(lot: Lot | BasisSwap | Bill, count: int) -> list[Terms]:
    """Return a list with one trade of `count` lots, or an empty list for zero.

    A negative count takes the other side.
    """
    side = lot.sides[count < 0]
    if not count:
        return []
    try:
        if isinstance(lot, BondFuture):
            return [replace(lot, side=side, quantity=abs(count))]
        if isinstance(lot, Swaption):
            size = abs(count)
            return [
                replace(
                    lot,
                    position=POSITIONS[count < 0],
                    notional=lot.notional * size,
                    premium=round(lot.premium * size, 2),
                )
            ]
        if isinstance(lot, Cap | BondOption):
            return [
                replace(lot, side=side, notional=lot.notional * abs(count), premium=round(lot.premium * abs(count), 2))
            ]
        return [replace(lot, side=side, notional=lot.notional * abs(count))]
    except InputError as error:
        raise InputError(f"a {lot.noun} like this cannot hedge that risk: its {error}", "hedge") from None
