"""Cache what the risk analytics read from the store: scenarios, limits, agreements, and past markets and trades."""

import datetime as dt
import json
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from desk.market.credit import Agreement
from desk.market.market import Market
from desk.risk.credit.exposure import Credit
from desk.risk.history.stored_dates import CurveHistory
from desk.store.closes import Head, standing
from desk.store.credit import Transfer
from desk.store.repository import Repository
from desk.trades.timeline import Timeline
from desk.workflows.open_book.closed_marks import ClosedMarks
from desk.workflows.open_book.session import Session


@dataclass(frozen=True, eq=False)
class Saved:
    """Everything besides trades and markets that the risk analytics read from the store, as of one moment."""

    scenarios: Mapping[str, str]
    limits: Mapping[str | None, Mapping[str, float]]  # by portfolio, or None for the whole book; then by bucket
    hedging: Mapping[str, str]  # the sector of each trade that was booked to hedge bonds
    hedges: frozenset[str]  # the ids of every swap, FRA and bond that was booked as a hedge, including those
    close_versions: tuple[Head, ...]  # every version of every close, in the order of saving
    agreements: Mapping[str, Agreement]
    transfers: tuple[Transfer, ...]

    @cached_property
    def closes(self) -> tuple[Head, ...]:
        """The close that stands for each closed date, in order of date. A reopened day has none."""
        return tuple(standing(self.close_versions).values())

    def credit(self, date: dt.date) -> Credit:
        """Return the agreements, with the net collateral that the desk holds from each counterparty on `date`."""
        held = defaultdict[str, float](float)
        for each in self.transfers:
            held[each.counterparty] += each.amount if each.date <= date else 0.0
        return Credit(self.agreements, held)


class Archive:
    """A cache of reads from the store.

    The session edits only the market of its own date, so the other dates are read again only after a reload,
    and then only if a market may have been saved. A run of closes therefore reads them once.
    """

    def __init__(self, session: Session) -> None:
        self._session, self.fits = session, CurveHistory()
        self.closed_marks = ClosedMarks(session.book)
        self._markets: tuple[int, object, list[Market]] | None = None
        self._left_out: set[dt.date] = set()  # the dates that were closed when `_markets` was read
        self._timeline: tuple[object, Timeline] | None = None
        self._saved: tuple[object, Saved] | None = None

    def saved(self) -> Saved:
        """Return the saved records, reading them again if the trades have changed or the book was reloaded."""
        key, book = (self._session.engine.trades, self._session.reloads), self._session.book
        if not self._saved or self._saved[0] != key:
            with book.reading():
                hedges, credit = book.log.hedges(), book.credit
                sectors = {name: each.sector for name, each in hedges.items() if each.sector is not None}
                saved = Saved(
                    scenarios=book.remembered("scenario"),
                    limits=limits_of(book),
                    hedging=sectors,
                    hedges=frozenset(hedges),
                    close_versions=tuple(book.closes.heads()),
                    agreements=credit.agreements(),
                    transfers=tuple(credit.transfers()),
                )
                self._saved = key, saved
        return self._saved[1]

    def forget(self) -> None:
        """Drop the cached `Saved`. Call this after saving anything that it holds."""
        self._saved = None

    def save_scenario(self, name: str, shifts: str | None) -> None:
        self.forget()
        self._session.book.remember("scenario", {name: shifts})

    def save_limit(self, portfolio: str | None, bucket: str, limit: float | None) -> None:
        self.forget()
        self._session.book.remember("limit", {limit_key(portfolio, bucket): limit})

    def markets(self) -> list[Market]:
        """Return the market of each stored date that is not closed, and perhaps of some that are.

        That of the session's own date may be out of date.
        """
        session, closed = self._session, {head.date for head in self.saved().closes}
        saves = session.catch_ups, session.book.market_saves
        is_outdated = self._markets and self._markets[0] != session.reloads and self._markets[1] != saves
        if not self._markets or is_outdated or not self._left_out <= closed:
            self._markets = session.reloads, saves, list(session.book.markets(but=closed).values())
            self._left_out = closed
        return self._markets[2]

    def timeline(self) -> Timeline:
        """Return the timeline from which the trades as of any date can be read."""
        session = self._session
        if not self._timeline or self._timeline[0] is not session.engine.trades:
            self._timeline = session.engine.trades, session.book.log.timeline()
        return self._timeline[1]


@dataclass(frozen=True, eq=False)
class Past:
    """The book's history: its markets and its trades on every stored date.

    Each part is read from the store on first use, which must be on the book's own thread. Call `load` there before
    handing this to another thread.
    """

    archive: Archive
    today: Market
    dates: Sequence[dt.date]  # the dates that have quotes
    being_closed: Sequence[Market] = ()  # the markets of closes that are being worked out, and are not yet stored

    def load(self, *, trades: bool) -> None:
        """Read the markets now, and the timeline too if `trades` is set."""
        _ = self.markets
        if trades:
            _ = self.timeline

    @cached_property
    def markets(self) -> list[Market]:
        """The market of every date with quotes, and today's, in order. All share their fixings and today's setup.

        A closed day has the marks that were closed, whatever has been saved over them since. So do the fixings, unless
        a close that will freeze them afresh is being worked out.
        """
        return self._with_closes(self.archive.saved().closes)

    def latest(self, count: int) -> list[Market]:
        """Return the last `count` of `markets` up to today's. No older close is read for it."""
        if "markets" in vars(self):
            found = self.markets
        else:
            found = self._with_closes([h for h in self.archive.saved().closes if h.date <= self.today.date][-count:])
        return [each for each in found if each.date <= self.today.date][-count:]

    def _with_closes(self, closes: Sequence[Head]) -> list[Market]:
        today, closed = self.today, self.archive.closed_marks
        last = next((head for head in reversed(closes) if head.date <= today.date), None)
        fixings = closed.fixings(last, today) if last and not self.being_closed else today.fixings
        by_date = {each.date: each for each in self.archive.markets() if each.quotes} | {today.date: today}
        by_date |= closed.markets(closes) | {each.date: each for each in self.being_closed}
        return [replace(by_date[date], fixings=fixings, setup=today.setup) for date in sorted(by_date)]

    @cached_property
    def timeline(self) -> Timeline:
        return self.archive.timeline()


def limit_key(portfolio: str | None, bucket: str) -> str:
    """Return the key under which a bucket's limit is stored. A portfolio of None means the whole book."""
    return json.dumps([portfolio, bucket])


def limits_of(book: Repository) -> dict[str | None, dict[str, float]]:
    """Return the book's limits, by portfolio (None for the whole book) and then by bucket."""
    limits: dict[str | None, dict[str, float]] = {}
    for key, limit in sorted(book.remembered("limit").items()):
        portfolio, bucket = json.loads(key)
        limits.setdefault(portfolio, {})[bucket] = limit
    return limits
