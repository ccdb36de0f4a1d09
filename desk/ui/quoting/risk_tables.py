"""The selected quote's two tables: a package's legs, and the ladder's largest rows."""

from collections.abc import Sequence
from functools import cache

from desk.risk.sensitivities.ladder import abbreviated
from desk.text import NO_VALUE, exact, figure, shown_as, with_unit
from desk.trades.products import PRODUCTS, Trait, has_trait
from desk.trades.table import as_row
from desk.ui.quoting.quotes_table import VERBS
from desk.ui.ticket.ladder import BeforeAndAfter
from desk.ui.widgets.table_model import Cell, Heading, TableModel, money
from desk.workflows.entry.packages.request import ON_A_PRICE, side_of
from desk.workflows.studies.options import UNITS
from desk.workflows.trading.deals import Deal
from desk.workflows.wording.strikes import strike_cells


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


class StrikesTable(TableModel):
    """A row for each strike of an option, or of a package of options."""

    def __init__(self) -> None:
        super().__init__()
        self.headings = _strike_headings(on_prices=False, unit="bp")
        self._legs: Sequence[Deal] = ()
        self._rows: list[tuple[Deal, list[Cell]]] = []

    def show(self, legs: Sequence[Deal]) -> None:
        if len(legs) == len(self._legs) and all(new is old for new, old in zip(legs, self._legs, strict=True)):
            return
        self._legs, old = legs, self.headings
        self._rows = [(leg, _strike_row(leg, at)) for leg in legs for at in range(len(leg.strikes))]
        if legs and (premiums := legs[0].premiums):
            self.headings = _strike_headings(on_prices=legs[0].strikes[0].is_price, unit=UNITS[premiums.unit])
        is_alike = len(self._rows) == self.count and self.headings is old
        self.redraw(flash=False) if is_alike else self.reset(len(self._rows))

    def cell(self, row: int, column: int) -> Cell:
        return self._rows[row][1][column]

    def hint(self, row: int, column: int) -> str:
        return self._rows[row][0].words


@cache
def _strike_headings(*, on_prices: bool, unit: str) -> tuple[Heading, ...]:
    sign = "" if on_prices else " %"
    return (
        Heading("Option", "Sell receiver", right=False, stretch=1),
        Heading(f"Strike{sign}", "00.0000"),
        Heading(f"Fwd{sign}", "00.0000", "The forward, which is the strike that is at the money."),
        Heading("Away bp", "-000.0", "The strike less the forward."),
        Heading(f"Vol {unit}", "000.00", "The smile's volatility at the strike. A cap's or a Bermudan's is flat."),
    )


def _strike_row(leg: Deal, at: int) -> list[Cell]:
    """Return the cells of one strike. A collar's second is its floor, which its buyer sells."""
    strike, side = leg.strikes[at], ON_A_PRICE[(side_of(leg.terms) == "sell") != bool(at)]
    return [Cell(text) for text in (f"{VERBS[side]} {strike.right}", *strike_cells(strike))]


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
