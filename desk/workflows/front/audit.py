"""The methods of `Desk` that read the audit trail, and that give it reasons."""

import datetime as dt
from collections.abc import Iterable
from contextlib import AbstractContextManager

from desk.store.audit.events import AuditEvent
from desk.workflows.open_book.audit import wanted_of
from desk.workflows.services import Services

_Date = dt.date | str | None


class AuditMethods:
    _services: Services

    def audit(
        self,
        *,
        kind: str | Iterable[str] | None = None,
        name: str | None = None,
        start: _Date = None,
        end: _Date = None,
        since: _Date = None,
        until: _Date = None,
        user: str | None = None,
        after_close: bool = False,
        most: int | None = None,
    ) -> list[AuditEvent]:
        """Return the recorded changes to market data and settings, and the restores, newest first.

        For the changes to trades, see `history`.

        Args:
            kind: Only events of this kind, such as "quote", or of these kinds.
            name: Only events whose name has this text in it, in any letter case.
            start, end: Only the changes to values that are dated in this period.
            since, until: Only the changes that were recorded in this period of days, in UTC.
            user: Only this user's changes.
            after_close: Only the changes to marks that a close had frozen.
            most: At most this many events.

        Example:
            >>> with desk.because("broker's correction"):
            ...     valuation = desk.set_quotes({"SOFR swap 5Y": 4.25})
            >>> event = desk.audit(kind="quote", most=1)[0]
            >>> event.name, event.new, event.reason
            ('SOFR swap 5Y', 4.25, "broker's correction")
        """
        wanted = wanted_of(kind, name, start, end, since, until, user, most, after_close=after_close)
        return self._services.audit.events(wanted)

    def because(self, reason: str) -> AbstractContextManager[None]:
        """Return a context for a `with` statement, in which changes to market data and settings carry a reason.

        Args:
            reason: The reason, which the audit trail keeps with each change.
        """
        return self._services.audit.because(reason)
