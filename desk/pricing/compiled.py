"""Trades compiled, once for a valuation date, into sparse matrices over their distinct discount terms."""

import datetime as dt
import os
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

import numpy as np
from scipy.sparse import csr_array, vstack

from desk.arrays import Bools, Floats, Ints, as_dates, days_between, frozen, numbered, totals
from desk.dates.schedules import AT_END
from desk.market.fixings import FixingKey
from desk.market.market import Market
from desk.pricing.cashflows.table import CASH, FEE, FIXED, FLOATING, OTHER, Flows, source_of
from desk.pricing.kernel.discount_terms import CHAIN, Entries, discount_term, matrices_of
from desk.pricing.kernel.rate_chains import Chains
from desk.pricing.missing_data import Unpriced
from desk.pricing.products.dispatch import resolve
from desk.progress import Progress, quiet, tracked
from desk.trades.products import Trait
from desk.trades.table import TradeTable

_BATCH = 5_000  # trades whose flows are in memory at once
_MOST_THREADS = 4
_K = TypeVar("_K")


@dataclass(frozen=True)
class CurveUse:
    """One way in which trades depend on a curve: for discounting, or to project an index."""

    curve: str
    field: str  # the trade field that names the index, index or other_index; empty for discounting
    index: str = ""  # the index that the curve projects


class TradeFigures(NamedTuple):
    """Figures [trade] that do not depend on prices. The quoted leg is the one whose rate or spread has a par level."""

    accrued: Floats  # accrued interest on all legs, in dollars to the desk
    accrued_annuity: Floats  # the derivative of `accrued` with respect to the quoted leg's rate
    outstanding: Floats  # the notional of the current period
    size: Floats  # the largest notional that is left
    years: Floats  # the sum of the quoted leg's unpaid year fractions


@dataclass(frozen=True, eq=False)
class CompiledTrades:
    """Matrices [trade, term] whose products with the terms' values give each trade's figures.

    They hold for any prices, on any market for which `Market.same_flows` is true.
    """

    terms: Ints  # distinct and sorted
    chains: Chains
    values: csr_array  # gives the PV
    annuities: csr_array  # gives the PV of the quoted leg's coupons at a rate of 1 (100%)
    off_par: csr_array  # gives the part of the PV less accrued interest that the par rate ignores
    figures: TradeFigures
    uses: dict[CurveUse, Ints]  # the rows of the trades that have each use
    unpriced: Unpriced
    estimated: dict[FixingKey, Ints]  # the rows of the trades that take each estimated fixing

    @property
    def count(self) -> int:
        return len(self.figures.size)

    @classmethod
    def of(
        cls, trades: TradeTable, market: Market, until: dt.date | None = None, progress: Progress = quiet
    ) -> "CompiledTrades":
        """Compile the trades, in parallel batches if there are many. See `Projector` for `until`."""
        if len(trades) > (most := _BATCH * (5 if until else 1)):
            starts = range(0, len(trades), most)
            _keep_freed_memory()
            # Numpy releases the GIL, so the threads do run in parallel.
            pool = ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_THREADS))
            try:
                parts = pool.map(lambda at: cls.of(trades.take(slice(at, at + most)), market, until), starts)
                return _stacked(list(tracked(parts, len(starts), progress, "Working out the cash flows", 1)))
            finally:
                pool.shutdown(cancel_futures=True)
        count, (flows, chains, unpriced, estimated) = len(trades), resolve(trades, market, until)
        quoted_leg = np.where(trades.has(Trait.FLOATING_ONLY), FLOATING, FIXED)
        quoted = (flows.leg == quoted_leg[flows.trade]) & ~flows.principal
        amounts = flows.amounts()
        values = flows.present(amounts.take(amounts.weight != 0), market.date)
        annuities = flows.present(flows.unit_coupons(np.flatnonzero(quoted)), market.date)
        off_par = _off_par(trades, flows, np.flatnonzero(quoted), market)
        terms, (by_value, by_annuity, by_off_par) = matrices_of([values, annuities, off_par], count)
        size = np.zeros(count)
        np.maximum.at(size, flows.trade, np.abs(flows.notional) * quoted)
        by_trade = (flows.accrued, flows.notional * flows.run * quoted, flows.accrual * quoted)
        accrued, accrued_annuity, years = (frozen(totals(flows.trade, column, count)) for column in by_trade)
        return cls(
            terms,
            chains,
            by_value,
            by_annuity,
            by_off_par,
            TradeFigures(accrued, accrued_annuity, _outstanding(trades, flows, quoted, market), size, years),
            _uses(flows, market),
            unpriced,
            estimated,
        )

    def take(self, rows: Ints) -> "CompiledTrades":
        """Return these rows of the matrices and the figures. The result has none of the lists of rows."""
        matrices = self.values[rows], self.annuities[rows], self.off_par[rows]
        return CompiledTrades(
            self.terms, self.chains, *matrices, TradeFigures._make(each[rows] for each in self.figures), {}, {}, {}
        )

    def extended(self, trades: TradeTable, market: Market) -> "CompiledTrades":
        """Return these trades followed by more. Only the new ones are compiled."""
        return _stacked([self, CompiledTrades.of(trades, market)])


