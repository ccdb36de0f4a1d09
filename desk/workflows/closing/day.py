"""Everything from which one date's close is worked out."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from desk.internals import internals
from desk.pricing.engine import Engine
from desk.risk.credit.exposure import Exposure
from desk.risk.pnl.baseline import Baseline
from desk.risk.pnl.explain import Explained
from desk.store.closes import Head
from desk.store.repository import Repository
from desk.workflows.closing.closes import Closes
from desk.workflows.closing.record import Reset
from desk.workflows.closing.tomorrow import next_business_day, resets_until
from desk.workflows.risk.kit import Risk


@dataclass(frozen=True, eq=False)
class DayToClose:
    """One date of the book, as its close sees it.

    The date need not be the market date, nor the last that is closed, since a restatement works out earlier days
    again. So a part of the close takes its market and its trades from here, and reads no trade version above
    `trade_versions` from the store.
    """

    risk: Risk  # of the whole book, on that date
    explained: Explained  # the P&L since `previous`
    previous: Head | None  # the close before this date's
    trade_versions: int  # the number of the last trade version that the close takes
    dates: Sequence[dt.date]  # the dates that have quotes
    closes: Closes
    book: Repository

    @property
    def date(self) -> dt.date:
        return self.risk.date

    @property
    def engine(self) -> Engine:
        return internals(self.risk.valuation).engine

    @property
    def baseline(self) -> Baseline | None:
        """The market, curves and values of the previous close."""
        return self.explained.ledger.since.baseline

    @cached_property
    def tomorrow(self) -> dt.date:
        return next_business_day(self.engine.market)

    @cached_property
    def resets(self) -> Sequence[Reset]:
        """The fixings that are still to come, from today's to those of the next business day."""
        return resets_until(self.engine, self.tomorrow)

    @cached_property
    def exposures(self) -> Sequence[Exposure]:
        return self.risk.exposures()
