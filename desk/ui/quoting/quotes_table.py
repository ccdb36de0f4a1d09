"""The table of live quotes, with each one's bid, mid and offer."""

from collections.abc import Sequence
from dataclasses import replace

from desk.text import NO_VALUE, plain, shown_as
from desk.ui.quoting.quotes import Quotes
from desk.ui.widgets.basic import sentence
from desk.ui.widgets.table_model import BLANK, UPDATING, Cell, Heading, TableModel
from desk.workflows.screen.live_quotes import LiveQuote, Shown
from desk.workflows.trading.two_way import TwoWay, why_no_two_way

BID, OFFER = 0, 1  # places in a convention's sides
VERBS = {"pay": "Pay", "receive": "Rec", "buy": "Buy", "sell": "Sell"}
STALE = "This price rests on stale quotes, carried forward from an earlier day. Type or import the day's prices."
_EMPTY = (
    "Type a request above, and its two-way price appears here.\n"
    "A side is the desk's, unless you name who deals, as in cust pays.\n"
    "Enter keeps it live while you type the next. Shift+F1 lists the shorthand."
)


def reason_for_no_price(quote: LiveQuote, shown: Shown) -> str:
    """Return why a quote that is not updating has no two-way price."""
    reading = quote.reading
    if not (reading and reading.request):
        return str(reading.refusal) if reading else ""
    return f"it has no mid: {shown.mark.problem}" if shown.mark else why_no_two_way(reading.request)


class QuotesTable(TableModel):
    """A row for each live quote. The side that the line itself gives is in the accent colour."""

    headings: Sequence[Heading] = (
        Heading("Request", "pay 100m 2s10s", right=False, stretch=60, keeps_ends=True),
        Heading("Desk's bid", "Buy 000.0000", "The desk pays fixed, or buys, at this level. F7 deals on it."),
        Heading("Mid", "000.0000"),
        Heading("Desk's offer", "Sell 000.0000", "The desk receives fixed, or sells, at this level. F8 deals on it."),
        Heading("Unit", "bp prem.", "An option's premium is in bp of its notional."),
        Heading(
            "Width",
            "0.25 bp",
            "From bid to offer, which for futures are on ticks. A star marks a quote's own.",
        ),
    )

    # With another title the columns are fitted afresh, so the room that SCRATCH takes is given back afterwards.
    _ON_SCRATCH = (replace(headings[0], title="Scratch request"), *headings[1:])

    def __init__(self, quotes: Quotes) -> None:
        super().__init__()
        self._quotes, self.when_empty = quotes, _EMPTY
        self.listed: list[LiveQuote] = []
        self._lines: list[str] = []

    def show(self) -> None:
        quotes = self._quotes
        scratch = bool(quotes.snapshot and quotes.snapshot.scratch)
        lines = [each.line for each in quotes.all]
        same_rows, same_lines = self.listed == quotes.all, lines == self._lines
        self.listed, self._lines = list(quotes.all), lines
        self.caveat = "These prices are on scratch quotes." if scratch else ""
        old, self.headings = self.headings, self._ON_SCRATCH if scratch else QuotesTable.headings
        if same_rows and self.headings is old:
            self.redraw(flash=same_lines)
        else:
            self.reset(len(self.listed))

    def cell(self, row: int, column: int) -> Cell:
        quote = self.listed[row]
        shown, request = self._quotes.shown[quote], quote.reading.request if quote.reading else None
        if column == 0:
            line = " ".join(quote.line.split())
            return Cell(f"NOT DEALT {line}", "loss") if quote.missed else Cell(line)
        if not (shown.price and request):
            if column != 2:
                return BLANK
            if shown.updating:
                return UPDATING
            return Cell(NO_VALUE, "warning" if shown.mark else "dim") if request else Cell("refused", "loss")
        price, doubtful = shown.price, bool(self.caveat) or shown.stale
        if column == 2:
            return Cell(price.shown_mid, "warning" if doubtful else "dim")
        if column == 4:
            unit = price.convention.caption
            return Cell(f"{unit} {'SCRATCH' if self.caveat else 'stale'}", "warning") if doubtful else Cell(unit, "dim")
        if column == 5:
            own = "" if quote.own_width is None else "*"
            return Cell(
                shown_as(f"{own}{plain(price.width)} {price.width_unit}", price.width, 3, price.width_unit), "dim"
            )
        side = price.convention.sides[BID if column == 1 else OFFER]
        typed = request.sided and side == request.side
        return Cell(_dealing_text(price, side), "warning" if doubtful else "accent" if typed else "text")

    def hint(self, row: int, column: int) -> str:
        quote = self.listed[row]
        shown = self._quotes.shown[quote]
        if column == 0:
            return quote.line
        if shown.price and shown.stale:
            return STALE
        return "" if shown.price or shown.updating else sentence(reason_for_no_price(quote, shown))


def _dealing_text(price: TwoWay, side: str) -> str:
    """Return a side's level after the desk's verb, as in Pay 3.9635, or nothing if the desk cannot take that side."""
    level = price.on(side)
    return "" if level is None else shown_as(f"{VERBS[side]} {price.shown(level)}", level, 8)
