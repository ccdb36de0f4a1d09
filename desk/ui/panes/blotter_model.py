"""The blotter's rows: arrays, searched, filtered and sorted in place of a proxy model, which is far too slow."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import Qt, Signal

from desk.arrays import Ints
from desk.text import NO_VALUE, counted, exact, figure, plain, shifted
from desk.trades.table import TradeTable
from desk.ui.table_model import BLANK, Cell, Heading, TableModel, money
from desk.ui.widgets import sentence
from desk.workflows.snapshots import Snapshot

_COLUMNS = {
    "id": Heading("Trade", "T00000", right=False),
    "counterparty": Heading("Counterparty", "Sample Retailer", right=False, stretch=3),
    "side": Heading("Fixed", "Receive", "Whether the desk receives or pays the fixed rate.", right=False),
    "notional": Heading("Notional $", "0,000,000,000", "The total is gross."),
    "maturity": Heading("Maturity", "0000-00-00"),
    "rate": Heading("Rate %", "10.0000"),
    "par_rate": Heading("Par %", "10.0000", "The fixed rate at which PV less accrued interest is zero."),
    "pv": Heading("PV $", "-00,000,000", "To the desk, accrued interest included."),
    "delta": Heading("Delta $/bp", "-0,000,000", "Change in PV for a rise of 1 bp in every quote."),
    "accrued": Heading("Accrued $", "-0,000,000", "Both legs, net, to the desk."),
    "effective": Heading("Effective", "0000-00-00"),
    "index": Heading("Index", "LIBOR-3M +000 bp", right=False),
    "portfolio": Heading("Portfolio", "Corporate", right=False, stretch=2),
}
KEYS = tuple(_COLUMNS)
_VALUED = ("par_rate", "pv", "delta", "accrued")
_SEARCHED = ("id", "counterparty", "portfolio", "side", "index", "effective", "maturity")


class BlotterModel(TableModel):
    reordering = Signal()
    reordered = Signal()

    headings = tuple(_COLUMNS.values())
    live_columns = range(KEYS.index(_VALUED[0]), KEYS.index(_VALUED[-1]) + 1)

    def __init__(self) -> None:
        super().__init__()
        self.trades = TradeTable.of([])
        self.order: Ints = np.empty(0, np.int64)  # the trade on each row
        self._snapshot: Snapshot | None = None
        self._words: list[str] = []
        self._filters: Mapping[str, str] = {}
        self._sort: tuple[str, bool] | None = None  # key, and whether descending
        self._matching: Ints | None = None
        self._search_texts: list[str] | None = None
        self._ranks: dict[str, Ints] = {}

    def show(self, snapshot: Snapshot) -> None:
        self._snapshot = snapshot
        new = snapshot.trades is not self.trades
        if new:
            self._matching, self._search_texts, self._ranks = None, None, {}
        self._arrange(snapshot.trades)

    def filter(self, search: str, filters: Mapping[str, str]) -> None:
        """Keep the trades that have every word of the search, and these values in these columns."""
        self._words, self._filters, self._matching = search.lower().split(), filters, None
        self._arrange(self.trades)

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        self._sort = (KEYS[column], order == Qt.SortOrder.DescendingOrder) if column >= 0 else None
        arrow = " ▾" if order == Qt.SortOrder.DescendingOrder else " ▴"
        self.headings = tuple(
            replace(heading, title=heading.title + arrow) if at == column else heading
            for at, heading in enumerate(_COLUMNS.values())
        )
        self.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, len(KEYS) - 1)
        self._arrange(self.trades)

    def _column(self, key: str) -> NDArray[Any]:
        assert self._snapshot
        column: NDArray[Any] = getattr(
            self._snapshot.valuation.trades if key in _VALUED else self._snapshot.trades, key
        )
        return column

    def _arrange(self, trades: TradeTable) -> None:
        if not self._snapshot:
            return
        if self._matching is None:
            self._matching = self._matches(trades)
        order = self._matching
        if self._sort:
            key, descending = self._sort
            values = self._sort_values(key)[order]
            # Negated rather than reversed, so that trades without a value stay last.
            order = order[np.argsort(-values if descending else values, kind="stable")]
        self._add_up(order, len(trades))
        if trades is self.trades and np.array_equal(order, self.order):
            self.redraw(flash=True)
            return
        self.reordering.emit()
        self.trades, self.order = trades, order
        if len(order) == self.count:
            self.redraw(flash=False)
        else:
            self.reset(len(order))
        self.reordered.emit()

    def _matches(self, trades: TradeTable) -> Ints:
        keep = np.ones(len(trades), bool)
        for key, value in self._filters.items():
            keep &= self._column(key) == value
        if self._words and self._search_texts is None:
            columns = (map(str, self._column(key).tolist()) for key in _SEARCHED)
            self._search_texts = [f" {' '.join(texts).lower()} " for texts in zip(*columns, strict=True)]
        for word in self._words:
            # The 4 of "Client 4" is in nearly every date and id, so a short number must stand alone.
            part = f" {word} " if word.isdigit() and len(word) < 4 else word
            keep &= np.array([part in text for text in self._search_texts or ()], dtype=bool)
        return np.flatnonzero(keep)

    def _sort_values(self, key: str) -> NDArray[Any]:
        column = self._column(key)
        if column.dtype != object:
            return column.view(np.int64) if column.dtype.kind == "M" else column
        if key not in self._ranks:
            texts = column.tolist()
            rank = {text: at for at, text in enumerate(sorted(set(texts), key=_naturally))}
            self._ranks[key] = np.array([rank[text] for text in texts], dtype=np.int64)
        return self._ranks[key]

    def _add_up(self, order: Ints, count: int) -> None:
        assert self._snapshot
        valued = self._snapshot.valuation.trades.valued[order]
        shown = counted(count, "trade") if len(order) == count else f"{len(order):,} of {counted(count, 'trade')}"
        totals = {"id": Cell(f"Total, {shown}")}
        if not valued.all():
            totals["id"] = Cell(f"Incomplete: {int(valued.sum()):,} of {len(order):,} valued", "warning")
        for key in ("notional", "pv", "delta", "accrued"):
            known = key == "notional" or valued.any()
            totals[key] = money(float(np.nansum(self._column(key)[order])) if known else None)
        self.total = [totals.get(key, BLANK) for key in KEYS] if len(order) else []

    def cell(self, row: int, column: int) -> Cell:
        key, at = KEYS[column], self.order[row]
        value = self._column(key)[at]
        match key:
            case "notional" | "pv" | "delta" | "accrued":
                return money(value)
            case "rate":
                return Cell(exact(100 * value, 4))
            case "par_rate":
                return Cell(NO_VALUE, "dim") if np.isnan(value) else Cell(figure(100 * value, 4))
            case "side":
                return Cell(value.capitalize())
            case "index" if spread := self.trades.spread[at]:
                return Cell(f"{value} {'+' * bool(spread > 0)}{plain(shifted(spread, 4))} bp")
        return Cell(str(value))

    def hint(self, row: int, column: int) -> str:
        assert self._snapshot
        trade = self.trades.take(self.order[row : row + 1]).rows()[0]
        reasons = [sentence(p.reason) for p in self._snapshot.valuation.problems if trade["id"] in p.trades]
        if KEYS[column] in _VALUED:
            if not reasons and self.cell(row, column).text == NO_VALUE:
                return "No fixed interest is left to accrue, so there is no par rate."
            return "\n".join(reasons)
        return (
            "{id}  {counterparty}  {portfolio}\nFixed leg {fixed_frequency}, {fixed_day_count}; floating leg "
            "{float_frequency}; calendar {calendar}".format_map(trade)
            + (f"\nTraded on {trade['trade_date']}" if trade["trade_date"] else "")
        )


def _naturally(text: str) -> str:
    """Sorts T2 before T10."""
    return re.sub("[0-9]+", lambda digits: digits[0].zfill(20), text.casefold())
