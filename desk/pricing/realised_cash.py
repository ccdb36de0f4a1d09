"""The cash that trades pay and receive between two dates. Futures are left out, because their PVs hold their gains."""

import datetime as dt
from typing import NamedTuple

import numpy as np

from desk.arrays import Bools, Dates, Floats, Ints, as_dates, totals
from desk.market.market import Market
from desk.pricing.cashflows.projection import Projector
from desk.pricing.cashflows.table import NO_CURVE
from desk.pricing.claims.valuer import term_values
from desk.pricing.curves.discount_curves import Curves
from desk.pricing.engine import Engine
from desk.pricing.missing_data import Unpriced, mark_unpriced
from desk.pricing.products.dispatch import flows_on
from desk.trades.table import TradeTable

LONG_AGO = dt.date(1900, 1, 1)  # before any payment
_BATCH = 25_000  # trades whose flows are in memory at once


class Payments(NamedTuple):
    """Payments as columns."""

    row: Ints  # in the trade table
    pay: Dates
    leg: Ints
    amount: Floats  # dollars to the desk; NaN if a fixing or a curve is missing
    projected: Bools  # true if the amount still depends on a forward rate

    def take(self, kept: Bools) -> "Payments":
        return Payments._make(column[kept] for column in self)

    @classmethod
    def joined(cls, parts: list["Payments"]) -> "Payments":
        none = (np.empty(0, dtype) for dtype in ("int64", "datetime64[D]", "int64", "float64", "bool"))
        return cls._make(np.concatenate([first, *(part[at] for part in parts)]) for at, first in enumerate(none))


def payments(
    trades: TradeTable, since: dt.date, until: dt.date, market: Market, curves: Curves
) -> tuple[Payments, Unpriced]:
    """Return the payments after `since` and up to `until`, and the missing fixings that leave any of them unknown."""
    parts, unpriced = [], Unpriced()
    paying = np.flatnonzero(~trades.is_future)
    for rows in (paying[at : at + _BATCH] for at in range(0, len(paying), _BATCH)):
        projector = Projector(market, since, until)
        flows = flows_on(projector, trades.take(rows))
        flows = flows.take(flows.pay <= as_dates(until))
        amounts = flows.amounts()
        terms, place = np.unique(amounts.term, return_inverse=True)
        # A rate that fixes and is paid on the market's date may not be on record yet, and is then projected.
        values = term_values(terms, projector.chains, curves)
        each = totals(amounts.row, amounts.weight * values[place], len(flows.pay))
        unknown = flows.unknown(curves.nodes.numbers)
        parts.append(
            Payments(
                rows[flows.trade],
                flows.pay,
                flows.leg,
                np.where(unknown, np.nan, each),
                flows.forward_curve != NO_CURVE,
            )
        )
        for failure, stopped in projector.unpriced.items():
            mark_unpriced(unpriced, failure, rows[np.intersect1d(stopped, flows.trade[flows.missing])])
    return Payments.joined(parts), unpriced


def cash_between(before: Engine, after: Engine) -> Floats:
    """Return the net cash that each of `before`'s trades receives by `after`'s date, using `after`'s fixings.

    It is NaN for a trade that lacks a fixing.
    """
    paying = np.flatnonzero(before.pricer.book.days_to_pay <= (after.market.date - before.market.date).days)
    paid, _ = payments(before.trades.take(paying), before.market.date, after.market.date, after.market, after.curves)
    return totals(paying[paid.row], paid.amount, len(before.trades))
