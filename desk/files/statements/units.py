"""Decide whether a statement's rates are in percent or are decimals."""

from collections.abc import Collection, Container

from desk.files.records.layouts import HIGHEST_DECIMAL
from desk.files.records.reading import Reading
from desk.files.spellings.rate_units import rates_of
from desk.text import plain

RATE_PLACES = 10  # decimals to which two rates must agree


def are_decimals(rates: Collection[float], booked: Container[float], reading: Reading) -> bool:
    """Return whether rates that have no percent sign are decimals. If nothing tells, ask and return False.

    `booked` has the rates of the desk's own trades, as decimals. They tell the unit if most of the file's rates are
    among them when read in one way, and fewer when read in the other.
    """
    small = [each for each in rates if 0 < abs(each) < HIGHEST_DECIMAL]
    if not reading.context.options.rates:
        if 2 * len(small) <= sum(map(bool, rates)):
            return False
        as_decimals, in_percent = (sum(round(each / by, RATE_PLACES) in booked for each in small) for by in (1, 100))
        if as_decimals != in_percent and 2 * max(as_decimals, in_percent) >= len(small):
            unit = "as decimals" if as_decimals > in_percent else "in percent"
            reading.notes.append(f"its rates were read {unit}, since they are then the rates of the desk's trades")
            return as_decimals > in_percent
    return rates_of(plain(small[0]) if small else "", reading) == "decimal"
