"""Handle a file's row whose id is already in the book: check that it is the same trade, and merge the two."""

import datetime as dt
from collections.abc import Sequence
from itertools import pairwise

from desk.errors import InputError
from desk.files.records.reading import Reading
from desk.store.trade_log import Change, Row
from desk.text import listed, quoted
from desk.trades.fields.registry import FIELDS
from desk.trades.products import PRODUCTS
from desk.trades.table import steps_in
from desk.trades.terms import required
from desk.workflows.imports.amendments import is_imported, issuer_of, with_fees
from desk.workflows.imports.ledger import alike

_FACTS = frozenset({"trade_date", "portfolio", "counterparty", "fees"})
_NOT_OF_THE_INDEX = frozenset(name for name, field in FIELDS.items() if field.outlasts_index)
_MAIN = (
    *("type", "counterparty", "trade_date", "side", "notional", "effective", "maturity", "rate", "index"),
    *("other_index", "quantity", "price", "strike", "right", "position"),
)
_MOST_CHANGED = 3  # main terms that one amendment may change; moving a swap's two dates also moves its rate


def merged(row: Row, events: Sequence[Change], reading: Reading) -> Row:
    """Return the row, with the fields that the file has no column for taken from the trade after these events."""
    old, lacks = events[-1].row, reading.lacks
    if lacks:  # another column may have given a term, as a strike gives a cap's rate
        lacks = lacks.difference(required(PRODUCTS[row["type"]].terms), reading.implied.get(row["id"], ()))
    if (old["type"], old["contract"]) != (row["type"], row["contract"]):
        lacks &= _FACTS
    elif (old["index"], old["other_index"]) != (row["index"], row["other_index"]):
        lacks &= _NOT_OF_THE_INDEX  # its conventions become the new index's
    kept = {name: old[name] for name in lacks if name != "portfolio" or not row[name]}
    # A table's fees are all that the trade has; a confirmation knows none of those that later events added.
    if "fees" not in lacks and old["fees"] and (not row["fees"] or row["id"] in reading.confirmations):
        kept["fees"] = with_fees(row, _fees_of_events(events).items())["fees"]
    return {**row, **kept}


def _fees_of_events(events: Sequence[Change]) -> dict[dt.date, float]:
    """Return the fees that events in this book added, as opposed to imports, in dollars to the desk by date."""
    made: dict[dt.date, float] = {}
    for before, after in pairwise(events):
        was, now = (dict(steps_in(each.row["fees"])) for each in (before, after))
        if is_imported(after):
            made = {date: amount for date, amount in made.items() if date in now or date not in was}
        else:
            for date in was.keys() | now.keys():
                made[date] = made.get(date, 0.0) + now.get(date, 0.0) - was.get(date, 0.0)
    return {date: amount for date, amount in made.items() if amount}


def check_same_trade(row: Row, events: Sequence[Change], reading: Reading) -> None:
    """Refuse a row that seems to be a different trade under a reused id, so that it overwrites nothing."""
    if doubt := _why_another_trade(row, events, reading):
        raise InputError(f"{doubt}, so this may be another trade; give it another id, or amend it in the book", "id")


def _why_another_trade(row: Row, events: Sequence[Change], reading: Reading) -> str:
    """Return why the row may be a different trade from the book's, or an empty string."""
    old = events[-1].row
    if confirmed := reading.confirmations.get(row["id"]):
        if (issuer := issuer_of(events)) and confirmed.issuer not in ("", issuer):
            return f"has its id from {quoted(issuer)}, and the message from {quoted(confirmed.issuer)}"
        # If an earlier import took the wrong party for the desk, the counterparty is the desk, and this corrects it.
        if old["counterparty"].casefold() not in ("", row["counterparty"].casefold(), confirmed.desk.casefold()):
            return f"is with {quoted(old['counterparty'])}, and the message with {quoted(row['counterparty'])}"
    elif old["type"] != row["type"] and all(each.column != "type" for each in reading.headings):
        return f"is of type {old['type']}, and the file has no column for that"
    changed = [name.replace("_", " ") for name in _MAIN if old[name] and not alike(old[name], row[name])]
    return f"has another {listed(changed)} in the book" if len(changed) > _MOST_CHANGED else ""
