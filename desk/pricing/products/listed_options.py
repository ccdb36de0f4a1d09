"""Options on interest-rate futures, and on Treasury bills and bonds. Each is one flow that holds its PV."""

from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from desk.arrays import Floats, Ints, as_dates, days_between, groups, totals
from desk.dates.daycounts import ICMA
from desk.dates.schedules import MONTH_END, UNADJUSTED
from desk.dates.tenors import is_month_end
from desk.market.contracts import BILL_DAYS, CONVERTED_STRIKE, Contract
from desk.market.currencies import TREASURY_CURRENCY, TREASURY_SETTLEMENT_CALENDAR
from desk.market.indexes import TREASURY
from desk.market.market import Market
from desk.market.volatilities import CAP_VOL, SWAPTION_VOL
from desk.pricing.cashflows.legs import Leg, Schedule
from desk.pricing.cashflows.overnight import overnight_rates
from desk.pricing.cashflows.projection import Projector, Rates
from desk.pricing.cashflows.table import OPTION, Flows
from desk.pricing.claims.caplet_stripping import rate_inputs
from desk.pricing.curves.futures_convexity import adjustment_of
from desk.pricing.kernel.discount_terms import Entries, discount_term, growth_factor
from desk.pricing.missing_data import Cause, PricingFailure
from desk.pricing.products.caps import note_overdue
from desk.pricing.volatility.american import american_option
from desk.pricing.volatility.bond_options import BondPriceOption
from desk.pricing.volatility.payoffs import Payoff, PayoffArguments, PayoffResult, Struck
from desk.trades.products import Trait
from desk.trades.table import TradeTable
from desk.trades.terms import CALL


@dataclass(frozen=True, eq=False)
class FuturesRateOption(Payoff):
    """An American option on a future's rate. Its value is stated at the expiry, as its PV over the discount factor.

    The inputs are the forward rate, to which the convexity adjustment is added back, and that discount factor.
    """

    width: ClassVar[int] = 2

    strike: Floats
    call: Floats  # 1 for a call on the rate, and -1 for a put
    contract: str
    running: bool  # whether the contract still trades

    def struck(self, given: PayoffArguments) -> Struck:
        rate, market = given.inputs[: self.count], given.vols.market
        quoted = self.running and self.contract in market.quotes
        return Struck(rate + (adjustment_of(self.contract, market) if quoted else 0.0), self.strike, self.years)

    def at(self, given: PayoffArguments) -> PayoffResult:
        market, rate, years = given.vols.market, self.struck(given).forward, self.left(given)
        # An aged option keeps today's rate of interest to its expiry.
        discount = given.inputs_today[self.count :]
        interest = -np.log(discount) * years / np.where(years > 0, self.years, 1.0)
        found, growth = (
            american_option(rate, self.strike, given.sigmas[0], years, self.call, interest),
            np.exp(interest),
        )
        by_discount = -(found.value + found.by_interest) * (years > 0) / discount
        faults = self.faults(given, rate, years, self.strike)
        if self.running and self.contract not in market.quotes:
            reason = f"there is no quote for {self.contract} on {market.date}"
            faults = {PricingFailure(Cause.MISSING_QUOTE, reason): np.ones(self.count, bool)}
        by_input = (growth * np.array([found.by_forward, by_discount])).ravel()
        return PayoffResult(growth * found.value, by_input, [growth * found.by_volatility], faults)


def on_their_curves(trades: TradeTable, market: Market) -> TradeTable:
    """Return the trades with each futures or bond option given the index and discount curve that its underlying
    implies.
    """
    if not len(rows := np.flatnonzero(trades.has(Trait.PRICE_STRIKE))):
        return trades
    index, curve = trades.index.copy(), trades.discount_curve.copy()
    for (code,), part in groups(trades.contract[rows]):
        index[rows[part]] = name = (
            _index_of(Contract.under_option(code).converted(market.date), market) if code else TREASURY
        )
        curve[rows[part]] = TREASURY if name == TREASURY else ""
    return replace(trades, index=index, discount_curve=curve)


def _index_of(contract: Contract, market: Market) -> str:
    quote = market.quotes.get(contract.code)
    return quote.curve if quote else contract.spec.index


def future_options(projector: Projector, trades: TradeTable, rows: Ints, schedule: Schedule) -> list[Flows]:
    """Return the options' PVs. A call on the future's price is a put on its rate."""
    if projector.until is not None:
        return []
    found, index, over = [], projector.setup.curves[trades.index[0]], trades.expiry < projector.today
    note_overdue(projector, rows[over], trades.expiry[over])
    discounting = projector.setup.numbers[trades.discount_curve[0] or projector.market.discounting(index.name)]
    for (code, ended), part in groups(trades.contract, over):
        if ended:
            continue
        own, traded = trades.take(part), Contract.under_option(code)
        contract, years, each = (
            traded.converted(projector.market.date),
            projector.days(own.expiry) / 365,
            np.arange(len(part)),
        )
        rate, running = _futures_rate(projector, contract, index.name)
        if contract.spec.on_bill:
            request = projector.volatility_request(SWAPTION_VOL, TREASURY, years, years, np.full(len(part), 0.25))
        else:
            request = projector.volatility_request(
                CAP_VOL,
                index.name,
                np.full(len(part), max((contract.start - projector.market.date).days, 0) / 365),
                years,
            )
        strike, call = (
            (100 - own.strike - CONVERTED_STRIKE * (contract != traded)) / 100,
            np.where(own.right == CALL, -1.0, 1.0),
        )
        payoff = FuturesRateOption(
            (replace(request, contract=contract.code, strike=strike),), years, strike, call, contract.code, running
        )
        discount = discount_term(np.full(len(part), discounting), projector.days(own.expiry))
        inputs = rate_inputs(rate, np.zeros(len(part), np.int64)) + Entries(
            each + len(part), discount, np.ones(len(part))
        )
        dollars = 100 * contract.spec.point_value * own.quantity * own.direction
        values = Entries(each, projector.claim(payoff, inputs) | discount, dollars)
        found.append(
            Flows.of(
                part,
                own.expiry,
                values,
                leg=OPTION,
                index=projector.setup.numbers[index.name],
                forward_curve=rate.curve[0],
            )
        )
    return found


