"""From a table of trades to their cash flows, by calling each product's function on the trades of its type."""

import datetime as dt
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from desk.arrays import Dates, Ints, groups
from desk.dates.daycounts import ICMA
from desk.dates.schedules import MONTH_END, UNADJUSTED, USUAL_RULE, adjusted, payment_dates
from desk.dates.tenors import is_month_end
from desk.market.bond_futures import BondContract
from desk.market.currencies import TREASURY_CURRENCY, TREASURY_SETTLEMENT_CALENDAR
from desk.market.fixings import FixingKey
from desk.market.indexes import TREASURY
from desk.market.market import Market
from desk.pricing.cashflows.ibor import ibor_rates
from desk.pricing.cashflows.legs import Schedule
from desk.pricing.cashflows.projection import Projector
from desk.pricing.cashflows.table import CASH, FEE, FIXED, FLOATING, MARGIN, Flows
from desk.pricing.kernel.discount_terms import ONE, Entries, growth_factor
from desk.pricing.kernel.rate_chains import INVERSE, Chains, Links
from desk.pricing.missing_data import Unpriced
from desk.pricing.products.caps import caps, premiums, swaps_with_limits
from desk.pricing.products.listed_options import bond_options, future_options, on_their_curves
from desk.pricing.products.swaps import basis_swaps, curve_swaps, fixed_legs, floating_legs, single, upfront
from desk.pricing.products.swaptions import cancellables, swaptions
from desk.trades.products import PRODUCTS, Trait, has_trait
from desk.trades.table import TradeTable, read_steps


class Resolved(NamedTuple):
    """Some trades' cash flows, the chains and claims that those refer to, and the trades that cannot be valued."""

    flows: Flows
    chains: Chains
    unpriced: Unpriced
    estimated: dict[FixingKey, Ints]  # the rows of the trades that take each estimated fixing


def resolve(trades: TradeTable, market: Market, until: dt.date | None = None) -> Resolved:
    """Return the flows after the market's date.

    They depend on its fixings and on which curves it has, but on no price.
    """
    projector = Projector(market, until=until)
    return Resolved(flows_on(projector, trades), projector.chains, projector.unpriced, projector.estimated)


def flows_on(projector: Projector, trades: TradeTable) -> Flows:
    """Return the flows of all the trades, with their fees and premiums, each with its discount curve and
    credit factor.
    """
    parts, curves = [], np.zeros(len(trades), np.int64)
    trades = on_their_curves(trades, projector.market)
    alike = groups(
        *(getattr(trades, name) for name in ("type", "status", "index", "discount_curve", *Schedule._fields))
    )
    for (kind, ended, index, curve, *conventions), rows in alike:
        if has_trait(kind, Trait.RATE_FUTURE):
            continue
        curves[rows] = projector.setup.numbers[curve or projector.market.discounting(index)]
        if not ended:
            own, schedule = trades.group(rows), Schedule(*conventions)
            built = FLOW_BUILDERS[kind](projector, own, rows, schedule)
            parts += [replace(part, trade=rows[part.trade]) for part in built]
    flows = Flows.joined([*parts, *_fees(projector, trades), *premiums(projector, trades)])
    credit_factor = flows.credit_factor
    if trades.credit_spread.any():
        # The credit spread applies only to what the issuer pays, and not to the purchase price.
        credit_factor = np.exp(
            -trades.credit_spread[flows.trade] * (flows.leg < CASH) * projector.days(flows.pay) / 365
        )
    return replace(flows, discount_curve=curves[flows.trade], credit_factor=credit_factor)


def _fees(projector: Projector, trades: TradeTable) -> Iterator[Flows]:
    if len(owing := np.flatnonzero(trades.fees != "")):
        owner, dates, amounts = read_steps(trades.fees[owing].tolist())
        flows = single(projector, dates, amounts, leg=FEE)
        yield replace(flows, trade=owing[owner[flows.trade]])


def _fras(projector: Projector, trades: TradeTable, rows: Ints, schedule: Schedule) -> list[Flows]:
    """Return the FRAs' flows: the fixed and the floating interest, paid at the start and so discounted at the
    fixing.
    """
    calendar, index = projector.setup.calendars[schedule.calendar], projector.setup.index(trades.index[0])
    start, end = (adjusted(dates, calendar, schedule.business_day) for dates in (trades.effective, trades.maturity))
    pay = payment_dates(trades.effective, calendar, schedule.business_day)
    trade = np.flatnonzero(pay > projector.paid_by)
    start, end, pay, each = start[trade], end[trade], pay[trade], np.arange(len(trade))
    rates, years = ibor_rates(projector, index, rows[trade], start, pay), index.years(start, end)
    links = Links(each, rates.factor, years * rates.level, years * rates.gearing)
    multiple, deflator = projector.product(len(trade), INVERSE, links)
    notional = (trades.notional * trades.direction)[trade]
    shared: dict[str, Any] = {"start": start, "end": end, "accrual": years, "deflator": deflator, "deflation": multiple}
    shared |= {"index": projector.setup.numbers[index.name], "missing": rates.missing, "forward_curve": rates.curve}
    shared["estimated"] = rates.estimated
    fixed = Entries(each, deflator, notional * years * trades.rate[trade] * multiple)
    floating = Entries(each, deflator, notional * multiple)
    return [
        Flows.of(trade, pay, fixed, leg=FIXED, notional=notional, **shared),
        Flows.of(
            trade, pay, floating, leg=FLOATING, notional=-notional, known=-notional, fixing=rates.fixing, **shared
        ),
        upfront(projector, trades, schedule),
    ]


