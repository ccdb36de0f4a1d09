"""What the parts of the Desk share."""

import datetime as dt
import warnings
from collections.abc import Iterable

from desk.errors import DeskError, IncompleteWarning
from desk.pricing.engine import Engine
from desk.risk.valuation import Valuation
from desk.workflows.closing.closes import Closes
from desk.workflows.names import NameBook
from desk.workflows.past import Archive
from desk.workflows.session import Session


class _Deferred(Valuation):
    """Worked out when it is first read."""

    def __init__(self, engine: Engine) -> None:
        self._unread = engine

    def __getattr__(self, name: str) -> object:
        if "_unread" in vars(self):
            super().__init__(vars(self).pop("_unread"))
        return object.__getattribute__(self, name)


class OpenBook:
    _defers = False  # the window reads its figures from snapshots, so its edits need not wait for a valuation

    def __init__(self, session: Session) -> None:
        self._session, self._names, self._archive = session, NameBook(session), Archive(session)
        self._closes = Closes(session, self._archive)

    def _current(self) -> Engine:
        self._session.refresh()
        return self._session.engine

    def _edited(self, depth: int = 4) -> Valuation:
        engine = self._session.engine
        return _Deferred(engine) if self._defers else warned(Valuation(engine), depth)

    def _quoted(self) -> Engine:
        engine = self._current()
        if not engine.market.quotes:
            raise no_quotes(engine.market.date, self._session.dates)
        return engine


def no_quotes(date: dt.date, dates: Iterable[dt.date]) -> DeskError:
    nearest = min(dates, key=lambda known: abs(known - date), default=None)
    if nearest is None:
        return DeskError("the book has no quotes yet; import or add some")
    return DeskError(f"the book has no quotes for {date}; the nearest date that has some is {nearest}")


def warned(valuation: Valuation, depth: int = 3) -> Valuation:
    """A script that reads only `pv` must still hear that trades are left out of it."""
    if not valuation.complete:
        message = "the totals are incomplete: " + "; ".join(map(str, valuation.problems))
        warnings.warn(message, IncompleteWarning, stacklevel=depth)
    return valuation
