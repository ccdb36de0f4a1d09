"""The caution on a deal that is struck on a day which has already been closed."""

import datetime as dt
from dataclasses import replace
from typing import TypeVar

from desk.workflows.open_book.archive import Saved
from desk.workflows.trading.deals import Deal
from desk.workflows.trading.package_deals import PackageDeal

_Priced = TypeVar("_Priced", bound=Deal | PackageDeal)


def close_cautions(saved: Saved, date: dt.date) -> tuple[str, ...]:
    """Return the caution if the date has been closed, or else nothing."""
    if not any(each.date == date for each in saved.closes):
        return ()
    return (f"this is after the close of {date}, whose figures leave it out unless that day is restated",)


def with_close_caution(deal: _Priced, saved: Saved) -> _Priced:
    """Return the deal with the caution ahead of its others, if its market date has been closed."""
    return replace(deal, cautions=(*close_cautions(saved, deal.valuation.date), *deal.cautions))
