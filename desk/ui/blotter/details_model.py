"""The selected trades taken apart: their legs, their strings of FRAs, and their bonds' prices and yields."""

from collections.abc import Sequence

import numpy as np

from desk.risk.analytics.bonds import BondFigures
from desk.risk.analytics.legs import PAYMENTS, WHOLE, FraString, Legs
from desk.text import NO_VALUE, figure
from desk.trades.table import TradeTable
from desk.ui.widgets.table_model import BLANK, Cell, Heading, TableModel, money

_TRADE = Heading("Trade", "T0000", right=False)
_PV = Heading("PV $", "-000,000,000")
_LEGS: tuple[Heading, ...] = (
    _TRADE,
    Heading("Leg", "Other floating", "Each leg as a bond, with its principal.", right=False),
    _PV,
    Heading("DV01 $", "-000,000", "The gain if every rate falls by 1 bp, with spreads held."),
    Heading("Duration", "-00.0000", "Modified, in years. A trade's is the received leg's less the paid leg's."),
    Heading("Scaled", "-00.0000", "The duration times the discount factor to the trade's start."),
)
_FRAS = (
    _TRADE,
    Heading("From", "0000-00-00", right=False),
    Heading("To", "0000-00-00", right=False),
    Heading("Float %", "10.0000", "The floating rate, with any spread."),
    Heading(
        "Against %",
        "10.0000",
        "What the other leg's unpaid coupons come to over the period, on the floating leg's basis.",
    ),
    Heading("Net $", "-0,000,000"),
    Heading("PV $", "-0,000,000", "The total leaves out any upfront payment."),
)
# A bond's figures run down the table, because there are more of them than fit across.
_MEASURES = (
    ("Clean price", "clean", 1, 6),
    ("Accrued", "accrued", 1, 6),
    ("Dirty price", "dirty", 1, 6),
    ("Yield %", "street_yield", 100, 4),
    ("Discount rate %", "discount_rate", 100, 4),
    ("Money-market yield %", "money_market_yield", 100, 4),
    ("Macaulay duration", "macaulay", 1, 4),
    ("Modified duration", "modified", 1, 4),
    ("Convexity", "convexity", 1, 3),
)
_YIELDS = (
    _TRADE,
    Heading("For 100 of face", "Money-market yield %", "A bill's yield is its bond-equivalent yield.", right=False),
    Heading("On the curve", "0000-00-00", "For settlement on the next business day."),
    Heading("As traded", "0000-00-00", "At the trade's price, on its settlement date. A floating note has no yield."),
)


class DetailsModel(TableModel):
    """The table of the selected trades' legs, equivalent FRAs or bond yields."""

    headings = _LEGS

    def __init__(self) -> None:
        super().__init__()
        self._rows: list[list[Cell]] = []
        self._bold: set[int] = set()

    def show(self, detail: Legs | FraString | Sequence[BondFigures] | None, trades: TradeTable) -> None:
        """Show one kind of detail. None means that too many trades are selected."""
        old, self.total, self._bold = (self.headings, len(self._rows)), [], set()
        if isinstance(detail, Legs):
            self.headings, self._rows = _LEGS, _leg_rows(detail, trades)
            self._bold = set(np.flatnonzero(detail.leg == WHOLE).tolist())
        elif isinstance(detail, FraString):
            self.headings, self._rows = _FRAS, _fra_rows(detail)
            self.when_empty = "Only a swap or an FRA with floating periods left is a string of FRAs."
            self.total = [Cell("Total"), *[BLANK] * 5, money(float(detail.pv.sum()))] if self._rows else []
        elif detail is None:
            self.headings = (_TRADE,)
            self._rows, self.when_empty = [], "This is shown for up to 100 trades. Select fewer."
        else:
            self.headings, self._rows = _YIELDS, _yield_rows(detail)
            self.when_empty = "None of the selected trades is a bill, bond or note with a price."
        if self._rows and old == (self.headings, len(self._rows)):
            self.redraw(flash=True)
        else:
            self.reset(len(self._rows))

    def cell(self, row: int, column: int) -> Cell:
        return self._rows[row][column]

    def is_subtotal(self, row: int) -> bool:
        return row in self._bold


def _number(value: float, places: int) -> Cell:
    text = figure(value, places)
    return Cell(text, "dim" if text == NO_VALUE else "text")


def _leg_rows(legs: Legs, trades: TradeTable) -> list[list[Cell]]:
    floating = {
        (row["id"], leg): row[key]
        for row in trades.rows()
        for leg, key in (("floating", "index"), ("other floating", "other_index"))
    }
    return [
        [
            *(
                Cell(legs.id[at]),
                Cell(floating.get((legs.id[at], leg)) or leg.capitalize()),
                money(legs.pv[at]),
                money(legs.dv01[at]),
            ),
            *(BLANK if leg in PAYMENTS else _number(each[at], 4) for each in (legs.duration, legs.scaled_duration)),
        ]
        for at, leg in enumerate(legs.leg.tolist())
    ]


def _fra_rows(string: FraString) -> list[list[Cell]]:
    columns = (string.id, string.start, string.end, string.forward, string.strike, string.amount, string.pv)
    return [
        [
            Cell(name),
            Cell(str(start)),
            Cell(str(end)),
            *(
                (Cell("accrued", "dim"), BLANK)
                if np.isnan(forward) and np.isfinite(pv)
                else (_number(100 * forward, 4), _number(100 * strike, 4))
            ),
            money(net),
            money(pv),
        ]
        for name, start, end, forward, strike, net, pv in zip(*(column.tolist() for column in columns), strict=True)
    ]


def _yield_rows(bonds: Sequence[BondFigures]) -> list[list[Cell]]:
    """Return a row for each measure of each bond, with its value on the curve and as traded."""
    rows = []
    for name in dict.fromkeys(bond.id for bond in bonds):
        own = {bond.basis: bond for bond in bonds if bond.id == name}
        pair = [own.get("curve"), own.get("traded")]
        lines = {"Price in 32nds": [bond and bond.thirty_seconds for bond in pair]}
        for label, key, scale, places in _MEASURES:
            values = [getattr(bond, key, None) for bond in pair]
            lines[label] = [None if value is None else figure(scale * value, places) for value in values]
        lines["Settles"] = [bond and str(bond.settlement) for bond in pair]
        rows += [
            [Cell(name), Cell(label), *(Cell(text or "") for text in texts)]
            for label, texts in lines.items()
            if any(texts)
        ]
    return rows
