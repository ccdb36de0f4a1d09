"""Quoted swaps and basis swaps as discount terms, for one market date or for many at once.

They are priced by the same code as the book's trades, which takes hardly longer for hundreds of swaps than for one. So
a history's swaps are all worked out together, as if they started after its first date, and each is then moved to its
own date.
"""

import datetime as dt
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from desk.arrays import Bools, Dates, Ints, as_dates, days_between, distinct, groups
from desk.errors import InputError
from desk.market.fixings import Fixings
from desk.market.indexes import TREASURY
from desk.market.market import Market
from desk.market.quotes import MEETING, SWAP_KINDS, Quote
from desk.pricing.cashflows.projection import Projector
from desk.pricing.cashflows.table import FIXED, FLOATING, NO_CURVE, Flows
from desk.pricing.curves.pillars import Pillar, pillar_of
from desk.pricing.kernel.discount_terms import CHAIN, Entries, discount_term, growth_factor, growth_of, payment_of
from desk.pricing.products.dispatch import flows_on
from desk.trades.products import Trait
from desk.trades.securities import Bond
from desk.trades.swaps import BasisSwap, Swap
from desk.trades.table import TradeTable
from desk.trades.terms import Terms
from desk.trades.trade import Trade

QUOTED_SWAP_KINDS = (*SWAP_KINDS, MEETING)


class SwapFacts(NamedTuple):
    """What the bootstrap must know of a quoted swap besides its terms."""

    projecting: frozenset[str]  # the curves of its coupons that have not fixed
    needs: frozenset[str]  # those, and the curve that discounts it
    accrues_to: dt.date | None  # its last accrual date, if it has a payment lag


@dataclass(frozen=True, eq=False)
class QuotedSwaps:
    """One date's quoted swaps. They hold for any prices, and for any subset of its quotes that has the same `curves`.

    `u` and `v` are the sides of their equations, as `instruments` defines them, with a row for each of `pillars`.
    """

    curves: frozenset[str]
    pillars: Sequence[Pillar]
    u: Entries
    v: Entries
    facts: Sequence[SwapFacts]


def standard_swap(curve: str, start: dt.date, end: dt.date, roll: str = "") -> Terms:
    """Return the curve's standard payer swap, on a notional of $1 and with a fixed rate of zero.

    On the Treasury curve it is a bond sold short. Up to six months, that bond has a bill's simple ACT/365F interest.
    """
    if curve != TREASURY:
        return Swap(side="pay", notional=1, effective=start, maturity=end, rate=0, index=curve, roll=roll)
    bond = Bond(side="sell", notional=1, effective=start, maturity=end, rate=0, stub="short back")
    return replace(bond, fixed_frequency="12M", fixed_day_count="ACT/365F") if (end - start).days <= 184 else bond


def quoted_swap(quote: Quote, pillar: Pillar) -> Terms:
    """Return the swap or the basis swap that a quote stands for."""
    if not (quote.index and quote.other_index):
        return standard_swap(pillar.curve, pillar.start, pillar.end, pillar.roll)
    return BasisSwap(
        side="pay",
        notional=1,
        effective=pillar.start,
        maturity=pillar.end,
        index=quote.index,
        other_index=quote.other_index,
        roll=pillar.roll,
    )


def in_own_currency(swaps: TradeTable, market: Market) -> TradeTable:
    """Return the swaps with each one on a foreign index discounted on that index's curve, so that it is no quanto."""
    foreign = [name for name, index in market.setup.indexes.items() if index.foreign]
    return replace(swaps, discount_curve=np.where(np.isin(swaps.index, foreign), swaps.index, swaps.discount_curve))


