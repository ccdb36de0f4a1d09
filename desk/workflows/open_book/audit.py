"""Finding recorded changes, giving reasons for new ones, and the window's lock on closed marks."""

import datetime as dt
from collections.abc import Iterable, Mapping
from contextlib import AbstractContextManager
from dataclasses import replace

from desk.errors import InputError
from desk.market.checks import a_date, finite, label
from desk.store.audit.events import BY_NAME, AuditEvent, Kind, Wanted
from desk.text import listed, quoted
from desk.workflows.open_book.archive import Archive
from desk.workflows.open_book.session import Session

_Date = dt.date | str | None
_MOST_ROWS = 2**31 - 1  # the largest limit that both databases take


class AuditService:
    """Reads the audit trail for `Desk`, which documents `audit` and `because`."""

    def __init__(self, session: Session, archive: Archive) -> None:
        self._session, self._archive, self._recorder = session, archive, session.book.recorder
        self._unlocked_in: object = None

    def events(self, wanted: Wanted) -> list[AuditEvent]:
        with self._session.book.reading():
            found = self._session.book.audit.events(wanted)
        return [_narrowed(each, wanted.name) for each in found]

    def because(self, reason: str) -> AbstractContextManager[None]:
        return self._recorder.because(label(reason, "reason"))

    def lock(self) -> None:
        """Refuse, with LockedError, any change to a closed day's marks until `unlock` gives a reason."""
        self._recorder.locks_closed_marks, self._recorder.unlocked_for = True, ""

    def unlock(self, reason: str) -> None:
        """Allow changes to closed marks, and record this reason with each."""
        # Someone who types on without looking would otherwise give the next price as the reason.
        if not any(map(str.isalpha, reason := label(reason, "reason"))):
            raise InputError("give the reason for changing closed marks, in words", "reason")
        self._session.refresh()
        self._recorder.unlocked_for, self._unlocked_in = reason, self._occasion()

    def relock_if_moved_on(self) -> str:
        """Lock the marks if the market date or the closes have changed since `unlock`. Return the reason in force."""
        if self._recorder.unlocked_for and self._occasion() != self._unlocked_in:
            self.lock()
        return self._recorder.unlocked_for

    def _occasion(self) -> object:
        return self._session.engine.market.date, self._archive.saved().close_versions


def wanted_of(
    kind: str | Iterable[str] | None,
    name: str | None,
    start: _Date,
    end: _Date,
    since: _Date,
    until: _Date,
    user: str | None,
    most: int | None,
    *,
    after_close: bool,
) -> Wanted:
    """Check a caller's filters, which `Desk.audit` documents."""
    kinds = [label(each, "kind").lower() for each in ([kind] if isinstance(kind, str) else kind or ())]
    for unknown in (each for each in kinds if each not in list(Kind)):
        raise InputError(
            f"{quoted(unknown)} is no kind of event; the kinds are {listed(list(Kind), len(Kind))}", "kind"
        )
    if most is not None and (finite(most, "most") != int(most) or most < 1):
        raise InputError("the number of events must be a whole number above zero", "most")
    first, last = _period(start, end, "from", "to")
    earliest, latest = _period(since, until, "since", "until")
    return Wanted(
        kinds=kinds,
        name=" ".join(label(name or "", "name").split()),
        first=first,
        last=last,
        since=dt.datetime.combine(earliest, dt.time.min) if earliest else None,
        until=dt.datetime.combine(latest, dt.time.max) if latest else None,
        user=label(user or "", "user"),
        after_close=after_close,
        most=most and min(int(most), _MOST_ROWS),
    )


def _period(start: _Date, end: _Date, *fields: str) -> tuple[dt.date | None, dt.date | None]:
    first, last = (a_date(day, field) if day else None for day, field in zip((start, end), fields, strict=True))
    if first and last and last < first:
        raise InputError(f"the period ends on {last}, before it starts on {first}", fields[1])
    return first, last


def _narrowed(event: AuditEvent, name: str) -> AuditEvent:
    """Return a feed's or a smile's event with only the prices that the name asks for, and any other event as it is.

    Where that leaves one volatility of a smile, it is given as a change of that quote alone would be.
    """
    if event.kind not in BY_NAME or name.lower() in event.name.lower():
        return event

    def named(prices: Mapping[str, object] | None) -> dict[str, object] | None:
        return {key: price for key, price in (prices or {}).items() if name.lower() in key.lower()} or None

    old, new = named(event.old), named(event.new)
    if event.kind == Kind.SMILE and old and new and len(new) == 1:
        (own,) = new
        kind = Kind.QUOTE_TERMS if isinstance(new[own], Mapping) else Kind.VOLATILITY
        return replace(event, kind=kind.value, name=own, old=old[own], new=new[own])
    return replace(event, old=old, new=new)
