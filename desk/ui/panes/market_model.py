"""The market grid's rows."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import Qt, Signal

from desk.internals import internals
from desk.market.indexes import TREASURY
from desk.market.quotes import TURN, Quote
from desk.pricing.bond_future_prices import PriceCheck
from desk.pricing.bootstrap.quote_rates import rate_change_bp
from desk.pricing.curve_views import QuoteRow
from desk.text import figure, futures_thirty_seconds, plain, shown_as, with_unit
from desk.ui.widgets.basic import sentence
from desk.ui.widgets.table_model import BLANK, Cell, Heading, Index, TableModel
from desk.ui.widgets.theme import PACK_COLOURS
from desk.workflows.entry.typed_prices import in_32nds, rate_noun, short_name, shown_value
from desk.workflows.screen.overtyping import up_or_down
from desk.workflows.screen.snapshots import Snapshot

NAME, PRICE, CHANGE, CONVEXITY, FORWARD, DISCOUNT = range(6)

_READ_ONLY = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
_EDITABLE = _READ_ONLY | Qt.ItemFlag.ItemIsEditable


def _headings(widest_name: str, curve: str = "") -> tuple[Heading, ...]:
    first = (
        Heading("Quote", widest_name + "MM", right=False),
        Heading(
            "Price / %",
            "100.0000",
            "A price, a rate in percent, a spread or a discount factor. Type a new one, or a move such as +2bp.",
        ),
        Heading(
            "Rate chg bp",
            "+100.00",
            "The rise in the quote's rate, yield or spread since the last close, or else before the edits. "
            "It is positive when a price has fallen.",
        ),
    )
    if curve == TREASURY:
        return (
            *first,
            Heading("Issue", "0.000 00/00", "The coupon and the maturity; for a future, of its cheapest bond."),
            Heading("Yield %", "10.0000", "The street yield; for a bill, the bond-equivalent yield."),
            Heading("Clean", "100.0000", "The clean price for the next business day; for a future, its fair price."),
        )
    return (
        *first,
        Heading("Cvx bp", "100.00", "Convexity adjustment, taken off a future's rate. Type to change; Del clears."),
        Heading("Fwd %", "10.0000", "Forward rate over the quote's period; for the others, the last period before it."),
        Heading("Discount", "0.000000", "Discount factor at the quote's node."),
    )


class EntryModel(TableModel):
    """The base of the tables of quotes that a `MarketGrid` edits."""

    typed = Signal(int, int, str)  # row, column and text

    def names(self) -> list[str]:
        """Return the name of each row."""
        raise NotImplementedError

    def editable(self, row: int, column: int) -> bool:
        raise NotImplementedError

    def entry(self, row: int, column: int) -> str:
        """Return the text that the editor starts with: the stored value in full, not as rounded for display."""
        raise NotImplementedError

    def typing_column(self, column: int) -> int:
        """Return the column that receives the typing when the cursor is in `column`."""
        raise NotImplementedError

    def flags(self, index: Index) -> Qt.ItemFlag:
        return _EDITABLE if index.isValid() and self.editable(index.row(), index.column()) else _READ_ONLY

    def setData(self, index: Index, value: Any, role: int = Qt.ItemDataRole.EditRole) -> bool:
        """Emit the typed text without storing it. The cell changes only once the edit is priced and saved."""
        self.typed.emit(index.row(), index.column(), str(value))
        return True


class MarketModel(EntryModel):
    """One curve's quotes, each with its change, convexity adjustment, forward rate and discount factor."""

    headings = _headings("Deposit 3M")

    def __init__(self) -> None:
        super().__init__()
        self.rows: Sequence[QuoteRow] = ()
        self.curves: list[str] = []
        self.curve = ""  # the curve whose quotes are shown
        self.refused: set[tuple[str, int]] = set()  # the cells to outline, by quote's name and column
        self._snapshot: Snapshot | None = None

    def show(self, snapshot: Snapshot, curve: str) -> None:
        """Show that curve's quotes, or the first curve's if it has none on this date."""
        old, old_names = self._snapshot, self.names()
        self._snapshot = snapshot
        quoted = snapshot.market.curves | {quote.curve for quote in snapshot.market.bond_futures.values()}
        self.curves = [name for name in snapshot.market.setup.curves if name in quoted]
        self.curve = curve if curve in self.curves else next(iter(self.curves), "")
        self.rows = [row for row in snapshot.valuation.quotes if row.quote.curve == self.curve]
        if old and (old.path, old.date, old_names) == (snapshot.path, snapshot.date, self.names()):
            self.redraw(flash=True)
            return
        self.headings = _headings(max([*map(self._name, self.rows), "Deposit 3M"], key=len), self.curve)
        self.when_empty = f"No quotes for {snapshot.date}.\n\nAdd some below, or import a file (Ctrl+I)" + (
            ",\nor pick a date that has quotes (Alt+Left, Alt+Right)." if snapshot.dates else "."
        )
        self.reset(len(self.rows))

    def names(self) -> list[str]:
        return [row.quote.name for row in self.rows]

    def _name(self, row: QuoteRow) -> str:
        return short_name(row.quote.kind, row.quote.term)

    def cell(self, row: int, column: int) -> Cell:
        line = self.rows[row]
        quote, refused = line.quote, (line.quote.name, column) in self.refused
        if column == NAME:
            return Cell(self._name(line), "dim" if line.unused else "text", PACK_COLOURS.get(line.pack, ""), True)
        if column == PRICE:
            tone = "dim" if line.unused else "warning" if quote.stale_since or self._is_tried(quote) else "accent"
            return Cell(shown_value(quote), tone, refused=refused)
        if column == CHANGE:
            if quote.stale_since:
                return Cell("stale", "warning")
            before, change = self._change(quote)
            if before is None:
                return Cell("new", "dim")
            # Not green or red, which would say that a rise in rates is a gain or a loss.
            return BLANK if change == 0 else Cell(figure(change, 2, signed=True))
        if line.unused:
            return _unused_cell(line, column)
        if (check := internals(line)) and column != FORWARD:
            return _issue_cell(check) if column == CONVEXITY else _on_curve_cell(check)
        if self.curve == TREASURY:
            return _treasury_cell(line, column)
        if column == CONVEXITY:
            tone = "dim" if quote.convexity_bp is None else "accent"
            return BLANK if line.convexity_bp is None else Cell(figure(line.convexity_bp, 2), tone, refused=refused)
        if column == FORWARD:
            return Cell(figure(None if line.forward is None else 100 * line.forward, 4))
        return Cell(figure(line.discount, 6))

    def _is_tried(self, quote: Quote) -> bool:
        """Return whether the quote has been changed in scratch mode."""
        return bool(self._snapshot and self._snapshot.scratch and quote.name in self._snapshot.scratch.tried.quotes)

    def _change(self, quote: Quote) -> tuple[Quote | None, float | None]:
        """Return the quote as it was at the last close or before the edits, and the rise in its rate since, in bp."""
        if not self._snapshot or not (before := self._snapshot.before.every_quote.get(quote.name)):
            return None, None
        old_market, market = self._snapshot.before, self._snapshot.market
        if before == quote and old_market.date == market.date:
            return before, 0.0
        return before, rate_change_bp(before, old_market, quote, market)

    def hint(self, row: int, column: int) -> str:
        line = self.rows[row]
        quote = line.quote
        if line.unused:
            miss = (
                ""
                if line.miss_bp is None
                else f"\nIts rate less the curve's is {figure(line.miss_bp, 2, signed=True)} bp."
            )
            return sentence(f"{quote.name} is not used: {line.unused}") + miss
        if column == CONVEXITY and quote.kind == "future":
            if quote.convexity_bp is not None:
                return "This contract's own adjustment. Del clears it, to use the Hull-White parameters."
            modelled = self._snapshot and self._snapshot.market.hull_white
            return "From the Hull-White parameters." if modelled else "None given. See Market > Convexity model."
        dates = (
            f"Added from {line.start} to {line.node}"
            if quote.kind == TURN
            else f"Starts {line.start}; node on {line.node}"
        )
        check = internals(line)
        lines = _future_hint(check) if check else [f"{quote.name}, on the {quote.curve} curve", dates]
        before, change = self._change(quote)
        if before and change:
            lines.append(f"It was {shown_value(before)}, so its {rate_noun(quote)} is {up_or_down(change)}")
        if self._snapshot and self._is_tried(quote):
            saved = self._snapshot.saved_market.every_quote.get(quote.name)
            lines.append(f"Scratch: the book has {shown_value(saved) if saved else 'no such quote'}")
        if quote.stale_since:
            lines.append(f"Stale: carried forward from {quote.stale_since}. Type its price, even if it is the same")
        if quote.kind == "spread" and line.rate is not None:
            lines.append(f"With the Treasury yield, the swap rate is {figure(100 * line.rate, 4)}%")
        elif quote.kind == "basis":
            lines.append(f"{quote.index} plus this spread, against {quote.other_index}")
        elif quote.quoted_as:
            lines.append(f"Quoted by its {quote.quoted_as}")
        return "\n".join(lines)

    def editable(self, row: int, column: int) -> bool:
        return column == PRICE or (column == CONVEXITY and self.rows[row].convexity_bp is not None)

    def entry(self, row: int, column: int) -> str:
        quote = self.rows[row].quote
        value = quote.value if column == PRICE else quote.convexity_bp
        return "" if value is None else in_32nds(quote) or plain(value)

    def typing_column(self, column: int) -> int:
        return column if column == CONVEXITY else PRICE