def _keep_freed_memory() -> None:
    """Have Linux's allocator reuse one batch's memory for the next, which saves a tenth of a large book's opening.

    It returns freed memory to the system above a threshold, which follows the largest block, up to 32 MB, that it has
    seen freed. This block is never touched, so it costs nothing.
    """
    np.empty(30 * 2**20, np.uint8)


def _outstanding(trades: TradeTable, flows: Flows, quoted: Bools, market: Market) -> Floats:
    """Return each trade's current notional, which follows its notional steps and is zero once it has been ended."""
    rows = np.flatnonzero(quoted & (trades.notional_steps != "")[flows.trade] & (flows.end > as_dates(market.date)))
    rows = rows[np.diff(flows.trade[rows], prepend=-1) != 0]  # the first of each run, which leaves few to sort
    first = rows[np.unique(flows.trade[rows], return_index=True)[1]]
    notional = np.where(trades.status == "", trades.notional, 0.0)
    notional[flows.trade[first]] = np.abs(flows.notional[first])
    return notional


def _off_par(trades: TradeTable, flows: Flows, quoted: Ints, market: Market) -> Entries:
    """Return the part of each trade's clean PV that its par rate ignores.

    That is the fees, whatever rate steps or compounding add to simple interest at the first rate, and a security's
    purchase price and face value. `quoted` holds the rows of the quoted legs' coupons.
    """
    uneven = quoted[((trades.rate_steps != "") | (trades.fixed_frequency == AT_END))[flows.trade[quoted]]]
    simple = flows.notional[uneven] * trades.rate[flows.trade[uneven]]
    extra = Entries.constants(uneven, flows.known[uneven] - simple * flows.accrual[uneven])
    accrued = Entries.constants(flows.trade[uneven], simple * flows.run[uneven] - flows.accrued[uneven])
    fees = np.flatnonzero(flows.leg == FEE)
    entries = flows.present(extra + Entries.constants(fees, flows.known[fees]), market.date) + accrued
    if not (security := trades.has(Trait.SECURITY)[flows.trade]).any():
        return entries
    amounts = flows.amounts()
    purchases = flows.present(amounts.take((security & (flows.leg == CASH))[amounts.row]), market.date)
    owed = np.flatnonzero(security & (flows.leg == CASH))
    purchases += Entries.constants(flows.trade[owed], -flows.accrued[owed])
    # The face is valued as if paid when the first unpaid coupon starts, or today if that date has passed.
    coupons = quoted[security[quoted]]
    first = coupons[np.unique(flows.trade[coupons], return_index=True)[1]]
    days = np.maximum(days_between(market.date, flows.start[first]), 0)
    face = flows.notional[first] * np.exp(-trades.credit_spread[flows.trade[first]] * days / 365)
    return entries + purchases + Entries(flows.trade[first], discount_term(flows.discount_curve[first], days), face)


def _uses(flows: Flows, market: Market) -> dict[CurveUse, Ints]:
    names, uses = list(market.setup.curves), {}
    sources = flows.sources()
    keys = sources.term << 1 | (flows.leg[sources.row] == OTHER)
    for key in _occurring(keys).tolist():
        curve, index = source_of(key >> 1)
        use = CurveUse(names[curve], "other_index" if key & 1 else "index", names[index])
        uses[use] = _occurring(flows.trade[sources.row[keys == key]])
    for curve in _occurring(flows.discount_curve).tolist():
        uses[CurveUse(names[curve], "")] = _occurring(flows.trade[flows.discount_curve == curve])
    return uses


def _occurring(numbers: Ints) -> Ints:
    """Return the distinct numbers, sorted. They are small and not negative, so counting is quicker than sorting."""
    return np.flatnonzero(np.bincount(numbers))


def _stacked(parts: Sequence[CompiledTrades]) -> CompiledTrades:
    """Join compiled batches into one, merging their terms and renumbering their chains."""
    chains, renumbered = Chains(), []
    for part in parts:
        renumbered.append(part.terms + len(chains) * (part.terms >= CHAIN))
        chains += part.chains
    terms, every = numbered(np.concatenate(renumbered))
    places = np.split(every, np.cumsum([len(own) for own in renumbered[:-1]]))
    offsets = np.cumsum([0, *(part.count for part in parts)])

    def matrix(blocks: list[csr_array]) -> csr_array:
        widened = [
            csr_array((block.data, place[block.indices], block.indptr), shape=(block.shape[0], len(terms)))
            for block, place in zip(blocks, places, strict=True)
        ]
        return csr_array(vstack(widened, format="csr"))

    def rows(keyed: list[dict[_K, Ints]]) -> dict[_K, Ints]:
        found: dict[_K, list[Ints]] = {}
        for group, offset in zip(keyed, offsets, strict=False):
            for key, own in group.items():
                found.setdefault(key, []).append(own + offset)
        return {key: np.concatenate(own) for key, own in found.items()}

    return CompiledTrades(
        terms,
        chains,
        matrix([part.values for part in parts]),
        matrix([part.annuities for part in parts]),
        matrix([part.off_par for part in parts]),
        TradeFigures(
            *(frozen(np.concatenate(column)) for column in zip(*(part.figures for part in parts), strict=True))
        ),
        rows([part.uses for part in parts]),
        rows([part.unpriced for part in parts]),
        rows([part.estimated for part in parts]),
    )
