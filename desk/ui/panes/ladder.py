"""The ladder pane's table by quote, with subtotals by curve and by pack, or folded to those packs alone."""

from collections.abc import Mapping, Sequence

from desk.market.quotes import TREASURY_KINDS
from desk.risk.limits import TOTAL, Usage
from desk.risk.sensitivities.deltas import MEANINGS, NAMES
from desk.risk.sensitivities.ladder import (
    CONTRACTS,
    LadderRow,
    Subtotal,
    by_curve,
    lots_against,
    stated_notional,
    subtotals,
)
from desk.risk.sensitivities.packs import packs
from desk.risk.valuation import Valuation, nothing_valued
from desk.text import counted, figure
from desk.ui.widgets.table_model import (
    BLANK,
    UPDATING,
    Cell,
    Heading,
    TableModel,
    as_estimate,
    money,
    which_delta_heading,
)
from desk.ui.widgets.theme import PACK_COLOURS
from desk.workflows.entry.typed_prices import short_name
from desk.workflows.screen.estimated import estimated_in
from desk.workflows.screen.snapshots import updating_in

NAME, DELTA, HEDGE, HELD, TO_TRADE, BAR = range(6)
_LOTS = {HEDGE: "hedge", HELD: "held", TO_TRADE: "to_trade"}

_MOST_LISTED = 20  # quotes in a tooltip
_DELTA_HINT = "Change in PV for a rise of 1 bp in the quote's rate, without futures."
_HEDGE_HINT = (
    "Contracts to hold; negative is short. A deposit's risk is stated in contracts too.\n"
    "For a swap, the dollars of notional to pay or receive fixed on, and for a basis swap the spread on.\n"
    "For a bill or bond, the face to buy or sell."
)


def _headings(widest_name: str, *, notionals: bool = False, volatilities: str | None = None) -> tuple[Heading, ...]:
    return (
        Heading("Quote", widest_name + "M0", right=False, stretch=0),
        which_delta_heading(Heading("Delta $/bp", "-000,000", _DELTA_HINT, stretch=0), volatilities),
        Heading("Hedge", "Receive 00.0m" if notionals else "-00,000", _HEDGE_HINT, stretch=0),
        Heading("Held", "-0,000", "Contracts in the book.", stretch=0),
        Heading("To trade", "-0,000", "Contracts: the hedge less those held.", stretch=0),
        # The bars' column has no title, so that in a narrow window the bars give their room to the figures.
        Heading("", "", "Each quote's delta, on one scale.", right=False, drawn=True),
    )


