"""A grid of cells, whether it came from text or from a workbook."""

from dataclasses import dataclass
from typing import NamedTuple


class Percent(NamedTuple):
    """A workbook's number that is shown with a percent sign."""

    fraction: float


Cell = str | float | Percent  # a workbook's dates are ISO text
Row = tuple[int, list[Cell]]  # the line that it starts on, and its trimmed cells

HEADER_WITHIN = 60  # rows that are not empty


@dataclass(frozen=True)
class Sheet:
    rows: list[Row]  # none is empty
    name: str = ""  # in a workbook
    delimiter: str = ""  # in text


def shown(cell: Cell) -> str:
    """To the 15 digits that a spreadsheet keeps."""
    if isinstance(cell, str):
        return cell
    return f"{100 * cell.fraction:.15g}%" if isinstance(cell, Percent) else f"{cell:.15g}"
