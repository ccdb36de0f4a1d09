"""Trades compiled, once for a date, into sparse matrices over distinct terms."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array, vstack

from desk.arrays import Bools, Floats, Ints, frozen
from desk.market.market import Market
from desk.pricing.flows import Gaps, add_gap
from desk.pricing.swap_flows import swap_flows
from desk.pricing.terms import annuity_entries, value_entries
from desk.trades.table import TradeTable

_BATCH = 5_000  # trades whose flows are in memory at once


@dataclass(frozen=True, eq=False)
class CompiledBook:
    """Holds for any quotes, as long as the date and the fixings stay."""

    trades: TradeTable
    terms: Ints  # distinct and sorted
    values: csr_array  # trades by terms: times the terms' worth, each trade's PV
    annuities: csr_array  # likewise, each trade's PV for a fixed rate higher by 1
    accrued: Floats  # dollars to the desk, both legs
    accrued_annuity: Floats  # the accrued interest for a fixed rate higher by 1
    live: Bools  # has a flow to come
    gaps: Gaps

    @classmethod
    def of(cls, trades: TradeTable, market: Market) -> "CompiledBook":
        if len(trades) > _BATCH:
            starts = range(0, len(trades), _BATCH)
            return _stacked(trades, [cls.of(trades.take(slice(at, at + _BATCH)), market) for at in starts])
        count = len(trades)
        flows, gaps = swap_flows(trades, market)
        values = value_entries(flows, market.date)
        terms = np.unique(values.term)
        run = flows.notional * flows.accrued

        def by_trade(amounts: Floats) -> Floats:
            return frozen(np.bincount(flows.trade, amounts, count).astype(np.float64))

        return cls(
            trades,
            terms,
            values.matrix(count, terms),
            annuity_entries(flows, market.date).matrix(count, terms),
            by_trade(run * flows.rate),
            by_trade(run * ~flows.floating),
            np.bincount(flows.trade, minlength=count) > 0,
            gaps,
        )

    def extended(self, trades: TradeTable, market: Market) -> "CompiledBook":
        """With more trades. Those already here are not compiled again."""
        return _stacked(self.trades.joined(trades), [self, CompiledBook.of(trades, market)])


def _stacked(trades: TradeTable, parts: Sequence[CompiledBook]) -> CompiledBook:
    terms = np.unique(np.concatenate([part.terms for part in parts]))

    def widened(matrix: csr_array, part: CompiledBook) -> csr_array:
        columns = np.searchsorted(terms, part.terms).astype(np.int32)[matrix.indices]
        return csr_array((matrix.data, columns, matrix.indptr), shape=(len(part.trades), len(terms)))

    gaps: Gaps = {}
    offset = 0
    for part in parts:
        for gap, rows in part.gaps.items():
            add_gap(gaps, gap, rows + offset)
        offset += len(part.trades)
    return CompiledBook(
        trades,
        terms,
        vstack([widened(part.values, part) for part in parts], format="csr"),
        vstack([widened(part.annuities, part) for part in parts], format="csr"),
        frozen(np.concatenate([part.accrued for part in parts])),
        frozen(np.concatenate([part.accrued_annuity for part in parts])),
        np.concatenate([part.live for part in parts]),
        gaps,
    )
