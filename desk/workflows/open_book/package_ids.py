"""The ids of packages. They share one set of names with the ids of trades, so that `unwind P1` has one meaning."""

from collections.abc import Collection
from itertools import count, islice

from desk.errors import InputError
from desk.store.trade_log import TradeLog
from desk.text import quoted

_PREFIX = "P"


def free_package_ids(log: TradeLog, wanted: int, taken: Collection[str] = ()) -> list[str]:
    """Return ids that no trade or package has ever had, and that are not `taken`. Call this while writing."""
    first = max(log.highest_id(_PREFIX), log.highest_id(_PREFIX, "package")) + 1
    used = {name.upper() for name in (*taken, *log.packages())}
    return list(islice((name for number in count(first) if (name := f"{_PREFIX}{number}") not in used), wanted))


def check_package_id(name: str, log: TradeLog) -> None:
    """Refuse a new package's id that a trade or a package has had, in upper or lower case."""
    for kind, column in (("trade", "id"), ("package", "package")):
        if log.has_had(column, name):
            raise InputError(f"the book already has a {kind} {quoted(name)}", "id")
