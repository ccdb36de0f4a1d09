"""The methods of `Desk` that record an event in a trade's life. Its `date` is by default the market date."""

import datetime as dt
from typing import Any

from desk.trades.trade import Trade
from desk.workflows.services import Services

_Date = dt.date | str | None


class LifecycleMethods:
    _services: Services

    def amend(
        self, id: str, *, date: _Date = None, reason: str = "", seen: Trade | None = None, **changes: Any
    ) -> None:
        """Change a trade's terms, names or trade date.

        Args:
            id: The trade's id.
            date: The date from which the event holds. By default it is the market date.
            reason: The reason, which is kept in the trade's history.
            seen: An earlier result of `trade`. The amendment is refused if anyone has changed the trade since.
            changes: The new value of any term, or of `counterparty`, `portfolio` or `trade_date`. `terms` replaces all
                the terms.

        Example:
            >>> desk.amend("T1", rate=0.04, reason="Booked at the wrong rate")
            >>> desk.trade("T1").terms.rate
            0.04
        """
        self._services.trading.amend(id, date=date, reason=reason, seen=seen, **changes)

    def cancel(self, id: str, *, date: _Date = None, reason: str = "") -> None:
        """Take a trade out of the book. Its history is kept.

        Args:
            id: The trade's id, or a package's id for all its legs.
            date: The date from which the event holds. By default it is the market date.
            reason: The reason, which is kept in the trade's history.
        """
        self._services.packages.cancel(id, date=date, reason=reason)

    def terminate(
        self,
        id: str,
        *,
        notional: float | None = None,
        fee: float | None = None,
        paid_on: _Date = None,
        date: _Date = None,
        reason: str = "",
    ) -> None:
        """End a trade, or part of it, for a fee.

        Args:
            id: The trade's id.
            notional: The dollars of notional to end. By default it is all of it.
            fee: The dollars that the desk receives, or pays if negative. By default it is the market value of what
                ends.
            paid_on: The date of the payment. By default it is two New York business days later.
            date: The date from which the event holds. By default it is the market date.
            reason: The reason, which is kept in the trade's history.

        Example:
            >>> desk.terminate("T1")
            >>> desk.trade("T1").status
            'terminated'
        """
        self._services.trading.terminate(id, notional=notional, fee=fee, paid_on=paid_on, date=date, reason=reason)

    def novate(
        self,
        id: str,
        counterparty: str,
        *,
        fee: float = 0.0,
        paid_on: _Date = None,
        date: _Date = None,
        reason: str = "",
    ) -> None:
        """Pass a trade to a new counterparty.

        Args:
            id: The trade's id.
            counterparty: The new counterparty.
            fee: The dollars that the desk receives, or pays if negative.
            paid_on: The date of the payment. By default it is two New York business days later.
            date: The date from which the event holds. By default it is the market date.
            reason: The reason, which is kept in the trade's history.
        """
        self._services.trading.novate(id, counterparty, fee=fee, paid_on=paid_on, date=date, reason=reason)

    def reset(self, id: str, *, paid_on: _Date = None, date: _Date = None, reason: str = "") -> None:
        """Reset a trade's coupon to the market's, against the payment that leaves its PV unchanged.

        Args:
            id: The trade's id.
            paid_on: The date of the payment. By default it is two New York business days later.
            date: The date from which the event holds. By default it is the market date.
            reason: The reason, which is kept in the trade's history.
        """
        self._services.trading.reset(id, paid_on=paid_on, date=date, reason=reason)

    def reverse(self, id: str, *, reason: str = "") -> None:
        """Take back a trade's last event since its booking, whoever made it, and record the reversal.

        Args:
            id: The trade's id, or a package's id for all the legs that its last event touched.
            reason: The reason, which is kept in the trade's history.
        """
        self._services.packages.reverse(id, reason=reason)

    def exercise(
        self, id: str, *, fee: float | None = None, paid_on: _Date = None, date: _Date = None, reason: str = ""
    ) -> str | None:
        """Record an option's exercise, whoever holds it. Return the id of the trade that it delivers, or None.

        Args:
            id: The option's id.
            fee: The dollars of a cash settlement that the desk receives, or pays if negative.
            paid_on: The date of that payment.
            date: The date from which the event holds. By default it is the market date.
            reason: The reason, which is kept in the trade's history.
        """
        return self._services.trading.exercise(id, fee=fee, paid_on=paid_on, date=date, reason=reason)

    def expire(self, id: str, *, date: _Date = None, reason: str = "") -> None:
        """Record that an option has expired without being exercised.

        Args:
            id: The option's id.
            date: The date from which the event holds. By default it is the market date.
            reason: The reason, which is kept in the trade's history.
        """
        self._services.trading.expire(id, date=date, reason=reason)

    def settle_expiries(self) -> dict[str, str]:
        """Exercise the options that end on the market date in the money, and let the others that end then expire.

        Return the event of each changed trade, by id.
        """
        return self._services.trading.settle_expiries()
