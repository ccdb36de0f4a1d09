"""Quote a deal: read it back in words, price it, and check it for likely mistakes before it is booked."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from desk.arrays import as_dates
from desk.errors import InputError
from desk.market.bond_futures import BondContract
from desk.market.contracts import spec_of
from desk.pricing.engine import Engine
from desk.pricing.valued_flows import CashFlows
from desk.risk.analytics.bonds import BondFigures, clean_on_curve
from desk.risk.analytics.options import Bought, OptionCalculator, Premiums
from desk.risk.credit.exposure import NO_AGREEMENT, Credit, has_counterparty_risk, trades_with
from desk.risk.credit.simulation import simulate
from desk.risk.deals import Profit, mirrored, over_treasuries, par_rate_of, profit_of, valued_alone
from desk.risk.sensitivities.correlation import correlation_risks
from desk.risk.strikes import Strike, strikes_of
from desk.risk.valuation import Valuation
from desk.text import counted, exact, figure, listed, plain
from desk.trades.options import is_mid_curve
from desk.trades.products import PRODUCTS, Trait, has_trait
from desk.trades.table import TradeTable, as_row, read_steps
from desk.trades.terms import EUROPEAN, Terms
from desk.trades.trade import Trade
from desk.workflows.entry.typed_terms import Draft
from desk.workflows.open_book.names import as_known, new_name_cautions
from desk.workflows.trading.deal_questions import (
    FAR_BP,
    backdated,
    decimal_for_32nds,
    in_whose_favour,
    leg_alone,
    off_market,
    premium_is_off,
    spread_cautions,
    spread_has_wrong_sign,
    unsided_caution,
)
from desk.workflows.trading.option_risks import option_risks
from desk.workflows.trading.two_way import TwoWay
from desk.workflows.wording.trades import basis_points, in_words
from desk.workflows.wording.versions import summary_of

# A deal beyond any of these limits raises a doubt, which is a reason to confirm it before booking.
_FAR_TICKS, _FAR_POINTS = 10, 1.0  # bp of a rate future's price, points of a bond's
_FAR_PREMIUM, _FAR_PREMIUM_BP = 0.15, 2  # a share of the fair premium, and bp of the notional
_OUTSIZED_NOTIONAL, _OUTSIZED_LOTS = 1e9, 5_000
_NOTICE_DAYS = 10  # a swaption that expires more days than this before its swap starts is a mid-curve option
NO_SIZE = "the line has no size, so its figures are for a stand-in size, and it cannot be booked"
_FAR_STRIKE_BP = 300  # from the forward rate; beyond this, a strike is a caution


@dataclass(frozen=True)
class Deal:
    """A priced deal that has not been booked. Rates are decimals, and a missing figure is NaN.

    Attributes:
        terms: The product, such as a `Swap`.
        words: The deal, read back as text.
        valuation: The deal's own PV, ladder and cash flows.
        par_rate: Its par rate, or its par spread if it is quoted by a spread.
        over_treasuries: Its rate, or a bond's yield, less the Treasury yield of its term.
        profit: The desk's profit.
        premiums: An option's premiums and volatilities, or None.
        strikes: An option's strikes, each with its forward and its volatility. Only a collar has two.
        doubts: The reasons to confirm it before booking, as text.
        cautions: Other things to know about it, as text.
        questions: The cautions that a person is asked to confirm, such as a new counterparty, a level a few basis
            points from mid, or another reading of the side or the size.
        two_way: Its bid and offer, if `quote` was given a width and the deal has a level. Otherwise it is None.
        carry_bp, roll_bp: The carry and the roll-down over three months, in basis points, of a receiver of its level,
            whatever the deal's side. They are None unless it is made of swaps that outlast those months.
    """

    trade: Trade
    words: str
    valuation: Valuation
    unpriced: bool  # no rate was given, so it has the par rate
    par_rate: float
    over_treasuries: float
    profit: Profit
    bonds: tuple[BondFigures, ...]
    flows: CashFlows
    doubts: tuple[str, ...]
    cautions: tuple[str, ...]
    unsided: bool = False  # no side was given, so it cannot be booked
    pair: Valuation | None = None  # the valuation of the deal with its back-to-back mirror, if it has one
    premiums: Premiums | None = None
    questions: tuple[str, ...] = ()
    two_way: TwoWay | None = None
    carry_bp: float | None = None
    roll_bp: float | None = None
    strikes: tuple[Strike, ...] = ()

    @property
    def terms(self) -> Terms:
        return self.trade.terms


def deal_of(
    draft: Draft, engine: Engine, names: Mapping[str, Collection[str]], credit: Credit, amending: Trade | None = None
) -> Deal:
    """Price and check a draft.

    `names` holds the book's known counterparties and portfolios. `amending` is the trade that the draft would replace:
    its fees are kept, and most checks then look only at what has changed.
    """
    trade = replace(draft.trade, fees=amending.fees, package=amending.package) if amending else draft.trade
    row, valuation, profit = as_row(trade), valued_alone([trade], engine), profit_of(trade, engine)
    bonds = tuple(valuation.bonds()) if has_trait(row["type"], Trait.SECURITY) else ()
    rate = _rate_against_treasuries(row, bonds)
    spread = over_treasuries(trade, rate, engine) if rate is not None and valuation.complete else None
    new = [kind for kind in ("counterparty", "portfolio") if row[kind] and row[kind] not in names[kind]]
    words = " ".join(
        [in_words(row, has_rate=not draft.unpriced), *(f"The {kind} is new." for kind in new), *draft.notes]
    )
    if amending and (changes := summary_of(as_row(amending), row | {"id": amending.id, "status": amending.status})):
        words += f" Changes: {changes}."
    premiums = OptionCalculator(trade, engine).figures() if isinstance(trade.terms, Bought) else None
    far = list(_far_level(row, profit, valuation, bonds, engine, amending))
    premium_field = "price" if has_trait(row["type"], Trait.LISTED) else "premium"
    if premiums and valuation.complete and not draft.premium_is_shared and _changes(row, amending, premium_field):
        far += far_premium(premiums, row)
    doubts = [*far, *_outsized(row, amending), *([] if amending else _duplicates(row, engine))]
    if valuation.complete:
        doubts += over_limit([trade], engine, credit, amending)
    par = (
        par_rate_of(trade, engine)
        if has_trait(row["type"], Trait.CAP_FLOOR, Trait.SWAP_OPTION)
        else float(valuation.trades.par_rate[0])
    )
    figures = par, math.nan if spread is None else spread, profit, bonds, valuation.cash_flows()
    kept = amending and amending.counterparty == trade.counterparty
    repriced = _changes(
        row, amending, "rate", "spread", "upfront", "price", "premium", "strike", "index_floor", "index_cap"
    )
    on_spread = tuple(spread_cautions(row, par, engine.market)) if repriced else ()
    asks = repriced and not draft.at_own_price
    checked = asks and valuation.complete and not far and not draft.premium_is_shared
    questions = (
        *draft.questions,
        *(on_spread if asks and spread_has_wrong_sign(row, par) else ()),
        *(decimal_for_32nds(row) if asks else ()),
        *(off_market(row, profit, valuation.parallel_delta, premiums) if checked else ()),
        *(backdated(row, engine.market.date) if _changes(row, amending, "effective") else ()),
        *(() if kept else new_name_cautions(trade.counterparty, names["counterparty"])),
    )
    cautions = (
        *_cautions(row, valuation, engine),
        *quanto_cautions(row, engine),
        *([] if amending else _far_strike(row, par)),
        *(each for each in (*draft.cautions, *on_spread) if each not in questions),
        *([unsided_caution(_side_in_words(row))] if draft.unsided else []),
        *([leg_alone(amending)] if amending and amending.package else []),
        *questions,
    )
    option_risks(valuation)  # now, since a Bermudan's theta is too slow for the window's thread
    remarks = tuple(doubts), cautions, draft.unsided
    strikes = strikes_of(trade, engine, premiums.market_volatility) if premiums else ()
    return Deal(
        trade,
        words,
        valuation,
        draft.unpriced,
        *figures,
        *remarks,
        premiums=premiums,
        questions=questions,
        strikes=strikes,
    )


def _side_in_words(row: Mapping[str, Any]) -> str:
    return f"{row['side']}, with the desk {row['position']}" if row["type"] == "swaption" else str(row["side"])


def _rate_against_treasuries(row: Mapping[str, Any], bonds: tuple[BondFigures, ...]) -> float | None:
    """Return the fixed rate or the yield that is quoted as a spread over Treasuries, if the deal has one."""
    if not has_trait(row["type"], Trait.OVER_TREASURIES):
        return None
    if has_trait(row["type"], Trait.SECURITY):
        return bonds[-1].street_yield if bonds else None
    return float(row["rate"])


def mirror_of(trade: Trade, counterparty: str, margin: float, known: Collection[str]) -> Trade:
    """Return the back-to-back trade that offsets `trade` with another counterparty, at a margin given as a decimal."""
    other = replace(mirrored(trade, margin), id="mirror", counterparty=as_known(counterparty, known))
    if other.counterparty.casefold() in ("", trade.counterparty.casefold()):
        raise InputError("a back-to-back pair needs a second counterparty", "back_to_back")
    return other


def paired(
    deal: Deal, counterparty: str, margin: float, engine: Engine, names: Mapping[str, Collection[str]], credit: Credit
) -> Deal:
    """Return the deal with its back-to-back mirror added to its read-back, its doubts and its questions."""
    other = mirror_of(deal.trade, counterparty, margin, names["counterparty"])
    mirror, row = deal_of(Draft(other), engine, names, credit), as_row(other)
    pair = valued_alone([deal.trade, other], engine)
    by_spread = has_trait(row["type"], Trait.QUOTED_BY_SPREAD)
    level = basis_points(row["spread"]) if by_spread else f"{exact(100 * row['rate'], 2)}%"
    words = f"{deal.words} Back to back, it {row['side']}s {level} with {other.counterparty}"
    words += "." if other.counterparty in names["counterparty"] else ", which is new."
    if pair.complete:
        profit = deal.profit.dollars + mirror.profit.dollars
        words += f" The pair's profit is {figure(profit)}, and its delta {figure(pair.parallel_delta)}."
    doubts = (*deal.doubts, *(f"as for the mirror, {each}" for each in mirror.doubts if each not in deal.doubts))
    asked = [f"as for the mirror, {each}" for each in mirror.questions if each not in deal.questions]
    cautions, questions = (*deal.cautions, *asked), (*deal.questions, *asked)
    return replace(deal, words=words, doubts=doubts, cautions=cautions, questions=questions, pair=pair)


def _far_level(
    row: Mapping[str, Any],
    profit: Profit,
    valuation: Valuation,
    bonds: tuple[BondFigures, ...],
    engine: Engine,
    amending: Trade | None,
) -> Iterator[str]:
    """Yield a doubt if the level is far from the market, or cannot be checked. An amendment must have changed it."""
    changes = partial(_changes, row, amending)
    was = profit_of(amending, engine).running if amending else 0.0
    whose = in_whose_favour(profit)
    if not valuation.complete and changes("rate", "spread", "upfront", "price"):
        yield "it cannot be checked against the market"
    if has_trait(row["type"], Trait.SECURITY) and row["price"] is None and changes("price"):
        yield "it has no price, so its whole value would add to the book's PV"
    moved = not abs(profit.running - was) <= FAR_BP
    if abs(profit.running) > FAR_BP and moved and changes("rate", "spread", "upfront"):
        yield f"it is {figure(abs(profit.running), 1)} bp a year off the market, {whose}"
    has_price = has_trait(row["type"], Trait.SECURITY, Trait.FUTURE) and row["price"] is not None
    if has_price and valuation.complete and changes("price"):
        fair = fair_price_of(row, valuation, bonds)
        limit = _FAR_TICKS / 100 if has_trait(row["type"], Trait.RATE_FUTURE) else _FAR_POINTS
        if math.isnan(fair):
            yield "its price cannot be checked against the market"
        elif abs(row["price"] - fair) > limit + 1e-9:
            yield f"its price is far from the market's {plain(round(fair, 4))}, {whose}"


def _changes(row: Mapping[str, Any], amending: Trade | None, *names: str) -> bool:
    """Return whether the deal is new, or amends any of the named columns."""
    old = as_row(amending) if amending else None
    return not old or any(old[name] != row[name] for name in names)


def _outsized(row: Mapping[str, Any], amending: Trade | None) -> Iterator[str]:
    """Yield a doubt if the notional at its largest, or the number of contracts, is unusually large."""
    changes = partial(_changes, row, amending)
    largest = max(
        [row["notional"], *(read_steps([row["notional_steps"]])[2].tolist() if row["notional_steps"] else ())]
    )
    if largest > _OUTSIZED_NOTIONAL and changes("notional", "notional_steps"):
        yield f"a notional of ${figure(largest)} is outsized"
    if row["quantity"] > _OUTSIZED_LOTS and changes("quantity"):
        yield f"an order of {counted(row['quantity'], 'contract')} is outsized"


def far_premium(premiums: Premiums, row: Mapping[str, Any]) -> Iterator[str]:
    if premium_is_off(premiums, row, _FAR_PREMIUM, _FAR_PREMIUM_BP):
        yield f"its premium of ${figure(premiums.dealt)} is far from the fair ${figure(premiums.fair)}"


def fair_price_of(row: Mapping[str, Any], valuation: Valuation, bonds: tuple[BondFigures, ...]) -> float:
    """Return the market price of a future, a futures option or a security (clean), or NaN if it has none."""
    if row["type"] == "future_option":
        return float(
            row["price"]
            + valuation.pv
            / spec_of(row["contract"]).point_value
            / row["quantity"]
            * (1 if row["side"] == "buy" else -1)
        )
    if row["type"] == "bond_future":
        face = row["quantity"] * BondContract.named(row["contract"]).face * (1 if row["side"] == "buy" else -1)
        return float(row["price"] + 100 * valuation.pv / face)
    if futures := valuation.futures():  # a converted Eurodollar is priced as SR3, so take the conversion spread off
        return math.nan if futures[0].price is None else futures[0].price - (futures[0].entry - float(row["price"]))
    return clean_on_curve(bonds)


def over_limit(trades: Sequence[Trade], engine: Engine, credit: Credit, amending: Trade | None = None) -> Iterator[str]:
    """Yield a doubt for each counterparty whose peak exposure the trades raise, and leave above its credit limit."""
    for name in dict.fromkeys(each.counterparty for each in trades):
        if (limit := credit.agreements.get(name, NO_AGREEMENT).limit) is not None:
            own = TradeTable.of(
                replace(each, id=f"new {at}") for at, each in enumerate(trades) if each.counterparty == name
            )
            if (at_risk := has_counterparty_risk(own)).any():
                yield from _over_one_limit(name, limit, own.take(at_risk), engine, credit, amending)


def _over_one_limit(
    name: str, limit: float, own: TradeTable, engine: Engine, credit: Credit, amending: Trade | None
) -> Iterator[str]:
    book = trades_with(engine.trades, name)
    try:
        after = simulate(
            book.take(book.id != (amending.id if amending else "")).joined(own), engine, credit, name
        ).highest
        if after > limit and after > (before := simulate(book, engine, credit, name).highest):
            yield (
                f"it takes the peak exposure to {name} from ${figure(before)} to ${figure(after)}, over the limit of "
                f"${figure(limit)}"
            )
    except InputError as error:
        yield f"the credit limit of {name} cannot be checked, as {error}"


def _duplicates(row: Mapping[str, Any], engine: Engine) -> Iterator[str]:
    """Yield a doubt if the book has a trade with the same main terms, trade date and counterparty."""
    trades = engine.trades
    alike = (trades.maturity == as_dates(row["maturity"])) & (trades.notional == row["notional"])
    same = (
        "type",
        "side",
        "trade_date",
        "counterparty",
        "effective",
        "rate",
        "index",
        "spread",
        "contract",
        "quantity",
        *("position", "exercise", "right", "strike", "expiry", "constant_maturity"),
        *("price", "index_floor", "index_cap"),
    )
    ids = [other["id"] for other in trades.take(alike).rows() if all(other[name] == row[name] for name in same)]
    if ids:
        yield f"it looks like a duplicate of {listed(ids, 3)}"


def quanto_cautions(row: Mapping[str, Any], engine: Engine) -> Iterator[str]:
    """Yield a caution for each foreign index in the deal, since it is still paid in US dollars."""
    for index in map(engine.market.setup.index, filter(None, (row["index"], row["other_index"]))):
        if index.foreign:
            yield (
                f"it is a quanto: {index.name} is a {index.currency} rate, but the notional and every payment are in "
                f"US dollars. A deal that pays {index.currency} cannot be booked here"
            )


def _far_strike(row: Mapping[str, Any], forward: float) -> Iterator[str]:
    """Yield a caution if a rate option's strike is far from the forward rate.

    This catches a premium, or a distance from the money, that was typed as the strike. Such a deal is quoted at its
    fair premium, so no other check would notice it.
    """
    if has_trait(row["type"], Trait.RATE_STRIKE) and (away := 1e4 * abs(row["rate"] - forward)) > _FAR_STRIKE_BP:
        yield (
            f"its strike of {exact(100 * row['rate'], 2)}% is {figure(away)} bp from the forward rate; a bare number "
            "is the strike in percent, and neither a distance from the money nor a premium"
        )


def _on_correlation(row: Mapping[str, Any], valuation: Valuation, engine: Engine) -> str:
    """Return what a mid-curve swaption's correlation is worth, or how it is valued without one."""
    if row["correlation"] is None:
        return "it has no correlation, so it takes the volatility of an ordinary swaption of its expiry and tenor"
    gain = float(correlation_risks(valuation.trades.terms, engine)[0])
    return f"a rise of 0.01 in its correlation {'gains' if gain >= 0 else 'loses'} ${figure(abs(gain))}"


