"""Exporting a book's records in the layouts that an import reads, and its valuation reports."""

import datetime as dt
from pathlib import Path

from desk.errors import DeskError
from desk.files.export.reports import Report
from desk.files.export.saving import form_of, save
from desk.files.records import layouts
from desk.files.records.trade_tags import HedgeTag
from desk.market.checks import a_date, one_of
from desk.risk.valuation import Valuation
from desk.workflows.imports.plan import FILE_KINDS
from desk.workflows.open_book.caller_warnings import warn_if_incomplete
from desk.workflows.open_book.session import Session, no_quotes
from desk.workflows.reports.registry import VALUATION_REPORTS


def export(session: Session, kind: str, path: Path, date: dt.date | str | None) -> None:
    """Write a kind of record, or a valuation report, in the format that the path's suffix names."""
    day = None if date is None else a_date(date, "date")
    if (kind := one_of(kind, (*FILE_KINDS, *VALUATION_REPORTS), "kind")) in FILE_KINDS:
        report = records_table(session, kind, day)
    elif day in (None, today := session.current_engine().market.date):
        report = VALUATION_REPORTS[kind].load()(warn_if_incomplete(Valuation(session.quoted_engine())))
    else:
        raise DeskError(f"a report is of the market date, {today}; set the desk's date first")
    save(report, form_of(path), path)


def records_table(session: Session, kind: str, date: dt.date | None) -> Report:
    """Return one kind of record. Without a date, quotes are of every date and trades of the market date."""
    book, kind = session.book, one_of(kind, FILE_KINDS, "kind")
    if date and kind not in ("quotes", "trades"):
        raise DeskError(f"a date applies to quotes and trades only; all {kind} are exported")
    with book.reading():
        if kind == "trades":
            hedges = {name: HedgeTag(each.sector) for name, each in book.log.hedges().items()}
            return layouts.trades_file(book.log.table(date or session.current_engine().market.date), hedges)
        if kind == "fixings":
            return layouts.fixings_file(book.fixings())
        if kind == "baskets":
            return layouts.baskets_file(book.baskets())
        if kind != "quotes":
            of_setup = {
                "indexes": layouts.indexes_file,
                "holidays": layouts.holidays_file,
                "decisions": layouts.decisions_file,
            }
            return of_setup[kind](book.setup())
        markets = book.markets(date)
        if date and not markets:
            raise no_quotes(date, book.market_dates())
        return layouts.quotes_file(markets.values())
