"""The ticket's ladder: the deal's delta and hedge at each quote, beside the book's before and after it."""

from collections import defaultdict
from collections.abc import Sequence

from desk.risk.sensitivities.deltas import NAMES
from desk.risk.sensitivities.ladder import lots_against
from desk.risk.valuation import Valuation
from desk.text import figure, with_unit
from desk.ui.panes.ladder import hedge_cell
from desk.ui.widgets.table_model import BLANK, UPDATING, Cell, Heading, TableModel, as_estimate, money
from desk.ui.widgets.theme import PACK_COLOURS
from desk.workflows.screen.estimated import estimated_in
from desk.workflows.screen.snapshots import View, updating_in

_SLIGHT = 0.001  # a row below this share of the largest is left out
_NET = "The book's net delta, which includes the futures that it holds."


def _unhedged(valuation: Valuation | None) -> dict[str, float]:
    """Return the delta at each quote, net of the futures held. Any other quote gives zero."""
    return defaultdict(float, {each.quote: each.unhedged for each in (valuation.ladder if valuation else ())})


class BeforeAndAfter(TableModel):
    """The ticket's ladder, with a row for each quote to which the deal has risk, the largest first."""

    headings: Sequence[Heading] = (
        Heading("Quote", "LIBOR-3M deposit 3MMM", right=False),
        Heading("Deal $/bp", "-000,000"),
        Heading("Its hedge", "Receive 000.0m", "Contracts, where negative is short; or dollars of notional."),
        Heading("Book now $/bp", "-0,000,000", _NET),
        Heading("Book after $/bp", "-0,000,000", _NET),
    )

    def __init__(self) -> None:
        super().__init__()
        self._rows: list[list[Cell]] = []

    def show(
        self, added: Valuation | None, old: Valuation | None, book: Valuation, view: View, *, pair: bool = False
    ) -> None:
        """Show the deal's risk, and the book's before and after it.

        `added` values the deal, with its mirror if it is a `pair`, and `old` the trade that an amendment replaces.
        `book` is filtered by `view`, so a deal outside that filter does not change it.
        """
        count, self._rows, self.total = len(self._rows), [], []
        self.when_empty = "The deal's ladder appears here, beside the book's."
        if added and added.complete:
            filters = {"portfolio": view.portfolio, "counterparty": view.counterparty}
            new, old = added.where(**filters), old.where(**filters) if old else None
            now, coming, leaving = map(_unhedged, (book, new, old))
            sizes = {each.quote: max(abs(each.unhedged), abs(leaving[each.quote])) for each in added.ladder}
            least = max(0.5, _SLIGHT * max(sizes.values(), default=0.0))
            for each in sorted(added.ladder, key=lambda each: -sizes[each.quote]):
                if sizes[each.quote] >= least:
                    after = now[each.quote] + coming[each.quote] - leaving[each.quote]
                    name = Cell(each.quote, swatch=PACK_COLOURS.get(each.pack, ""), indent=True)
                    self._rows.append(
                        [name, money(each.unhedged), hedge_cell(each, "to_trade"), money(now[each.quote]), money(after)]
                    )
            self.total_hint = "Book now and Book after are of the whole book, with its risk to other quotes."
            shown = {line[0].text for line in self._rows}
            rest = sum(delta for quote, delta in now.items() if quote not in shown)
            if abs(rest) >= 0.5 and not book.splits_delta:
                slight = sum(delta - leaving[quote] for quote, delta in coming.items() if quote not in shown)
                self._rows.append([Cell("Other quotes", "dim"), BLANK, BLANK, money(rest), money(rest + slight)])
            lots = lots_against(added.parallel_delta, added.ladder, net=True)
            after = book.parallel_delta + new.parallel_delta - (old.parallel_delta if old else 0.0)
            marks = ["pair"] if pair else []
            if any(each is not None for each in filters.values()):
                marks.append("book filtered")
            # If a parallel shift does not move every quote, the delta is not the rows' sum, so it is not called Total.
            name_of_total = NAMES["net_delta" if book.holds_futures else "delta"] if book.splits_delta else "Total"
            label = Cell(", ".join([name_of_total, *marks])) if book.complete else Cell("Book incomplete", "warning")
            self.total = [
                label,
                money(added.parallel_delta),
                Cell(with_unit(figure(lots["to_trade"]), "lots")) if lots else BLANK,
                money(book.parallel_delta),
                money(after),
            ]
            estimated = estimated_in(book)
            self.estimate_note = estimated.note if estimated else ""
            for line in (*self._rows, self.total) if estimated else ():
                line[3:] = map(as_estimate, line[3:])
            if updating_in(book):
                self.total[0] = Cell("Book updating", "dim")
                for line in (*self._rows, self.total):
                    line[3:] = UPDATING, UPDATING
            self._rows, self.total = list(map(self.narrowed, self._rows)), self.narrowed(self.total)
        if self._rows and len(self._rows) == count:
            self.redraw(flash=False)
        else:
            self.reset(len(self._rows))

    def narrowed(self, cells: list[Cell]) -> list[Cell]:
        """Return the cells of a row that this table has headings for."""
        return cells

    def cell(self, row: int, column: int) -> Cell:
        return self._rows[row][column]
