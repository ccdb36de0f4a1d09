"""Pair a statement's rows with the desk's trades, one to one: by id, then by terms, then as near matches."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable, Sequence
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np

from desk.files.statements.statement import StatedTrade
from desk.progress import Progress, tracked
from desk.workflows.reconciling.terms import OurTrades

BY_ID, BY_TERMS, NEAR = "id", "terms", "near"
# Most trades share a product, an index and conventions. These terms tell one trade from another.
_TELLING = frozenset({"notional", "effective", "maturity", "rate", "strike", "price", "premium"})
_MAIN = _TELLING | {"type", "side", "index", "other_index", "position", "right"}
_MOST_TELLING, _MOST_MAIN = 2, 3  # that may differ before an id is taken to be another trade's
# A near match is sought in these terms last, and in this order, since a slip in a later one is the less likely.
_LAST_TRIED = ("side", "rate", "notional", "effective", "maturity", "index", "type")
_MOST_WEIGHED = 1_000_000  # pairs of like trades; more are paired in order of size


class Pair(NamedTuple):
    row: int  # of the desk's trades
    theirs: StatedTrade
    matched_by: str
    differing: Sequence[str]  # the fields


class Matching:
    """The pairs, and what is left over on each side.

    Attributes:
        pairs: The rows that were paired.
        ours, theirs: The trades and the rows that were not, in their own order.
        named: The trade whose id each row has, for the rows that have one, whether or not the id was trusted.
        repeats: The rows that list a paired trade a second time.
    """

    def __init__(self, trades: OurTrades, rows: Iterable[int], stated: Sequence[StatedTrade], progress: Progress):
        self._trades, self._progress = trades, progress
        self.pairs: list[Pair] = []
        self.ours, self.theirs = dict.fromkeys(rows), dict.fromkeys(stated)
        self.named: dict[StatedTrade, int] = {}
        self.repeats: set[StatedTrade] = set()
        by_id = self._by_id(stated)
        self._pair_ids(each for each in by_id if len(each.differing) <= 1)
        self.repeats = {each.theirs for each in by_id if each.theirs in self.theirs and each.row not in self.ours}
        # An id with several terms amiss gives way to a trade that has exactly those terms.
        self._pair_terms(live=True, near=False)
        self._pair_ids(each for each in by_id if len(each.differing) > 1)
        self._pair_terms(live=False, near=False)
        self._pair_terms(live=True, near=True)

    def _by_id(self, stated: Sequence[StatedTrade]) -> list[Pair]:
        """Return the pairs that trusted ids suggest, those that agree best first."""
        trades, found = self._trades, []
        rows = {trades.ids[row]: row for row in self.ours}
        for each in tracked(stated, len(stated), self._progress, "Matching ids"):
            for row in {rows[name] for name in (each.id, *each.other_ids) if name in rows}:
                self.named[each] = row
                differing = trades.differing(row, each.terms)
                if not (differing and _is_another_trade(differing, each)):
                    found.append(Pair(row, each, BY_ID, differing))
        return sorted(found, key=lambda pair: len(pair.differing))

    def _pair_ids(self, pairs: Iterable[Pair]) -> None:
        for pair in pairs:
            if pair.row in self.ours and pair.theirs in self.theirs:
                self._take(pair)

    def _take(self, pair: Pair) -> None:
        self.pairs.append(pair)
        del self.ours[pair.row], self.theirs[pair.theirs]

    def _pair_terms(self, *, live: bool, near: bool) -> None:
        """Pair the rows with the live or the ended trades that agree in every stated term, or in all but one."""
        shapes: dict[frozenset[str], list[StatedTrade]] = defaultdict(list)
        for each in self.theirs:
            # A row that has ended is no reason to doubt a live trade that only resembles it.
            if each not in self.repeats and not (live and each.status):
                shapes[frozenset(each.terms)].append(each)
        tries = [(shape, free) for shape in shapes for free in (shape if near else ("",))]
        tries.sort(key=lambda each: (_rank(each[1]), -len(each[0]), each[1]))
        for shape, free in tracked(tries, len(tries), self._progress, "Matching terms", every=1):
            held = sorted(shape - {free})
            if _TELLING.isdisjoint(held) or (near and len(_MAIN.intersection(held)) < 2):
                continue
            stated = shapes[shape] = [each for each in shapes[shape] if each in self.theirs]
            rows = [row for row in self.ours if self._trades.is_live[row] == live] if stated else []
            if rows:
                self._pair_alike(rows, stated, held, free)

    def _pair_alike(self, rows: list[int], stated: list[StatedTrade], held: list[str], free: str) -> None:
        """Pair the trades and the rows that have the same `held` terms. `free` is the term that may differ, if any."""
        trades = self._trades
        groups: dict[tuple[Any, ...], tuple[list[int], list[StatedTrade]]] = defaultdict(lambda: ([], []))
        key_of = itemgetter(*held, held[0])  # the repeat makes the key a tuple even of one term
        for each in stated:
            groups[key_of(each.terms)][1].append(each)
        columns = ([column[row] for row in rows] for column in map(trades.column, (*held, held[0])))
        for row, key in zip(rows, zip(*columns, strict=True), strict=True):
            if key in groups:
                groups[key][0].append(row)
        for ours, theirs in groups.values():
            for row, each in self._nearest(ours, theirs, free) if ours else ():
                differing = trades.differing(row, each.terms) if free else []
                self._take(Pair(row, each, NEAR if differing else BY_TERMS, differing))

    def _nearest(self, rows: list[int], stated: list[StatedTrade], free: str) -> Iterable[tuple[int, StatedTrade]]:
        """Pair like trades so that the term that differs, or else the value, is as near as it can be."""
        if len(rows) == len(stated) == 1:
            return zip(rows, stated, strict=True)
        if free in _TELLING:
            ours, theirs = [self._trades.column(free)[row] for row in rows], [each.terms[free] for each in stated]
        else:
            ours, theirs = [self._trades.pvs[row] for row in rows], [each.pv for each in stated]
        own, other = (np.array([_size(each) for each in side]) for side in (ours, theirs))
        if len(own) * len(other) > _MOST_WEIGHED:
            places = np.argsort(own, kind="stable"), np.argsort(other, kind="stable")
        else:
            from scipy.optimize import linear_sum_assignment  # scipy is slow to import

            # The square root prefers many exact pairs and one wide gap to a small gap in every pair.
            places = linear_sum_assignment(np.sqrt(np.abs(own[:, None] - other)))
        return [(rows[first], stated[second]) for first, second in zip(*places, strict=False)]


def _is_another_trade(differing: Sequence[str], stated: StatedTrade) -> bool:
    """Return whether so much differs that a row's id must belong to another firm's numbering."""
    telling = _TELLING.intersection(differing)
    is_all = len(telling) > 1 and telling == {name for name in _TELLING if stated.terms.get(name)}
    return is_all or len(telling) > _MOST_TELLING or len(_MAIN.intersection(differing)) > _MOST_MAIN


def _rank(name: str) -> int:
    return _LAST_TRIED.index(name) if name in _LAST_TRIED else -1


def _size(value: float | dt.date | None) -> float:
    return value.toordinal() if isinstance(value, dt.date) else value or 0.0