def _unused_cell(line: QuoteRow, column: int) -> Cell:
    """Return a cell of the last three columns for an unused quote. One that the curve does not need shows its miss."""
    if column == FORWARD:
        return Cell("unused", "warning") if line.miss_bp is None else Cell("misses by", "dim")
    if column == DISCOUNT and line.miss_bp is not None:
        return Cell(with_unit(figure(line.miss_bp, 2, signed=True), "bp"))
    return BLANK


def _treasury_cell(line: QuoteRow, column: int) -> Cell:
    """Return a cell of the last three columns, which on the Treasury curve are the issue, yield and clean price."""
    quote = line.quote
    if column == FORWARD:
        return BLANK if line.rate is None else Cell(figure(100 * line.rate, 4))
    if column == DISCOUNT:
        return BLANK if line.price is None else Cell(figure(line.price, 4))
    coupon = "" if quote.coupon is None else f"{quote.coupon:.3f} "
    return Cell(f"{coupon}{quote.end or line.node:%m/%y}", "dim")


def _issue_cell(check: PriceCheck) -> Cell:
    """Return the coupon and the maturity of the cheapest bond, or say that it is only assumed."""
    bond = f"{100 * check.lot.rate:.3f} {check.lot.maturity:%m/%y}"
    return Cell(bond if check.has_basket else "no basket", "dim")


def _on_curve_cell(check: PriceCheck) -> Cell:
    """Return the price that the curve gives the future, marked if the quoted price is far from it."""
    text = f"{'far: ' if check.is_far else 'fair '}{futures_thirty_seconds(round(64 * check.on_curve) / 64)}"
    return Cell(shown_as(text, check.on_curve, 4), "warning" if check.is_far else "dim")


def _future_hint(check: PriceCheck) -> list[str]:
    """Return the first lines of a Treasury future's tooltip."""
    return [
        f"{check.quote.name}: its positions are marked and margined at this price, which shapes no curve",
        f"Its risk is that of the {100 * check.lot.rate:g}% of {check.lot.maturity}, {check.source}",
        sentence(check) if check.is_far else f"Its fair price on the Treasury curve is {figure(check.on_curve, 4)}",
    ]
