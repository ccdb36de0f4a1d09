"""A strike as a quote has it, and as a user types it."""

import re
from typing import NamedTuple

from desk.errors import InputError
from desk.market.volatilities import strike_label
from desk.text import quoted

_LEAST_BARE_BP = 5  # a smaller signed number without a unit might be a rate in percent


class Strike(NamedTuple):
    """A distance from the forward rate in bp, or a rate in percent. With neither, it is at the money."""

    bp: float | None = None
    percent: float | None = None

    @classmethod
    def parse(cls, text: str) -> "Strike":
        """Read a strike such as +50bp, -50, ATM+50, ATM or 4.5%. A number that could be either kind is refused."""
        words = re.sub(r"\s", "", text).lower().replace("\N{MINUS SIGN}", "-")
        if words in ("atm", "atmf"):
            return cls()
        if match := re.fullmatch(r"(atmf?(?=[+-]))?([+-]?)([0-9]+\.?[0-9]*|\.[0-9]+)(bps?|%)?", words):
            money, sign, size, unit = match.groups()
            value = float(sign + size)
            if unit == "%" and not money and sign != "+":
                return cls(None, value + 0.0)
            if unit != "%" and (unit or (sign and abs(value) >= _LEAST_BARE_BP)):
                return cls(value or None)
        rule = "write +50bp for a distance from the forward rate, 4.5% for a rate, or ATM"
        raise InputError(f"{quoted(text)} is not clearly a strike; {rule}", "strike")

    @property
    def name(self) -> str:
        return strike_label(*self) or "ATM"

    def rate(self, forward: float) -> float:
        """Return the strike as a decimal, given the forward rate as one."""
        return forward + (self.bp or 0.0) / 1e4 if self.percent is None else self.percent / 100
