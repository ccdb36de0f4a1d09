"""The trades that were late, amended or cancelled in a close."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from desk.files.export.reports import Column
from desk.store.audit.trade_events import Span
from desk.store.closes import Head, standing
from desk.store.repository import Repository
from desk.text import counted, figure
from desk.workflows.closing.exceptions.kinds import exceptions_in
from desk.workflows.closing.exceptions.trade_changes import SPAN, trade_changes
from desk.workflows.closing.exceptions.trades import TRADE_KINDS
from desk.workflows.services import Services
from desk.workflows.studies.study import Study, table_of

_NOTE = "The P&L is the trade's in this close. The effect is what the change added to the book's value."


def amendments(services: Services, head: Head, most: int | None = None) -> Study:
    """Return those trades, the largest effect first. With `most`, list only that many, but total all of them."""
    book, record = services.session.book, services.closes.record(head)
    changes = [each for each in trade_changes(book, _span(book, head, record)) if each.what]
    figures: dict[str, tuple[float, float]] = {}
    if changes:
        columns = book.closes.trades(head.number, ["id", "total", "changes", "new_trades"])
        figures = {name: (total, changed + new) for name, total, changed, new in zip(*columns.values(), strict=True)}
    # An exception's effect also has what went into the opening balance, which is in no P&L.
    for found in exceptions_in(record):
        if found.kind in TRADE_KINDS.values() and found.effect is not None:
            figures[found.subject] = figures.get(found.subject, (0.0, 0.0))[0], found.effect
    changes.sort(key=lambda each: -abs(figures.get(each.id, (0.0, 0.0))[1]))
    pnl = [figures.get(each.id, (0.0, 0.0)) for each in changes]
    cells: dict[Column, Sequence[object]] = {
        Column("id", "Trade"): [each.id for each in changes],
        Column("what", "Was"): [each.what for each in changes],
        Column("change", "Change"): [each.summary for each in changes],
        Column("pnl", "P&L $", 0): [total for total, _ in pnl],
        Column("effect", "Effect $", 0): [effect for _, effect in pnl],
        Column("recorded_by", "By"): [each.authors for each in changes],
        Column("recorded_at", "At, UTC"): [f"{each.last.recorded_at:%Y-%m-%d %H:%M:%S}" for each in changes],
        Column("reason", "Reason"): [each.reasons or None for each in changes],
    }
    title = "Late, amended and cancelled trades"
    table = table_of(title, "trades", cells, _NOTE, summed=["pnl", "effect"] if changes else [])
    if most and len(changes) > most:
        note = f"These are the {figure(most)} largest of {counted(len(changes), 'trade')}; the workbook lists them all."
        table = replace(table, rows=table.rows[:most], notes=[*table.notes, note])
    return Study(table)


def _span(book: Repository, head: Head, record: Mapping[str, Any]) -> Span:
    """Return the trade versions that a close took in. If it did not record them, they follow from its head."""
    previous = dt.date.fromisoformat(record["previous"]) if record["previous"] else None
    if SPAN in record:
        after, until = record[SPAN]
    else:
        before = standing(book.closes.heads(), head).get(previous or dt.date.min)
        after, until = before.trade_versions if before else 0, head.trade_versions
    return Span(previous, after, head.date, until)
