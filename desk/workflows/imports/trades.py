"""Work out which trades an import would book and which it would amend."""

import datetime as dt
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from desk.errors import InputError
from desk.files.records.reading import Place
from desk.files.records.trade_tags import HEDGE
from desk.market.setup import Setup
from desk.progress import Progress
from desk.store.origins import Agreed, Hedging, Import, hedging_of
from desk.store.repository import Repository
from desk.store.trade_log import Change, Row, TradeLog, TradeVersion
from desk.text import figure, listed, plain, quoted
from desk.trades.packed_row import PackedRow
from desk.trades.products import Trait, has_trait
from desk.trades.table import as_row, trade_of
from desk.trades.trade import Trade
from desk.workflows.entry.typed_prices import meant_in_32nds
from desk.workflows.imports.amendments import (
    import_reason,
    is_imported,
    is_reported_by,
    recorded_amendments,
    with_fees,
    with_reported,
)
from desk.workflows.imports.clearing import without_cleared_twice
from desk.workflows.imports.known_trades import check_same_trade, merged
from desk.workflows.imports.ledger import Ledger, alike
from desk.workflows.imports.packages import note_missing_legs, with_book_packages
from desk.workflows.wording.versions import BOOK, standing

_SMALL_NOTIONAL, _SMALL_FACE, _SMALL_PREMIUM = 5_000, 100_000, 1_000  # dollars
_AT_ONCE = 5_000  # trades that are compared with the book together
_LEFT = "trades not changed, because the book has later events for them"

Versions = dict[str, list[TradeVersion]]


def trade_changes(ledger: Ledger, book: Repository, setup: Setup, progress: Progress) -> tuple[list[Change], Versions]:
    """Return the bookings and amendments to store, and the existing versions of the trades that they amend."""
    trades = with_book_packages(ledger, without_cleared_twice(ledger, ledger.of(Trade), book), book.log)
    latest = next(reversed(book.market_dates()), None) if trades else None
    changes, known, plain_import = list[Change](), Versions(), Import()
    for place, trade, given, versions in _beside_the_book(ledger, trades, book.log, setup, progress):
        row, origin = given, plain_import
        if versions is None:
            ledger.differs(place, "trades", trade, packed := PackedRow(given), packed)
            continue
        if confirmed := place.reading.confirmations.get(trade.id):
            events = standing(versions)
            recorded = recorded_amendments(events)
            if recorded and _is_outdated(ledger, place, trade, given, events, recorded):
                continue
            amendments = with_reported(recorded, ledger.amendments.get(trade.id, ()))
            if fees := [fee for each in amendments if not each.is_corrected for fee in each.fees]:
                row = with_fees(given, fees)
            origin = Import(confirmed.issuer, tuple(amendments))
        elif tag := place.reading.hedges.get(place.line):
            origin = Import(hedging=Hedging(tag.sector))
        if not versions:
            ledger.differs(place, "trades", trade, None, row := PackedRow(row))
            changes.append(Change(row, BOOK, reason=import_reason(origin), origin=origin))
        elif change := _tagging(ledger, place, trade, row, versions, origin) or _amendment(
            ledger, place, trade, row, versions, latest, setup
        ):
            changes.append(replace(change, reason=import_reason(origin), origin=origin))
            known[trade.id] = versions
    note_missing_legs(ledger, trades)
    small = (f"{each.row['id']} (${figure(each.row['notional'])})" for each in changes if _has_tiny_notional(each.row))
    ledger.note("notionals so small that they may be meant in millions", small)
    cheap = (
        f"{row['id']} (${plain(row['premium'])})" for row in (each.row for each in changes) if _has_tiny_premium(row)
    )
    ledger.note("premiums so small that they may not be meant in dollars", cheap)
    _note_securities(
        ledger, [each.row for each in changes if each.row["price"] or has_trait(each.row["type"], Trait.SECURITY)]
    )
    foreign = {name for name, index in setup.indexes.items() if index.foreign}
    abroad = (each.row["id"] for each in changes if each.row["index"] in foreign or each.row["other_index"] in foreign)
    ledger.note("diff swaps, whose foreign index is paid in dollars on a dollar notional", abroad)
    return changes, known


