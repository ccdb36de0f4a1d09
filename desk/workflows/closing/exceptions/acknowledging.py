"""Find a date's exceptions, and record their acknowledgements."""

import datetime as dt
from collections.abc import Iterable, Sequence

from desk.errors import DeskError, InputError
from desk.market.checks import label
from desk.progress import Progress, quiet
from desk.store.access.roles import Duty
from desk.store.audit.acknowledgements import Seen
from desk.text import quoted
from desk.workflows.closing.closes import Closes
from desk.workflows.closing.exceptions.kinds import CloseException, largest_first, with_acknowledgements
from desk.workflows.closing.service import ClosingService
from desk.workflows.open_book.session import Session

Chosen = CloseException | str | Iterable[CloseException | str]  # exceptions, or their keys


class AcknowledgingService:
    """Lists and acknowledges the exceptions of a saved close, or of the close that the market date would have."""

    def __init__(self, session: Session, closes: Closes, closing: ClosingService) -> None:
        self._session, self._closes, self._closing = session, closes, closing

    def exceptions(self, date: dt.date | str | None = None, progress: Progress = quiet) -> list[CloseException]:
        """Return a date's exceptions, the largest effect first. Those of a closed date are the ones that were saved."""
        self._session.refresh()
        day = self._session.date_or_market_date(date)
        if day == self._session.engine.market.date and not self._closes.standing(day, day):
            return largest_first(self._prepared(progress))
        return largest_first(self._closes.day(self._closes.find(day)).exceptions)

    def acknowledge(
        self, chosen: Chosen, comment: str, date: dt.date | str | None = None, progress: Progress = quiet
    ) -> list[CloseException]:
        """Acknowledge exceptions of a date. If one of them is not among its exceptions as they stand, save nothing."""
        self._session.book.require(Duty.ACKNOWLEDGE)
        comment, day, keys = _comment(comment), self._session.date_or_market_date(date), _keys(chosen)
        known = {each.key: each for each in self.exceptions(day, progress)}
        if keys.keys() - known.keys() and self._closes.standing(day, day):
            known |= {each.key: each for each in self._closing.prepare(progress, day).exceptions}  # a restatement's
        if unknown := [key for key in keys if key not in known]:
            raise InputError(f"{day} has no exception {quoted(unknown[0])}{self._hint(unknown[0], day)}", "exceptions")
        return self.record(day, [known[key] for key in keys], comment)

    def record(self, date: dt.date, exceptions: Sequence[CloseException], comment: str) -> list[CloseException]:
        """Acknowledge exceptions that were just found, as they were seen. Return them with their acknowledgements."""
        comment, book = _comment(comment), self._session.book
        book.require(Duty.ACKNOWLEDGE)
        if exceptions:
            with self._session.saving():
                book.acknowledgements.add(date, [Seen(e.key, e.text, e.effect) for e in exceptions], comment)
        return list(with_acknowledgements(exceptions, book.acknowledgements.of(date)))

    def _prepared(self, progress: Progress) -> Sequence[CloseException]:
        closing = self._closing.prepare(progress)
        if closing.faults:
            raise DeskError(
                "\n".join([f"{closing.date} cannot be checked until its faults are mended:", *closing.faults])
            )
        return closing.exceptions

    def _hint(self, key: str, date: dt.date) -> str:
        last = self._closes.before(date)
        if last and any(each.key == key for each in self._closes.day(last).exceptions):
            return f"; the close of {last.date} has it, so give that date"
        return "; an exception that has changed has a new key, so list them again"


def _comment(comment: str) -> str:
    if not (text := label(comment, "comment")):
        raise InputError("an acknowledgement needs a comment", "comment")
    return text


def _keys(chosen: Chosen) -> dict[str, None]:
    """Return the keys, in order and without repeats."""
    given = list(chosen) if isinstance(chosen, Iterable) and not isinstance(chosen, str) else [chosen]
    if not all(isinstance(each, CloseException | str) for each in given):
        raise InputError("give a close's exceptions, or their keys", "exceptions")
    return dict.fromkeys(each.key if isinstance(each, CloseException) else str(each).strip().lower() for each in given)
