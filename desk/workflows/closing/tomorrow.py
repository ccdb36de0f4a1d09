"""The next business day, with its payments and its resets."""

import datetime as dt
from dataclasses import replace

import numpy as np

from desk.arrays import as_dates, one_date
from desk.market.currencies import BOOK_CURRENCY
from desk.market.fixings import Fixings
from desk.market.indexes import SOFR
from desk.market.market import Market
from desk.pricing.cashflows.projection import Projector
from desk.pricing.engine import Engine
from desk.pricing.kernel.discount_terms import CHAIN, growth_of
from desk.pricing.products.dispatch import flows_on
from desk.pricing.realised_cash import payments
from desk.risk.pnl.ledger import Movement, movements
from desk.text import listed
from desk.workflows.closing.record import Reset, fixings_of

_SPOT_REACH = 20  # the most days between a fixing and the start of its period


def next_business_day(market: Market) -> dt.date:
    """Return the business day after the market's date.

    It is on SOFR's calendar if there is a SOFR curve. Otherwise it is on the calendar of the first curve, or on the
    currency's payment calendar if there is none.
    """
    setup = market.setup
    name = next((setup.curves[each].calendar.name for each in setup.curves if each in market.curves), "none")
    if SOFR in market.curves:
        name = setup.curves[SOFR].calendar.name
    elif name == "none":
        name = BOOK_CURRENCY.payment_calendar
    return one_date(setup.calendars[name].advance(as_dates(market.date), 1))


def payments_until(engine: Engine, date: dt.date) -> list[Movement]:
    """Return the netted payments that are due after the market's date and by `date`."""
    market = engine.market
    trades = engine.trades.take(engine.pricer.book.days_to_pay <= (date - market.date).days)
    return movements(trades, payments(trades, market.date, date, market, engine.curves)[0])


def resets_until(engine: Engine, date: dt.date) -> list[Reset]:
    """Return the unrecorded IBOR fixings from today up to `date`, and each overnight index's fixing of `date`."""
    market, book, trades = engine.market, engine.pricer.book, engine.trades
    overnight = [name for name, index in market.setup.indexes.items() if index.overnight or market.has_ended(name)]
    _, start, end = growth_of(book.terms)
    near = (book.terms >= CHAIN) | ((end > 0) & (start <= (date - market.date).days + _SPOT_REACH))
    termed = ~np.isin(trades.index, overnight) | ~np.isin(trades.other_index, [*overnight, ""])
    soon = trades.take(termed & book.holders(np.flatnonzero(near)))
    # The coming fixings are those that a market dated the day after `date` would report as missing.
    later = replace(market, date=date + dt.timedelta(1), fixings=Fixings(fixings_of(market)))
    projector = Projector(later, market.date, date + dt.timedelta(_SPOT_REACH))
    flows_on(projector, soon)
    found = [
        Reset(failure.fixing[1], failure.fixing[0], len(rows), listed(soon.id[rows].tolist()))
        for failure, rows in projector.unpriced.items()
        if failure.fixing and failure.fixing[0] not in overnight
    ]
    running = (trades.effective <= as_dates(date)) & (trades.maturity > as_dates(date)) & (trades.status == "")
    for name in dict.fromkeys(SOFR if market.has_ended(each) else each for each in overnight):
        own = [each for each in overnight if each == name or (name == SOFR and market.has_ended(each))]
        ids = trades.id[running & (np.isin(trades.index, own) | np.isin(trades.other_index, own))].tolist()
        if ids:
            found.append(Reset(date, name, len(ids), listed(ids)))
    return sorted(found)