def _beside_the_book(
    ledger: Ledger, trades: Sequence[tuple[Place, Trade]], log: TradeLog, setup: Setup, progress: Progress
) -> Iterator[tuple[Place, Trade, Row, list[TradeVersion] | None]]:
    """Yield each valid trade with its row and its versions in the book, of which a new trade has none.

    The versions are None if the row only repeats the latest. A file that is imported again is mostly such rows, and
    whole histories are slow to read.
    """
    is_empty = bool(trades) and not log.last_number()
    for at in range(0, len(trades), _AT_ONCE):
        progress("Comparing with the book", at / len(trades))
        rows = ledger.checked(trades[at : at + _AT_ONCE], lambda trade: as_row(trade.resolved(setup)))
        ids = [] if is_empty else [trade.id for _, trade, _ in rows]
        booked = {row["id"]: row for row in log.table(None, ids).rows()}
        repeated = {
            trade.id
            for (reading, line), trade, row in rows
            if row == booked.get(trade.id) and trade.id not in reading.confirmations and line not in reading.hedges
        }
        known = log.versions([name for name in ids if name not in repeated])
        for place, trade, row in rows:
            yield place, trade, row, None if trade.id in repeated else known.get(trade.id, [])


def _note_securities(ledger: Ledger, rows: Sequence[Row]) -> None:
    """Note the prices and face amounts that a bond desk's way of writing them would explain."""
    ledger.note(
        "prices read as decimals, which are off the tick and may be meant in 32nds",
        (
            f"{row['id']} ({plain(row['price'])}; for 32nds write {other})"
            for row in rows
            if has_trait(row["type"], Trait.TICKS_IN_32NDS)
            and row["price"]
            and (other := meant_in_32nds(row["price"], future=has_trait(row["type"], Trait.FUTURE)))
        ),
    )
    ledger.note(
        "face amounts so small that they may be meant in thousands",
        (
            f"{row['id']} (${figure(row['notional'])})"
            for row in rows
            if has_trait(row["type"], Trait.SECURITY) and _SMALL_NOTIONAL <= row["notional"] < _SMALL_FACE
        ),
    )


def _is_outdated(
    ledger: Ledger, place: Place, trade: Trade, given: Row, events: Sequence[Change], recorded: Sequence[Agreed]
) -> bool:
    """Return whether a confirmation is older than an amendment that the book has, and if so record its outcome."""
    terms = {name: value for name, value in given.items() if name not in ("fees", "portfolio")}
    outdated = not alike(terms, events[-1].row) and any(alike(terms, each.row) for each in events)
    if reported := ledger.amendments.get(trade.id):
        own = reported[-1]
        is_known = any(is_reported_by(each, own) for each in recorded)
        if not is_known and own.agreed < recorded[-1].date:
            ledger.refuse(
                place,
                "agreementDate",
                f"trade {quoted(trade.id)} has a later amendment, of {recorded[-1].date}, and this one of "
                f"{own.agreed} would undo it; import both messages together",
            )
            return True
        # Amendments of one day without fees can be told apart only by their terms.
        is_earlier = bool(outdated or own.fees or own.agreed < recorded[-1].date)
        outdated = is_known and is_earlier and not is_reported_by(recorded[-1], own)
    if outdated:
        ledger.differs(place, "trades", trade, events[-1].row, events[-1].row)
        ledger.note(_LEFT, [trade.id])
    return outdated


def _tagging(
    ledger: Ledger, place: Place, trade: Trade, given: Row, versions: Sequence[TradeVersion], origin: Import
) -> Change | None:
    """Return the change that gives a booked trade the file's hedge tag, if that is all that the row changes."""
    if not origin.hedging or not (events := standing(versions)) or not alike(events[-1].row, given):
        return None
    tags = [tag for each in versions if (tag := hedging_of(each.change.origin))]
    if tags[-1:] == [origin.hedging]:
        return None
    old = events[-1].row
    ledger.differs(place, "trades", trade, {**old, HEDGE: ""}, {**old, HEDGE: "yes"})
    ledger.note("trades marked as hedges", [trade.id])
    return Change(old, "amend", events[-1].date)


