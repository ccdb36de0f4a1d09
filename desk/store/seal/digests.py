"""The digest of a trade version. Digests are stored in books, so how they are worked out can never change.

A digest is the start of the SHA-256 of the version's cells, in the order of their columns' names. A cell that holds its
column's default is left out, so a migration that adds a column changes no digest.
"""

import datetime as dt
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from hashlib import sha256
from itertools import repeat
from numbers import Real
from typing import Any

import sqlalchemy as sa

from desk.store import tables

DIGITS = 16  # hexadecimal
_REMEMBERED = 20_000  # cells of a column, which is more than there are days in fifty years


def _default(column: sa.Column[Any]) -> str | float | None:
    if not isinstance(column.server_default, sa.DefaultClause):
        return None
    if isinstance(column.type, sa.Boolean):
        return isinstance(column.server_default.arg, sa.True_)
    text = str(column.server_default.arg)
    return text if isinstance(column.type, sa.Text) else float(text)


# Each column that is sealed, with its default. The row's number is not among them: it is the digest's place in a seal.
DEFAULTS = {column.name: _default(column) for column in tables.trade_versions.c if column.name != "number"}


def digests(columns: Mapping[str, Sequence[Any]]) -> list[str]:
    """Return the digest of each version. The cells may be as they are about to be saved, or as a driver reads them."""
    count = len(columns["id"])
    parts: list[Iterable[bytes]] = []
    same = b""  # the neighbouring cells that every version shares, which are joined only once
    for name in sorted(columns):
        cells, texts = columns[name], _texts_of(name)
        if cells[0] == cells[-1] and cells.count(cells[0]) == count:
            same += texts[cells[0]]
            continue
        if same:
            parts.append(repeat(same, count))
        same = b""
        if name == "id" and set(map(type, cells)) == {str}:  # few ids repeat, so they are not worth remembering
            parts.append([f"id={each}\0".encode() for each in cells])
        else:
            parts.append(map(texts.__getitem__, cells))
    rows = map(b"".join, zip(*parts, repeat(same, count), strict=True))
    return [each.hexdigest()[:DIGITS] for each in map(sha256, rows)]


class _Texts(dict[Any, bytes]):
    """The text that stands for each recent cell of one column. It is the same whichever database holds the cell."""

    def __init__(self, name: str) -> None:
        self._name, self._default = name, DEFAULTS[name]

    def __missing__(self, cell: Any) -> bytes:
        if len(self) > _REMEMBERED:
            self.clear()
        value = cell if cell == cell else None  # NaN is stored as null
        if value == self._default:
            text = ""
        else:
            text = f"{self._name}\0" if value is None else f"{self._name}={_plain(value)}\0"
        self[cell] = encoded = text.encode()
        return encoded


_texts_of = cache(_Texts)


def _plain(value: object) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, dt.date):  # in the forms in which SQLite holds a time and a date
        return value.isoformat(" ", "microseconds") if isinstance(value, dt.datetime) else value.isoformat()
    if isinstance(value, (float, int, Real)):  # SQLite has no negative zero, and its flags are integers
        return (float(value) + 0.0).hex()
    return str(value)
