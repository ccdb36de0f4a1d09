"""An open book on one date: the store and the engine, kept in step."""

import datetime as dt
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from desk.dates.calendars import NEW_YORK
from desk.errors import DeskError, InputError
from desk.market.market import Market, MarketEdit
from desk.pricing.engine import Engine
from desk.store.repository import Repository, Version
from desk.text import quoted
from desk.trades.table import TradeTable
from desk.trades.trade import Trade

_MOST_UNDONE = 1_000
_ID_PREFIX = "SD"  # unlike other systems' ids, so that importing theirs does not replace a trade booked here


@dataclass(frozen=True)
class Step:
    label: str
    edit: MarketEdit
    replaces: MarketEdit | None = None  # for a step back: the values that it takes away


@dataclass
class History:
    """The steps that undo, and those that redo, a date's market edits. The latest is last."""

    undo: list[Step] = field(default_factory=list)
    redo: list[Step] = field(default_factory=list)


class Session:
    """A change is priced first and saved second, and only then replaces what is in memory."""

    def __init__(self, book: Repository, date: dt.date | None) -> None:
        self.book = book
        self._chosen_date = date
        self._seen: Version | None = None  # of the book, when it was last read
        self._histories: dict[dt.date, History] = {}
        self.engine: Engine
        self.trades: TradeTable  # all of them, also those dated later
        self.dates: list[dt.date]
        self.sample: str | None
        self.refresh()

    @property
    def history(self) -> History:
        return self._histories.setdefault(self.engine.market.date, History())

    def refresh(self) -> None:
        """Take in what has been saved since the book was last read."""
        with self.book.reading() as version:
            if version == self._seen:
                return
            dates, trades, sample = self.book.market_dates(), self.book.trades(), self.book.sample()
            date = self._chosen_date or (dates[-1] if dates else dt.date.today())
            NEW_YORK.check(date, "market_date")
            market = self.book.market(date)
        self.engine = Engine.of(market, trades)
        self.dates, self.trades, self.sample, self._seen = dates, trades, sample, version
        # Once there is a market to look at, another program's newer one must not move the date unasked.
        if dates:
            self._chosen_date = date

    def go_to(self, date: dt.date) -> None:
        NEW_YORK.check(date, "market_date")
        self.refresh()
        self.engine = Engine.of(self.book.market(date, like=self.engine.market), self.trades)
        self._chosen_date = date

    def tried(self, edit: MarketEdit) -> Engine:
        """The engine after an edit. It may not break a curve, but may leave a broken one broken while it is mended."""
        engine = self.engine.on(edit.applied_to(self.engine.market))
        for curve, error in engine.failures.items():
            if curve not in self.engine.failures:
                if edit.quotes or edit.parameters:
                    raise error
                raise InputError(f"that is refused, because after it {error}")
        return engine

    def edit(self, make: Callable[[Market], Step]) -> None:
        """Save the step that `make` works out from the current market, as one that can be undone."""
        if back := self._apply(make):
            self.history.undo.append(back)
            del self.history.undo[:-_MOST_UNDONE]
            self.history.redo.clear()

    def undo(self) -> str:
        """Returns the step's label, as does `redo`."""
        return self._retrace(self.history.undo, self.history.redo, "undo")

    def redo(self) -> str:
        return self._retrace(self.history.redo, self.history.undo, "redo")

    def add_trade(self, make: Callable[[str], Trade]) -> Trade:
        """Book the trade that `make` builds from the next free id."""
        with self._saving():
            ids = self.trades.id.tolist()
            numbers = (int(match[1]) for name in ids if (match := re.fullmatch(f"{_ID_PREFIX}([0-9]+)", name)))
            trade = make(f"{_ID_PREFIX}{max(numbers, default=0) + 1}")
            trade = trade.resolved(self.engine.market.setup)
            if trade.id in ids:
                raise InputError(f"the book already has a trade {quoted(trade.id)}", "id")
            added = TradeTable.of([trade])
            engine = self.engine.with_more(added)
            self.book.add_trades([trade])
        self.engine, self.trades = engine, self.trades.joined(added)
        return trade

    def _retrace(self, steps: list[Step], opposite: list[Step], verb: str) -> str:
        if not steps:
            raise DeskError(f"there is nothing to {verb} on {self.engine.market.date}")

        def still_ours(market: Market) -> Step:
            if steps[-1].edit.reversal(market) != steps[-1].replaces:
                raise DeskError(f"cannot {verb} '{steps.pop().label}': what it set has been changed again since")
            return steps[-1]

        try:
            back = self._apply(still_ours, checked=False)
        except InputError as error:  # it can never be taken, and would block the steps before it
            raise DeskError(f"cannot {verb} '{steps.pop().label}': {error}") from None
        if back:
            opposite.append(back)
        return steps.pop().label

    def _apply(self, make: Callable[[Market], Step], *, checked: bool = True) -> Step | None:
        """Returns the step back, or None if nothing changed."""
        with self._saving():
            market = self.engine.market
            step = make(market)
            back = step.edit.reversal(market)
            if back == step.edit:
                return None
            for name, definition in step.edit.definitions.items():
                users = [] if definition else self.book.users_of(name)
                rules = {key: rule for key, rule in market.setup.rules.items() if key not in step.edit.rules}
                if not definition and any(name in (key, rule.proxy) for key, rule in rules.items()):
                    users.append("curve settings")
                if users:
                    raise InputError(
                        f"{name} cannot be removed, because the book has {' and '.join(users)} on it", "name"
                    )
            engine = self.tried(step.edit) if checked else self.engine.on(step.edit.applied_to(market))
            self.book.save_market(market.date, step.edit)
        self.engine, self._chosen_date = engine, market.date
        if bool(engine.market.quotes) != bool(market.quotes):
            self.dates = sorted({*self.dates} ^ {market.date})
        return Step(step.label, back, step.edit)

    @contextmanager
    def _saving(self) -> Iterator[None]:
        """A transaction that starts from the book as it now is on disk."""
        with self.book.writing() as version:
            if version != self._seen:
                self.refresh()
            yield
        self._seen = version._replace(changes=version.changes + 1)
