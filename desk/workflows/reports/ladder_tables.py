"""The delta ladder as people see it in a printed report or the Risk tab, with columns that add up to their totals."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from desk.files.export.reports import Column, Shown
from desk.market.quotes import SPREAD_KINDS
from desk.risk.sensitivities.deltas import NAMES, Deltas
from desk.risk.sensitivities.ladder import CONTRACTS, LadderRow, Subtotal, lots_against, stated_notional

DELTA = Column("delta", f"{NAMES['delta']} $/bp", 0)
NET_DELTA = Column("net", f"{NAMES['net_delta']} $/bp", 0)
FUTURES = Column("futures", "Futures $/bp", 0)
_BASIS = Column("basis", f"{NAMES['basis']} $/bp", 0)
_SPREAD_QUOTE = Column("spread", "Spread quote $/bp", 0)
_SPARE = Column("spare", "Spare futures $/bp", 0)  # held, but with no row, as a `meetings` curve does not use them
_QUOTE = Column("quote", "Quote")
_HEDGE = Column("hedge", "Hedge", 0)
_POSITIONS = (Column("held", "Held", 0), Column("to_trade", "To trade", 0))
_FIXED_DAYS = "Less days already fixed"

_Line = dict[str, object]  # a row's cells, by their column's key


def hedge_table(
    rows: Sequence[LadderRow],
    deltas: Deltas,
    label: str = "Total",
    *,
    first: Mapping[Column, Sequence[object]] | None = None,
    positions: bool = True,
    places: int = 2,
) -> Shown:
    """Return each quote's delta and hedge.

    `first` has columns to put after the quote's name, `label` names the total row, and `places` is the number of
    decimals in the deltas. Without `positions`, the lots held and to trade are left out.
    """
    lines, total = _delta_lines(rows, deltas, label)
    for at, row in enumerate(rows):
        lines[at] |= {column.key: cells[at] for column, cells in (first or {}).items()}
        if row.unit == CONTRACTS:
            lines[at] |= {"hedge": row.hedge, "held": row.held, "to_trade": row.to_trade}
        else:
            lines[at]["hedge"] = stated_notional(row)
    if deltas.delta is not None:
        total |= lots_against(deltas.delta, rows)
    in_lots = positions and any(row.unit == CONTRACTS for row in rows)
    figures = [replace(each, places=places) for each in _hedged_columns(rows, deltas)]
    return _table([_QUOTE, *(first or ()), *figures, _HEDGE, *(_POSITIONS if in_lots else ())], lines, total)


def pack_table(rows: Sequence[LadderRow], groups: Sequence[Subtotal], deltas: Deltas, label: str) -> Shown:
    """Return the table of `hedge_table`, with the rows of each group added up."""
    lines, total = _delta_lines(rows, deltas, label)
    by_quote, folded = {line["quote"]: line for line in lines}, []
    figures = [replace(each, places=2) for each in _hedged_columns(rows, deltas)]
    for group in groups:
        first, own = group.rows[0], [by_quote[row.quote] for row in group.rows]
        line: _Line = {"quote": f"{first.curve} {group.name}", **group.lots}
        if len(own) == 1 and first.unit != CONTRACTS:
            line["hedge"] = stated_notional(first)
        for key in (column.key for column in figures):
            if cells := [cell for each in own if isinstance(cell := each.get(key), float)]:
                line[key] = sum(cells)
        folded.append(line)
    if deltas.delta is not None:
        total |= lots_against(deltas.delta, rows)
    positions = _POSITIONS if any(row.unit == CONTRACTS for row in rows) else ()
    return _table([replace(_QUOTE, title="Pack"), *figures, _HEDGE, *positions], folded + lines[len(rows) :], total)


def delta_table(rows: Sequence[LadderRow], deltas: Deltas) -> Shown:
    """Return each quote's delta and, if futures are held, their delta and the net delta."""
    lines, total = _delta_lines(rows, deltas, "Total", net=True)
    held = (FUTURES, NET_DELTA) if deltas.net_delta is not None else ()
    return _table([_QUOTE, _delta_column(deltas), *held, *_spread_columns(rows)], lines, total)


def _hedged_columns(rows: Sequence[LadderRow], deltas: Deltas) -> list[Column]:
    """Return the columns of every delta that the hedges offset."""
    spare = [_SPARE] if any(row.spare_futures for row in rows) else []
    return [_delta_column(deltas), *spare, *_spread_columns(rows)]


def _delta_column(deltas: Deltas) -> Column:
    return DELTA if deltas.net_delta is None else replace(DELTA, title="Before futures $/bp")


def _spread_columns(rows: Sequence[LadderRow]) -> list[Column]:
    kinds = {row.kind for row in rows}
    return [column for kind, column in (("spread", _SPREAD_QUOTE), ("basis", _BASIS)) if kind in kinds]


def _delta_lines(
    rows: Sequence[LadderRow], deltas: Deltas, label: str, *, net: bool = False
) -> tuple[list[_Line], _Line]:
    """Return the table's lines and its total, which is the parallel delta.

    A parallel shift does not move the spread and basis quotes, so their deltas go in columns of their own. It moves a
    partly fixed contract by only its unfixed fraction, so a last line takes off the rest.
    """
    lines: list[_Line] = [
        {"quote": row.quote, "spare": row.spare_futures}
        | ({row.kind: row.delta} if row.kind in SPREAD_KINDS else _figures(row.delta, row.unhedged))
        for row in rows
    ]
    total: _Line = {"quote": label, "basis": deltas.basis, "spare": sum(row.spare_futures for row in rows)}
    if deltas.delta is not None:
        whole_net = deltas.delta if deltas.net_delta is None else deltas.net_delta
        outright = [row for row in rows if row.kind not in SPREAD_KINDS]
        fixed = deltas.delta - sum(row.delta for row in outright)
        net_fixed = whole_net - sum(row.unhedged for row in outright)
        if round(fixed, 2) or (net and round(net_fixed, 2)):
            lines.append({"quote": _FIXED_DAYS, **_figures(fixed, net_fixed)})
        total |= _figures(deltas.delta, whole_net)
    return lines, total


def _figures(delta: float, net: float) -> _Line:
    return {"delta": delta, "futures": net - delta, "net": net}


def _table(columns: Sequence[Column], lines: Sequence[_Line], total: _Line) -> Shown:
    *rows, last = ([line.get(column.key) for column in columns] for line in (*lines, total))
    return Shown(columns, rows, last)
