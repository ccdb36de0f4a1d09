"""The cash that trades have paid and received since an earlier date."""

import datetime as dt

import numpy as np

from desk.arrays import Floats, as_dates, totals
from desk.pricing.engine import Engine
from desk.pricing.products import flows_on
from desk.pricing.rates import Projector
from desk.pricing.terms import payment_of
from desk.pricing.worth import TermValues
from desk.trades.table import TradeTable


def cash_between(before: Engine, after: Engine) -> Floats:
    """To the desk, for each of the earlier engine's trades, by the later one's fixings. NaN where one is missing.

    Futures are left out: their gains are in their PVs until they settle.
    """
    book, days = before.pricer.book, (after.market.date - before.market.date).days
    due = payment_of(book.terms)[1]
    paying = np.flatnonzero(book.times(lambda part: abs(part.values), ((due > 0) & (due <= days)).astype(float)))
    cash = np.zeros(len(book.trades))
    if len(paying):
        cash[paying] = _paid(book.trades.take(paying), before.market.date, after)
    return cash


def _paid(trades: TradeTable, since: dt.date, engine: Engine) -> Floats:
    on = Projector(engine.market, paid_by=since)
    flows = flows_on(on, trades)
    flows = flows.take(flows.pay <= as_dates(engine.market.date))
    amounts = flows.amounts()
    terms, place = np.unique(amounts.term, return_inverse=True)
    # A rate that is set and paid on the day itself may still be projected.
    values = TermValues(terms, on.chains, engine.curves.nodes).at(engine.curves.log_discounts).values
    each = totals(amounts.row, amounts.weight * values[place], len(flows.pay))
    return totals(flows.trade, np.where(flows.missing, np.nan, each), len(trades))
