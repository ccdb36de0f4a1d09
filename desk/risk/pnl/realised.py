"""The split of a P&L into realised and unrealised.

A trade's unrealised gain is its PV less its cost, for as long as it is open. Its cost is the premium, the upfront
payment or the clean price of a security, once that is paid. The unrealised P&L is the change in that gain, and all the
rest is realised: coupons, fees, futures' margin, and the whole gain of a trade when it ends.
"""

import datetime as dt
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from desk.arrays import Bools, Floats, Ints, Texts, as_dates, groups, totals
from desk.market.market import Market
from desk.pricing.cashflows.projection import Projector
from desk.pricing.cashflows.table import CASH, PREMIUM
from desk.pricing.products.dispatch import flows_on
from desk.pricing.realised_cash import LONG_AGO
from desk.trades.products import Trait, types_with
from desk.trades.table import TradeTable

# A purchase and a sale offset each other if they agree in these terms.
_SAME_SECURITY = (
    "type",
    "portfolio",
    "maturity",
    "rate",
    "index",
    "spread",
    "discount_curve",
    "sector",
    "credit_spread",
)


class DayFigures(NamedTuple):
    """One day's figures, as columns by trade."""

    id: Texts
    type: Texts
    pv_before: Floats
    pv: Floats
    cash: Floats
    opening: Floats
    total: Floats

    def take(self, rows: Bools) -> "DayFigures":
        return DayFigures._make(column[rows] for column in self)

    @property
    def margined(self) -> Bools:
        """A mask of the futures, whose whole P&L is realised each day as margin."""
        return np.isin(self.type, types_with(Trait.FUTURE))

    def may_realise(self, changed: Bools) -> Bools:
        """Return a mask of the trades, other than futures, whose P&L may not be wholly unrealised."""
        ends = (self.pv == 0) != (self.pv_before == 0)
        late = (self.opening != 0) & (self.total != 0)
        securities = np.isin(self.type, types_with(Trait.SECURITY))
        return np.asarray((changed | ends | late | securities | (self.cash != 0)) & ~self.margined)


class Held(NamedTuple):
    """Some trades, as they stood on a date."""

    trades: TradeTable
    date: dt.date


def realised_pnl(day: DayFigures, then: Held, now: Held, origin: dt.date, market: Market) -> Floats:
    """Return the realised part of each trade's P&L, for the trades that `may_realise` selects.

    `origin` is the day before the first close. Only the calendars and conventions of `market` matter.
    """
    rows = {name: at for at, name in enumerate(day.id.tolist())}
    before, after = _Positions(then, rows, day.pv_before), _Positions(now, rows, day.pv)
    # A cost that is the same on both dates cancels out, so it need not be worked out.
    opens = day.opening != 0
    moved = (day.cash != 0) | ((before.share != after.share) & ~opens)
    gain_before = before.share * (day.pv_before - before.cost(moved, then.date, market))
    gain_before += opens * after.share * (day.opening - after.cost(moved & opens, origin, market))
    unrealised = after.share * (day.pv - after.cost(moved, now.date, market)) - gain_before
    return np.round(day.total - unrealised, 6) + 0.0  # rounded to remove floating-point noise


class _Positions:
    """The trades of one date, on the rows of a day's figures. `share` is the part of each that is still open."""

    def __init__(self, held: Held, rows: dict[str, int], pv: Floats) -> None:
        self._trades = trades = held.trades.take(np.array([name in rows for name in held.trades.id.tolist()], bool))
        self._rows: Ints = np.array([rows[name] for name in trades.id.tolist()], np.int64)
        self.share = np.zeros(len(rows))
        # A trade with no value at all has made its last payment.
        self.share[self._rows] = _unmatched(trades) * (trades.status == "") * (pv[self._rows] != 0)

    def cost(self, wanted: Bools, date: dt.date, market: Market) -> Floats:
        """Return what the desk had paid by that date for each of the wanted trades that is open."""
        trades = self._trades
        priced = (trades.upfront != 0) | (trades.premium != 0) | ~np.isnan(trades.price)
        if not (own := priced & (wanted & (self.share != 0))[self._rows]).any():
            return np.zeros(len(self.share))
        trades = trades.take(own)
        flows = flows_on(Projector(replace(market, date=date), LONG_AGO, date), trades)
        # The accrued interest in a security's price is interest, like the coupon that repays it.
        price = (flows.leg == CASH) & (flows.principal | ~trades.has(Trait.SECURITY)[flows.trade])
        paid = (price | (flows.leg == PREMIUM)) & (flows.pay <= as_dates(date))
        paid &= ~(flows.pay < trades.trade_date[flows.trade])
        return totals(self._rows[own][flows.trade[paid]], -flows.known[paid], len(self.share))


def _unmatched(trades: TradeTable) -> Floats:
    """Return the share of each trade that no opposite trade in the same security offsets, first in, first out."""
    found, rows = np.ones(len(trades)), np.flatnonzero(trades.has(Trait.SECURITY))
    if len(np.unique(trades.direction[rows])) < 2:
        return found
    # Of two trades on one day, SD9 comes before SD10.
    names, days = trades.id[rows].tolist(), trades.trade_date[rows].astype(np.int64).tolist()
    rows = rows[sorted(range(len(rows)), key=lambda at: (days[at], len(names[at]), names[at]))]
    for _, part in groups(*(getattr(trades, name)[rows].astype(str).astype(object) for name in _SAME_SECURITY)):
        own = rows[np.sort(part)]
        sides = own[trades.direction[own] > 0], own[trades.direction[own] < 0]
        matched = min(trades.notional[side].sum() for side in sides)
        for side in sides:
            found[side] = np.clip((trades.notional[side].cumsum() - matched) / trades.notional[side], 0, 1)
    return found
