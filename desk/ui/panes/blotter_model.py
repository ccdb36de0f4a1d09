"""The blotter's rows: arrays, searched, filtered and sorted in place of a proxy model, which is far too slow."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import Qt, Signal

from desk.arrays import Ints
from desk.text import NO_VALUE, counted, exact, figure
from desk.trades.table import TradeTable
from desk.ui.table_model import BLANK, Cell, Heading, TableModel, money
from desk.ui.widgets import sentence
from desk.workflows.snapshots import Snapshot
from desk.workflows.wording import basis_points, every_term, product_names

_COLUMNS = {
    "id": Heading("Trade", "T0000", right=False),
    "counterparty": Heading("Counterparty", "Sample Utility", right=False, stretch=3),
    "type": Heading("Product", "Zero-coupon", right=False),
    "side": Heading("Side", "Receive", "Of the fixed leg; for a basis swap, of the leg with the spread.", right=False),
    "notional": Heading("Notional $", "000,000,000", "Now, after any steps. The total is gross."),
    "maturity": Heading("Maturity", "0000-00-00"),
    "rate": Heading("Rate %", "10.0000", "The fixed rate; for a basis swap or a floating note, the spread."),
    "par_rate": Heading(
        "Par %", "10.0000", "The rate or spread at which PV less accrued interest is zero, or a bond's face."
    ),
    "pv": Heading("PV $", "-00,000,000", "To the desk, accrued interest included."),
    "delta": Heading("Delta $/bp", "-0,000,000", "Change in PV for a rise of 1 bp in every quote."),
    "accrued": Heading("Accrued $", "-0,000,000", "All legs, net, to the desk."),
    "effective": Heading("Effective", "0000-00-00"),
    "index": Heading(
        "Index", "LIBOR-3M +10 bp → SOFR", "An arrow leads to the curve that stands in for it.", right=False, stretch=3
    ),
    "portfolio": Heading("Portfolio", "Corporate", right=False, stretch=2),
}
# The sum over all quotes overstates the risk where some are spreads or running futures, so this takes its place.
_PARALLEL = Heading("Parallel $/bp", "-0,000,000", "Change in PV for a rise of 1 bp in every rate, with spreads held.")
KEYS = tuple(_COLUMNS)
_VALUED = ("par_rate", "pv", "delta", "accrued")
_SEARCHED = (
    "id",
    "counterparty",
    "portfolio",
    "type",
    "side",
    "index",
    "other_index",
    "sector",
    "discount_curve",
    "effective",
    "maturity",
)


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
        self._products = product_names(self.trades)
        self._ranks: dict[str, Ints] = {}

    def show(self, snapshot: Snapshot) -> None:
        retitle = snapshot.valuation.splits_delta != bool(self._snapshot and self._snapshot.valuation.splits_delta)
        self._snapshot = snapshot
        if retitle:
            self._title()
        new = snapshot.trades is not self.trades
        if new:
            self._matching, self._search_texts, self._ranks = None, None, {}
            self._products = product_names(snapshot.trades)
        self._arrange(snapshot.trades)

    def filter(self, search: str, filters: Mapping[str, str]) -> None:
        """Keep the trades that have every word of the search, and these values in these columns."""
        self._words, self._filters, self._matching = search.lower().split(), filters, None
        self._arrange(self.trades)

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        self._sort = (KEYS[column], order == Qt.SortOrder.DescendingOrder) if column >= 0 else None
        self._title()
        self._arrange(self.trades)

    def _title(self) -> None:
        headings = _COLUMNS | ({"delta": _PARALLEL} if self._snapshot and self._snapshot.valuation.splits_delta else {})
        if self._sort:
            key, descending = self._sort
            headings[key] = replace(headings[key], title=headings[key].title + (" ▾" if descending else " ▴"))
        self.headings = tuple(headings.values())
        self.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, len(KEYS) - 1)

    def _column(self, key: str) -> NDArray[Any]:
        assert self._snapshot
        if key == "type":
            return self._products
        source = self._snapshot.valuation.trades if key in (*_VALUED, "notional") else self._snapshot.trades
        column: NDArray[Any] = getattr(source, {"delta": "parallel_delta", "notional": "outstanding"}.get(key, key))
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
            case "rate" | "par_rate" if self.trades.type[at] == "bill":
                return BLANK
            case "rate" | "par_rate" if np.isnan(self.trades.rate[at]):
                spread = figure(1e4 * (self.trades.spread[at] if key == "rate" else value), 2)
                return Cell(spread, "dim") if spread == NO_VALUE else Cell(f"{spread} bp")
            case "rate":
                return Cell(exact(100 * value, 4))
            case "par_rate":
                return Cell(NO_VALUE, "dim") if np.isnan(value) else Cell(figure(100 * value, 4))
            case "side":
                return Cell(value.capitalize())
            case "effective" if np.isnat(value):
                return BLANK
            case "index":
                return Cell(self._floats_on(at))
        return Cell(str(value))

    def _floats_on(self, at: int) -> str:
        assert self._snapshot
        trades, stand_ins = self.trades, self._snapshot.valuation.stand_ins
        if not trades.index[at]:
            spread = f" {basis_points(trades.credit_spread[at])}" * bool(trades.credit_spread[at])
            return f"{trades.sector[at] or trades.discount_curve[at]}{spread}"
        if trades.other_index[at]:
            return f"{trades.index[at]} / {trades.other_index[at]}"
        follows = "".join(f" → {each.curve}" for each in stand_ins if at in each.rows)
        spread = f" {basis_points(trades.spread[at])}" * bool(trades.spread[at] and trades.type[at] == "swap")
        return f"{trades.index[at]}{spread}{follows}"

    def hint(self, row: int, column: int) -> str:
        assert self._snapshot
        trade = self.trades.take(self.order[row : row + 1]).rows()[0]
        reasons = [sentence(p.reason) for p in self._snapshot.valuation.problems if trade["id"] in p.trades]
        if KEYS[column] in _VALUED:
            if not reasons and self.cell(row, column).text == NO_VALUE:
                return "No interest is left to accrue, or no rate would do, so there is no par rate."
            return "\n".join(reasons)
        traded = [f"Traded on {trade['trade_date']}"] * bool(trade["trade_date"])
        stand_ins = [
            sentence(each.wording) for each in self._snapshot.valuation.stand_ins if self.order[row] in each.rows
        ]
        return "\n".join(
            ["{id}  {counterparty}  {portfolio}".format_map(trade), *traded, every_term(trade), *stand_ins]
        )


def _naturally(text: str) -> str:
    """Sorts T2 before T10."""
    return re.sub("[0-9]+", lambda digits: digits[0].zfill(20), text.casefold())
