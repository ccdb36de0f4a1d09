"""Compare futures and options on futures as a broker states them: as one net position in each contract."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from desk.files.statements.statement import StatedTrade
from desk.text import figure, plain
from desk.workflows.reconciling.result import Break, Difference, Match
from desk.workflows.reconciling.terms import OurTrades
from desk.workflows.reconciling.tolerance import Tolerance

BY_CONTRACT = "contract"


class _Position(NamedTuple):
    """One side's trades in one contract."""

    lots: list[int]  # of each trade; a sale is negative
    pvs: list[float | None]

    @property
    def net(self) -> int:
        return sum(self.lots)

    @property
    def pv(self) -> float | None:
        known = [each for each in self.pvs if each is not None]
        return sum(known) if self.pvs and len(known) == len(self.pvs) else None

    @property
    def words(self) -> str:
        return f"{'long' if self.net > 0 else 'short'} {abs(self.net):,}" if self.net else "flat"


def place_of(stated: StatedTrade) -> str:
    """Return where a row is in its file, without the file's name."""
    reading, line = stated.place
    return f"{f'sheet {reading.sheet}, ' if reading.sheet else ''}{reading.line_word} {line}"


def _name(contract: str, right: str | None, strike: float | None) -> str:
    return " ".join(filter(None, (contract, right, plain(strike) if strike else "")))


def _signed(side: str, quantity: int) -> int:
    return quantity if side == "buy" else -quantity


def by_contract(trades: OurTrades, rows: Iterable[int], stated: Sequence[StatedTrade]) -> Iterator["Positions"]:
    """Yield the two sides' positions in each contract that the file lists, or that the desk holds unexpired."""
    contracts: dict[str, tuple[list[int], list[StatedTrade]]] = defaultdict(lambda: ([], []))
    for row in rows:
        if not trades.column("status")[row]:
            contracts[_name(*(trades.column(each)[row] for each in ("contract", "right", "strike")))][0].append(row)
    for each in stated:
        if not each.status:
            contracts[_name(each.terms["contract"], each.terms.get("right"), each.terms.get("strike"))][1].append(each)
    for name, (own, other) in contracts.items():
        if other or any(trades.is_live[row] for row in own):
            yield Positions(name, trades, own, other)


class Positions:
    """The desk's position in one contract, and the file's."""

    def __init__(self, name: str, trades: OurTrades, rows: list[int], stated: list[StatedTrade]) -> None:
        self._name, self._trades, self._rows, self._stated = name, trades, rows, stated
        sides, quantities = trades.column("side"), trades.column("quantity")
        self.ours = _Position([_signed(sides[row], quantities[row]) for row in rows], [trades.pvs[row] for row in rows])
        self.theirs = _Position(
            [_signed(each.terms["side"], each.terms["quantity"]) for each in stated], [each.pv for each in stated]
        )

    def outcomes(self, tolerance: Tolerance, notes: list[str]) -> Iterator[Break | Match]:
        """Yield the breaks or else the match, and add to `notes` what could not be compared."""
        name, trades, rows, stated = self._name, self._trades, self._rows, self._stated
        ours, theirs = self.ours, self.theirs
        place = place_of(stated[0]) if stated else None
        no_value = [trades.no_value(row) for row in rows if trades.pvs[row] is None][:1]
        if ours.net != theirs.net:
            detail = "; ".join([f"net position in {name}: ours {ours.words}, theirs {theirs.words}", *no_value])
            if not stated:
                yield Break("only_ours", name, None, our_pv=ours.pv, detail=detail)
            elif not rows:
                yield Break("only_theirs", None, name, their_pv=theirs.pv, place=place, detail=detail)
            else:
                lots = (Difference("quantity", figure(ours.net), figure(theirs.net)),)
                yield Break("terms", name, name, ("quantity",), lots, ours.pv, theirs.pv, BY_CONTRACT, place, detail)
            return
        if mispriced := list(_mispriced(trades, rows, stated)):
            yield from mispriced
            return
        if theirs.pv is not None and rows:
            # The book's value includes the gains on lots that have been closed, and a broker's open position does not.
            if sum(map(abs, ours.lots)) != sum(map(abs, theirs.lots)):
                notes.append(f"the value of {name} was not compared, since only one side lists its closed lots")
            elif ours.pv is None or not tolerance.allows(theirs.pv - ours.pv, sum(trades.dv01s[row] for row in rows)):
                detail = no_value[0] if no_value else f"{ours.words} {name} on both sides"
                yield Break("value", name, name, ("pv",), (), ours.pv, theirs.pv, BY_CONTRACT, place, detail)
                return
        if rows and stated:
            yield Match(name, name, ours.pv, theirs.pv, BY_CONTRACT, len(rows))


def _mispriced(trades: OurTrades, rows: list[int], stated: list[StatedTrade]) -> Iterator[Break]:
    """Yield a break for each row that is plainly one of the desk's own fills, and has another price."""
    by_id = {trades.ids[row]: row for row in rows}
    for each in stated:
        row = next((by_id[name] for name in (each.id, *each.other_ids) if name in by_id), None)
        fill = {name: value for name, value in each.terms.items() if name in ("side", "quantity", "price")}
        if row is not None and trades.differing(row, fill) == ["price"]:
            (price,) = found = trades.differences(row, fill, ["price"])
            pvs = trades.pvs[row], each.pv
            yield Break("terms", trades.ids[row], each.id, ("price",), found, *pvs, "id", place_of(each), str(price))