def _cautions(row: Mapping[str, Any], valuation: Valuation, engine: Engine) -> Iterator[str]:
    """Yield what a trader should know about how the deal is valued."""
    if not valuation.complete:
        yield f"it cannot be priced: {valuation.problems[0].reason}"
        return
    if row["maturity"] <= valuation.date and "maturity" in PRODUCTS[row["type"]].fields:
        yield "it has matured by the market date"
    if row["type"] == "swaption" and row["expiry"] and (wait := (row["effective"] - row["expiry"]).days) > _NOTICE_DAYS:
        yield f"it is a mid-curve option: it can be exercised on {row['expiry']}, {wait} days before its swap starts"
        if is_mid_curve(row["expiry"], row["effective"]) and row["exercise"] == EUROPEAN:
            yield _on_correlation(row, valuation, engine)
    if row["rate_steps"] and not has_trait(row["type"], Trait.CAP_FLOOR):
        yield "the par rate is the one rate that would replace the steps"
    if row["type"] == "fra":
        days, index = (row["maturity"] - row["effective"]).days, engine.market.setup.index(row["index"])
        if abs(days - 30.4 * index.months) > 16:
            yield f"it runs for {days} days, but settles on one {index.name} fixing"
    yield from valuation.warnings
    yield from (each.wording for each in valuation.stand_ins)
