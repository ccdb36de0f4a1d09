"""The trades and the stored data that one `Risk` works on."""

import datetime as dt
from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np

from desk.arrays import Bools
from desk.errors import InputError
from desk.executors.interface import IN_PROCESS, Executor
from desk.market.bond_futures import BondContract, Deliverable
from desk.pricing.engine import Engine
from desk.risk.credit.profiles import Profiles
from desk.risk.holding import Holding
from desk.text import listed
from desk.workflows.open_book.archive import Past, Saved
from desk.workflows.open_book.session import no_quotes


class RiskScope:
    """A book as it stood at one moment, narrowed to a portfolio, a counterparty or both.

    `names` has the keys `portfolio` and `counterparty`. None matches every trade, and "" the trades without a name.
    `executor` runs the scenarios, the VaR, the back-test and the exposure.
    """

    def __init__(
        self, engine: Engine, names: Mapping[str, str | None], saved: Saved, past: Past, executor: Executor = IN_PROCESS
    ) -> None:
        self.engine, self.names, self.saved, self.past, self.executor = engine, names, saved, past, executor
        self.date: dt.date = engine.market.date

    @property
    def filter_text(self) -> str:
        """The filter as the end of a title, such as ", portfolio Flow". It is empty for the whole book."""
        return "".join(f", {kind} {name or '(none)'}" for kind, name in self.names.items() if name is not None)

    @cached_property
    def chosen(self) -> Bools | None:
        """Which of the engine's trades pass the filter, or None for the whole book."""
        if not self.engine.market.quotes:
            raise no_quotes(self.date, self.past.dates)
        return self.engine.trades.having(**self.names)

    @cached_property
    def holding(self) -> Holding:
        """All the trades that pass the filter, with their hedges."""
        return Holding(self.engine, self.chosen)

    @cached_property
    def profiles(self) -> Profiles:
        """Each counterparty's simulated exposure. Netting spans the portfolios, so the filter does not apply."""
        return Profiles(self.engine, self.saved.credit(self.date), self.executor)

    @property
    def limits(self) -> Mapping[str, float]:
        """The portfolio's or the whole book's limits by bucket, in dollars a basis point. A counterparty has none."""
        return self.saved.limits.get(self.names["portfolio"], {}) if self.names["counterparty"] is None else {}

    @cached_property
    def booked_as_hedges(self) -> Bools:
        """Which of the engine's trades are swaps, FRAs or bonds that were booked as a hedge."""
        found = np.zeros(len(self.engine.trades), bool)
        found[list(self.engine.trades.places(self.saved.hedges).values())] = True
        return found

    def other_hedges(self) -> list[str]:
        """Return the ids of the swaps, FRAs and bonds that count as hedges along with the futures."""
        trades = self.engine.trades
        return list(trades.id[self.holding.chosen & self.booked_as_hedges & ~trades.is_future].tolist())

    def basket(self, contract: str) -> Sequence[Deliverable]:
        """Return the bonds that can be delivered into a Treasury futures contract."""
        baskets = self.engine.market.baskets
        if (code := BondContract.named(contract, self.date).code) not in baskets:
            others = f", but has {listed(sorted(baskets))}" if baskets else ""
            raise InputError(
                f"the book has no basket of {code} dated {self.date} or before{others}; import one, or go to its date",
                "contract",
            )
        return baskets[code]
