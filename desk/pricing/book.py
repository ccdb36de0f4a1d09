"""A book as its compiled bulk and the few trades that have changed since, so that a change never copies the bulk."""

import datetime as dt
from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np
from scipy.sparse import csr_array

from desk.arrays import Bools, Floats, Ints, frozen
from desk.market.market import Market
from desk.pricing.compiled import CompiledBook, Figures, Use
from desk.pricing.gaps import Gaps
from desk.pricing.terms import payment_of
from desk.trades.table import TradeTable

NEVER = 1 << 16
_K = TypeVar("_K")
Matrix = Callable[[CompiledBook], csr_array]


@dataclass(frozen=True, eq=False)
class Book:
    trades: TradeTable
    parts: tuple[CompiledBook, ...]  # the bulk, and then any changes
    source: Ints | slice  # each trade's row in the parts laid end to end; other rows are out of date

    @classmethod
    def of(cls, trades: TradeTable, market: Market, until: dt.date | None = None) -> "Book":
        return cls(trades, (CompiledBook.of(trades, market, until),), slice(None))

    def changed(self, ids: Collection[str], now: TradeTable, market: Market) -> "Book":
        """With the trades of those ids as they are in `now`. One that is not there is gone."""
        count, places = len(self.trades), self.trades.places(ids)
        rows = np.arange(count)
        new = {name: count + at for at, name in enumerate(now.id.tolist())}
        for name, place in places.items():
            rows[place] = new.pop(name, -1)
        rows = np.concatenate([rows[rows >= 0], np.array(list(new.values()), np.int64)])
        bulk, *rest = self.parts
        changes = rest[0].extended(now, market) if rest else CompiledBook.of(now, market)
        source = np.concatenate([np.arange(self._rows)[self.source], self._rows + np.arange(len(now))])
        return Book(self.trades.spliced(now, rows), (bulk, changes), source[rows])

    @property
    def _rows(self) -> int:
        return sum(len(part.trades) for part in self.parts)

    @cached_property
    def terms(self) -> Ints:
        return np.concatenate([part.terms for part in self.parts])

    def split(self, by_term: Floats) -> list[Floats]:
        return [by_term] if len(self.parts) == 1 else np.split(by_term, [len(self.parts[0].terms)])

    def times(self, matrix: Matrix, values: Floats) -> Floats:
        """For each trade, from the terms' values."""
        products = [matrix(part) @ own for part, own in zip(self.parts, self.split(values), strict=True)]
        return np.asarray(products[0] if len(products) == 1 else np.concatenate(products))[self.source]

    def held(self, trades: Bools) -> Floats:
        """How much of each term these trades hold together."""
        chosen = np.zeros(self._rows)
        chosen[self.source] = trades
        masks = np.split(chosen, [len(self.parts[0].trades)])
        return np.concatenate([part.values.T @ mask for part, mask in zip(self.parts, masks, strict=False)])

    def holders(self, terms: Ints) -> Bools:
        """The trades that hold any of those terms."""
        marked, found = np.zeros(len(self.terms)), []
        marked[terms] = 1
        for part, own in zip(self.parts, self.split(marked), strict=True):
            rows = (
                np.searchsorted(part.values.indptr, np.flatnonzero(own.astype(bool)[part.values.indices]), "right") - 1
            )
            found.append(np.bincount(rows, minlength=len(part.trades)) > 0)
        return np.concatenate(found)[self.source]

    @cached_property
    def figures(self) -> Figures:
        columns = zip(*(part.figures for part in self.parts), strict=True)
        return Figures(*(frozen(np.concatenate(column)[self.source]) for column in columns))

    @cached_property
    def days_to_pay(self) -> Ints:
        """Until each trade's next payment; `NEVER` if it has none."""
        found = []
        for part in self.parts:
            matrix, days = part.values, payment_of(part.terms)[1]
            each = np.append(np.where(days > 0, days, NEVER)[matrix.indices], NEVER)
            found.append(np.where(np.diff(matrix.indptr) > 0, np.minimum.reduceat(each, matrix.indptr[:-1]), NEVER))
        return np.concatenate(found)[self.source]

    @cached_property
    def uses(self) -> dict[Use, Ints]:
        return self._gathered([part.uses for part in self.parts])

    @cached_property
    def gaps(self) -> Gaps:
        return self._gathered([part.gaps for part in self.parts])

    def _gathered(self, groups: list[dict[_K, Ints]]) -> dict[_K, Ints]:
        if len(groups) == 1:
            return groups[0]
        marks: dict[_K, Bools] = {}
        for group, offset in zip(groups, (0, len(self.parts[0].trades)), strict=True):
            for key, rows in group.items():
                marks.setdefault(key, np.zeros(self._rows, bool))[rows + offset] = True
        return {key: rows for key, mark in marks.items() if len(rows := np.flatnonzero(mark[self.source]))}