def _securities(projector: Projector, trades: TradeTable, rows: Ints, schedule: Schedule) -> list[Flows]:
    """Return each bill's, bond's or note's payments after settlement, and until then its price and accrued interest."""
    calendar, kind = projector.setup.calendars[schedule.calendar], trades.type[0]
    floats, has_coupon = has_trait(kind, Trait.FLOATING_ONLY), "rate" in PRODUCTS[kind].fields
    trades = replace(trades, settlement=settlement_dates(trades, projector.market))

    def coupons(chosen: Ints, *, bought: bool) -> Flows:
        if floats:
            legs = floating_legs(projector, trades.take(chosen), rows[chosen], schedule, 1, bought=bought)
        else:
            legs = fixed_legs(projector, trades.take(chosen), schedule, bought=bought) if has_coupon else iter(())
        flows = Flows.joined(list(legs))
        return replace(flows, trade=chosen[flows.trade])

    face, leg = trades.notional * trades.direction, FLOATING if floats else FIXED
    rule, paying = schedule.business_day or "following", projector.setup.calendars.get(schedule.payment_calendar)
    repaid = payment_dates(trades.maturity, calendar, rule, schedule.payment_lag, paying)
    principal = single(projector, repaid, face, principal=True, leg=leg)
    held = Flows.joined([coupons(np.arange(len(trades)), bought=False), principal])
    price = single(projector, trades.settlement, np.nan_to_num(-face * trades.price / 100), principal=True, leg=CASH)
    owed = coupons(price.trade, bought=True)
    count = len(owed.trade)
    owed = replace(
        owed,
        leg=np.full(count, CASH),
        pay=trades.settlement[owed.trade],
        notional=-owed.notional,
        known=-owed.known,
        accrued=-owed.accrued,  # cancels the accrued interest until the desk has paid for it
        projections=owed.projections.scaled(np.full(count, -1.0)),
    )
    return [held.take(~(held.pay <= trades.settlement[held.trade])), price, owed]


def _bond_futures(projector: Projector, trades: TradeTable, rows: Ints, schedule: Schedule) -> list[Flows]:
    """Return one flow of margin for each future: its bond's forward clean price over the conversion factor, less the
    price dealt at.
    """
    index, parts = projector.setup.curves[trades.discount_curve[0]], []
    contracts = [BondContract.named(code) for code in trades.contract.tolist()]
    bonds = zip(contracts, trades.rate.tolist(), trades.maturity.tolist(), strict=True)
    factors = np.array([contract.conversion_factor(*bond) for contract, *bond in bonds])
    face, treasury = trades.quantity * np.array([each.face for each in contracts]), index.name == TREASURY
    as_bonds = replace(
        trades,
        type=np.full(len(trades), "bond", object),
        notional=face / factors,
        price=trades.price * factors,
        effective=trades.effective if treasury else trades.settlement,
        fixed_frequency=np.full(len(trades), index.fixed_frequency, object),
        fixed_day_count=np.full(len(trades), ICMA if treasury else index.fixed_day_count, object),
    )
    for (month_end, live), part in groups(
        is_month_end(trades.maturity) & treasury, trades.settlement > projector.paid_by
    ):
        if live:
            usual = (TREASURY_CURRENCY.payment_calendar, UNADJUSTED) if treasury else (index.calendar.name, USUAL_RULE)
            own = as_bonds.take(part)
            flows = Flows.joined(
                _securities(projector, own, rows[part], Schedule(*usual, 0, "", MONTH_END if month_end else ""))
            )
            paid, delivered = projector.days(flows.pay), projector.days(own.settlement)[flows.trade]
            factor = np.where(
                paid > delivered, growth_factor(projector.setup.numbers[index.name], paid, delivered), ONE
            )
            amounts = flows.known * np.exp(-own.credit_spread[flows.trade] * (paid - delivered) / 365)
            margin = Entries(flows.trade, factor, amounts)
            parts.append(Flows.of(part, own.settlement, margin, leg=MARGIN, notional=(face * trades.direction)[part]))
    return parts


def settlement_dates(trades: TradeTable, market: Market) -> Dates:
    """Return each security's settlement date, or NaT if it has neither that nor a trade date."""
    dates = trades.settlement.copy()
    usual = np.flatnonzero(np.isnat(dates) & ~np.isnat(trades.trade_date))
    dates[usual] = usual_settlement(trades.trade_date[usual], trades.effective[usual], market)
    return dates


def usual_settlement(dealt: Dates, issued: Dates, market: Market) -> Dates:
    """Return the bond market's next business day after the deal, or the security's issue date if that is later."""
    calendar = market.setup.calendars[TREASURY_SETTLEMENT_CALENDAR]
    return calendar.adjust(np.fmax(calendar.advance(dealt, 1), issued), "following")


# Each takes live trades of one type that share a schedule's conventions, with their rows in the whole table.
# A rate future has no flows, so it has no entry.
FLOW_BUILDERS: dict[str, Callable[[Projector, TradeTable, Ints, Schedule], list[Flows]]] = {
    "swap": swaps_with_limits,
    "basis": basis_swaps,
    "cms": curve_swaps,
    "fra": _fras,
    "bond_future": _bond_futures,
    "swaption": swaptions,
    "cancellable": cancellables,
    "future_option": future_options,
    "bond_option": bond_options,
    "bill": _securities,
    "bond": _securities,
    "frn": _securities,
    "cap": caps,
    "floor": caps,
    "collar": caps,
}
