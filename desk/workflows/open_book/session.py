"""An open book on one market date. The session keeps the pricing engine in step with the store, and holds undo."""

import datetime as dt
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

from desk.dates.calendars import check_year
from desk.errors import DeskError, InputError, ScratchError
from desk.market.checks import a_date
from desk.market.limits import excesses
from desk.market.market import Market, MarketEdit
from desk.pricing.engine import Engine
from desk.progress import Progress, quiet
from desk.store.audit.events import Source
from desk.store.repository import Repository, Version
from desk.store.trade_log import Change, Mark, Row
from desk.text import quoted
from desk.trades.table import TradeTable
from desk.workflows.open_book.delta_choice import DeltaChoice
from desk.workflows.open_book.limit_steps import save_limits
from desk.workflows.open_book.scratch import NOTHING_SAVED, Scratch
from desk.workflows.wording.versions import BOOK, REDO, UNDO, reversal

_UNDO_DEPTH = 1_000
_ID_PREFIX = "SD"  # unlike other systems' ids, so that importing theirs does not replace a trade booked here
_MIN_PATCH_ROOM = 200  # this many changed trades can always be patched in without compiling the whole book again


@dataclass(frozen=True)
class Step:
    """An edit to the market, with the label that undo and redo show for it."""

    label: str
    edit: MarketEdit
    replaces: MarketEdit | None = None  # for an undo or a redo: the values that must still be in place


@dataclass(frozen=True)
class TradeStep:
    """Changes to trades that are saved together, with the label that undo and redo show for them."""

    label: str
    changes: Sequence[Change]
    replaces: Mapping[str, Row] | None = None  # for an undo or a redo: the rows, by id, that must still be current
    final: bool = False  # it cannot be undone, because it also changed records other than trades and limits
    limits: Mapping[str, float | None] = field(default_factory=dict)  # the limits to set or remove, by stored key


@dataclass
class History:
    """The undo and redo stacks of one market date. The latest step is last."""

    undo: list[Step | TradeStep] = field(default_factory=list)
    redo: list[Step | TradeStep] = field(default_factory=list)


