"""One curve's volatilities as three tables: its swaption matrix, its caps by strike, and all the others."""

from collections.abc import Collection, Mapping, Sequence

from desk.market.quotes import Quote
from desk.market.volatilities import CAP_VOL, CORRELATION, SABR_RHO, SWAPTION_VOL
from desk.pricing.smiles.strikes import Strike
from desk.text import exact, figure, plain
from desk.ui.panes.market_model import EntryModel
from desk.ui.volatility.add_form import KIND_NAMES
from desk.ui.widgets.table_model import BLANK, Cell, Heading
from desk.workflows.market.smile_edits import Place
from desk.workflows.market.smile_views import in_order
from desk.workflows.studies.options import UNITS, model_of

OWN_SMILE, FLAGGED = "dim", "warning"  # the colours of the marks
Layout = tuple[list[str], list[list[Place]], Sequence[Heading]]  # the rows' labels, their places, and the headings


def unit_in_words(quote: Quote) -> str:
    """Return a quote's unit and model for display, such as "bp, normal"."""
    if quote.kind in (CORRELATION, SABR_RHO):
        return "-1 to 1"
    return f"{UNITS[quote.unit]}, {model_of(quote)}" if quote.quoted_as else f"{UNITS[quote.unit]} a year"


class VolatilityModel(EntryModel):
    """The base of the volatility tables. Column 0 labels the row, and the row's `places` follow it."""

    def __init__(self) -> None:
        super().__init__()
        self.places: list[list[Place]] = []
        self.quotes: dict[str, Quote] = {}
        self.refused: set[str] = set()
        self.tried: Collection[str] = ()  # the quotes that have been changed in scratch mode
        self.own_smiles: Collection[str] = ()  # the terms that have a smile of their own
        self.flagged: Mapping[str, Sequence[str]] = {}  # each flagged term's warnings
        self._labels: list[str] = []
        self._before_edits: Mapping[str, Quote] = {}

    def show(self, quotes: Sequence[Quote], before: Mapping[str, Quote]) -> None:
        """Show the quotes, which must be sorted. `before` has their earlier values by name, for the tooltips."""
        self.quotes, self._before_edits = {each.name: each for each in quotes}, before
        labels, places, headings = self._laid_out(quotes)
        if places == self.places and places and headings == self.headings:
            self._labels = labels
            self.redraw(flash=True)
        else:
            self._labels, self.places, self.headings = labels, places, headings
            self.reset(len(places))

    def _laid_out(self, quotes: Sequence[Quote]) -> Layout:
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
        tone = "warning" if quote.name in self.tried or quote.stale_since else "accent"
        return Cell(exact(quote.value, 2), tone, refused=place.name in self.refused)

    def mark(self, term: str) -> str:
        """Return the colour of a point's mark, or "" if it has none."""
        return FLAGGED if term in self.flagged else OWN_SMILE if term in self.own_smiles else ""

    def hint(self, row: int, column: int) -> str:
        if not (quote := self.quote(row, column)):
            editable = self.editable(row, column)
            return "Not quoted, so it is read from its neighbours. Type to add it." if editable else ""
        lines = [f"{quote.name}: {unit_in_words(quote)}"]
        old = self._before_edits.get(quote.name)
        if old and old.unit == quote.unit and old.value != quote.value:
            lines.append(f"It was {figure(old.value, 2)}")
        if quote.name in self.tried:
            lines.append("Scratch: this value is not saved")
        if quote.stale_since:
            lines.append(f"Stale: carried forward from {quote.stale_since}. Type it, even if it is the same")
        return "\n".join(lines)


class MatrixModel(VolatilityModel):
    """The at-the-money swaption matrix, with a row for each expiry and a column for each tenor."""

    curve = ""
    points: Collection[str] = ()  # those that have strikes or parameters, and so a cell even with no quote at the money

    def _laid_out(self, quotes: Sequence[Quote]) -> Layout:
        terms = {*self.points, *(each.term for each in quotes)}
        expiries, tenors = (in_order(term.split("x")[at] for term in terms) for at in (0, 1))
        places = [[Place(self.curve, SWAPTION_VOL, f"{down}x{across}") for across in tenors] for down in expiries]
        headings = [Heading(each, "100.00", f"Into a swap of {each}.") for each in tenors]
        return expiries, places, [Heading("Expiry", "Expiry", right=False, stretch=0), *headings] if terms else []

    def cell(self, row: int, column: int) -> Cell:
        cell, place = super().cell(row, column), self.place(row, column)
        return cell._replace(swatch=self.mark(place.term)) if place else cell

    def hint(self, row: int, column: int) -> str:
        if not self.points or not (place := self.place(row, column)):
            return super().hint(row, column)
        if place.term not in self.own_smiles:
            lines = [super().hint(row, column), "It borrows its neighbours' smile"]
        elif self.quote(row, column):
            lines = [super().hint(row, column), "It has a smile of its own, which an edit here moves as a whole"]
        else:
            lines = ["It has a smile of its own, but no at-the-money quote. Type to add one"]
        return "\n".join([*lines, *self.flagged.get(place.term, ())])


class CapsModel(VolatilityModel):
    """The caps' flat volatilities, with a row for each term and a column for each strike."""

    def _laid_out(self, quotes: Sequence[Quote]) -> Layout:
        terms = in_order(each.term for each in quotes)
        strikes = [Strike(), *in_strike_order({Place.of(each).strike for each in quotes} - {Strike()})]
        places = [[Place(quotes[0].curve, CAP_VOL, term, strike) for strike in strikes] for term in terms]
        headings = [Heading(each.name, "100.00", stretch=int(len(strikes) > 1)) for each in strikes]
        first = Heading("Cap", "10Y ", right=False, stretch=0)
        return terms, places, [first, *headings] if quotes else []

    def cell(self, row: int, column: int) -> Cell:
        cell = super().cell(row, column)
        return cell if column else cell._replace(swatch=self.mark(cell.text))

    def hint(self, row: int, column: int) -> str:
        return "\n".join(filter(None, [super().hint(row, column), *self.flagged.get(self.names()[row], ())]))


class OthersModel(VolatilityModel):
    """The list of the other quotes: futures' and FX volatilities, correlations and the mean reversion."""

    def _laid_out(self, quotes: Sequence[Quote]) -> Layout:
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


def in_strike_order(strikes: Collection[Strike]) -> list[Strike]:
    """Return the distances from the forward rate in order, and then the absolute strikes."""
    return sorted(strikes, key=lambda each: (each.percent is not None, each.rate(0.0)))
