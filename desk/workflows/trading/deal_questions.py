"""The questions that a person is asked about a deal's level and dates before booking. None of them stops a script."""

import datetime as dt
import math
from collections.abc import Iterator, Mapping
from typing import Any

from desk.market.market import Market
from desk.risk.analytics.options import Premiums
from desk.risk.deals import Profit
from desk.text import counted, exact, figure, plain
from desk.trades.products import Trait, has_trait
from desk.trades.trade import Trade
from desk.workflows.entry.typed_prices import meant_in_32nds

# A deal further from mid than these limits is questioned. A usual margin is inside them, and transposed digits are not.
OFF_BP, _OFF_BASIS_BP = 3, 1.5  # bp of a rate or a yield, and bp of a basis swap's spread
FAR_BP = 25  # a rate that is further from mid than this raises a doubt
_OFF_POINTS = 0.125  # points of price, for a floating-rate note, which has almost no DV01 to measure by
_OFF_PREMIUM, _OFF_PREMIUM_BP = 0.05, 0.5  # a share of the fair premium, and bp of the notional
_BACKDATED_DAYS = 4  # a start that is earlier by no more than a long weekend is not asked about

Row = Mapping[str, Any]


def in_whose_favour(profit: Profit) -> str:
    return "in the desk's favour" if profit.dollars > 0 else "in the counterparty's favour"


def unsided_caution(side: str) -> str:
    return f"the line does not say which way, so it is quoted as {side}"


def leg_alone(trade: Trade) -> str:
    """Return the remark that a change to one leg of a package leaves the others as they are."""
    return f"{trade.id} is one leg of the package {trade.package}, whose other legs stay as they are"


def premium_is_off(premiums: Premiums, row: Row, share: float, bp: float) -> bool:
    """Return whether the premium misses the fair one by more than both `share` of it and `bp` of the notional.

    A futures option has no notional, so each contract counts as a quarter of a year on $1 million.
    """
    least = bp / 1e4 * (row["notional"] or 1e6 * row["quantity"] / 4)
    return bool(abs(premiums.dealt - premiums.fair) > max(share * abs(premiums.fair), least))


def off_market(row: Row, profit: Profit, delta: float, premiums: Premiums | None) -> Iterator[str]:
    """Yield a question if the deal's premium, rate or price is too far from mid. `delta` is the deal's DV01."""
    worth = f"which is ${figure(abs(profit.dollars))} {in_whose_favour(profit)}"
    if premiums:
        if premium_is_off(premiums, row, _OFF_PREMIUM, _OFF_PREMIUM_BP):
            yield f"its premium is ${figure(premiums.dealt)}, and the fair one is ${figure(premiums.fair)}"
    elif math.isfinite(profit.running):
        if round(abs(profit.running), 1) > (_OFF_BASIS_BP if row["type"] == "basis" else OFF_BP):
            yield f"it is {figure(abs(profit.running), 1)} bp a year from mid, {worth}"
    elif row["price"] is not None and has_trait(row["type"], Trait.FLOATING_ONLY):
        if abs(profit.upfront) > 100 * _OFF_POINTS:
            yield f"its price is {figure(abs(profit.upfront) / 100, 2)} points from mid, {worth}"
    elif row["price"] is not None and delta and round(away := abs(profit.dollars / delta), 1) > OFF_BP:
        yield f"its price is {figure(away, 1)} bp of yield from mid, {worth}"


def decimal_for_32nds(row: Row) -> Iterator[str]:
    """Yield a question if a price or a strike such as 99.07 may have been meant in 32nds, as 99-07."""
    if not has_trait(kind := row["type"], Trait.TICKS_IN_32NDS):
        return
    field = "strike" if has_trait(kind, Trait.PRICE_STRIKE) else "price"
    if row[field] and (other := meant_in_32nds(row[field], future=has_trait(kind, Trait.FUTURE))):
        yield f"its {field} of {plain(row[field])} is read as a decimal, which is off the tick; for 32nds write {other}"


def spread_has_wrong_sign(row: Row, par: float) -> bool:
    """Return whether a deal that is quoted by its spread has the opposite sign to its par spread."""
    return has_trait(row["type"], Trait.QUOTED_BY_SPREAD) and row["spread"] * round(par, 5) < 0


def spread_cautions(row: Row, par: float, market: Market) -> Iterator[str]:
    """Yield a caution if the spread has the wrong sign, or is not on the index that the market quotes it on."""
    if not has_trait(row["type"], Trait.QUOTED_BY_SPREAD) or not row["spread"]:
        return
    mine, other = row["index"], row["other_index"]
    quoted_on = {(each.index, each.other_index) for each in market.quotes.values() if each.kind == "basis"}
    remarks = []
    if spread_has_wrong_sign(row, par):
        remarks.append(f"its spread has the opposite sign to the fair {exact(round(1e4 * par, 2), 2)} bp")
    if (other, mine) in quoted_on and (mine, other) not in quoted_on:
        remarks.append(
            f"the spread is on {mine}, but the book quotes it on {other}; to have it there write {other}/{mine}, with "
            f"pay if the desk pays {other}, and rec if it receives {other}"
        )
    if remarks:
        yield ", and ".join(remarks)


def backdated(row: Row, today: dt.date) -> Iterator[str]:
    """Yield a question if the deal starts well before its trade date.

    Securities and options on them are exempt, since a security is usually issued before it is bought. So are listed
    contracts, whose dates are the exchange's.
    """
    if has_trait(row["type"], Trait.SECURITY, Trait.LISTED, Trait.PRICE_STRIKE) or not row["effective"]:
        return
    if (days := ((row["trade_date"] or today) - row["effective"]).days) > _BACKDATED_DAYS:
        yield f"it starts on {row['effective']}, {counted(days, 'day')} before its trade date"
