"""A size that is typed as a DV01, such as 50k/bp, in place of a notional or a number of contracts."""

from desk.files.cells import amount
from desk.text import plain

_PER_BP = "/bp"


def is_dv01(size: str) -> bool:
    return size.lower().endswith(_PER_BP)


def amount_in(size: str, field: str) -> float:
    """Return a size's number: dollars a basis point if it is a DV01, and otherwise dollars or contracts."""
    return amount(size.lower().removesuffix(_PER_BP), field)


def dv01_size(dollars: float) -> str:
    """Return the size that asks for this DV01."""
    return plain(round(dollars, 4)) + _PER_BP
