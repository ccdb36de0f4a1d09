"""What the commands of the end of the day and of credit do."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import typer

from desk.cli.actions import Destination, marked, opened, progress_bar, say
from desk.cli.dealing import named_cells
from desk.errors import DeskError
from desk.files.export.reports import Column, Report
from desk.internals import internals
from desk.risk.credit.exposure import NO_AGREEMENT
from desk.risk.pnl.parts import Pnl
from desk.store.closes import Head
from desk.text import figure
from desk.workflows.closing.closes import Closes
from desk.workflows.closing.exceptions.kinds import largest_first, unacknowledged, with_its_key
from desk.workflows.closing.record import ClosedDay
from desk.workflows.closing.versions.earlier_days import left_out_in_words
from desk.workflows.closing.versions.restated_cash import warnings_of_restating
from desk.workflows.desk import Desk
from desk.workflows.entry.typed_agreement import TERMS, agreement_of, texts_of
from desk.workflows.studies import closed
from desk.workflows.studies.pnl import keys_of, opening_in_words, vega_in_words
from desk.workflows.studies.signing.exceptions import as_records
from desk.workflows.studies.versions.changes import days_restated


def _summary(days: Sequence[ClosedDay], title: str, period: Pnl | None = None) -> Report:
    """Return the report of one close, or of several with their `period`'s P&L. Other figures are the last day's."""
    last, total, table = days[-1], period or days[-1].pnl, closed.closes(days).table
    warnings = [f"{day.date}: {each}" if len(days) > 1 else each for day in days for each in day.warnings]
    facts = {"date": last.date, "version": last.version, "pv": last.pv, "pnl": keys_of(total), "warnings": warnings}
    facts |= {name: [each._asdict() for each in getattr(last, name)] for name in ("cash", "payments")}
    facts["exceptions"] = [{"date": day.date} | each for day in days for each in as_records(day.exceptions)]
    facts["resets"] = [dict(zip(("date", "index", "trades", "ids"), each, strict=True)) for each in last.resets]
    columns = [Column(each.key) if each.key in ("recorded_at", "recorded_by") else each for each in table.columns]
    sums = ["Total" if each.key == "date" else keys_of(total).get(each.key) for each in columns]
    notes = [
        *(opening_in_words(period) if period else ()),
        *vega_in_words(total),
        *(f"Cash on {e.date}: {figure(e.amount, 2)}, {' '.join(filter(None, [e.party, e.kind]))}" for e in last.cash),
        *(
            f"Due on {e.date}: {figure(e.amount, 2)}, {' '.join(filter(None, [e.party, e.kind]))}"
            for e in last.payments
        ),
        *(f"Resets on {e.date}: {e.index_name}, for {e.ids}" for e in last.resets),
    ]
    return replace(
        table,
        title=title,
        columns=columns,
        facts=facts,
        total=sums if len(days) > 1 else None,
        notes=["", *notes] if notes else [],
    )


def _with_restatement(summary: Report, closes: Closes, heads: Sequence[Head]) -> Report:
    """Add each restated day's old and new figures to a summary, and name the trades that were left out."""
    old = [closes.day(closes.find(head.date, head.version - 1)) for head in heads]
    table = days_restated(old, new := [closes.day(head) for head in heads])
    lines = [
        f"{now.date}, version {now.version}: PV {figure(was.pv, 2)} → {figure(now.pv, 2)}, "
        f"P&L {figure(was.pnl.total, 2)} → {figure(now.pnl.total, 2)}"
        for was, now in zip(old, new, strict=True)
    ]
    if left_out := closes.left_out(heads[0]):
        say(f"Warning: {left_out_in_words(heads[0].date, sorted(left_out))}")
    for was, now in zip(old[1:], new[1:], strict=True):  # the restated day's own have been listed
        known = {each.key for each in was.exceptions}
        for each in unacknowledged(now.exceptions):
            if each.key not in known:
                say(f"New warning, {now.date}: {with_its_key(each)}")
    rows = [dict(zip((each.key for each in table.columns), row, strict=True)) for row in table.rows]
    return replace(summary, facts={**summary.facts, "restated": rows}, notes=[*summary.notes, "", *lines])


def reopen(book: str, reason: str, date: dt.date | None) -> None:
    with opened(book, None) as desk:
        day = desk.reopen_day(reason, date)
        say(f"{day.date} is open again, and its version {day.version} is kept.")
        say(f"swapdesk eod --date {day.date} closes it.")


