"""A trade's row in a third of the memory of a dictionary, for an import that holds a whole book of them."""

from collections.abc import Iterator, Mapping
from operator import itemgetter
from typing import Any

from desk.trades.table import COLUMNS

_PLACES = {name: at for at, name in enumerate(COLUMNS)}
_cells_of = itemgetter(*COLUMNS)


class PackedRow(Mapping[str, Any]):
    """A read-only row in the form of `as_row`. `cells` has its values in the order of `COLUMNS`."""

    __slots__ = ("cells",)

    def __init__(self, row: Mapping[str, Any]) -> None:
        self.cells: tuple[Any, ...] = cells_in_order(row)

    def __getitem__(self, name: str) -> Any:
        return self.cells[_PLACES[name]]

    def __iter__(self) -> Iterator[str]:
        return iter(COLUMNS)

    def __len__(self) -> int:
        return len(COLUMNS)

    def __eq__(self, other: object) -> bool:
        return self.cells == other.cells if isinstance(other, PackedRow) else super().__eq__(other)


def cells_in_order(row: Mapping[str, Any]) -> tuple[Any, ...]:
    """Return a row's values in the order of `COLUMNS`."""
    return row.cells if type(row) is PackedRow else _cells_of(row)
