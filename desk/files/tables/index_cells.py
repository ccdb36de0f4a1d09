"""Work out the index of a trade or a fixing, where a file spreads it over several cells or gives it in the title."""

import re
from collections.abc import Iterable

from desk.errors import InputError
from desk.files.records.layouts import need
from desk.files.records.reading import Context, NothingToReadError, PassedOverError, Reading
from desk.files.spellings import caption_words
from desk.files.spellings.isda_names import isda_index
from desk.files.spellings.series_names import (
    cme_series,
    family_of,
    is_derived,
    is_other_series,
    series_named,
    with_tenor,
)
from desk.files.spellings.tickers import has_sector
from desk.files.spellings.written_words import is_dollars
from desk.market.indexes import BOND_YIELD, DOLLAR, SOFR, SWAP_RATE, TERM_SOFR, YIELD_SERIES
from desk.market.setup import Setup
from desk.text import quoted

_AROUND_A_NAME = re.compile(r"(?i)\b(daily|fixings?|history|historical|rates?|data)\b")


def place_index(cells: dict[str, str], setup: Setup) -> None:
    """Complete a trade's index in place, where its ISDA name leaves the tenor or the compounding to another column."""
    if tenor := cells.pop("index_tenor", ""):
        cells["index"] = with_tenor(cells["index"], tenor, setup)
    if cells["index"] not in setup.indexes and (family := family_of(name := cells["index"])):
        raise InputError(f"{quoted(name)} needs its tenor, as in {family}-3M, or a column Index Tenor", "index")
    for column, method in (("index", "compounding"), ("other_index", "other_compounding")):
        if (index := isda_index(name := cells.get(column, ""))) == "FEDFUNDS":
            if method not in cells:
                raise InputError(f"{quoted(name)} may be averaged or compounded; say which under {method}", column)
            cells[column] = index


def place_series(cells: dict[str, str], context: Context, *, is_given: bool, is_inferred: bool) -> None:
    """Complete a fixing's index in place, from its name, its tenor and the `curve` option.

    `is_given` says that one index was chosen for the whole file. `is_inferred` says that the name comes from a column
    such as Reference, which may also list series that are not read.
    """
    need(cells, ("index",))
    name, tenor, option = cells["index"], cells.pop("index_tenor", ""), context.options.curve.upper()
    name = cme_series(name, context.setup) or name
    if is_given and tenor and family_of(family := name.rpartition("-")[0]):
        name = family  # the row's own tenor stands against the option's
    if tenor:
        name = with_tenor(name, tenor, context.setup)
    elif name not in context.setup.indexes and (family := family_of(name)) and option.startswith(family):
        name = option
    is_other = (is_inferred or tenor) and not series_named(name, context.setup)
    if is_other and (is_other_series(name) or has_sector(name)):
        raise PassedOverError("other series", name)
    cells["index"] = name
    check_currency(cells, name, context.setup)


def check_currency(cells: dict[str, str], name: str, setup: Setup) -> None:
    """Refuse a quote or a fixing that says that it is in a currency other than its index's."""
    if said := cells.pop("currency", ""):
        own = index.currency if (index := setup.curves.get(name.upper())) else DOLLAR
        if said.upper() != own and not (own == DOLLAR and is_dollars(said)):
            raise InputError(f"it is in {quoted(said)}, and {name} is in {own}", "currency")


def series_titled(title: str, setup: Setup) -> str:
    """Return the series that a title such as Daily SOFR fixings names, or an empty string."""
    return series_named(_AROUND_A_NAME.sub("", title).strip(), setup)


def chosen_series(heading: str, titles: Iterable[str], reading: Reading) -> str:
    """Return the series of a fixings table that has no index column, or ask and return an empty string.

    `heading` is that of the rate column. A title or a sheet name that names an index overrides the `curve` option,
    which may be meant for another sheet.
    """
    setup, given = reading.context.setup, reading.context.options.curve.strip().upper()
    for title in titles if not given or setup.is_built_in(given) else ():
        name = _AROUND_A_NAME.sub("", title).strip()
        if own := series_titled(title, setup):
            return own
        if given.startswith(TERM_SOFR) and caption_words.TERM_SOFR.search(name):
            continue  # the title names the family, and the option gives the tenor
        if given and is_other_series(name) and given.partition("-")[0] not in name.upper().replace("TERM SOFR", ""):
            raise NothingToReadError(f"it speaks of {quoted(name)}, so its rates are not the fixings of {given}")
    names = [*setup.indexes, *YIELD_SERIES]
    names += [setup.series(given)] if given.startswith((SWAP_RATE, BOND_YIELD)) else []
    choices = {each: each for each in names if "LIBOR" in each or "libor" not in heading.lower()}
    chosen = reading.choose("curve", choices, "", "nothing says which index these fixings are for")
    if chosen in (SOFR, "FEDFUNDS") and is_derived(heading):
        raise NothingToReadError(f"{quoted(heading)} is derived from the daily rate, and is not {chosen}'s fixing")
    return chosen
