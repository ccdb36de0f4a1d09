"""Read the parts of packed closes. Each read is a short transaction, so a year's P&L keeps no writer waiting."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import groupby
from typing import Any

import numpy as np
import sqlalchemy as sa

from desk.arrays import Floats
from desk.errors import DamagedError
from desk.store import tables
from desk.store.database import DAMAGED, Database
from desk.store.packed.columns import Labels, Packed
from desk.store.packed.parts import LABELLED, Part, unpack_json

_PARTS = tables.close_parts.c
_PIECES = (
    sa.select(_PARTS.data)
    .where(_PARTS.close == sa.bindparam("close"), _PARTS.part == sa.bindparam("part"))
    .order_by(_PARTS.piece)
)


class PackedCloses:
    """A close is known by its number. One whose bytes are not as they were saved raises DamagedError."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def record(self, number: int) -> dict[str, Any]:
        return self.marks(number) | self._json(number, Part.RECORD)

    def marks(self, number: int) -> dict[str, Any]:
        return self._json(number, Part.MARKS)

    def _json(self, number: int, part: Part) -> dict[str, Any]:
        with self._reading(number):
            found: dict[str, Any] = unpack_json(self._part(number, part))
        return found

    def ids(self, until: int) -> list[str]:
        """Return the trade ids that the closes up to that number have listed, in the order of their places."""
        # Naming the closes lets the key find each one's part, where a range would read past all their other pieces.
        closes = sa.select(tables.closes.c.number).where(tables.closes.c.number <= until)
        query = sa.select(_PARTS.close, _PARTS.data).where(_PARTS.close.in_(closes), _PARTS.part == Part.IDS.value)
        with self._database.transaction() as connection:
            rows = connection.execute(query.order_by(_PARTS.close, _PARTS.piece)).all()
        found: list[str] = []
        for number, pieces in groupby(rows, lambda row: row[0]):
            with self._reading(number):
                listed, new = unpack_json(b"".join(data for _, data in pieces))
                if listed != len(found):
                    raise ValueError("an earlier close has lost its list of trades")
            found += new
        return found

    def columns(self, number: int) -> Packed:
        with self._reading(number):
            return Packed(self._part(number, Part.TRADES))

    def stored_sums(self, number: int) -> Packed | None:
        """Return a close's sums by portfolio, counterparty and kind, or None if it has too few trades to need them."""
        with self._reading(number):
            return Packed(data) if (data := self._part(number, Part.SUMS)) else None

    def trades(self, number: int, names: Sequence[str]) -> dict[str, Sequence[Any]]:
        packed = self.columns(number)

        def column(name: str) -> list[Any]:
            if name == "id":
                return self.id_labels(number, packed, self.ids(number)).tolist()
            return (packed.labels(name) if name in LABELLED else packed.numbers(name)).tolist()

        return {name: column(name) for name in names}

    def id_labels(self, number: int, packed: Packed, ids: Sequence[str]) -> Labels:
        """Return the ids of a close's trades, given the list of ids up to that close or a later one."""
        with self._reading(number):
            if (places := packed.numbers("id")).max(initial=-1) >= len(ids):
                raise ValueError("its list of trades is missing")
        return Labels(ids, places)

    def sums(self, numbers: Sequence[int], by: str, names: Mapping[str, Collection[str]]) -> dict[Any, Floats]:
        """Return the P&L figures summed over those closes, by each value of the column `by`, filtered by `names`."""
        if by == "id":
            return self._sums_by_trade(numbers, names)
        found: dict[Any, Floats] = {}
        for number in numbers:
            packed = self.stored_sums(number) or self.columns(number)
            keys = Labels([number], np.zeros(packed.rows, np.int64)) if by == "close" else packed.labels(by)
            totals = _Totals(keys.values)
            totals.add(packed, keys, names)
            for key, figures in totals.by_key().items():
                found[key] = found[key] + figures if key in found else figures
        return found

    def _sums_by_trade(self, numbers: Sequence[int], names: Mapping[str, Collection[str]]) -> dict[Any, Floats]:
        totals = _Totals(ids := self.ids(max(numbers, default=0)))
        for number in numbers:
            packed = self.columns(number)
            totals.add(packed, self.id_labels(number, packed, ids), names)
        return totals.by_key()

    def _part(self, number: int, part: Part) -> bytes:
        with self._database.transaction() as connection:
            return b"".join(connection.scalars(_PIECES, {"close": number, "part": part.value}).all())

    @contextmanager
    def _reading(self, number: int) -> Iterator[None]:
        try:
            yield
        except (ValueError, TypeError) as error:
            with self._database.transaction() as connection:
                date = connection.scalar(sa.select(tables.closes.c.date).filter_by(number=number))
            raise DamagedError(f"the close of {date} cannot be read, because {error}. The book {DAMAGED}") from None


class _Totals:
    """Running sums of the P&L figures, for each of some keys."""

    def __init__(self, keys: Sequence[Any]) -> None:
        self._keys = keys
        self._sums, self._met = np.zeros((len(tables.PNL), len(keys))), np.zeros(len(keys), bool)

    def add(self, packed: Packed, keys: Labels, names: Mapping[str, Collection[str]]) -> None:
        """Add the rows that have those names."""
        chosen = np.ones(packed.rows, bool)
        for kind, wanted in names.items():
            own = packed.labels(kind)
            chosen &= np.array([each in wanted for each in own.values], bool)[own.codes]
        if len(codes := keys.codes[chosen]):
            self._met[codes] = True
            for sums, name in zip(self._sums, tables.PNL, strict=True):
                if packed.has_figures(name):
                    sums += np.bincount(codes, packed.numbers(name)[chosen], len(sums))

    def by_key(self) -> dict[Any, Floats]:
        return {self._keys[at]: self._sums[:, at] for at in np.flatnonzero(self._met).tolist()}