class Session:
    """The state of an open book: its store, its engine for the market date, and its undo history.

    A change is priced first and saved second, and only then replaces what is in memory. A change that is refused
    therefore leaves both the store and the engine as they were.

    In scratch mode the engine is on the scratch market. Market edits then go to `scratch`, with an undo history of
    their own, and the store refuses every change but a feed's.
    """

    def __init__(self, book: Repository, date: dt.date | None, progress: Progress = quiet) -> None:
        self.book = book
        self._chosen_date = date
        self._histories: dict[dt.date, History] = {}
        self._highest_id: int | None = None
        self.seen: Version | None = None  # the book's version when it was last read
        self._mark = Mark()  # the end of the trade log when it was last read
        self.reloads = 0
        self.catch_ups = 0  # the reloads that found the book changed, and did not only move to another date
        self.scratch: Scratch | None = None
        self.delta_choice = DeltaChoice(book)
        self._scratch_history = History()  # the edit of each of its steps is all that was being tried
        self.engine: Engine
        self.later: frozenset[str]  # the ids of the trades that are dated after the market date
        self.dates: list[dt.date]
        self.sample: str | None
        self.refresh(progress=progress)

    @property
    def history(self) -> History:
        if self.scratch:
            return self._scratch_history
        return self._histories.setdefault(self.engine.market.date, History())

    @property
    def mark(self) -> Mark:
        """The end of the trade log, as the engine has it."""
        return self._mark

    @property
    def last_version(self) -> int:
        """The number of the last trade version that the engine has taken in."""
        return self._mark.number

    @property
    def saved_market(self) -> Market:
        """The market date's market as the book has it. It is the engine's, except in scratch mode."""
        return self.scratch.saved if self.scratch else self.engine.market

    def refresh(self, date: dt.date | None = None, progress: Progress = quiet) -> None:
        """Take in what has been saved since the book was last read, and move to `date` if one is given."""
        if self.scratch and date not in (None, today := self.engine.market.date):
            raise ScratchError(f"the scratch quotes are of {today}; keep or discard them before going to another date")
        if date is None and self.seen and self.book.version() == self.seen:
            return
        with self.book.reading() as version:
            dates, sample, log = self.book.market_dates(), self.book.sample(), self.book.log
            chosen, old = date or self._chosen_date, self.engine if self.seen else None
            date = chosen or (dates[-1] if dates else dt.date.today())
            check_year(date, "market_date")
            market = self.book.market(date, like=self.saved_market if version == self.seen else None)
            market = replace(market, holds_volatilities=self.delta_choice.holds_volatilities())
            scratch = self.scratch and replace(self.scratch, saved=_reusing_unchanged(market, self.scratch.saved))
            market = scratch.market if scratch else market
            market = _reusing_unchanged(market, old.market) if old else market
            # While the compiled cash flows still hold, a limited number of changed trades can be patched in.
            room = (
                max(_MIN_PATCH_ROOM, len(old.trades) // 10) - old.unchecked_pricer.book.changes
                if old and market.same_flows(old.market)
                else -1
            )
            ids, mark = log.changed_since(self._mark, room), log.mark()
            trades = log.table(date, ids, progress=progress)
        if old and ids is not None:
            self.engine = (old.with_changed(ids, trades) if ids else old).with_market(market)
            self.later = self.later.difference(ids) | _ids_dated_after(trades, date)
        else:
            self.engine, self.later = Engine.of(market, trades, progress), _ids_dated_after(trades, date)
        self.catch_ups += version != self.seen
        self.dates, self.sample, self.seen, self._mark = dates, sample, version, mark
        self.scratch = scratch
        self._highest_id = self._highest_id if ids == [] else None
        self.reloads += 1
        # Once there is a market to look at, another program's newer one must not move the date unasked.
        self._chosen_date = date if dates or scratch else chosen

    def outdate(self) -> None:
        """Have the next refresh read the book again. Call this after saving fixings other than through `edit`."""
        self.seen = self.seen and self.seen._replace(changes=-1)

    def current_engine(self) -> Engine:
        """Return the engine, after taking in what other programs have saved."""
        self.refresh()
        return self.engine

    def quoted_engine(self) -> Engine:
        """Return the current engine, or refuse if the market date has no quotes."""
        engine = self.current_engine()
        if not engine.market.quotes:
            raise no_quotes(engine.market.date, self.dates)
        return engine

    def current_dates(self) -> list[dt.date]:
        """Return the dates that have quotes, after taking in what other programs have saved."""
        self.refresh()
        return list(self.dates)

    def date_or_market_date(self, date: dt.date | str | None) -> dt.date:
        return a_date(date or self.current_engine().market.date, "date")

    def tried(self, edit: MarketEdit) -> Engine:
        """Return the engine as it would be after an edit, without saving anything.

        An edit that breaks a curve is refused. A curve that is already broken may stay so, since mending it can take
        several edits.
        """
        for excess in excesses(self.engine.market, list(filter(None, edit.quotes.values()))):
            raise InputError(excess.reason, "term")
        engine = self.engine.with_market(edit.applied_to(self.engine.market))
        for curve, error in engine.failures.items():
            if curve not in self.engine.failures:
                if edit.quotes or edit.parameters:
                    raise error
                raise InputError(f"that is refused, because after it {error}")
        return engine

    def edit(self, make: Callable[[Market], Step]) -> None:
        """Save the step that `make` works out from the current market, as one that can be undone.

        In scratch mode it is only tried.
        """
        self._remember(self._try(make) if self.scratch else self._apply(make))

    def start_scratch(self) -> None:
        """Turn on scratch mode, if it is off."""
        self.refresh()
        if not self.scratch:
            self._scratch_history, self._chosen_date = History(), self.engine.market.date
            self._set_scratch(Scratch(self.engine.market), self.engine)

    def discard_scratch(self) -> None:
        """Leave scratch mode, and go back to the book's own market."""
        if self.scratch:
            self._set_scratch(None, self._engine_on(self.scratch.saved))

    def keep_scratch(self) -> None:
        """Leave scratch mode, and save what was tried as one step. If that is refused, scratch mode stays on."""
        self.refresh()
        if not (scratch := self.scratch):
            return
        step = Step(f"keep {scratch.summary} from scratch mode", scratch.tried)
        self.discard_scratch()
        try:
            if scratch.count:
                with self.book.recorder.made_by(Source.SCRATCH):
                    self.edit(lambda _: step)
        except BaseException:
            scratch = replace(scratch, saved=self.engine.market)
            self._set_scratch(scratch, self._engine_on(scratch.market))
            raise

    @contextmanager
    def feeding(self) -> Iterator[None]:
        """Let the block save a feed's data, even in scratch mode: it is the real market, which others rely on."""
        refusal, self.book.scratch_refusal = self.book.scratch_refusal, ""
        try:
            yield
        finally:
            self.book.scratch_refusal = refusal

    def feed(self, edit: MarketEdit) -> None:
        """Save an edit from a market data feed. It is kept out of the undo history, which is for the user's steps."""
        with self.book.recorder.made_by(Source.FEED):
            self._apply(lambda _: Step("feed", edit))

    def change_trades(self, make: Callable[[], TradeStep]) -> TradeStep:
        """Save the step that `make` returns, and return it. `make` runs with other writers locked out.

        The step can be undone unless it is `final`, in which case the undo history of every date is cleared.
        """
        step, back = self._apply_to_trades(make)
        if step.final:
            self._histories.clear()
        else:
            self._remember(back)
        return step

    def free_ids(self, count: int) -> list[str]:
        """Return unused trade ids. Call this inside `change_trades`, so that no other writer can take them."""
        if self._highest_id is None:
            self._highest_id = self.book.log.highest_id(_ID_PREFIX)
        return [f"{_ID_PREFIX}{self._highest_id + number}" for number in range(1, count + 1)]

    def undo(self) -> str:
        """Undo the latest step on the market date, and return its label."""
        with self.book.recorder.made_by(Source.UNDO):
            return self._retrace(self.history.undo, self.history.redo, UNDO)

    def redo(self) -> str:
        """Redo the step that was last undone on the market date, and return its label."""
        with self.book.recorder.made_by(Source.REDO):
            return self._retrace(self.history.redo, self.history.undo, REDO)

    def _remember(self, back: Step | TradeStep | None) -> None:
        if back:
            self.history.undo.append(back)
            del self.history.undo[:-_UNDO_DEPTH]
            self.history.redo.clear()

    def _retrace(self, steps: list[Step | TradeStep], opposite: list[Step | TradeStep], verb: str) -> str:
        """Apply the last of `steps`, push its reverse onto `opposite`, and return its label."""
        if not steps:
            raise DeskError(f"there is nothing to {verb} on {self.engine.market.date}")
        step = steps[-1]
        if self.scratch and isinstance(step, Step):
            now, then = self.scratch, replace(self.scratch, tried=step.edit)
            self._set_scratch(then, self._engine_on(then.market))
            opposite.append(Step(step.label, now.tried))
            return steps.pop().label

        def if_unchanged(market: Market) -> Step:
            assert isinstance(step, Step)
            if step.edit.reversal(market) != step.replaces:
                raise InputError("a value that it set has been changed again since")
            return step

        try:
            back = (
                self._apply(if_unchanged, checked=False)
                if isinstance(step, Step)
                else self._apply_to_trades(lambda: step)[1]
            )
        except InputError as error:  # drop the step: it can never succeed, and would block the earlier ones
            raise DeskError(f"cannot {verb} '{steps.pop().label}': {error}") from None
        if back:
            opposite.append(back)
        return steps.pop().label

    def _try(self, make: Callable[[Market], Step]) -> Step | None:
        """Make a market edit in scratch mode. Return the step that takes it back, or None if nothing changed."""
        market = self.current_engine().market
        step, scratch = make(market), self.scratch
        assert scratch
        if step.edit.reversal(market) == step.edit:
            return None
        self._check_removals(step.edit)
        self._set_scratch(scratch.after(step.edit), self.tried(step.edit))
        return Step(step.label, scratch.tried)

    def _set_scratch(self, scratch: Scratch | None, engine: Engine) -> None:
        self.scratch, self.engine = scratch, engine
        self.book.scratch_refusal = NOTHING_SAVED if scratch else ""

    def _engine_on(self, market: Market) -> Engine:
        return self.engine.with_market(_reusing_unchanged(market, self.engine.market))

    def _apply(self, make: Callable[[Market], Step], *, checked: bool = True) -> Step | None:
        """Save a market edit. Return the step that reverses it, or None if nothing changed."""
        with self.saving():
            market = self.engine.market
            step = make(market)
            back = step.edit.reversal(market)
            if back == step.edit:
                return None
            self._check_removals(step.edit)
            engine = self.tried(step.edit) if checked else self.engine.with_market(step.edit.applied_to(market))
            self.book.save_market(market.date, step.edit)
        self.engine, self._chosen_date = engine, market.date
        if bool(engine.market.quotes) != bool(market.quotes):
            self.dates = sorted({*self.dates} ^ {market.date})
        return Step(step.label, back, step.edit)

    def _check_removals(self, edit: MarketEdit) -> None:
        """Refuse an edit that removes an index which the book still uses."""
        rules = {key: rule for key, rule in self.engine.market.setup.rules.items() if key not in edit.rules}
        for name in (name for name, definition in edit.definitions.items() if not definition):
            users = self.book.users_of(name)
            if any(name in (key, rule.proxy) for key, rule in rules.items()):
                users.append("curve settings")
            if users:
                raise InputError(f"{name} cannot be removed, because the book has {' and '.join(users)} on it", "name")

    def _apply_to_trades(self, make: Callable[[], TradeStep]) -> tuple[TradeStep, TradeStep | None]:
        """Save changes to trades. Return the step, and the step that reverses it if it changed any trade."""
        with self.saving():
            step, log, date = make(), self.book.log, self.engine.market.date
            rows = {change.row["id"]: change.row for change in step.changes}
            known = log.versions(rows)
            for change in step.changes:
                if change.event == BOOK and change.row["id"] in known:
                    raise InputError(f"the book already has a trade {quoted(change.row['id'])}", "id")
            latest = {name: versions[-1].change.row for name, versions in known.items()}
            if step.replaces is not None and latest != step.replaces:
                raise InputError("the trade has been changed again since")
            log.append(step.changes, known)
            limits = save_limits(self.book, step.limits)
            now, mark = log.table(date, rows), log.mark()
            engine = self.engine.with_changed(rows, now)
            backs = [
                Change(latest[name], REDO, last.date)
                if (last := versions[-1].change).event == UNDO
                else reversal(versions)
                for name, versions in log.versions(rows).items()
            ]
        self.engine, self.later = engine, self.later.difference(rows) | _ids_dated_after(now, date)
        self._mark = mark
        numbers = [name.removeprefix(_ID_PREFIX) for name in rows if name.startswith(_ID_PREFIX)]
        if self._highest_id is not None:
            self._highest_id = max(
                [self._highest_id, *(int(each) for each in numbers if each.isascii() and each.isdigit())]
            )
        back = TradeStep(step.label, backs, rows, limits=limits)
        return step, back if backs else None

    @contextmanager
    def saving(self) -> Iterator[None]:
        """Open a write transaction, after taking in what other programs have saved."""
        with self.book.writing() as version:
            if version != self.seen:
                self.refresh()
            yield
        self.seen = version._replace(changes=version.changes + 1)


def no_quotes(date: dt.date, dates: Iterable[dt.date]) -> DeskError:
    """Return the error for a date without quotes. It names the nearest of `dates`, which are those that have some."""
    nearest = min(dates, key=lambda known: abs(known - date), default=None)
    if nearest is None:
        return DeskError("the book has no quotes yet; import or add some")
    return DeskError(f"the book has no quotes for {date}; the nearest date that has some is {nearest}")


def _reusing_unchanged(market: Market, old: Market) -> Market:
    """Return `market` with the old one's fixings and setup objects wherever they are equal.

    Compiled cash flows are cached by the identity of those objects, so this saves compiling them again.
    """
    fixings = old.fixings if old.fixings.is_like(market.fixings) else market.fixings
    return replace(market, fixings=fixings, setup=old.setup if old.setup.is_like(market.setup) else market.setup)


def _ids_dated_after(trades: TradeTable, date: dt.date) -> frozenset[str]:
    """Return the ids of the trades that are dated after `date`."""
    return frozenset(trades.id[trades.dated_after(date)].tolist())
