"""One curve's volatilities as two tables: its swaption matrix, and all the others."""

from collections.abc import Iterable, Mapping, Sequence

from desk.dates.tenors import Tenor
from desk.market.quotes import Quote
from desk.market.volatilities import CORRELATION, SWAPTION_VOL
from desk.text import exact, figure, plain
from desk.ui.panes.market_model import EntryModel
from desk.ui.volatility.add_form import KIND_NAMES
from desk.ui.volatility.entries import Place
from desk.ui.widgets.table_model import BLANK, Cell, Heading
from desk.workflows.studies.options import UNITS, model_of


def unit_in_words(quote: Quote) -> str:
    """Return a quote's unit and model for display, such as "bp, normal"."""
    if quote.kind == CORRELATION:
        return "-1 to 1"
    return f"{UNITS[quote.unit]}, {model_of(quote)}" if quote.quoted_as else f"{UNITS[quote.unit]} a year"


class VolatilityModel(EntryModel):
    """The base of the two volatility tables. Column 0 labels the row, and the row's `places` follow it."""

    def __init__(self) -> None:
        super().__init__()
        self.places: list[list[Place]] = []
        self.quotes: dict[str, Quote] = {}
        self.refused: set[str] = set()
        self._labels: list[str] = []
        self._before_edits: Mapping[str, Quote] = {}

    def show(self, quotes: Sequence[Quote], before: Mapping[str, Quote]) -> None:
        """Show the quotes, which must be sorted. `before` has their earlier values by name, for the tooltips."""
        self.quotes, self._before_edits = {each.name: each for each in quotes}, before
        labels, places, headings = self._laid_out(quotes)
        if places == self.places and places:
            self.redraw(flash=True)
        else:
            self._labels, self.places, self.headings = labels, places, headings
            self.reset(len(places))

    def _laid_out(self, quotes: Sequence[Quote]) -> tuple[list[str], list[list[Place]], Sequence[Heading]]:
        """Return the rows' labels, each row's places, and the columns' headings."""
        raise NotImplementedError

    def place(self, row: int, column: int) -> Place | None:
        return self.places[row][column - 1] if row >= 0 and 0 < column <= len(self.places[row]) else None

    def quote(self, row: int, column: int) -> Quote | None:
        return self.quotes.get(place.name) if (place := self.place(row, column)) else None

    def find(self, name: str) -> tuple[int, int] | None:
        """Return the row and column of the named quote's cell, or None if it has none."""
        cells = ((row, at, each) for row, line in enumerate(self.places) for at, each in enumerate(line, start=1))
        return next(((row, column) for row, column, each in cells if each.name == name), None)

    def names(self) -> list[str]:
        return self._labels

    def editable(self, row: int, column: int) -> bool:
        return self.place(row, column) is not None

    def entry(self, row: int, column: int) -> str:
        return plain(quote.value) if (quote := self.quote(row, column)) else ""

    def typing_column(self, column: int) -> int:
        return min(max(column, 1), len(self.places[0]))

    def cell(self, row: int, column: int) -> Cell:
        if not (place := self.place(row, column)):
            return Cell(self._labels[row])
        if not (quote := self.quotes.get(place.name)):
            return BLANK._replace(refused=place.name in self.refused)
        tone = "warning" if quote.stale_since else "accent"
        return Cell(exact(quote.value, 2), tone, refused=place.name in self.refused)

    def hint(self, row: int, column: int) -> str:
        if not (quote := self.quote(row, column)):
            editable = self.editable(row, column)
            return "Not quoted, so it is read from its neighbours. Type to add it." if editable else ""
        lines = [f"{quote.name}: {unit_in_words(quote)}"]
        old = self._before_edits.get(quote.name)
        if old and old.unit == quote.unit and old.value != quote.value:
            lines.append(f"It was {figure(old.value, 2)}")
        if quote.stale_since:
            lines.append(f"Stale: carried forward from {quote.stale_since}. Type it, even if it is the same")
        return "\n".join(lines)


class MatrixModel(VolatilityModel):
    """The swaption matrix, with a row for each expiry and a column for each tenor."""

    def _laid_out(self, quotes: Sequence[Quote]) -> tuple[list[str], list[list[Place]], Sequence[Heading]]:
        expiries, tenors = (_in_order(each.term.split("x")[at] for each in quotes) for at in (0, 1))
        places = [[Place(quotes[0].curve, SWAPTION_VOL, f"{down}x{across}") for across in tenors] for down in expiries]
        headings = [Heading(each, "1000.00", f"Into a swap of {each}.") for each in tenors]
        return expiries, places, [Heading("Expiry", "Expiry", right=False, stretch=0), *headings] if quotes else []


class OthersModel(VolatilityModel):
    """The list of the other quotes: caps', futures' and FX volatilities, correlations and the mean reversion."""

    def _laid_out(self, quotes: Sequence[Quote]) -> tuple[list[str], list[list[Place]], Sequence[Heading]]:
        labels = [f"{KIND_NAMES[each.kind]} {each.term}".removesuffix(" all") for each in quotes]
        headings = (
            Heading("Quote", "Exchange rate 10Y", right=False, stretch=0),
            Heading("Value", "1000.00", stretch=0),
            Heading("Unit", "bp, normal", right=False),
        )
        return labels, [[Place(each.curve, each.kind, each.term)] for each in quotes], headings if quotes else ()

    def cell(self, row: int, column: int) -> Cell:
        if column == 2 and (quote := self.quote(row, 1)):
            return Cell(unit_in_words(quote), "dim")
        return super().cell(row, column)

    def hint(self, row: int, column: int) -> str:
        return super().hint(row, 1)


def _in_order(terms: Iterable[str]) -> list[str]:
    """Return the distinct tenors, shortest first."""
    return sorted(set(terms), key=lambda term: (30.4 * (tenor := Tenor.parse(term)).months + tenor.days, term))
