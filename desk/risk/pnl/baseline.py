"""The close from which a P&L is measured, and what has happened to its trades since."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass, field

from desk.arrays import Bools, Dates, Floats, Texts
from desk.market.market import Market
from desk.pricing.curves.discount_curves import Curves
from desk.risk.pnl.early_cash import EarlyCorrections
from desk.trades.table import TradeTable
from desk.trades.timeline import Timeline


@dataclass(frozen=True, eq=False)
class CloseValues:
    """The figures that a close recorded, as columns by trade.

    A trade that has left the book keeps its row, so that the cash that it paid is not counted again.
    """

    id: Texts
    type: Texts
    portfolio: Texts
    counterparty: Texts
    hedge: Bools  # a future, or booked as a hedge
    live: Bools  # whether it was in the book
    pv: Floats
    parallel_delta: Floats
    cash_to_date: Floats  # the cash paid since the origin, as all the closes so far counted it
    next_payment: Dates


@dataclass(frozen=True, eq=False)
class Baseline:
    """The market, the curves and the trades' values at a close."""

    market: Market  # with the fixings that were on record
    curves: Curves
    # By quote in use or spare future: its adjusted rate on the curves, and its convexity adjustment.
    rates: Mapping[str, tuple[float, float]]
    values: CloseValues

    @property
    def date(self) -> dt.date:
        return self.market.date


@dataclass(frozen=True, eq=False)
class ChangesSinceClose:
    """The last close, and the changes to the book since then."""

    baseline: Baseline | None  # None before the first close
    origin: dt.date  # the day before the first close; only corrections to the cash up to then are counted
    touched: frozenset[str]  # the trades that have been booked or changed since
    frozen: TradeTable  # the touched trades that were in the close, as they were then
    versions: Timeline  # the history of each trade whose cash is recounted, if it has several versions
    hedges: frozenset[str]  # the trades that were booked as hedges
    # The opening balance of each trade that was dealt before the first close and is loaded only now. It is None if
    # that close's market cannot value the trade.
    late_openings: Mapping[str, float | None] = field(default_factory=dict)
    early: EarlyCorrections = field(default_factory=EarlyCorrections)


def rewrites_cash(then: Market, now: Market) -> bool:
    """Return whether a corrected fixing, index or holiday may have changed payments already made."""
    rates, old = now.fixings.rates, then.setup
    same = (old.definitions, old.holidays) == (now.setup.definitions, now.setup.holidays)
    return not same or any(rates.get(key, rate) != rate for key, rate in then.fixings.rates.items())
