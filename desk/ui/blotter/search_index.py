"""The index with which the blotter sorts, groups and searches trades. It examines each distinct value only once."""

import re
import string
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from desk.arrays import Bools, Ints, Texts
from desk.progress import Progress
from desk.trades.table import TradeTable
from desk.ui.blotter.columns import products, sides
from desk.ui.blotter.packages import package_names

_SEARCHED = (
    *("counterparty", "portfolio", "type", "side", "index", "other_index", "sector", "discount_curve"),
    *("contract", "effective", "maturity", "package", "shape"),
)
_STAGE = "Indexing the trades"
_DERIVED: dict[str, Callable[[TradeTable], NDArray[Any]]] = {
    "type": products,
    "side": sides,
    "shape": package_names,
    "year": lambda trades: trades.maturity.astype("datetime64[Y]"),
    "underlying": lambda trades: np.where(
        trades.index != "", trades.index, np.where(trades.contract != "", trades.contract, trades.discount_curve)
    ),
}


class BlotterIndex:
    """The columns of one table of trades, encoded on first use and then cached."""

    def __init__(self, trades: TradeTable) -> None:
        self.trades = trades
        self._derived: dict[str, NDArray[Any]] = {}
        self._codes: dict[str, tuple[list[str], Ints]] = {}

    def prepare(self, progress: Progress) -> None:
        """Encode what a sort or a search needs ahead of its first use, in short steps. Any thread may call this."""
        self.trades.notional_shapes(progress)
        for key in (*_SEARCHED, "underlying"):
            progress(_STAGE, 0.5)
            self.coded(key)
        for name in ("_ids", "_id_ranks"):
            progress(_STAGE, 1.0)
            getattr(self, name)

    def column(self, key: str) -> NDArray[Any]:
        """Return a column of the table, or one of the blotter's derived columns."""
        if key in _DERIVED and key not in self._derived:
            self._derived[key] = _DERIVED[key](self.trades)
        return self._derived[key] if key in _DERIVED else np.asarray(getattr(self.trades, key))

    def coded(self, key: str) -> tuple[list[str], Ints]:
        """Return a column's distinct texts in order, and each trade's index into them."""
        if key not in self._codes:
            self._codes[key] = _coded(self.column(key))
        return self._codes[key]

    def ranks(self, key: str) -> NDArray[Any]:
        """Return a number for each trade that sorts as the column does."""
        if key == "id":
            return self._id_ranks
        column = self.column(key)
        if column.dtype.kind == "M":
            return column.view(np.int64)
        return column if column.dtype.kind in "fi" else self.coded(key)[1]

    def having(self, word: str) -> Bools:
        """Return whether each trade has this lower-case word in its id or in a searched column."""
        # The 4 of "Client 4" is in nearly every date and id, so a short number must stand alone.
        part = f" {word} " if word.isdigit() and len(word) < 4 else word
        found = np.strings.find(self._ids, part) >= 0 if part in self._id_text else np.zeros(len(self.trades), bool)
        for key in _SEARCHED:
            texts, codes = self.coded(key)
            if any(hits := [part in f" {text.lower()} " for text in texts]):
                found |= np.array(hits)[codes]
        return np.asarray(found)

    @cached_property
    def _ids(self) -> NDArray[np.str_]:
        """The ids in lower case, each between spaces."""
        return np.array(self._id_text.split("\0")[: len(self.trades)], np.str_)

    @cached_property
    def _id_text(self) -> str:
        """Every id in one string, which is many times faster to lower, and to search for a word that no id has."""
        return " " + " \0 ".join(self.trades.id.tolist()).lower() + " "

    @cached_property
    def _id_ranks(self) -> NDArray[Any]:
        """Numbers that sort the ids by their prefix, and then by the number at their end."""
        ids = np.array(self.trades.id.tolist(), np.str_)
        stems = np.strings.rstrip(ids, string.digits)
        first, last, number = np.strings.str_len(stems), np.strings.str_len(ids), np.zeros(len(ids))
        letters = ids.view(np.uint32).reshape(len(ids), ids.itemsize // 4)
        for place in range(first.min(initial=letters.shape[1]), letters.shape[1]):
            np.putmask(number, (first <= place) & (place < last), 10 * number + letters[:, place] - ord("0"))
        changes = np.flatnonzero(np.append(True, stems[1:] != stems[:-1])[: len(ids)])
        if len(changes) < 2:
            return number
        stem = np.repeat(_coded(stems[changes].astype(object))[1], np.diff(changes, append=len(ids)))
        return np.argsort(np.lexsort((number, stem)))


def _coded(column: Texts | NDArray[np.datetime64]) -> tuple[list[str], Ints]:
    """Return a column's distinct texts in order, and each row's index into them. A missing date is an empty text."""
    if column.dtype != object:
        known = ~np.isnat(column)
        days = column.view(np.int64) - (first := column[known].view(np.int64).min(initial=0))
        used = np.flatnonzero(np.bincount(days[known]))
        places = np.zeros(used.max(initial=0) + 1, np.int64)
        places[used] = np.arange(1, len(used) + 1)
        return ["", *(used + first).view(column.dtype).astype(str).tolist()], places[days * known] * known
    texts = (column if column.strides[0] else column[:1]).tolist()
    order = {text: at for at, text in enumerate(sorted(set(texts), key=_naturally))}
    if len(order) < 2:
        return list(order), np.zeros(len(column), np.int64)
    return list(order), np.fromiter(map(order.__getitem__, texts), np.int64, len(texts))


def _naturally(text: str) -> str:
    """Return a sort key that ignores case and puts T2 before T10."""
    return re.sub("[0-9]+", lambda digits: digits[0].zfill(20), text.casefold())
