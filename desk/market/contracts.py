"""Eurodollar futures contracts: codes, dates, ticks and packs."""

import datetime as dt
import re
from dataclasses import dataclass

from desk.arrays import as_dates, one_date
from desk.dates.calendars import LONDON
from desk.dates.tenors import third_wednesday
from desk.errors import InputError
from desk.text import quoted

BASIS_POINT_VALUE = 25.0  # dollars a contract
PACKS = ("Whites", "Reds", "Greens", "Blues", "Golds", "Purples", "Oranges", "Pinks", "Silvers", "Coppers")

_MONTH_LETTERS = "FGHJKMNQUVXZ"
_CODE = re.compile(f"ED([{_MONTH_LETTERS}])([0-9]{{2}})")


def contract_code(text: str) -> str:
    code = text.strip().upper()
    if not _CODE.fullmatch(code):
        raise InputError(
            f"{quoted(text)} is not a Eurodollar contract: write ED, the month's letter and two digits, as in EDZ03",
            "term",
        )
    return code


@dataclass(frozen=True, order=True)
class Contract:
    year: int
    month: int

    @classmethod
    def named(cls, code: str, near: dt.date) -> "Contract":
        """The contract with this code, in the century that puts it nearest to a date."""
        code = contract_code(code)
        return cls(near.year + (int(code[3:]) - near.year + 50) % 100 - 50, _MONTH_LETTERS.index(code[2]) + 1)

    @classmethod
    def front(cls, date: dt.date) -> "Contract":
        """The nearest month that is still on the curve."""
        contract = cls(date.year, date.month)
        return contract if date < contract.last_trading_day else contract.later(1)

    @property
    def code(self) -> str:
        return f"ED{_MONTH_LETTERS[self.month - 1]}{self.year % 100:02}"

    @property
    def start(self) -> dt.date:
        return third_wednesday(self.year, self.month)

    @property
    def last_trading_day(self) -> dt.date:
        return one_date(LONDON.advance(as_dates(self.start), -2))

    @property
    def quarterly(self) -> "Contract":
        """This contract if it is a quarterly; for a serial, the next quarterly."""
        return self.later(-self.month % 3)

    def later(self, months: int) -> "Contract":
        years, month = divmod(self.month - 1 + months, 12)
        return Contract(self.year + years, month + 1)

    def tick(self, date: dt.date) -> float:
        return 0.0025 if self == Contract.front(date) else 0.005

    def pack(self, date: dt.date) -> str:
        """Its year of the strip, counted from the front quarterly. Empty beyond the tenth."""
        front, own = Contract.front(date).quarterly, self.quarterly
        year = max((12 * (own.year - front.year) + own.month - front.month) // 12, 0)
        return PACKS[year] if year < len(PACKS) else ""
