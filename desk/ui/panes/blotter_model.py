"""The blotter's rows: arrays, searched, sorted and grouped in place of a proxy model, which is far too slow."""

import re
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import Qt, Signal

from desk.arrays import Ints, Texts
from desk.text import NO_VALUE, counted, figure
from desk.trades.table import TradeTable
from desk.ui.panes.blotter_columns import COLUMNS, KEYS, PARALLEL, SUMMED, VALUED, products, sides, trade_cell
from desk.ui.table_model import BLANK, UPDATING, Cell, TableModel, money
from desk.ui.widgets import sentence
from desk.workflows.snapshots import Snapshot
from desk.workflows.wording import every_term

_SEARCHED = (
    *("id", "counterparty", "portfolio", "type", "side", "index", "other_index", "sector", "discount_curve"),
    *("contract", "effective", "maturity"),
)


class BlotterModel(TableModel):
    reordering = Signal()
    reordered = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.trades = TradeTable.of([])
        self.keys: tuple[str, ...] = KEYS
        self.lines: Ints = np.empty(0, np.int64)  # the trade on each row; -1 for the first group's subtotal, and so on
        self._groups: list[tuple[str, Ints]] = []  # each one's name and trades
        self._subtotals: dict[int, list[Cell]] = {}
        self._snapshot: Snapshot | None = None
        self._words: list[str] = []
        self._side = self._group_by = ""
        self._sort: tuple[str, bool] | None = None  # key, and whether descending
        self._matching: Ints | None = None
        self._search_texts: list[str] | None = None
        self._derived: dict[str, Texts] = {}
        self._ranks: dict[str, Ints] = {}
        self._title()

    def show(self, snapshot: Snapshot) -> None:
        old, self._snapshot = self._snapshot, snapshot
        if snapshot.trades is not self.trades:
            self._matching, self._search_texts, self._ranks, self._derived = None, None, {}, {}
        if snapshot.has_options != ("vega" in self.keys):
            self._set_columns(self.keys)
        elif not old or _captions(old) != _captions(snapshot):
            self._title()
        self._arrange(snapshot.trades)

    def filter(self, search: str, side: str, group_by: str) -> None:
        """Keep the trades that have every word of the search, and that side if one is given."""
        self._words, self._side, self._group_by, self._matching = search.lower().split(), side, group_by, None
        self._arrange(self.trades)

    def choose_columns(self, keys: Iterable[str]) -> None:
        self._set_columns(keys)
        self._arrange(self.trades)

    def _set_columns(self, keys: Iterable[str]) -> None:
        self.reordering.emit()
        self.beginResetModel()
        wanted = {"id", *keys} - {"vega"} | ({"vega"} if self._snapshot and self._snapshot.has_options else set())
        self.keys = tuple(key for key in COLUMNS if key in wanted)
        self._sort = self._sort if self._sort and self._sort[0] in self.keys else None
        self._title()
        self.endResetModel()
        self.reordered.emit()

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        self._sort = (self.keys[column], order == Qt.SortOrder.DescendingOrder) if column >= 0 else None
        self._title()
        self._arrange(self.trades)

    def ids_on(self, rows: Iterable[int]) -> list[str]:
        """A subtotal's row stands for all its trades."""
        lines = self.lines[list(rows)]
        whole = [self._groups[-1 - line][1] for line in lines[lines < 0]]
        return list(self.trades.id[np.unique(np.concatenate([lines[lines >= 0], *whole]))])

    def _title(self) -> None:
        headings = COLUMNS | ({"delta": PARALLEL} if self._snapshot and self._snapshot.valuation.splits_delta else {})
        if self._snapshot and self._snapshot.has_options:
            headings["vega"] = replace(headings["vega"], title=f"Vega {self._snapshot.vega_unit}")
            headings["type"] = replace(headings["type"], widest="Receiver Bermudan")
            headings["index"] = replace(headings["index"], widest="EURIBOR-3M / SOFR")
        if self._sort:
            key, descending = self._sort
            headings[key] = replace(headings[key], title=headings[key].title + (" ▾" if descending else " ▴"))
        self.headings = tuple(headings[key] for key in self.keys)
        live = [at for at, key in enumerate(self.keys) if key in VALUED]
        self.live_columns = range(live[0], live[-1] + 1) if live else None
        self.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, len(self.keys) - 1)

    def _column(self, key: str) -> NDArray[Any]:
        assert self._snapshot
        trades = self._snapshot.trades
        if key in ("type", "side", "year", "underlying"):
            if key not in self._derived:
                self._derived[key] = _derived(trades, key)
            return self._derived[key]
        source = self._snapshot.valuation.trades if key in (*VALUED, "notional") else trades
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
            values = self._sort_values("underlying" if key == "index" else key)[order]
            # Negated rather than reversed, so that trades without a value stay last.
            order = order[np.argsort(-values if descending else values, kind="stable")]
        count = len(trades)
        shown = counted(count, "trade") if len(order) == count else f"{len(order):,} of {counted(count, 'trade')}"
        self.total = self._sums(order, f"Total, {shown}") if len(order) else []
        self._note_futures(order)
        lines, groups = self._grouped(order)
        same = trades is self.trades and np.array_equal(lines, self.lines)
        if not same:
            self.reordering.emit()
        self.trades, self.lines, self._groups, self._subtotals = trades, lines, groups, {}
        if len(lines) == self.count:
            self.redraw(flash=same)
        else:
            self.reset(len(lines))
        if not same:
            self.reordered.emit()

    def _note_futures(self, rows: Ints) -> None:
        """The headline's delta and the ladder's leave futures out, so a total that has them must say so."""
        assert self._snapshot
        deltas, futures = np.nan_to_num(self._column("delta")[rows]), self._snapshot.trades.is_rate_future[rows]
        self.total_hint = self.total[0].text if self.total else ""
        if "delta" in self.keys and deltas[futures].any() and not self._snapshot.updating:
            self.total[0] = self.total[0]._replace(text=f"{self.total[0].text}, net of futures")
            self.total_hint = (
                f"{self.total[0].text}.\nDelta: {figure(deltas[~futures].sum())} without futures,"
                f" and {figure(deltas[futures].sum())} from them, leave {figure(deltas.sum())} unhedged."
            )

    def _grouped(self, order: Ints) -> tuple[Ints, list[tuple[str, Ints]]]:
        if not self._group_by or not len(order):
            return order, []
        ranks = self._sort_values(self._group_by)
        order = order[np.argsort(ranks[order], kind="stable")]
        starts = np.flatnonzero(np.diff(ranks[order], prepend=-1))
        names = self._column(self._group_by)[order[starts]].tolist()
        return np.insert(order, starts, -1 - np.arange(len(starts))), list(
            zip(names, np.split(order, starts[1:]), strict=True)
        )

    def _matches(self, trades: TradeTable) -> Ints:
        keep = self._column("side") == self._side if self._side else np.ones(len(trades), bool)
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

    def _sums(self, rows: Ints, label: str, group: str = "") -> list[Cell]:
        assert self._snapshot
        valued = self._snapshot.valuation.trades.valued[rows]
        cells = {"id": Cell(label)}
        late = self._snapshot.updating
        updating = bool(late) and not late.isdisjoint(self._snapshot.trades.id[rows[~valued]].tolist())
        if not valued.all():
            # The warning comes first, because the end of a long label is cut off.
            whose = f"{group}, " if group else ""
            state, tone = ("Updating", "dim") if updating else ("Incomplete", "warning")
            cells["id"] = Cell(f"{state}: {whose}{int(valued.sum()):,} of {len(rows):,} valued", tone)
        for key in (key for key in SUMMED if key in self.keys):
            if updating and key in VALUED:
                cells[key] = UPDATING
                continue
            known = key == "notional" or valued.any()
            cells[key] = money(float(np.nansum(self._column(key)[rows])) if known else None)
        return [cells.get(key, BLANK) for key in self.keys]

    def is_subtotal(self, row: int) -> bool:
        return bool(self.lines[row] < 0)

    def cell(self, row: int, column: int) -> Cell:
        assert self._snapshot
        key, at = self.keys[column], int(self.lines[row])
        if at >= 0:
            return trade_cell(self._snapshot, key, at, self._column(key)[at])
        if at not in self._subtotals:
            name, rows = self._groups[-1 - at]
            name = name or "(none)"
            self._subtotals[at] = self._sums(rows, f"{name}, {counted(len(rows), 'trade')}", name)
        return self._subtotals[at][column]

    def hint(self, row: int, column: int) -> str:
        assert self._snapshot
        if (at := self.lines[row]) < 0:
            return self.cell(row, 0).text
        trade, valuation = self.trades.take(self.lines[row : row + 1]).rows()[0], self._snapshot.valuation
        reasons = [sentence(problem.reason) for problem in valuation.problems if trade["id"] in problem.trades]
        future = self._snapshot.futures.get(trade["id"])
        if future and future.status == "settled":
            cash = (
                "Its price needs that day's fixing."
                if future.gain is None
                else f"It came to ${figure(future.gain)} in cash."
            )
            reasons.append(f"It settled on {future.settles}. {cash}")
        if self.keys[column] in VALUED:
            if not reasons and self.cell(row, column).text == NO_VALUE:
                return "No interest is left to accrue, or no rate would do, so there is no par rate."
            return "\n".join(reasons)
        traded = [f"Traded on {trade['trade_date']}"] * bool(trade["trade_date"])
        stand_ins = [sentence(each.wording) for each in valuation.stand_ins if at in each.rows]
        return "\n".join(
            ["{id}  {counterparty}  {portfolio}".format_map(trade), *traded, every_term(trade), *stand_ins, *reasons]
        )


def _captions(snapshot: Snapshot) -> tuple[bool, str]:
    """What the headings depend on."""
    return snapshot.valuation.splits_delta, snapshot.vega_unit


def _derived(trades: TradeTable, key: str) -> Texts:
    if key in ("type", "side"):
        return products(trades) if key == "type" else sides(trades)
    if key == "year":
        return trades.maturity.astype("datetime64[Y]").astype(str).astype(object)
    return np.where(
        trades.index != "", trades.index, np.where(trades.contract != "", trades.contract, trades.discount_curve)
    )


def _naturally(text: str) -> str:
    """Sorts T2 before T10."""
    return re.sub("[0-9]+", lambda digits: digits[0].zfill(20), text.casefold())
