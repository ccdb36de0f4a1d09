"""What the checks of a close may look at."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass

from desk.pricing.engine import Engine
from desk.risk.credit.exposure import Exposure
from desk.risk.pnl.baseline import Baseline
from desk.risk.pnl.explain import Explained
from desk.store.closes import Head
from desk.store.repository import Repository
from desk.workflows.closing.record import Reset
from desk.workflows.risk.kit import Risk


@dataclass(frozen=True, eq=False)
class Evidence:
    """A day's figures before they are frozen, and the book that they came from."""

    engine: Engine
    risk: Risk  # of the whole book, on that engine
    explained: Explained
    book: Repository
    previous: Head | None  # the close that the P&L is measured from
    last_version: int  # the number of the last trade version that this close counts
    dates: Sequence[dt.date]  # those that have quotes
    tomorrow: dt.date  # the next business day
    resets: Sequence[Reset]  # from today until then
    exposures: Sequence[Exposure]

    @property
    def date(self) -> dt.date:
        return self.engine.market.date

    @property
    def baseline(self) -> Baseline | None:
        return self.explained.ledger.since.baseline
