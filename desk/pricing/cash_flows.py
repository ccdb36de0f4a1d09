"""Cash flows with their amounts and present values, for people to read."""

from dataclasses import dataclass

import numpy as np

from desk.arrays import Dates, Floats, Texts, as_dates
from desk.market.market import Market
from desk.pricing.curves import Curves
from desk.pricing.pricer import Pricer
from desk.pricing.swap_flows import swap_flows
from desk.pricing.terms import payment_of
from desk.trades.table import TradeTable


@dataclass(frozen=True, eq=False)
class CashFlows:
    """Unpaid coupons in order of payment. A figure that the market cannot give is NaN."""

    id: Texts
    leg: Texts  # fixed or floating
    status: Texts  # known, projected or missing
    start: Dates
    end: Dates
    pay: Dates
    fixing: Dates  # NaT on the fixed leg
    notional: Floats
    rate: Floats  # as a decimal, spread included
    amount: Floats  # dollars to the desk
    discount: Floats
    pv: Floats


@dataclass(frozen=True, eq=False)
class NetFlows:
    """Known and projected amounts, netted by payment date."""

    pay: Dates
    amount: Floats
    pv: Floats


def cash_flows(trades: TradeTable, market: Market, curves: Curves) -> CashFlows:
    flows, _ = swap_flows(trades, market)
    flows = flows.take(np.lexsort((flows.floating, flows.trade, flows.pay)))
    rate, ahead = flows.rate.copy(), flows.take(flows.projected)
    growth = curves.discount(ahead.forward_curve, ahead.forward_start)
    growth /= curves.discount(ahead.forward_curve, ahead.forward_end)
    rate[flows.projected] += (growth - 1) / ahead.forward_accrual
    rate[flows.missing] = np.nan
    amount = flows.notional * flows.accrual * rate
    discount = curves.discount(flows.discount_curve, flows.pay)
    return CashFlows(
        id=trades.id[flows.trade],
        leg=np.where(flows.floating, "floating", "fixed").astype(object),
        status=np.select([np.isnan(rate), flows.projected], ["missing", "projected"], "known").astype(object),
        start=flows.start,
        end=flows.end,
        pay=flows.pay,
        fixing=np.where(flows.floating, flows.fixing, np.datetime64("NaT")),
        notional=np.abs(flows.notional),
        rate=rate,
        amount=amount,
        discount=discount,
        pv=amount * discount,
    )


def net_flows(pricer: Pricer, weights: Floats, curves: Curves) -> NetFlows:
    """From a holding's terms, so it takes no longer for a large book."""
    held = weights != 0
    curve, days = payment_of(pricer.book.terms[held])
    pay = as_dates(curves.nodes.date) + days
    pv = (weights * pricer.worth(curves))[held]
    dates, place = np.unique(pay, return_inverse=True)
    amount = np.bincount(place, pv / curves.discount(curve, pay))
    return NetFlows(dates, amount.astype(np.float64), np.bincount(place, pv).astype(np.float64))
