"""The blotter's table. It searches, sorts and groups with numpy, because Qt's proxy model is far too slow."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import Qt, Signal

from desk.arrays import Ints
from desk.internals import internals
from desk.risk.sensitivities.trade_values import LARGE, TradeValues
from desk.risk.valuation import vega_by_unit
from desk.text import NO_VALUE, counted, figure
from desk.trades.products import Trait, has_trait
from desk.trades.table import TradeTable
from desk.ui.blotter.columns import COLUMNS, KEYS, SUMMED, VALUED, trade_cell
from desk.ui.blotter.packages import Group, PackageRow, with_packages
from desk.ui.blotter.search_index import BlotterIndex
from desk.ui.widgets.basic import sentence
from desk.ui.widgets.table_model import (
    BLANK,
    PART_DELTA,
    UPDATING,
    Cell,
    TableModel,
    as_estimate,
    money,
    part_delta,
    which_delta_heading,
)
from desk.workflows.screen.snapshots import Snapshot
from desk.workflows.wording.trades import every_term

_FIGURES = {**{key: key for key in VALUED}, "delta": "parallel_delta", "notional": "outstanding"}
_ESTIMATED = ("pv", "delta", "vega")  # the columns that a slow model gives
_BLOCK = 64  # rows whose figures are worked out together, in a large book


class BlotterModel(TableModel):
    """The trades that match the search, in order, with a subtotal above each group and each package.

    `reordering` and `reordered` are emitted before and after the rows move, so that the selection can follow them.
    """

    reordering = Signal()
    reordered = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.trades = TradeTable.of([])
        self.keys: tuple[str, ...] = KEYS
        self.lines: Ints = np.empty(0, np.int64)  # each row's trade, by position; -1 - n for the subtotal of group n
        self._groups: list[Group] = []  # the packages among them too
        self._subtotals: dict[int, list[Cell]] = {}
        self._packages: dict[int, PackageRow] = {}  # by line; unlike the subtotals, they outlast a market edit
        self._snapshot: Snapshot | None = None
        self._words: list[str] = []
        self._side = self._group_by = ""
        self._sort: tuple[str, bool] | None = None  # key, and whether descending
        self._matching: Ints | None = None
        self._arranged: tuple[Ints, list[Group]] | None = None
        self._index = BlotterIndex(self.trades)
        self._blocks: dict[int, tuple[TradeValues, Callable[[], BlotterIndex]]] = {}
        self._title()

    def show(self, snapshot: Snapshot) -> None:
        old, self._snapshot = self._snapshot, snapshot
        self.estimate_note = snapshot.estimated.note if snapshot.estimated else ""
        if snapshot.trades is not self.trades:
            self._matching, self._index = None, BlotterIndex(snapshot.trades)
        if snapshot.has_options != ("vega" in self.keys):
            self._set_columns(self.keys)
        elif not old or _captions(old) != _captions(snapshot):
            self._title()
        self._arrange(snapshot.trades)

    @property
    def search_index(self) -> BlotterIndex:
        return self._index

    def filter(self, search: str, side: str, group_by: str) -> None:
        """Keep the trades that have every word of the search, and that side if one is given."""
        if (wanted := (search.lower().split(), side, group_by)) != (self._words, self._side, self._group_by):
            (self._words, self._side, self._group_by), self._matching = wanted, None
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
        self._arranged = None
        self._title()
        self.endResetModel()
        self.reordered.emit()

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        self._sort = (self.keys[column], order == Qt.SortOrder.DescendingOrder) if column >= 0 else None
        self._arranged = None
        self._title()
        self._arrange(self.trades)

    def ids_on(self, rows: Iterable[int]) -> list[str]:
        """Return the ids of the trades on those rows. A subtotal's row stands for all the trades of its group."""
        lines = self.lines[list(rows)]
        whole = [self._groups[-1 - line].rows for line in lines[lines < 0]]
        return list(self.trades.id[np.unique(np.concatenate([lines[lines >= 0], *whole]))])

    def _title(self) -> None:
        """Set the headings, with the vega's unit and the arrow on the sorted column."""
        headings = dict(COLUMNS)
        if self._snapshot and self._snapshot.has_options:
            headings["vega"] = replace(headings["vega"], title=f"Vega {self._snapshot.vega_unit}")
            headings["delta"] = which_delta_heading(headings["delta"], self._snapshot.valuation.deltas.volatilities)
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
        """Return a column's raw values for every trade."""
        assert self._snapshot
        return (
            np.asarray(getattr(self._snapshot.valuation.trades, _FIGURES[key]))
            if key in _FIGURES
            else self._index.column(key)
        )

    def _value(self, row: int, key: str) -> Any:
        """Return one cell's raw value. In a large book, figures are calculated only for the blocks of rows in sight."""
        assert self._snapshot
        if len(self.trades) <= LARGE:
            return self._column(key)[self.lines[row]]
        if (block := row // _BLOCK) not in self._blocks:
            values = internals(self._snapshot.valuation).trade_values(self.lines[block * _BLOCK :][:_BLOCK].clip(0))
            self._blocks = dict(list(self._blocks.items())[-1:]) | {
                block: (values, cache(lambda: BlotterIndex(values.terms)))
            }
        own, index = self._blocks[block]
        return (getattr(own, _FIGURES[key]) if key in _FIGURES else index().column(key))[row % _BLOCK]

    @property
    def figures_wanted(self) -> tuple[str, ...]:
        """The figures that are needed for every trade, in order to sort by them or to total a subset."""
        keys = [*self._sort[:1]] if self._sort else []
        keys += [key for key in SUMMED if key in self.keys and (self._words or self._side or self._group_by)]
        return tuple(dict.fromkeys(_FIGURES[key] for key in keys if key in _FIGURES))

    def _arrange(self, trades: TradeTable) -> None:
        """Filter, sort and group the rows as far as that is needed, total them, and redraw."""
        if not self._snapshot:
            return
        if self._matching is None:
            self._matching, self._arranged = self._matches(), None
        # The order holds from one edit to the next, unless it is by a figure that edits change.
        if self._arranged is None or (self._sort and self._sort[0] in VALUED):
            self._arranged = self._grouped(self._sorted(self._matching))
        (lines, groups), rows, count = self._arranged, self._matching, len(trades)
        shown = counted(count, "trade") if len(rows) == count else f"{len(rows):,} of {counted(count, 'trade')}"
        self.total = self._sums(rows, f"Total, {shown}") if len(rows) else []
        self._note_futures(rows)
        same = trades is self.trades and (lines is self.lines or np.array_equal(lines, self.lines))
        if not same:
            self._packages = {}
            self.reordering.emit()
        self._blocks = {}
        self.trades, self.lines, self._groups, self._subtotals = trades, lines, groups, {}
        if len(lines) == self.count:
            self.redraw(flash=same)
        else:
            self.reset(len(lines))
        if not same:
            self.reordered.emit()

    def _sorted(self, rows: Ints) -> Ints:
        if not self._sort:
            return rows
        key, descending = self._sort
        every = self._column(key) if key in _FIGURES else self._index.ranks("underlying" if key == "index" else key)
        values = every[rows]
        # Negated rather than reversed, so that trades without a value stay last.
        return rows[_order(-values if descending else values)]

    def _note_futures(self, rows: Ints) -> None:
        """Label the total "net of futures" if it includes any, since the headline's and the ladder's deltas do not."""
        assert self._snapshot
        self.total_hint, valuation = self.total[0].text if self.total else "", self._snapshot.valuation
        if "delta" not in self.keys or self._snapshot.updating or not valuation.holds_futures:
            return
        whole, held = valuation.parallel_delta, valuation.parallel_delta - valuation.ladder_delta
        if len(rows) < len(self._index.trades):
            deltas, futures = np.nan_to_num(self._column("delta")[rows]), self._index.trades.is_rate_future[rows]
            if not deltas[futures].any():
                return
            whole, held = deltas.sum(), deltas[futures].sum()
        self.total[0] = self.total[0]._replace(text=f"{self.total[0].text}, net of futures")
        self.total_hint = (
            f"{self.total[0].text}.\nDelta: {figure(whole - held)} without futures, and {figure(held)} from them, "
            f"leave a net delta of {figure(whole)}."
        )

    def _grouped(self, order: Ints) -> tuple[Ints, list[Group]]:
        """Return the sorted trades as `lines`, with a subtotal before each group and package, and those groups."""
        trades, found = self._index.trades, list[Group]()
        packaged = ~trades.is_blank("package")

        def lines_of(rows: Ints) -> Ints:
            if not packaged[rows].any():
                return rows
            return with_packages(rows, self._index.coded("package")[1], packaged, trades.package, found)

        if not self._group_by or not len(order):
            return lines_of(order), found
        texts, codes = self._index.coded(self._group_by)
        order = order[_order(codes[order])]
        starts = np.flatnonzero(np.diff(codes[order], prepend=-1))
        found += map(Group, (texts[code] for code in codes[order[starts]]), np.split(order, starts[1:]))
        if not packaged.any():
            return np.insert(order, starts, -1 - np.arange(len(starts))), found
        return np.concatenate([np.insert(lines_of(each.rows), 0, -1 - at) for at, each in enumerate(found[:])]), found

    def _matches(self) -> Ints:
        """Return the positions of the trades that pass the search and the filter by side."""
        keep = self._index.column("side") == self._side if self._side else np.ones(len(self._index.trades), bool)
        for word in self._words:
            keep &= self._index.having(word)
        return np.flatnonzero(keep)

    def _sums(self, rows: Ints, label: str, group: str = "", own: TradeValues | None = None) -> list[Cell]:
        """Return the cells of a total or a subtotal over the trades at those positions.

        `own` has the figures of those trades alone, which saves working out every trade's.
        """
        assert self._snapshot
        valuation = self._snapshot.valuation
        whole = len(rows) == len(valuation.trades) and not group
        picked = slice(None) if whole else rows
        valued = valuation.trades.valued[picked]
        totals = {"pv": valuation.pv, "delta": valuation.parallel_delta, "vega": valuation.vega} if whole else {}
        totals = totals if len(rows) > LARGE else {}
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
            if key == "vega" and len(vega_by_unit(valuation)) > 1:
                cells[key] = Cell("two units", "dim")  # the headline has a total for each
                continue
            known = key == "notional" or valued.any()
            if key not in totals:
                figures = np.asarray(getattr(own, _FIGURES[key])) if own else self._column(key)[picked]
                totals[key] = float(figures.sum(where=key == "notional" or valuation.complete or valued))
            cells[key] = money(totals[key] if known else None)
            short = self._snapshot.short_of_delta
            if key == "delta" and short and not short.isdisjoint(self._snapshot.trades.id[rows].tolist()):
                cells[key] = part_delta(totals[key] if known else None)
        if self._has_estimate(picked):
            cells |= {key: as_estimate(cells[key]) for key in _ESTIMATED if key in cells}
        return [cells.get(key, BLANK) for key in self.keys]

    def _has_estimate(self, rows: Ints | slice) -> bool:
        """Return whether any trade at those positions is estimated. A slice stands for all the trades."""
        assert self._snapshot
        if not (estimated := self._snapshot.estimated):
            return False
        return isinstance(rows, slice) or not estimated.ids.isdisjoint(self._snapshot.trades.id[rows])

    def is_subtotal(self, row: int) -> bool:
        return bool(self.lines[row] < 0)

    def cell(self, row: int, column: int) -> Cell:
        assert self._snapshot
        key, at = self.keys[column], int(self.lines[row])
        if at >= 0:
            cell = trade_cell(self._snapshot, key, at, self._value(row, key))
            if key in _ESTIMATED and (estimated := self._snapshot.estimated) and self.trades.id[at] in estimated.ids:
                return as_estimate(cell)
            return cell._replace(indent=True) if key == "id" and self.trades.package[at] else cell
        if at not in self._subtotals:
            group = self._groups[-1 - at]
            name = group.name or "(none)"
            self._subtotals[at] = (
                self._package_cells(at, group)
                if group.is_package
                else self._sums(group.rows, f"{name}, {counted(len(group.rows), 'trade')}", name)
            )
        return self._subtotals[at][column]

    def _package_cells(self, at: int, group: Group) -> list[Cell]:
        assert self._snapshot
        if at not in self._packages:
            self._packages[at] = PackageRow(group, self.trades, internals(self._snapshot.valuation).engine.trades)
        package = self._packages[at]
        own = internals(self._snapshot.valuation).trade_values(package.rows) if len(self.trades) > LARGE else None
        par_rates = own.par_rate if own else self._column("par_rate")[package.rows]
        more = package.cells(par_rates, internals(self._snapshot.valuation).engine)
        sums = self._sums(package.rows, package.label, group.name, own)
        return [more.get(key, cell) for key, cell in zip(self.keys, sums, strict=True)]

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
        if has_trait(trade["type"], Trait.DELIVERS) and not reasons:
            priced = trade["contract"] in self._snapshot.market.bond_futures
            reasons.append("It is marked to its price in the grid." if priced else "It is valued on the curve.")
        if self.keys[column] == "delta" and trade["id"] in self._snapshot.short_of_delta:
            reasons.append(PART_DELTA)
        if self.keys[column] in _ESTIMATED and self._has_estimate(self.lines[row : row + 1]):
            reasons.append(self.estimate_note)
        if self.keys[column] in VALUED:
            if not reasons and self.cell(row, column).text == NO_VALUE:
                return "No interest is left to accrue, or no rate gives a clean PV of zero, so there is no par rate."
            return "\n".join(reasons)
        traded = [f"Traded on {trade['trade_date']}"] if trade["trade_date"] else []
        traded += [f"A leg of the package {trade['package']}"] if trade["package"] else []
        stand_ins = [sentence(each.wording) for each in valuation.stand_ins if at in each.rows]
        return "\n".join(
            ["{id}  {counterparty}  {portfolio}".format_map(trade), *traded, every_term(trade), *stand_ins, *reasons]
        )


def _captions(snapshot: Snapshot) -> tuple[object, ...]:
    """Return the part of a snapshot on which the headings depend."""
    return snapshot.vega_unit, snapshot.valuation.deltas.volatilities


def _order(values: NDArray[Any]) -> Ints:
    """Return the indices that sort the values, with NaN last and ties in their present order.

    numpy's stable sort is fast only for 16-bit integers. Other values get an unstable sort, and ties are then put back
    in order by sorting each rank and index packed into one integer.
    """
    if values.dtype.kind == "i" and values.min(initial=0) > -1 << 15 and values.max(initial=0) < 1 << 15:
        return np.argsort(values.astype(np.int16), kind="stable")
    values = np.where(np.isnan(values), np.inf, values)
    order = np.argsort(values)
    rank = np.cumsum(np.append(False, (ranged := values[order])[1:] != ranged[:-1])[: len(order)])
    return np.asarray(np.sort(rank << 32 | order) & 0xFFFFFFFF)
