"""Turn a table of SABR parameters into quotes: rho and nu by point, one beta, and the volatility that alpha gives."""

import datetime as dt
import re
from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from statistics import median

from desk.dates.tenors import Tenor
from desk.errors import InputError
from desk.files.smiles.figures import Figure
from desk.files.smiles.labels import ALPHA, BETA, NU, RHO, SHIFT
from desk.market.volatilities import SABR_BETA, SABR_NU, SABR_RHO, SWAPTION_VOL
from desk.text import listed

Number = tuple[Decimal, str]  # a value, and the unit that is written with it
_Point = tuple[object, str, str]  # a date, a curve and a term

_STATED = {
    BETA: re.compile(r"(?i)\bbeta(?: of)?[ :=]*([0-9]*\.?[0-9]+) ?(%?)"),
    SHIFT: re.compile(r"(?i)\b(?:shift(?:ed)?|displacement)(?: of| by)?[ :=]*([0-9]*\.?[0-9]+) ?(%|bp)"),
}
# A bare parameter is in percent, or alpha in bp, if it is typically above this, and is otherwise a decimal.
_LARGEST_DECIMAL = {RHO: 1.0, BETA: 1.0, NU: 3.0, SHIFT: 0.1, ALPHA: 0.1}
_LEAST_BP = 20


class Parameters:
    """A file's SABR parameters, as decimals."""

    def __init__(self, figures: Sequence[Figure], number: Callable[[Figure], Number | None], words: str) -> None:
        self._values: dict[str, dict[_Point, Decimal]] = {}
        for name in {each.parameter for each in figures}:
            own = {_point(each): found for each in figures if each.parameter == name and (found := number(each))}
            self._values[name] = _as_decimals(name, own)
        self.beta, self.shift = (self._single(name, words) for name in (BETA, SHIFT))

    def _single(self, name: str, words: str) -> Decimal | None:
        """Return the value of a parameter that a whole cube shares, from its column or from the title."""
        values = set(self._values.get(name, {}).values())
        if match := _STATED[name].search(words):
            values |= set(_as_decimals(name, {("", "", ""): (Decimal(match[1]), match[2])}).values())
        if len(values) > 1:
            found = listed([f"{each.normalize():f}" for each in sorted(values)], 4)
            raise InputError(f"a curve's smiles share one {name}, and it has several: {found}")
        return next(iter(values), None)

    def beta_cells(self) -> dict[str, str]:
        cells = {"kind": SABR_BETA, "term": "all", "quote": f"{self.beta:f}"}
        return cells | ({"shift": f"{self.shift.scaleb(2):f}"} if self.shift and self.beta else {})

    def cells(self, figure: Figure, date: dt.date) -> dict[str, str]:
        """Return the kind and the quote of a rho or a nu, or of the at-the-money volatility that an alpha gives."""
        value = self._values[figure.parameter][point := _point(figure)]
        if figure.parameter == RHO:
            return {"kind": SABR_RHO, "quote": f"{value:f}"}
        if figure.parameter == NU:
            return {"kind": SABR_NU, "quote": f"{value.scaleb(2):f}"}
        rho, nu = (self._values.get(name, {}).get(point) for name in (RHO, NU))
        if rho is None or nu is None:
            raise InputError(f"the alpha of {figure.term} needs its rho and its nu")
        years = Decimal((Tenor.parse(figure.term.split("x")[0]).after(date) - date).days) / 365
        # This is Hagan's normal volatility at the money, for a beta of zero.
        volatility = value * (1 + (2 - 3 * rho**2) * nu**2 * years / 24)
        return {"kind": SWAPTION_VOL, "quote": f"{volatility.scaleb(4):.4f}"}


def _point(figure: Figure) -> _Point:
    return figure.date, figure.curve, figure.term


def _as_decimals(name: str, numbers: Mapping[_Point, Number]) -> dict[_Point, Decimal]:
    typical = median([abs(value) for value, unit in numbers.values() if not unit] or [Decimal(0)])
    bare = 0 if typical <= _LARGEST_DECIMAL[name] else -4 if name in (ALPHA, SHIFT) and typical >= _LEAST_BP else -2
    return {point: value.scaleb({"%": -2, "bp": -4}.get(unit, bare)) for point, (value, unit) in numbers.items()}