def _futures_rate(projector: Projector, contract: Contract, name: str) -> tuple[Rates, bool]:
    """Return the contract's forward rate, and whether it has a quote that can still move."""
    index, quote = projector.setup.curves[name], projector.market.quotes.get(contract.code)
    start = as_dates([(quote and quote.start) or contract.start])
    if contract.spec.overnight:
        return overnight_rates(projector, index, np.zeros(1, np.int64), start, as_dates([contract.end])), True
    curve, none = np.array([projector.setup.numbers[name]]), Rates.agreed(np.zeros(1))
    if contract.spec.on_bill:  # a bill future is quoted on the bill's discount rate
        factor, gearing = (
            growth_factor(curve, projector.days(start) + BILL_DAYS, projector.days(start)),
            np.array([TREASURY_CURRENCY.money_market_year / BILL_DAYS]),
        )
        return replace(none, level=gearing, gearing=-gearing, factor=factor, curve=curve), False
    fixing, end = index.fixing_date(start), index.deposit_end(start)
    running, recorded = bool(fixing[0] > projector.today), projector.market.fixings.on(name, fixing)
    if not running and np.isfinite(recorded[0]):
        return Rates.agreed(recorded), False
    gearing, factor = 1 / index.years(start, end), growth_factor(curve, projector.days(start), projector.days(end))
    return replace(none, level=-gearing, gearing=gearing, factor=factor, curve=curve), running


def bond_options(projector: Projector, trades: TradeTable, rows: Ints, schedule: Schedule) -> list[Flows]:
    """Return the options' PVs, as claims on `BondPriceOption`. Delivery is on the business day after the expiry."""
    if projector.until is not None:
        return []
    over, curve = trades.expiry < projector.today, projector.setup.numbers[TREASURY]
    note_overdue(projector, rows[over], trades.expiry[over])
    if not len(held := np.flatnonzero(~over)):
        return []
    own, count, each = trades.take(held), len(held), np.arange(len(held))
    delivery, due = (
        projector.setup.calendars[TREASURY_SETTLEMENT_CALENDAR].advance(own.expiry, 1),
        projector.setup.calendars[TREASURY_CURRENCY.payment_calendar].adjust(own.maturity, "following"),
    )
    bill, coupon, life = np.isnan(own.rate), np.nan_to_num(own.rate), days_between(delivery, due) / 365
    units = replace(own, notional=np.ones(count), rate=np.ones(count), settlement=delivery)
    coupons, accrued = [], np.zeros(count)
    for (month_end, is_bill), part in groups(is_month_end(own.maturity), bill):
        if not is_bill:
            usual = Schedule(TREASURY_CURRENCY.payment_calendar, UNADJUSTED, 0, "", MONTH_END if month_end else "")
            paid, owed = (
                Leg(projector, units.take(part), usual, "6M", ICMA, bought=each).fixed(np.ones(len(part)))
                for each in (False, True)
            )
            coupons.append(replace(paid, trade=part[paid.trade]).take(paid.pay > delivery[part[paid.trade]]))
            accrued[part] = totals(owed.trade, owed.known, len(part))
    flows = Flows.joined(coupons)
    unit = Entries(flows.trade, discount_term(np.full(len(flows.pay), curve), projector.days(flows.pay)), flows.known)
    face, cash = (
        Entries(each, discount_term(np.full(count, curve), projector.days(dates)), np.ones(count))
        for dates in (due, delivery)
    )
    timed = replace(unit, weight=unit.weight * days_between(delivery[flows.trade], flows.pay) / 365)
    sums = (
        unit.scaled(coupon) + face,
        timed.scaled(coupon) + face.scaled(life),
        unit + cash.scaled(-accrued) + face.scaled(life * bill),
        face,
        cash,
    )
    years, call = projector.days(own.expiry) / 365, np.where(own.right == CALL, 1.0, -1.0)
    request = projector.volatility_request(SWAPTION_VOL, TREASURY, years, years, life)
    interest, period = coupon * accrued, np.where(bill, life, 0.5)
    payoff = BondPriceOption((request,), years, own.strike / 100 + interest, call, period, coupon, interest, life)
    factors = projector.claim(payoff, Entries.joined([part.moved(each + at * count) for at, part in enumerate(sums)]))
    size = own.notional * own.direction
    return [
        Flows.of(
            held, own.expiry, Entries(each, factors, size), leg=OPTION, notional=size, index=curve, forward_curve=curve
        )
    ]
