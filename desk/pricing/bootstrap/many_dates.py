"""The quoted swaps, bills and bonds of many market dates, worked out at once.

The code for cash flows takes hardly longer for hundreds of trades than for one. So they are all worked out as forward
trades on the first date, and each is then moved to its own date.
"""

import datetime as dt
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from desk.arrays import Bools, Dates, Ints, as_dates, days_between, distinct
from desk.errors import InputError
from desk.market.fixings import Fixings
from desk.market.market import Market
from desk.pricing.bootstrap.quoted_trades import FAMILIES, Family, Prepared, Quoted, Sides, in_own_currency
from desk.pricing.cashflows.projection import Projector
from desk.pricing.cashflows.table import NO_CURVE, Flows
from desk.pricing.curves.pillars import pillar_of
from desk.pricing.kernel.discount_terms import CHAIN, Entries, discount_term, growth_factor, growth_of, payment_of
from desk.pricing.products.dispatch import flows_on
from desk.trades.table import TradeTable
from desk.trades.trade import Trade

_SHORT = 184  # days; up to this life, a par bond has other conventions, and a quote's own end may be too near


def prepared(markets: Sequence[Market]) -> dict[dt.date, Prepared]:
    """Return the quoted trades' sides on markets that share their fixings and setup, and are in order of date.

    A date lacks a family of quotes if that must be worked out alone: if any of them has begun to accrue, has a chain,
    or is at fault.
    """
    alike: dict[object, list[Market]] = {}
    for market in markets:
        ended = tuple(name for name, index in market.setup.curves.items() if market.date > index.last_fixing)
        alike.setdefault((market.curves, ended), []).append(market)
    found = {market.date: dict[Family, Sides]() for market in markets}
    for own in alike.values():
        for family in dict.fromkeys(FAMILIES.values()) if own[1:] else ():
            with suppress(InputError):  # each date's own bootstrap will name the quote at fault
                for date, sides in _together(own, family):
                    found[date][family] = sides
    return {market.date: Prepared(market.curves, found[market.date]) for market in markets}


def _together(markets: Sequence[Market], family: Family) -> Iterator[tuple[dt.date, Sides]]:
    """Yield the sides of one family of quotes, for markets on which each index has the same curves."""
    kinds = {kind for kind, each in FAMILIES.items() if each is family}
    numbered = [
        (at, (quote, pillar))
        for at, market in enumerate(markets)
        for quote in market.quotes.values()
        if quote.kind in kinds and not (pillar := pillar_of(quote, market)).unused
    ]
    if not numbered:
        return
    owner, quoted = np.array([at for at, _ in numbered]), [each for _, each in numbered]
    dates, first = as_dates([market.date for market in markets])[owner], replace(markets[0], fixings=Fixings())
    trades = _table(quoted, family, first)
    flows, alone = _fixed_on_their_dates(flows_on(Projector(first), trades), dates, markets[0])
    together, later = family.sides(quoted, trades, flows, first), days_between(first.date, dates)
    for side in (sides := (together.u, together.v)):
        alone[side.row[side.term >= CHAIN]] = True
    edges = np.searchsorted(owner, np.arange(len(markets) + 1)).tolist()
    by_date = (_by_date(_seen_later(side, later), owner, edges) for side in sides)
    for market, own, u, v in zip(markets, map(slice, edges, edges[1:]), *by_date, strict=True):
        if not alone[own].any():
            yield market.date, Sides(u, v, together.facts[own])


def _table(quoted: Quoted, family: Family, market: Market) -> TradeTable:
    """Return the quotes as trades. Of those that differ only in their dates, the first alone is checked."""
    places, trades, rows = dict[object, int](), list[Trade](), []
    for quote, pillar in quoted:
        is_special = pillar.roll or ((quote.end or quote.kind == "par") and (pillar.end - pillar.start).days <= _SHORT)
        if (key := (quote.instrument, pillar if is_special else None)) not in places:
            places[key] = len(trades)
            trades.append(Trade("quoted", family.terms(quote, pillar).resolved(market.setup)))
        rows.append(places[key])
    return family.on_their_dates(in_own_currency(TradeTable.of(trades), market).take(np.array(rows)), quoted)


def _fixed_on_their_dates(flows: Flows, dates: Dates, market: Market) -> tuple[Flows, Bools]:
    """Put in each term rate that was fixed on its trade's market date, which `dates` [trade] gives.

    Also return a mask of the trades that may take a fixing in any other way.
    """
    alone, today, rate = np.zeros(len(dates), bool), dates[flows.trade], np.full(len(flows.trade), np.nan)
    indexes = list(market.setup.curves.values())
    for number in set(distinct(flows.index).tolist()) - {NO_CURVE}:
        rows = np.flatnonzero(flows.index == number)
        index, start, date = indexes[number], flows.start[rows], today[rows]
        if index.overnight:
            begun = index.fixing_calendar.adjust(start, "preceding") <= date
        else:
            fixing = index.fixing_date(start)
            rate[rows] = np.where(fixing == date, market.fixings.on(index.name, date), np.nan)
            resets_again = ~np.isnan(rate[rows]) & (flows.fixing[rows] != fixing)
            begun = (fixing < date) | resets_again | market.has_ended(index.name)
        alone[flows.trade[rows[begun]]] = True
    fixed = ~np.isnan(rate)
    return replace(
        flows,
        known=np.where(fixed, flows.notional * flows.accrual * rate, flows.known),
        forward_curve=np.where(fixed, NO_CURVE, flows.forward_curve),
        projections=flows.projections.take(~fixed[flows.projections.row]),
    ), alone


def _seen_later(entries: Entries, days: Ints) -> Entries:
    """Return the entries with each row's days counted from a valuation date that is `days` [row] later."""
    (discount, pay), (forward, start, end), later = payment_of(entries.term), growth_of(entries.term), days[entries.row]
    growth = np.where(end > 0, growth_factor(forward, start - later, end - later), 0)
    return replace(entries, term=discount_term(discount, pay - later) | growth)


def _by_date(entries: Entries, owner: Ints, edges: Sequence[int]) -> Iterator[Entries]:
    """Split the entries by the market that `owner` [row] numbers. `edges` has each one's first row, and the end."""
    order = np.argsort(owner[entries.row], kind="stable")
    ends = np.searchsorted(owner[entries.row[order]], np.arange(1, len(edges) - 1))
    for first, own in zip(edges, np.split(order, ends), strict=False):
        yield Entries(entries.row[own] - first, entries.term[own], entries.weight[own])