class LadderModel(TableModel):
    """A valuation's ladder as a table. Each line is one quote, or the subtotal of the quotes below it."""

    headings = _headings("Deposit 3M")
    live_columns = range(NAME, BAR + 1)

    def __init__(self) -> None:
        super().__init__()
        self.lines: list[LadderRow | Subtotal] = []
        self.curve_rows: dict[str, int] = {}  # where each curve starts, if there are several
        self.over: dict[str, Usage] = {}  # the breached limits, by bucket
        self._names: list[str] = []
        self._packs: list[str] = []
        self._which: str | None = None  # what the deltas do with the volatilities
        self._low, self._span = 0.0, 1.0
        self._unvalued = self._over_treasuries = self._folded = False

    def show(
        self, valuation: Valuation, limits: Sequence[Usage] = (), *, no_trades: bool = False, folded: bool = False
    ) -> None:
        """Show a valuation's ladder, `folded` to packs or in full, and mark the limits that it breaches.

        With `no_trades`, no figure is shown.
        """
        self._folded = folded
        self.over = {each.bucket: each for each in limits if each.breached}
        self.caveat = " ".join(f"Over limit: {each}." for each in self.over.values())
        self.when_empty = "No quote is in use on this date,\nso there is no ladder."
        ladder = valuation.ladder
        curves = by_curve(ladder)
        self.lines, names = [], []
        for curve in curves:
            parts, several = subtotals(curve.rows), len(curves) > 1
            if several:
                self.lines.append(curve)
                names.append(f"{curve.name} basis" if all(row.kind == "basis" for row in curve.rows) else curve.name)
            if folded:
                groups = packs(curve.rows)
                lines = [] if several and len(groups) == 1 else [_line_for(group) for group in groups]
                self.lines += lines
                names += [_name_of(line) for line in lines]
                continue
            for part in parts:
                if part.rows[0].pack or (len(part.rows) > 1 and not (several and len(parts) == 1)):
                    self.lines.append(part)
                    names.append(part.name)
                self.lines += part.rows
                names += [short_name(row.kind, row.term) for row in part.rows]
        self.curve_rows = {curve.name: at for curve in curves for at, line in enumerate(self.lines) if line is curve}
        in_packs = [row.pack for row in ladder]
        deltas = [0.0, *(line.delta for at, line in enumerate(self.lines) if not self.is_subtotal(at))]
        self._low, self._span = min(deltas), max(max(deltas) - min(deltas), 1.0)
        self.total_hint = f"Over limit: {self.over[TOTAL]}." if TOTAL in self.over else MEANINGS["delta"]
        # If a parallel shift does not move every quote, the delta is not the rows' sum, so it is not labelled Total.
        name = "Ex futures" if valuation.holds_futures else NAMES["delta"]
        label = (
            Cell(name if valuation.splits_delta else "Total", "loss" if TOTAL in self.over else "text")
            if valuation.complete
            else Cell("Incomplete", "warning")
        )
        self._unvalued = no_trades or nothing_valued(valuation)
        self._over_treasuries = any(row.kind == "spread" for row in ladder)
        lots = lots_against(valuation.ladder_delta, ladder)
        totals = (
            [money(None)] * 2
            if self._unvalued
            else [money(valuation.ladder_delta), *(_contracts(lots, key) for key in _LOTS.values())]
        )
        estimated = estimated_in(valuation)
        self.estimate_note = estimated.note if estimated else ""
        if estimated:
            totals[0], self.total_hint = as_estimate(totals[0]), f"{self.total_hint} {estimated}"
        if updating_in(valuation):
            label, totals = Cell("Total"), [UPDATING]
        self.total = [label, *totals] if ladder else []
        which = valuation.deltas.volatilities
        if (names, in_packs, which) == (self._names, self._packs, self._which):
            self.redraw(flash=True)
        else:
            self._names, self._packs, self._which = names, in_packs, which
            notionals = any(row.unit != CONTRACTS for row in ladder)
            self.headings = _headings(
                max([*names, "Deposit 3M"], key=len),
                notionals=notionals,
                volatilities=which,
            )
            self.reset(len(names))

    def is_subtotal(self, row: int) -> bool:
        return row in self.curve_rows.values() if self._folded else isinstance(self.lines[row], Subtotal)

    def _breach(self, row: int) -> Usage | None:
        """Return the limit that a row breaches, if any.

        When there is only one curve it has no subtotal row, so a breach of its limit is marked on each of its quotes.
        """
        line = self.lines[row]
        if self.is_subtotal(row) and isinstance(line, Subtotal) and not self._folded:
            return self.over.get(line.name)
        rows = line.rows if isinstance(line, Subtotal) else (line,)
        if self.is_subtotal(row) and (breach := self.over.get(rows[0].curve)):
            return breach
        names = [name for each in rows for name in (each.quote, each.pack if self._folded else "")]
        names += [] if self.curve_rows else [rows[0].curve]
        return next((self.over[name] for name in names if name in self.over), None)

    def cell(self, row: int, column: int) -> Cell:
        cell = self._cell(row, column)
        if not (self.over and column in (NAME, DELTA) and (breach := self._breach(row))):
            return cell
        # A limit counts the futures and the Delta column does not, so where the two differ the name is outlined.
        is_shown = round(breach.amount or 0.0) == round(self.lines[row].delta)
        return cell._replace(refused=True) if column == (DELTA if is_shown else NAME) else cell

    def _cell(self, row: int, column: int) -> Cell:
        """Return a cell as it is before any breach is marked."""
        line = self.lines[row]
        pack = PACK_COLOURS.get((line.rows[0] if isinstance(line, Subtotal) else line).pack, "")
        if column == NAME and row in self.curve_rows.values():
            return Cell(self._names[row], "accent")
        if column == NAME:
            return Cell(self._names[row], swatch=pack, indent=True)
        if self._unvalued:
            return BLANK if column == BAR else money(None)
        if column == DELTA:
            return money(line.delta)
        if column == BAR and not self.is_subtotal(row):
            # Rounded, so that a bar which has moved by much less than a pixel is not painted again.
            axis, end = (round((each - self._low) / self._span, 2) for each in (0.0, line.delta))
            return Cell(swatch=pack or "handle", bar=(axis, end))
        if isinstance(line, Subtotal):
            return _contracts(line.lots, _LOTS[column]) if column in _LOTS else BLANK
        if column != HEDGE and (line.unit != CONTRACTS or (column == HELD and not line.held)):
            return BLANK
        return hedge_cell(line, _LOTS[column])

    def hint(self, row: int, column: int) -> str:
        line = self.lines[row]
        if self._unvalued:
            return "No trade here has a value."
        if column in (NAME, DELTA) and (breach := self._breach(row)):
            return f"Over limit: {breach}."
        if isinstance(line, Subtotal) and self._folded:
            return "\n".join(f"{each.quote}: {figure(each.delta)} $/bp" for each in line.rows[:_MOST_LISTED])
        if isinstance(line, Subtotal):
            return f"The sum of the {counted(len(line.rows), 'row')} below."
        size, long = abs(line.hedge), line.hedge > 0
        if not size:
            trade = "nothing to trade"
        elif line.kind == "deposit" and line.unit != CONTRACTS:
            trade = f"{'lend' if long else 'borrow'} ${size:,}"
        elif line.kind == "future":
            trade = f"{'buy' if long else 'sell'} {counted(size, 'contract')}"
        elif line.kind == "deposit":
            trade = f"the same as {'buying' if long else 'selling'} {counted(size, 'contract')}"
        elif line.kind in ("swap", "spread", "meeting"):
            trade = f"{'receive' if long else 'pay'} fixed on ${size:,}"
        elif line.kind == "basis":
            trade = f"{'receive' if long else 'pay'} the spread on ${size:,}"
        elif line.kind in TREASURY_KINDS:
            trade = f"{'buy' if long else 'sell'} ${size:,} of face"
        else:
            trade = f"{'buy' if long else 'sell'} a zero-coupon bond of ${size:,} face"
        if line.kind in TREASURY_KINDS and self._over_treasuries:
            trade += ", once the swaps that are quoted over Treasuries are hedged"
        delta = f"{figure(line.delta, 2)} $/bp"
        if round(line.spare_futures, 2):
            delta += f", and {figure(line.spare_futures, 2)} $/bp from futures that are held but have no row"
        return f"{line.quote}: delta {delta}.\nTo hedge it: {trade}."


def _line_for(group: Subtotal) -> LadderRow | Subtotal:
    """Return a group's line in the folded ladder. A lone quote keeps its own row, which states its hedge."""
    return group.rows[0] if len(group.rows) == 1 else group


def _name_of(line: LadderRow | Subtotal) -> str:
    return line.name if isinstance(line, Subtotal) else short_name(line.kind, line.term)


def hedge_cell(line: LadderRow, column: str) -> Cell:
    """Return the cell for a row's hedge, in contracts or as a notional.

    For contracts, `column` is "hedge", "held" or "to_trade". A hedge that is a notional has no held part, so `column`
    is ignored.
    """
    if line.unit == CONTRACTS:
        return money(getattr(line, column))
    return Cell(stated_notional(line))


def _contracts(lots: Mapping[str, int], column: str) -> Cell:
    return money(lots[column]) if lots else BLANK
