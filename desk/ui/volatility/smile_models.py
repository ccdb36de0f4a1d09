"""One point's smile as two tables: its strikes, and its SABR parameters."""

from collections.abc import Collection, Sequence

from desk.market.quotes import Quote
from desk.market.volatilities import SABR_NU, SABR_RHO, SWAPTION_VOL
from desk.pricing.smiles.points import FLAT, Smile
from desk.pricing.smiles.strikes import Strike
from desk.text import figure
from desk.ui.volatility.models import Layout, VolatilityModel, in_strike_order
from desk.ui.widgets.table_model import BLANK, Cell, Heading
from desk.workflows.market.smile_edits import ALPHA, Place
from desk.workflows.studies.volatility.smiles import alpha_unit, unit_of

USUAL_STRIKES = [Strike(float(each)) for each in (-200, -100, -50, -25, 25, 50, 100, 200)]
_MODEL, _MISS = 2, 3
_RHO_AND_NU = 1, 2  # their columns


def _shown(value: float | None, scale: float, places: int, *, signed: bool = False) -> str:
    return "" if value is None else figure(scale * value, places, signed=signed)


class _PointModel(VolatilityModel):
    """A table about one point. `smile` is None if the surface cannot be read."""

    curve = term = ""
    unit = "bp"  # of the surface's quotes
    smile: Smile | None = None


class StrikesModel(_PointModel):
    """Each strike's quote, the model's volatility and the miss. Strikes that are not quoted can be typed in."""

    strikes: Collection[Strike] = ()

    def _laid_out(self, quotes: Sequence[Quote]) -> Layout:
        if not self.term:
            return [], [], ()
        strikes = in_strike_order({Strike(), *self.strikes})
        if self.smile and self.smile.forward is not None:
            strikes.sort(key=lambda each, forward=self.smile.forward: each.rate(forward))  # type: ignore[misc]
        headings = (
            Heading("Strike", "+200bp", "The distance from the forward swap rate, or a rate.", right=False),
            Heading(f"Quote {self.unit}", "100.00", "The full volatility. Ins adds a strike, and Del removes one."),
            Heading(f"Model {self.unit}", "100.00", "The volatility that prices an option at this strike."),
            Heading(f"Miss {self.unit}", "+10.00", "The model less the quote."),
        )
        places = [[Place(self.curve, SWAPTION_VOL, self.term, each)] for each in strikes]
        return [each.name for each in strikes], places, headings

    def cell(self, row: int, column: int) -> Cell:
        if column < _MODEL:
            return super().cell(row, column)
        own = (
            next((each for each in self.smile.strikes if each.name == self.names()[row]), None) if self.smile else None
        )
        if not (self.smile and own):
            return BLANK
        scale = unit_of(self.smile)[1]
        if column == _MODEL:
            return Cell(_shown(own.volatility, scale, 2), "dim" if own.quote is None else "text")
        return Cell(_shown(own.miss, scale, 2, signed=True))

    def hint(self, row: int, column: int) -> str:
        if self.places[row][0].strike != Strike():
            return super().hint(row, 1) if self.quote(row, 1) else "Not quoted. Type the full volatility to add it."
        return f"{super().hint(row, 1)}\nTo move the whole smile with it, type it in the matrix"


class ParametersModel(_PointModel):
    """One row: where the smile comes from, its rho, nu and alpha, which can be typed, and how well it fits."""

    def _laid_out(self, quotes: Sequence[Quote]) -> Layout:
        if not self.term:
            return [], [], ()
        typed = "Typing rho or nu fixes both, and they are used in place of the quotes. Del goes back to the quotes."
        alpha = alpha_unit(self.smile)[0] if self.smile else self.unit
        headings = (
            Heading("Smile", "Borrowed", "Whether it is fitted, typed, or borrowed from its neighbours.", right=False),
            Heading("Rho", "-0.000", typed),
            Heading("Nu %", "100.0", typed),
            Heading(f"Alpha {alpha}", "100.00", "Typing it fixes rho and nu, and sets the at-the-money quote."),
            Heading(f"RMS {self.unit}", "10.00", "The root-mean-square miss within 200 bp of the money."),
            Heading(f"Worst {self.unit}", "+10.00", "The largest miss at any strike."),
        )
        source = self.smile.source if self.smile else ""
        places = [Place(self.curve, kind, self.term) for kind in (SABR_RHO, SABR_NU, ALPHA)]
        return ["None" if source == FLAT else source.capitalize()], [places], headings

    def cell(self, row: int, column: int) -> Cell:
        cell = super().cell(row, column) if column <= len(self.places[row]) else BLANK
        if cell.text or not column or not (smile := self.smile):
            return cell
        scale = unit_of(smile)[1]
        texts = (
            _shown(smile.rho, 1, 3),
            _shown(smile.nu, 100, 1),
            _shown(smile.alpha, alpha_unit(smile)[1], 2),
            _shown(smile.rms_miss, scale, 2),
            _shown(smile.worst_miss, scale, 2, signed=True),
        )
        return cell._replace(text=texts[column - 1])

    def untyped(self) -> dict[Place, str]:
        """Return rho and nu as they are shown, where they come from a fit and have not been typed."""
        shown = {self.places[0][at - 1]: self.cell(0, at).text for at in _RHO_AND_NU if not self.quote(0, at)}
        return {place: text.replace(",", "") for place, text in shown.items() if text}

    def typed_names(self) -> list[str]:
        """Return the names of the quotes that hold a typed rho and nu."""
        return [quote.name for at in _RHO_AND_NU if (quote := self.quote(0, at))]

    def hint(self, row: int, column: int) -> str:
        return super().hint(row, column) if self.quote(row, column) else self.headings[column].hint
