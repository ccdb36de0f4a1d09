"""The cells of a trades file that say how the desk regards a trade: its package, and whether it is a hedge."""

from collections.abc import Mapping
from typing import NamedTuple

from desk.errors import InputError
from desk.market.checks import label, one_of

HEDGE_COLUMNS = HEDGE, HEDGED_SECTOR = "booked_as_hedge", "hedged_sector"
_OF_BONDS = "bonds"
# Other systems have a column of this name that only says whether a trade is part of some package.
_FLAGS = frozenset(("y", "n", "yes", "no", "true", "false", "none", "na", "n/a", "-", "0"))


class HedgeTag(NamedTuple):
    """The mark of a trade that was booked as a hedge."""

    sector: str | None = None  # of the bonds that it hedges: "" for those without a sector, or None if not of bonds


def package_in(cells: Mapping[str, str]) -> str:
    """Return the id of the row's package, or an empty string."""
    return "" if (text := cells.get("package", "")).lower() in _FLAGS else text


def hedge_in(cells: Mapping[str, str]) -> HedgeTag | None:
    """Return the row's hedge tag, or None if it has none."""
    said = one_of(cells[HEDGE], ("no", "yes", _OF_BONDS), HEDGE) if HEDGE in cells else "no"
    if said == _OF_BONDS:
        return HedgeTag(label(cells.get(HEDGED_SECTOR, ""), HEDGED_SECTOR))
    if HEDGED_SECTOR in cells:
        raise InputError(f"a hedged sector needs {_OF_BONDS} in the column {HEDGE}", HEDGED_SECTOR)
    return HedgeTag() if said == "yes" else None


def hedge_cells(tag: HedgeTag | None) -> dict[str, object]:
    """Return the cells that `hedge_in` reads as this tag."""
    if tag is None:
        return {}
    return {HEDGE: "yes"} if tag.sector is None else {HEDGE: _OF_BONDS, HEDGED_SECTOR: tag.sector or None}
