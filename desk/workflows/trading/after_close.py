"""The caution on a deal that is struck on a day which has already been closed."""

import datetime as dt
from dataclasses import replace
from typing import TypeVar

from desk.workflows.open_book.archive import Saved
from desk.workflows.trading.deals import Deal
from desk.workflows.trading.package_deals import PackageDeal

_Priced = TypeVar("_Priced", bound=Deal | PackageDeal)


def close_cautions(saved: Saved, date: dt.date) -> tuple[str, ...]:
    """Return the caution if the date or a later one has been closed, or else nothing."""
    if not (closed := min((each.date for each in saved.closes if each.date >= date), default=None)):
        return ()
    when = "is after" if closed == date else "is back-dated to before"
    return (f"this {when} the close of {closed}, whose figures leave it out unless that day is restated",)


def with_close_caution(deal: _Priced, saved: Saved) -> _Priced:
    """Return the deal with the caution ahead of its others, if its market date or a later one has been closed."""
    return replace(deal, cautions=(*close_cautions(saved, deal.valuation.date), *deal.cautions))
