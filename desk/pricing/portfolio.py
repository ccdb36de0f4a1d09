"""The compiled book, kept as a large bulk and a small batch of later changes so that a booking never copies
the bulk.
"""

import datetime as dt
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np
from scipy.sparse import csr_array

from desk.arrays import Bools, Floats, Ints, as_dates, frozen, totals
from desk.market.fixings import FixingKey
from desk.market.market import Market
from desk.pricing.compiled import CompiledTrades, CurveUse, TradeFigures
from desk.pricing.kernel.discount_terms import payment_of
from desk.pricing.kernel.tiled_matrix import picked
from desk.pricing.kernel.tiling import Tiles, Tiling
from desk.pricing.kernel.two_threads import in_two_threads
from desk.pricing.missing_data import Unpriced
from desk.pricing.products.swap_pooling import pool_swaps
from desk.progress import Progress, quiet
from desk.trades.table import TradeTable

NEVER = 1 << 16  # more days than any payment can be away
_K = TypeVar("_K")
_Matrix = Callable[[CompiledTrades], csr_array]


@dataclass(frozen=True, eq=False)
class CompiledPortfolio:
    """Maps each trade to its row of the compiled matrices, and multiplies those out by trade.

    Pooled swaps share a row (see `products.swap_pooling`). A trade's PV is `size` times the sum of its row's PV and
    `rate` times its row's annuity. Arrays by [term] hold the terms of each part in turn.
    """

    trades: TradeTable
    parts: tuple[CompiledTrades, ...]  # the bulk, and then any trades that have changed since
    source: Ints | slice  # each trade's row, counting through the parts; rows that no trade has are obsolete
    size: Floats  # a pooled swap's notional, negative if it pays fixed; 1 for any other trade
    rate: Floats  # a pooled swap's fixed rate; 0 for any other trade
    tiling: Tiling | None = None  # of the bulk, and shared by every portfolio that has that bulk

    @classmethod
    def of(
        cls, trades: TradeTable, market: Market, until: dt.date | None = None, progress: Progress = quiet
    ) -> "CompiledPortfolio":
        pooled, row, size, rate = pool_swaps(trades, market.date)
        bulk = CompiledTrades.of(pooled, market, until, progress)
        tiling = None if isinstance(row, slice) else Tiling(bulk.values, bulk.annuities, row[rate != 0])
        return cls(trades, (bulk,), row, size, rate, tiling)

    def changed(self, ids: Collection[str], now: TradeTable, market: Market) -> "CompiledPortfolio":
        """Return the portfolio with the trades of `ids` as they are in `now`, or removed if `now` lacks them."""
        count, places = len(self.trades), self.trades.places(ids)
        rows = np.arange(count)
        new = {name: count + at for at, name in enumerate(now.id.tolist())}
        for name, place in places.items():
            rows[place] = new.pop(name, -1)
        rows = np.concatenate([rows[rows >= 0], np.array(list(new.values()), np.int64)])
        bulk, *rest = self.parts
        changes = rest[0].extended(now, market) if rest else CompiledTrades.of(now, market)
        source = np.append(self._row, self._rows + np.arange(len(now)))[rows]
        size, rate = np.append(self.size, np.ones(len(now)))[rows], np.append(self.rate, np.zeros(len(now)))[rows]
        return CompiledPortfolio(self.trades.spliced(now, rows), (bulk, changes), source, size, rate, self.tiling)

    def part(self, rows: Ints) -> "CompiledPortfolio":
        """Return a portfolio of these rows alone. It keeps all the terms, so the same term values serve for it."""
        source, place = np.unique(self._row[rows], return_inverse=True)
        edge = self.parts[0].count
        own = source[source < edge], source[source >= edge] - edge
        parts = tuple(part.take(each) for part, each in zip(self.parts, own, strict=False))
        return CompiledPortfolio(self.trades.take(rows), parts, place, self.size[rows], self.rate[rows])

    @property
    def changes(self) -> int:
        """The number of trades that have been compiled since the bulk was."""
        return self._rows - self.parts[0].count

    @property
    def _rows(self) -> int:
        return sum(part.count for part in self.parts)

    @property
    def _row(self) -> Ints:
        return np.arange(self._rows) if isinstance(self.source, slice) else self.source

    @cached_property
    def terms(self) -> Ints:
        return np.concatenate([part.terms for part in self.parts])

    def split(self, by_term: Floats) -> list[Floats]:
        """Split an array [term] into one array for each part."""
        return [by_term] if len(self.parts) == 1 else np.split(by_term, [len(self.parts[0].terms)])

    def pvs(self, values: Floats) -> Floats:
        """Return each trade's PV, given the terms' values. Given their derivatives, it returns the PV's derivative."""
        annuities = self._times(lambda part: part.annuities, values) if self._has_pooled else None
        return self._sized(self._times(lambda part: part.values, values), annuities)

    @property
    def is_tiled(self) -> bool:
        """Whether `quick_pvs` takes little longer for two vectors than for one."""
        return bool(self.tiling and self.tiling.tiles)

    def quick_pvs(self, vectors: Sequence[Floats]) -> list[Floats]:
        """Return `pvs` of each vector [term], from the tiles once the book has them.

        So the last digits depend on what was valued before. Work that is sent to workers must use `pvs`.
        """
        # A tile's zeros would spread an infinite value to trades that do not hold that term.
        if self.tiling and (tiles := self.tiling.tiles) and all(np.isfinite(each).all() for each in vectors):
            return self._tiled_pvs(tiles, vectors)
        if self.tiling:
            self.tiling.count_pass()
        return [self.pvs(each) for each in vectors]

    def _tiled_pvs(self, tiles: Tiles, vectors: Sequence[Floats]) -> list[Floats]:
        """Return `pvs` of each vector, from one pass over the bulk's tiles and a sparse product for the changes."""
        bulk, (slots, annuity_slots, changed) = self.parts[0], self._slots
        together = np.column_stack([each[: len(bulk.terms)] for each in vectors])
        values = tiles.values.times(together)
        annuities = tiles.annuities.times(together) if self._has_pooled else None

        def by_trade(at: int) -> Floats:
            annuity = None if annuities is None else picked(annuities[at], annuity_slots)
            pvs = self._sized(picked(values[at], slots), annuity)
            if len(changed):
                pvs[changed] = (self.parts[1].values @ vectors[at][len(bulk.terms) :])[self._row[changed] - bulk.count]
            return pvs

        return in_two_threads(by_trade, range(len(vectors)))

    @cached_property
    def _slots(self) -> tuple[Ints, Ints, Ints]:
        """Each trade's slots in the tiled values and annuities, and the trades that have none as they have changed."""
        assert self.tiling and self.tiling.tiles
        tiles, changed = self.tiling.tiles, self._row >= self.parts[0].count
        rows = np.where(changed, 0, self._row)
        return tiles.values.slots[rows], tiles.annuity_slots[rows], np.flatnonzero(changed)

    @cached_property
    def _has_pooled(self) -> bool:
        return bool(self.rate.any() or (self.size != 1).any())

    def _sized(self, values: Floats, annuities: Floats | None) -> Floats:
        """Return the trades' PVs from those of their rows, which are overwritten. Only pooled swaps need annuities."""
        if annuities is not None:
            values += np.multiply(annuities, self.rate, out=annuities)
            values *= self.size
        return values

    def annuities(self, values: Floats) -> Floats:
        return self.size * self._times(lambda part: part.annuities, values)

    def off_par(self, values: Floats) -> Floats:
        return self.size * self._times(lambda part: part.off_par, values)

    def _times(self, matrix: _Matrix, values: Floats) -> Floats:
        products = [matrix(part) @ own for part, own in zip(self.parts, self.split(values), strict=True)]
        return np.asarray(products[0] if len(products) == 1 else np.concatenate(products))[self.source]

    def held(self, trades: Bools) -> Floats:
        """Return the total weight [term] of the trades that the mask selects."""
        sizes, edge = self.size * trades, [self.parts[0].count]
        sums = (np.split(totals(self._row, each, self._rows), edge) for each in (sizes, sizes * self.rate))
        return np.concatenate(
            [_held(p.values, own) + _held(p.annuities, fixed) for p, own, fixed in zip(self.parts, *sums, strict=False)]
        )

    def matrix(self) -> csr_array:
        """Return the weights [trade, term]. The portfolio must have had no changes since it was compiled."""
        (part,) = self.parts
        return csr_array((part.values[self._row] + part.annuities[self._row] * self.rate[:, None]) * self.size[:, None])

    def holders(self, terms: Ints) -> Bools:
        """Return a mask of the trades that hold any of the terms at these positions."""
        marked = np.ones(len(self.terms))
        marked[terms] = 0
        return np.asarray(self._least(marked, 1) == 0)

    @cached_property
    def days_to_pay(self) -> Ints:
        """The days until each trade's next payment, or `NEVER` if it has none."""
        days = payment_of(self.terms)[1]
        return self._least(np.where(days > 0, days, NEVER).astype(float), NEVER)

    def _least(self, by_term: Floats, otherwise: int) -> Ints:
        """Return, for each trade, the least of the whole numbers `by_term` over the terms that it holds."""

        def least(matrix: csr_array, own: Floats) -> Ints:
            each = np.append(own.astype(np.int32)[matrix.indices], np.int32(otherwise))
            return np.where(np.diff(matrix.indptr) > 0, np.minimum.reduceat(each, matrix.indptr[:-1]), otherwise)

        parts = zip(self.parts, self.split(by_term), strict=True)
        found = [np.minimum(least(part.values, own), least(part.annuities, own)) for part, own in parts]
        return np.concatenate(found).astype(np.int64)[self.source]

    @cached_property
    def figures(self) -> TradeFigures:
        columns = zip(*(part.figures for part in self.parts), strict=True)
        accrued, annuity, outstanding, largest, years = (np.concatenate(column)[self.source] for column in columns)
        size, scale = self.size, np.abs(self.size)
        return TradeFigures(
            *map(
                frozen,
                (
                    size * (accrued + self.rate * annuity) + 0.0,
                    size * annuity,
                    scale * outstanding,
                    scale * largest,
                    years,
                ),
            )
        )

    @cached_property
    def uses(self) -> dict[CurveUse, Ints]:
        return self._gathered([part.uses for part in self.parts])

    @cached_property
    def unpriced(self) -> Unpriced:
        return self._gathered([part.unpriced for part in self.parts])

    @cached_property
    def estimated(self) -> dict[FixingKey, Ints]:
        """The rows of the trades that take each estimated fixing."""
        return self._gathered([part.estimated for part in self.parts])

    def outliving(self, curve: str, date: dt.date) -> Ints:
        """Return the rows of the trades that use `curve` and mature after `date`."""
        if (curve, date) not in self._outliving:
            using = np.zeros(len(self.trades), bool)
            for use, rows in self.uses.items():
                using[rows] |= use.curve == curve
            self._outliving[curve, date] = np.flatnonzero(using & (self.trades.maturity > as_dates(date)))
        return self._outliving[curve, date]

    @cached_property
    def _outliving(self) -> dict[tuple[str, dt.date], Ints]:
        return {}

    def _gathered(self, groups: list[dict[_K, Ints]]) -> dict[_K, Ints]:
        """Merge each part's lists of compiled rows into lists of the trades' rows."""
        if isinstance(self.source, slice):
            return groups[0]
        marks: dict[_K, Bools] = {}
        for group, offset in zip(groups, (0, self.parts[0].count), strict=False):
            for key, rows in group.items():
                marks.setdefault(key, np.zeros(self._rows, bool))[rows + offset] = True
        return {key: rows for key, mark in marks.items() if len(rows := np.flatnonzero(mark[self.source]))}


def _held(matrix: csr_array, sizes: Floats) -> Floats:
    """Return `sizes` @ `matrix`. If few sizes are non-zero, as in a small selection, only their rows are read."""
    rows = np.flatnonzero(sizes)
    return np.asarray(sizes[rows] @ matrix[rows] if 1_000 + 20 * len(rows) < len(sizes) else matrix.T @ sizes)
