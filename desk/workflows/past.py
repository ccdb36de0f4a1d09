"""What the risk kit reads from the store, kept for as long as it holds."""

from dataclasses import dataclass, replace
from functools import cached_property

from desk.market.market import Market
from desk.risk.history import Fits
from desk.store.repository import Repository
from desk.trades.timeline import Timeline
from desk.workflows.session import Session

HEDGE_OF = "hedge of the bonds"  # the reason that marks such a trade; a sector follows it


class Archive:
    """The session's own edits touch only its date, so the other dates are read again only after a reload."""

    def __init__(self, session: Session) -> None:
        self._session, self.fits = session, Fits()
        self._markets: tuple[int, list[Market]] | None = None
        self._timeline: tuple[object, Timeline] | None = None

    def markets(self) -> list[Market]:
        session = self._session
        if not self._markets or self._markets[0] != session.reloads:
            self._markets = session.reloads, list(session.book.markets().values())
        return self._markets[1]

    def timeline(self) -> Timeline:
        session = self._session
        if not self._timeline or self._timeline[0] is not session.engine.trades:
            self._timeline = session.engine.trades, session.book.log.timeline()
        return self._timeline[1]


@dataclass(frozen=True, eq=False)
class Past:
    """Each part is read when it is first asked for, which must be on the book's own thread."""

    archive: Archive
    today: Market

    @cached_property
    def markets(self) -> list[Market]:
        """Of every date with quotes, in order."""
        today = self.today
        others = (replace(each, fixings=today.fixings, setup=today.setup) for each in self.archive.markets())
        return sorted(
            [today, *(each for each in others if each.quotes and each.date != today.date)], key=lambda m: m.date
        )

    @cached_property
    def timeline(self) -> Timeline:
        return self.archive.timeline()


def hedge_reason(sector: str | None) -> str:
    return "" if sector is None else HEDGE_OF + f" of {sector}" * bool(sector)


def bond_hedges(book: Repository) -> dict[str, str]:
    """The sector of each trade that was booked to hedge bonds, by its id."""
    return {
        name: reason[len(HEDGE_OF) :].removeprefix(" of ") for name, reason in book.log.booked_for(HEDGE_OF).items()
    }
