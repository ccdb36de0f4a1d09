"""The methods of `Desk` that quote, book and look up trades, and keep the names that they are booked under."""

import datetime as dt
from collections.abc import Iterable
from typing import Any

from desk.trades.terms import Terms
from desk.trades.trade import Trade
from desk.workflows.services import Services
from desk.workflows.trading.deals import Deal
from desk.workflows.trading.package_deals import PackageDeal
from desk.workflows.trading.quote_figures import with_quote_figures
from desk.workflows.wording.versions import Event

_Date = dt.date | str | None


class TradingMethods:
    _services: Services

    def quote(
        self,
        deal: Terms | str,
        *,
        counterparty: str = "",
        portfolio: str = "",
        trade_date: _Date = None,
        solve: str | None = None,
        profit: float = 0.0,
        unit: str = "dollars",
        width: float | None = None,
    ) -> Deal | PackageDeal:
        """Price a deal without booking it.

        A line of several legs, such as `pay 50k 2s10s`, and an unwind, such as `unwind P1`, give a `PackageDeal`.
        Booking from Python never asks for confirmation, so check the result's `doubts` and `cautions`.

        Args:
            deal: A product, such as a `Swap`, or a line of shorthand.
            counterparty, portfolio: The names to book it under.
            trade_date: The date on which it is dealt. By default it is the market date.
            solve: The term to solve for: "rate", "spread", "upfront", "price", "premium", "floor_rate" or "strike".
                For a package, "rate" solves for its level.
            profit: The desk's profit that `solve` aims for, in `unit`.
            unit: Either "dollars", or "running" or "upfront" for basis points.
            width: The distance from bid to offer of the result's `two_way`, in basis points, or in 32nds for a
                Treasury future. Without it there is no two-way price.

        Example:
            >>> deal = desk.quote("rec 200m 5y ABC", solve="rate", profit=2, unit="running")
            >>> round(deal.par_rate, 5), round(deal.terms.rate, 5), round(deal.profit.dollars)
            (0.03966, 0.03986, 180822)
            >>> price = desk.quote("100m 5y", width=0.5).two_way
            >>> price.bid, price.offer
            (3.9635, 3.9685)
        """
        facts: dict[str, Any] = {"counterparty": counterparty, "portfolio": portfolio, "trade_date": trade_date}
        priced = self._services.packages.quote(deal, facts, solve, profit, unit)
        line = self._services.packages.read(deal, **facts) if isinstance(deal, str) and width is not None else None
        return with_quote_figures(priced, self._services.session.engine, width, line)

    def book(
        self,
        terms: Terms | Deal | PackageDeal | str,
        *,
        counterparty: str = "",
        portfolio: str = "",
        trade_date: _Date = None,
        id: str = "",
    ) -> str:
        """Book a trade, and return its id.

        For a line of several legs, the id is the package's. For an unwind, it is that of what was unwound. Either is
        one step for `undo`.

        If a line of shorthand is booked without a quote, the cautions on how it was read are logged as warnings by the
        logger `desk.shorthand`.

        Args:
            terms: A product, a deal from `quote`, or a line of shorthand.
            counterparty, portfolio: The names to book it under.
            trade_date: The date from which it counts. By default it is the market date.
            id: The id of the trade or the package. By default it is the next of SD1, SD2 and so on, or of P1, P2.

        Example:
            >>> desk.book("pay 100m 5y par", counterparty="Sample Bank")
            'SD1'
        """
        facts = {"counterparty": counterparty, "portfolio": portfolio, "trade_date": trade_date}
        return self._services.packages.book_any(terms, facts, id)

    def book_pair(
        self,
        terms: Terms | Deal | str,
        *,
        back_to_back: str,
        margin: float,
        counterparty: str = "",
        portfolio: str = "",
        trade_date: _Date = None,
    ) -> tuple[str, str]:
        """Book a deal and its opposite with another counterparty, and return both ids.

        Args:
            terms: A product, a deal from `quote`, or a line of shorthand.
            back_to_back: The counterparty of the opposite deal.
            margin: The rate or spread that the desk keeps on the pair, as a decimal.
            counterparty, portfolio, trade_date: These are as for `book`.
        """
        return self._services.trading.book_pair(
            terms,
            back_to_back=back_to_back,
            margin=margin,
            counterparty=counterparty,
            portfolio=portfolio,
            trade_date=trade_date,
        )

    def copy(self, id: str, **changes: Any) -> str:
        """Book a trade's terms again on the market date, and return the new id. The copy is in no package.

        Args:
            id: The id of the trade to copy.
            changes: Any changes, as for `amend`.
        """
        return self._services.trading.copy(id, **changes)

    def trade(self, id: str) -> Trade:
        """Return a trade in its latest version, whatever the market date.

        Args:
            id: The trade's id.
        """
        return self._services.trading.trade(id)

    def history(self, ids: Iterable[str] | str | None = None, *, most: int | None = None) -> list[Event]:
        """Return the versions of trades, newest first.

        Args:
            ids: One trade id or several. By default it is every trade.
            most: The largest number of versions to return.
        """
        return self._services.trading.history(ids, most=most)

    def names(self, kind: str) -> dict[str, int]:
        """Return each portfolio or counterparty, with its number of trades on the market date.

        Args:
            kind: Either "portfolio" or "counterparty".
        """
        return self._services.trading.names(kind)

    def add_name(self, kind: str, name: str) -> None:
        """Add a portfolio or a counterparty that has no trades yet.

        Args:
            kind: Either "portfolio" or "counterparty".
            name: The new name.
        """
        self._services.names.add(kind, name)

    def remove_name(self, kind: str, name: str) -> None:
        """Remove a portfolio or a counterparty that has no trades.

        Args:
            kind: Either "portfolio" or "counterparty".
            name: The name to remove.
        """
        self._services.names.remove(kind, name)

    def rename(self, kind: str, name: str, new: str) -> None:
        """Rename a portfolio or a counterparty, or merge it into another.

        Args:
            kind: Either "portfolio" or "counterparty".
            name: The present name.
            new: The new name. If it exists already, the two are merged.
        """
        self._services.trading.rename(kind, name, new)
