"""The services of one open book. `Desk` holds them, and the window and the commands reach them with `internals`."""

import datetime as dt
from typing import Self

from desk.arrays import uncollected
from desk.progress import Progress
from desk.store.repository import Repository
from desk.workflows.board.service import BoardService
from desk.workflows.closing.closes import Closes
from desk.workflows.closing.exceptions.acknowledging import AcknowledgingService
from desk.workflows.closing.service import ClosingService
from desk.workflows.credit.service import CreditService
from desk.workflows.imports.service import ImportService
from desk.workflows.market.service import MarketService
from desk.workflows.open_book.archive import Archive
from desk.workflows.open_book.audit import AuditService
from desk.workflows.open_book.names import NameBook
from desk.workflows.open_book.session import Session
from desk.workflows.payments.service import PaymentService
from desk.workflows.reconciling.service import ReconcilingService
from desk.workflows.risk.service import RiskService
from desk.workflows.trading.package_service import PackageService
from desk.workflows.trading.service import TradingService


class Services:
    """The state that the services share, and a service for each kind of work."""

    def __init__(self, session: Session) -> None:
        self.session = session
        self.names = NameBook(session)
        self.archive = Archive(session)
        self.closes = Closes(session, self.archive)

        self.audit = AuditService(session, self.archive)
        self.market = MarketService(session)
        self.imports = ImportService(session)
        self.reconciling = ReconcilingService(session, self.names, self.closes)
        self.trading = TradingService(session, self.names, self.archive)
        self.packages = PackageService(session, self.names, self.archive, self.trading)
        self.credit = CreditService(session, self.names, self.archive)
        self.risk = RiskService(session, self.names, self.archive, self.trading)
        self.closing = ClosingService(session, self.names, self.archive, self.closes, self.risk)
        self.acknowledging = AcknowledgingService(session, self.closes, self.closing)
        self.payments = PaymentService(session, self.names, self.archive, self.closes)
        self.board = BoardService(session, self.names, self.archive, self.closes)

    @classmethod
    def open(cls, repository: Repository, date: dt.date | None, progress: Progress) -> Self:
        """Load and value the book on `date`, or on its latest market date. If that fails, abandon the repository."""
        try:
            with uncollected():
                return cls(Session(repository, date, progress))
        except BaseException:
            repository.abandon()
            raise