def _warn(days: Sequence[ClosedDay]) -> None:
    for day in days:
        for each in largest_first(day.exceptions):
            last = each.acknowledgements[-1] if each.acknowledgements else None
            said = f"; acknowledged by {last.recorded_by}: {last.comment}" if last else ""
            say(f"Warning, {day.date}: {with_its_key(each)}{said}")


def _warn_of_cash(desk: Desk, closes: Closes, heads: Sequence[Head]) -> None:
    """Say what is left owing, if these versions restate cash that an earlier version had."""
    if first := next((head for head in heads if head.version > 1), None):
        for each in warnings_of_restating(closes, internals(desk).session.book.log, first.date):
            say(f"Warning: {each}")


def eod(
    book: str,
    date: dt.date | None,
    start: dt.date | None,
    end: dt.date | None,
    restate: str,
    reports: Sequence[Path],
    destination: Destination,
    *,
    strict: bool,
    roll: bool,
) -> None:
    with opened(book, date) as desk:
        closes, closing = internals(desk).closes, internals(desk).closing
        try:
            with progress_bar() as progress:
                if start or end:
                    days = desk.close_days(start, end, strict=strict, progress=progress)
                else:
                    days = [desk.close_day(strict=strict, restate=restate, progress=progress)]
        except KeyboardInterrupt:
            last = closes.latest()
            raise DeskError(
                f"it was interrupted; {f'the last close is of {last.date}' if last else 'no day is closed'}"
            ) from None
        if closing.backup_failure:
            say(f"Warning: {closing.backup_failure}")
        _warn(days)
        _warn_of_cash(desk, closes, closing.just_saved)
        say(closed.in_words(days[-1]) + ("" if closing.just_saved else " It already was, so nothing was done."))
        period = desk.pnl(start=days[0].date, end=days[-1].date) if len(days) > 1 else None
        summary = _summary(days, "End of day", period)
        if restate and closing.just_saved:
            summary = _with_restatement(summary, closes, closing.just_saved)
        destination.write(marked(summary, desk, {}))
        for path in reports:
            desk.save_report(path)
        if roll:
            say(closing.carry_forward())
        elif not closes.standing(days[-1].date + dt.timedelta(1)) and days[-1].next_date not in desk.dates:
            say(f"swapdesk roll carries its quotes to {days[-1].next_date}.")


def check(book: str, date: dt.date | None, destination: Destination, *, strict: bool) -> None:
    with opened(book, date) as desk:
        closing = internals(desk).closing.prepare()
        if closing.faults:
            raise DeskError("\n".join([f"{closing.date} could not be closed:", *closing.faults]))
        day = closing.preview or desk.closed_day()
        _warn([day])
        _warn_of_cash(desk, closing.closes, list(closing.closes.drafts))
        if closing.closed:
            say(f"It is closed, and since then these have changed: {'; '.join(closing.changes) or 'nothing'}")
        summary = _summary([day], "End of day, checked and not saved")
        if closing.closed and closing.preview:
            summary = _with_restatement(summary, closing.closes, list(closing.closes.drafts))
        destination.write(marked(summary, desk, {}))
    if strict and unacknowledged(day.exceptions):
        raise DeskError("a strict close allows no warning that is not acknowledged")


def report(book: str, date: dt.date | None, version: int | None, output: Path) -> None:
    with opened(book, None) as desk, progress_bar() as progress:
        last = internals(desk).closes.latest()
        desk.save_report(output, date or (last and last.date), version=version, progress=progress)


def agreement(book: str, name: str | None, terms: Sequence[str], destination: Destination, *, remove: bool) -> None:
    if remove and (terms or not name):
        raise typer.BadParameter("--remove takes a counterparty, and no terms")
    with opened(book, None) as desk:
        name = name and internals(desk).credit.counterparty(name)
        if name and (terms or remove):
            old = texts_of(desk.agreements().get(name, NO_AGREEMENT))
            desk.set_agreement(name, None if remove else agreement_of(old | named_cells(terms)))
        rows = [
            [party, *texts_of(each).values()]
            for party, each in sorted(desk.agreements().items())
            if name in (None, party)
        ]
    columns = [Column("counterparty", "Counterparty"), *(Column(key, key) for key in TERMS)]
    destination.write(Report("Agreements", "agreements", columns, rows))
