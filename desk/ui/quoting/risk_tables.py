"""The selected quote's two tables: a package's legs, and the ladder's largest rows."""

from collections.abc import Sequence

from desk.risk.sensitivities.ladder import abbreviated
from desk.text import NO_VALUE, exact, figure, shown_as, with_unit
from desk.trades.products import PRODUCTS, Trait, has_trait
from desk.trades.table import as_row
from desk.ui.quoting.quotes_table import VERBS
from desk.ui.ticket.ladder import BeforeAndAfter
from desk.ui.widgets.table_model import Cell, Heading, TableModel, money
from desk.workflows.entry.packages.request import side_of
from desk.workflows.trading.deals import Deal


class QuoteLadder(BeforeAndAfter):
    """The full ticket's ladder, with fewer columns."""

    _SHOWN = (0, 1, 2, 4)  # all but the book's delta now, which the ladder pane has
    headings = (
        Heading("Quote", "SOFR swap 10YYY", right=False, stretch=8, keeps_ends=True),
        Heading("Deal $/bp", "-000,000"),
        Heading("Its hedge", "Receive 00.0m", BeforeAndAfter.headings[2].hint),
        Heading("After $/bp", "-000,000", "The book's net delta after this deal, with the futures that it holds."),
    )

    def narrowed(self, cells: list[Cell]) -> list[Cell]:
        return [cells[at] for at in self._SHOWN]

    def hint(self, row: int, column: int) -> str:
        return "" if column else self.cell(row, 0).text


class LegsTable(TableModel):
    """A row for each trade that a package would book."""

    headings = (
        Heading("Leg", "Rec swap 0000-00-00", right=False, stretch=8),
        Heading("Size", "000.0m", "Dollars of notional, or contracts."),
        Heading("At", "0.00000 %", "Its rate, spread or price."),
        Heading("Delta $/bp", "-000,000", "The leg's gain for a parallel rise of 1 bp in rates."),
    )

    def __init__(self) -> None:
        super().__init__()
        self._legs: Sequence[Deal] = ()
        self._rows: list[list[Cell]] = []

    def show(self, legs: Sequence[Deal]) -> None:
        if legs is not self._legs:
            self._legs, self._rows = legs, [_row(each) for each in legs]
            self.redraw(flash=False) if len(legs) == self.count else self.reset(len(legs))

    def cell(self, row: int, column: int) -> Cell:
        return self._rows[row][column]

    def hint(self, row: int, column: int) -> str:
        return self._legs[row].words


def _row(leg: Deal) -> list[Cell]:
    row = as_row(leg.trade)
    kind, side = row["type"], VERBS[side_of(leg.trade.terms)]
    if has_trait(kind, Trait.LISTED):
        name, size = row["contract"], with_unit(figure(row["quantity"]), "lots")
    else:
        name, size = f"{PRODUCTS[kind].short_name.lower()} {row['maturity']}", abbreviated(row["notional"])
        size = shown_as(size, row["notional"], 0)
    if has_trait(kind, Trait.LISTED, Trait.SECURITY):
        level = NO_VALUE if row["price"] is None else figure(row["price"], 4)
    elif has_trait(kind, Trait.QUOTED_BY_SPREAD):
        level = with_unit(exact(1e4 * row["spread"], 2), "bp")
    else:
        level = NO_VALUE if has_trait(kind, Trait.PRICE_STRIKE) else with_unit(exact(100 * row["rate"], 4), "%")
    delta = leg.valuation.parallel_delta if leg.valuation.complete else None
    return [Cell(f"{side} {name}"), Cell(size), Cell(level), money(delta)]
