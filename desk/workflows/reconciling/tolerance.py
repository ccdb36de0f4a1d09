"""How far two values of one trade may differ. The command's help reads this module, so it imports nothing slow."""

import math
import numbers
from dataclasses import dataclass

from desk.errors import InputError
from desk.text import figure, plain, quoted

USUAL_TOLERANCE = 100.0  # dollars


@dataclass(frozen=True)
class Tolerance:
    """How far two values may differ: by the larger of some dollars, and some basis points of the trade's DV01."""

    dollars: float = USUAL_TOLERANCE
    bp: float = 0.0

    def __post_init__(self) -> None:
        for field, size in (("tolerance", self.dollars), ("tolerance_bp", self.bp)):
            if not isinstance(size, numbers.Real) or not math.isfinite(size):
                raise InputError(f"a tolerance must be a number, not {quoted(size)}", field)
            if size < 0:
                raise InputError("a tolerance cannot be negative", field)

    def allows(self, difference: float, dv01: float) -> bool:
        return round(abs(difference), 2) <= max(self.dollars, self.bp * abs(dv01))

    def __str__(self) -> str:
        dollars = f"${figure(self.dollars, 2 if self.dollars % 1 else 0)}"
        return f"the larger of {dollars} and {plain(self.bp)} bp of the trade's DV01" if self.bp else dollars
