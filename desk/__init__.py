"""SwapDesk for Python programs.

The public names are those that the package `desk` exports. They and their documented members are kept from release to
release. Every module below `desk` is internal.

Quotes and fixings are as the market states them: a price, a rate in percent, a spread in basis points or a discount
factor. A trade's terms, model parameters and all results are decimals, so 4% is 0.04. The exceptions are bond prices,
which are for 100 of face, and figures whose name ends in `_bp` or whose description gives another unit. Amounts are
dollars to the desk, and a date is a `datetime.date` or ISO text.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from desk.errors import BackupWarning, DeskError, IncompleteWarning, UnconfirmedError

if TYPE_CHECKING:
    from desk.market.convexity import HullWhite
    from desk.market.credit import Agreement
    from desk.market.indexes import TermIndex
    from desk.market.quotes import Quote
    from desk.risk.analytics.calculators import bill_carry, bill_lock, duration_gap, dv01_hedge, loan_lock
    from desk.risk.valuation import Valuation
    from desk.store.access.calls import roles, set_roles
    from desk.store.seal.calls import accept_breaks
    from desk.store.upkeep import backup, copy_book, restore, verify
    from desk.trades.futures import BondFuture, Future
    from desk.trades.options import BondOption, CancellableSwap, Cap, Collar, Floor, FutureOption, Swaption
    from desk.trades.securities import Bill, Bond, FloatingNote
    from desk.trades.swaps import BasisSwap, CurveSwap, Fra, Swap
    from desk.ui.pictures import save_plot
    from desk.workflows.desk import Desk

__all__ = [
    "Agreement",
    "BackupWarning",
    "BasisSwap",
    "Bill",
    "Bond",
    "BondFuture",
    "BondOption",
    "CancellableSwap",
    "Cap",
    "Collar",
    "CurveSwap",
    "Desk",
    "DeskError",
    "FloatingNote",
    "Floor",
    "Fra",
    "Future",
    "FutureOption",
    "HullWhite",
    "IncompleteWarning",
    "Quote",
    "Swap",
    "Swaption",
    "TermIndex",
    "UnconfirmedError",
    "Valuation",
    "accept_breaks",
    "backup",
    "bill_carry",
    "bill_lock",
    "copy_book",
    "duration_gap",
    "dv01_hedge",
    "loan_lock",
    "restore",
    "roles",
    "save_plot",
    "set_roles",
    "verify",
]

# Loaded on first use, so that `swapdesk --help` does not wait for numpy and SQLAlchemy.
_MODULES = {
    "Agreement": "desk.market.credit",
    "Desk": "desk.workflows.desk",
    "HullWhite": "desk.market.convexity",
    "Quote": "desk.market.quotes",
    **dict.fromkeys(("Future", "BondFuture"), "desk.trades.futures"),
    "TermIndex": "desk.market.indexes",
    **dict.fromkeys(("Swap", "BasisSwap", "CurveSwap", "Fra"), "desk.trades.swaps"),
    **dict.fromkeys(
        ("Cap", "Floor", "Collar", "Swaption", "CancellableSwap", "FutureOption", "BondOption"), "desk.trades.options"
    ),
    **dict.fromkeys(("Bill", "Bond", "FloatingNote"), "desk.trades.securities"),
    "Valuation": "desk.risk.valuation",
    **dict.fromkeys(
        ("bill_carry", "bill_lock", "duration_gap", "dv01_hedge", "loan_lock"), "desk.risk.analytics.calculators"
    ),
    **dict.fromkeys(("backup", "copy_book", "restore", "verify"), "desk.store.upkeep"),
    **dict.fromkeys(("roles", "set_roles"), "desk.store.access.calls"),
    "accept_breaks": "desk.store.seal.calls",
    "save_plot": "desk.ui.pictures",
}


def __getattr__(name: str) -> object:
    if name not in _MODULES:
        raise AttributeError(f"module 'desk' has no attribute {name!r}")
    return getattr(import_module(_MODULES[name]), name)


def __dir__() -> list[str]:
    return __all__
