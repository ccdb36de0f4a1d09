"""Work out which futures contract a row means, where it leaves out the product or the decade."""

import datetime as dt
import re
from collections.abc import Container

from desk.errors import InputError
from desk.files.spellings.written_words import coded, word_of
from desk.market.bond_futures import BondContract
from desk.market.contracts import QUOTED_FUTURES, Contract, screen_code
from desk.market.indexes import SOFR
from desk.text import quoted

_ONE_DIGIT = re.compile(r"(?i).*[a-z] ?[0-9]( comdty)?")
_NINE_YEARS = dt.timedelta(9 * 365)


def likely_products(date: str, curve: str) -> list[str]:
    """Return the roots of the futures that a row which names no product may mean. Either argument may be empty.

    They are the overnight futures on the row's curve, or on SOFR if it has none, that had begun to trade by its date.
    Failing those, they are the futures on a term rate.
    """
    index = word_of(curve, "curve") if curve else SOFR
    overnight = [
        root
        for root, spec in QUOTED_FUTURES.items()
        if spec.overnight and spec.index == index and (not date or date >= spec.first_traded.isoformat())
    ]
    return overnight or [root for root, spec in QUOTED_FUTURES.items() if not spec.overnight]


def one_digit_code(text: str, day: dt.date, field: str, strip: Container[Contract] = ()) -> str:
    """Return a contract's code, or refuse a one-digit year that leaves the decade in doubt.

    `strip` has the contracts read so far. If it has the previous quarter's, the code is the far end of that strip, and
    not the contract that has just expired.
    """
    contract = Contract.named(code := screen_code(coded(text), day, field), day)
    if contract.start - day > _NINE_YEARS and contract.later(-3) not in strip and _ONE_DIGIT.fullmatch(text):
        raise _which_decade(text, contract.year, field)
    return code


def _which_decade(text: str, year: int, field: str) -> InputError:
    doubt = f"{quoted(text)} could be the contract of {year - 10}, which has expired, or that of {year}"
    return InputError(f"{doubt}; write two digits for its year", field)


def place_bond_future(cells: dict[str, str]) -> None:
    """Give the row of a trade in a Treasury or swap future its full code and its type, in place."""
    dealt = dt.date.fromisoformat(cells["trade_date"]) if "trade_date" in cells else None
    text, contract = cells["contract"], BondContract.named(cells["contract"], dealt)
    if dealt and contract.year - dealt.year >= 9 and _ONE_DIGIT.fullmatch(text):
        raise _which_decade(text, contract.year, "contract")
    cells["contract"] = contract.code
    cells["type"] = "bond_future" if cells.get("type", "future") == "future" else cells["type"]
    if cells["type"] == "bond_future":
        _need_underlying(cells, contract)


def _need_underlying(cells: Container[str], contract: BondContract) -> None:
    """Refuse a Treasury or swap future whose row does not say which bond or swap it is valued as."""
    underlying = "its cheapest-to-deliver bond" if contract.is_treasury else "the swap that it delivers"
    for column in ("rate", "maturity"):
        if column not in cells:
            raise InputError(
                f"{column} is needed, and is empty: {contract.code} is valued as {underlying}, so give the coupon "
                "and the maturity of that in the columns rate and maturity",
                column,
            )
