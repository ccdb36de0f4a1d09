"""Give a file's packages their ids in the book, so that two packages that only share a name are never merged."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from desk.files.records.reading import Place, Reading
from desk.store.trade_log import TradeLog
from desk.text import quoted
from desk.trades.trade import Trade
from desk.workflows.imports.ledger import Ledger
from desk.workflows.open_book.package_ids import free_package_ids

_Rows = Sequence[tuple[Place, Trade]]


def with_book_packages(ledger: Ledger, rows: _Rows, log: TradeLog) -> list[tuple[Place, Trade]]:
    """Return the rows with the package ids that they have in the book.

    A file's package is the book's if they share a trade. Any other keeps its id if that is free, and otherwise gets a
    new one. A row that names no package leaves its trade in the one that it is in.
    """
    in_book = log.packages()
    if not in_book and not any(trade.package for _, trade in rows):
        return list(rows)
    held = log.package_of_each()
    ids = _ids_in_book(ledger, rows, held, in_book, log)
    found = []
    for place, trade in rows:
        if trade.id in in_book:
            ledger.refuse(place, "id", f"trade {quoted(trade.id)} has the id of a package of the book; give it another")
            continue
        package = ids[place.reading, trade.package] if trade.package else held.get(trade.id, "")
        found.append((place, trade if package == trade.package else replace(trade, package=package)))
    return found


def _ids_in_book(
    ledger: Ledger, rows: _Rows, held: Mapping[str, str], in_book: set[str], log: TradeLog
) -> dict[tuple[Reading, str], str]:
    """Return the book's id for each package of each file."""
    shared: dict[tuple[Reading, str], set[str]] = {}  # the book's packages that hold any of its legs
    for place, trade in rows:
        if trade.package:
            shared.setdefault((place.reading, trade.package), set()).update(filter(None, [held.get(trade.id)]))
    ids = {key: key[1] for key, packages in shared.items() if key[1] in packages}
    claimed = set(ids.values())
    for key, packages in shared.items():
        if key not in ids and (unclaimed := packages - claimed):
            claimed.add(ids.setdefault(key, min(unclaimed)))
    taken = in_book | {trade.id for _, trade in rows} | log.versions([name for _, name in shared]).keys()
    taken = {name.upper() for name in taken}  # ids that differ only in case would be mistaken for each other
    for key in shared:
        if key not in ids and key[1].upper() not in taken:
            taken.add(ids.setdefault(key, key[1]).upper())
    clashing = [key for key in shared if key not in ids]
    ids |= zip(clashing, free_package_ids(log, len(clashing), taken), strict=True)
    ledger.note(
        "packages given a new id, because another package or a trade has the file's",
        (f"{key[1]} (now {ids[key]})" for key in clashing),
    )
    return ids


def note_missing_legs(ledger: Ledger, rows: _Rows) -> None:
    """Note the packages that have both a good row and a bad one, since skipping bad rows would book only a part."""
    bad = {each.place for each in ledger.bad}
    broken = {(place.reading, place.reading.packages.get(place.line)) for place in bad}
    good = ((place, place.reading.packages.get(place.line)) for place, _ in rows if place not in bad) if bad else ()
    ledger.note(
        "packages that lack a leg, because its row is bad",
        (name for place, name in good if name and (place.reading, name) in broken),
    )
