"""`Desk`, the public front of an open book. Its methods are in `front/`, and the services do their work."""

import datetime as dt
from pathlib import Path
from typing import Self

from desk.market.checks import a_date
from desk.progress import Progress, quiet
from desk.store.address import Address, BookLocation
from desk.store.repository import Repository
from desk.workflows.front.audit import AuditMethods
from desk.workflows.front.board import BoardMethods
from desk.workflows.front.closing import ClosingMethods
from desk.workflows.front.credit import CreditMethods
from desk.workflows.front.files import FileMethods
from desk.workflows.front.lifecycle import LifecycleMethods
from desk.workflows.front.market import MarketMethods
from desk.workflows.front.payments import PaymentMethods
from desk.workflows.front.risk import RiskMethods
from desk.workflows.front.setup import SetupMethods
from desk.workflows.front.smiles import SmileMethods
from desk.workflows.front.trading import TradingMethods
from desk.workflows.services import Services


class Desk(
    MarketMethods,
    SmileMethods,
    SetupMethods,
    BoardMethods,
    TradingMethods,
    LifecycleMethods,
    FileMethods,
    RiskMethods,
    ClosingMethods,
    CreditMethods,
    AuditMethods,
    PaymentMethods,
):
    """An open book on one market date. Use it from one thread at a time.

    A change is saved before its call returns. A change that is refused raises `DeskError` and changes nothing. Each
    call first takes in what other programs have saved. The methods that edit the market or the setup return the new
    valuation.
    """

    def __init__(self, services: Services) -> None:
        self._services = services

    def __internals__(self) -> Services:
        return self._services

    @classmethod
    def open(
        cls,
        book: BookLocation,
        date: dt.date | str | None = None,
        *,
        create: bool = False,
        read_only: bool = False,
        progress: Progress = quiet,
    ) -> Self:
        """Open a book. Use the result in a `with` statement, or call `close`.

        Args:
            book: A path, or a postgresql:// URL.
            date: The market date. By default it is the latest that has quotes.
            create: Whether to create the book if it does not exist.
            read_only: Whether to refuse every change.
            progress: A function that is called with the name of a stage and the share done, from 0 to 1. It can stop
                the work by raising.

        Example:
            >>> with Desk.open("new.db", date="2026-08-04", create=True) as new:
            ...     valuation = new.add_quotes(Quote("SOFR", "swap", "1Y", 3.9), Quote("SOFR", "swap", "5Y", 4.0))
            >>> [row.quote for row in valuation.ladder]
            ['SOFR swap 1Y', 'SOFR swap 5Y']
        """
        day = None if date is None else a_date(date, "date")
        return cls(Services.open(Repository(book, create=create, read_only=read_only), day, progress))

    def close(self) -> None:
        """Close the book's file or connection. To close the business day, see `close_day`."""
        self._services.session.book.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    @property
    def date(self) -> dt.date:
        """The market date. Set it to move to another date."""
        return self._services.session.current_engine().market.date

    @date.setter
    def date(self, date: dt.date | str) -> None:
        self._services.session.refresh(a_date(date, "date"))

    @property
    def dates(self) -> list[dt.date]:
        """The dates that have quotes."""
        return self._services.session.current_dates()

    @property
    def path(self) -> Address:
        """The book's file. For a shared book, it is an object with a `name`, whose text is the URL without any
        password.
        """
        return self._services.session.book.path

    @property
    def read_only(self) -> bool:
        """Whether the book was opened read-only, or the user may not write to it."""
        return bool(self._services.session.book.read_only)

    @property
    def role(self) -> str | None:
        """The user's role in the book: viewer, trader, operations or owner. It is None if the book has no roles."""
        role = self._services.session.book.role
        return role.value if role else None

    @property
    def backup(self) -> Path | None:
        """The copy that was made if opening the book upgraded it, or None."""
        return self._services.session.book.backup
