"""The methods of `Desk` for payments and for valuation statements."""

import datetime as dt

from desk.errors import IncompleteWarning
from desk.progress import Progress, quiet
from desk.workflows.open_book.caller_warnings import warn_caller
from desk.workflows.payments.schedule import Payments
from desk.workflows.payments.statements import Statement
from desk.workflows.services import Services

_Date = dt.date | str | None


class PaymentMethods:
    _services: Services

    def payments(
        self, start: _Date = None, end: _Date = None, *, counterparty: str | None = None, progress: Progress = quiet
    ) -> Payments:
        """Return the net payments of a range of dates, past or future, in cents, with the legs behind each.

        If a payment has no amount, the result is not `complete`, and an `IncompleteWarning` is issued.

        Args:
            start: The first date. By default it is the market date.
            end: The last date. By default it is a week after `start`.
            counterparty: Include only the payments to and from this counterparty.
            progress: A function that is called with the stage and the share of it that is done.

        Example:
            >>> found = desk.payments("2026-08-04", "2027-08-04", counterparty="Sample Bank")
            >>> all(net.cents == sum(part.cents for part in net.parts) for net in found.rows)
            True
        """
        found = self._services.payments.payments_work(start, end, counterparty)(progress)
        if not found.complete:
            warn_caller("the payments are incomplete: " + "; ".join(found.problems), IncompleteWarning)
        return found

    def statement(self, counterparty: str, date: _Date = None, *, side: str = "desk", sender: str = "") -> Statement:
        """Return a valuation statement for one counterparty. Its `save` writes a file that can be sent to them.

        If a trade has no value, the statement says so, and an `IncompleteWarning` is issued.

        Args:
            counterparty: A counterparty that the book has, or has had.
            date: The date of the values. By default it is the market date. A closed date gives its frozen figures.
            side: Whose side the signs are from: "desk" or "counterparty".
            sender: The desk's name as the reader knows it, for the heading.

        Example:
            >>> statement = desk.statement("Sample Bank", sender="Sample Dealer")
            >>> statement.closed, statement.complete
            (False, True)
        """
        found = self._services.payments.statement(counterparty, date, side, sender)
        if not found.complete:
            warn_caller("the statement is incomplete: " + "; ".join(found.problems), IncompleteWarning)
        return found