def swaps_from(pillars: Sequence[Pillar], trades: TradeTable, flows: Flows, market: Market) -> QuotedSwaps:
    """Return the quoted swaps that have these pillars, trades and flows on the market."""
    quoted = np.flatnonzero(flows.leg == np.where(trades.has(Trait.FLOATING_ONLY), FLOATING, FIXED)[flows.trade])
    u = flows.present(flows.amounts(), market.date)
    v = flows.present(flows.unit_coupons(quoted), market.date).scaled(-np.ones(len(pillars)))
    curves = list(market.setup.curves)

    def curves_of(numbers: Ints) -> list[frozenset[str]]:
        found = [frozenset[str]()] * len(pillars)
        for number in set(distinct(numbers).tolist()) - {NO_CURVE}:
            for row in distinct(flows.trade[numbers == number]).tolist():
                found[row] |= {curves[number]}
        return found

    ends = np.zeros(len(pillars), np.int64)
    np.maximum.at(ends, flows.trade, flows.end.view(np.int64))
    columns = curves_of(flows.forward_curve), curves_of(flows.discount_curve), as_dates(ends).tolist()
    facts = [
        SwapFacts(projecting, projecting | discounting, end if lag else None)
        for projecting, discounting, end, lag in zip(*columns, trades.payment_lag.tolist(), strict=True)
    ]
    return QuotedSwaps(market.curves, pillars, u, v, facts)


def swaps_of_many(markets: Sequence[Market]) -> dict[dt.date, QuotedSwaps]:
    """Return the quoted swaps of markets that share their fixings and setup, and are in order of date.

    A date is left out if it must be worked out alone: if any of its swaps has begun to accrue, has a chain, or is at
    fault.
    """
    alike: dict[object, list[Market]] = {}
    for market in markets:
        ended = tuple(name for name, index in market.setup.curves.items() if market.date > index.last_fixing)
        alike.setdefault((market.curves, ended), []).append(market)
    found: dict[dt.date, QuotedSwaps] = {}
    for own in alike.values():
        with suppress(InputError):  # each date's own bootstrap will name the quote at fault
            found.update(_together(own) if own[1:] else ())
    return found


def _together(markets: Sequence[Market]) -> Iterator[tuple[dt.date, QuotedSwaps]]:
    """Yield the swaps of markets on which each index has the same curves."""
    quoted = [
        (at, quote, pillar)
        for at, market in enumerate(markets)
        for quote in market.quotes.values()
        if quote.kind in QUOTED_SWAP_KINDS and not (pillar := pillar_of(quote, market)).unused
    ]
    if not quoted:
        return
    owner, first = np.array([at for at, _, _ in quoted]), replace(markets[0], fixings=Fixings())
    dates, projector = as_dates([market.date for market in markets])[owner], Projector(first)
    trades = _table([each[1:] for each in quoted], first)
    flows, alone = _fixed_on_their_dates(flows_on(projector, trades), dates, markets[0])
    swaps, later = swaps_from([each for *_, each in quoted], trades, flows, first), days_between(first.date, dates)
    for side in (swaps.u, swaps.v):
        alone[side.row[side.term >= CHAIN]] = True
    edges = np.searchsorted(owner, np.arange(len(markets) + 1)).tolist()
    sides = (_by_date(_seen_later(side, later), owner, edges) for side in (swaps.u, swaps.v))
    for market, own, u, v in zip(markets, map(slice, edges, edges[1:]), *sides, strict=True):
        if not alone[own].any():
            yield market.date, QuotedSwaps(market.curves, swaps.pillars[own], u, v, swaps.facts[own])


def _table(quoted: Sequence[tuple[Quote, Pillar]], market: Market) -> TradeTable:
    """Return the swaps as trades. Those of one tenor differ only in their dates, so the first alone is checked."""
    places, trades, rows = dict[object, int](), list[Trade](), []
    for quote, pillar in quoted:
        key = pillar.name, quote.index, quote.other_index, pillar if pillar.roll or quote.end else None
        if key not in places:
            places[key] = len(trades)
            trades.append(Trade("quoted", quoted_swap(quote, pillar).resolved(market.setup)))
        rows.append(places[key])
    starts, ends = as_dates([each.start for _, each in quoted]), as_dates([each.end for _, each in quoted])
    table = in_own_currency(TradeTable.of(trades), market).take(np.array(rows))
    return replace(table, effective=starts, maturity=ends)


def _fixed_on_their_dates(flows: Flows, dates: Dates, market: Market) -> tuple[Flows, Bools]:
    """Put in each term rate that was fixed on its swap's market date, which `dates` [swap] gives.

    Also return a mask of the swaps that may take a fixing in any other way.
    """
    alone, today, rate = np.zeros(len(dates), bool), dates[flows.trade], np.full(len(flows.trade), np.nan)
    indexes = list(market.setup.curves.values())
    for (number,), rows in groups(flows.index):
        if number == NO_CURVE:
            continue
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