def _has_tiny_premium(row: Row) -> bool:
    """Return whether a premium is so small that it may be in points, percent or basis points, and not dollars."""
    return bool(row["premium"] and abs(row["premium"]) < min(_SMALL_PREMIUM, row["notional"] / 10_000))


def _has_tiny_notional(row: Row) -> bool:
    return bool(0 < row["notional"] < _SMALL_NOTIONAL)


def _amendment(
    ledger: Ledger,
    place: Place,
    trade: Trade,
    given: Row,
    versions: Sequence[TradeVersion],
    latest: dt.date | None,
    setup: Setup,
) -> Change | None:
    """Return the amendment that a row makes to a booked trade, or None if it changes nothing or is refused."""
    old, events, name = versions[-1].change.row, standing(versions), trade.id
    if given == old:
        ledger.differs(place, "trades", trade, old, old)
        return None
    row = merged(given, events or [versions[-1].change], place.reading)
    # A row that matches an earlier version of the trade is stale, and must not undo the events since.
    earlier = range(len(events)) if events and not is_imported(events[-1]) else ()
    stale = (alike(events[at].row, merged(given, events[: at + 1], place.reading)) for at in earlier)
    try:
        if alike(old, row) or any(stale):
            ledger.differs(place, "trades", trade, old, old)
            ledger.note(_LEFT, [name] if not alike(old, row) else [])
            return None
        if old["status"]:
            raise InputError(f"is {old['status']}; undo that, or use another id", "id")
        if undone := _reverted_terms(row, events):
            advice = "edit an export of it instead"
            raise InputError(f"was changed in this book, and the row would put back its {listed(undone, 4)}; {advice}")
        check_same_trade(row, events, place.reading)
        if kept := [field for field in row if row[field] != given[field] and field != "portfolio"]:
            row = _checked(row, kept, setup)
    except InputError as error:
        ledger.refuse(place, error.field, f"trade {quoted(name)} {error}")
        return None
    row = {field: old[field] if alike(old[field], value) else value for field, value in row.items()}
    ledger.differs(place, "trades", trade, old, row)
    since = _amended_from(latest, old["trade_date"], events[-1].date)
    fields = ", ".join(field for field in row if row[field] != old[field])
    ledger.note(f"trades amended from {since}" if since else "trades amended", [f"{name} ({fields})"])
    ledger.note("terms kept, because the file does not give them", [f"{name} ({', '.join(kept)})"] if kept else [])
    return Change(row, "amend", since)


def _checked(row: Row, kept: Sequence[str], setup: Setup) -> Row:
    """Return the merged row, validated: the file's terms and the book's may each be valid and still conflict."""
    try:
        return as_row(trade_of(row).resolved(setup))
    except InputError as error:
        raise InputError(f"keeps its {listed(kept, 4)}, which the file has no column for, and then {error}") from None


def _reverted_terms(row: Row, events: Sequence[Change]) -> list[str]:
    """Return the terms that an event in this book changed, and that the row would change back."""
    made_here = [(before.row, after.row) for before, after in pairwise(events) if not is_imported(after)]
    return [
        name.replace("_", " ")
        for name, value in row.items()
        if not alike(events[-1].row[name], value)
        and any(alike(before[name], value) and before[name] != after[name] for before, after in made_here)
    ]


def _amended_from(market: dt.date | None, dealt: dt.date | None, last_event: dt.date | None) -> dt.date | None:
    """Return the date from which an amendment applies, or None for the trade's whole life.

    It is normally the book's latest market date, so that valuations on earlier dates do not change.
    """
    if last_event:
        return max(market or last_event, last_event)
    return market if market and (not dealt or market > dealt) else None
