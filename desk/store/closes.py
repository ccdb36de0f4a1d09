"""Storage of end-of-day closes, which are never changed. `close_saving` adds them.

A close is packed, unless it was saved before format 0013: those are rows of `close_trades` and `close_sums`.
"""

import datetime as dt
import json
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import sqlalchemy as sa

from desk.arrays import uncollected
from desk.market.fixings import FixingKey
from desk.store import tables
from desk.store.database import Database
from desk.store.packed.reading import PackedCloses
from desk.store.trade_log import now

SAVING_STAGE = "Saving the close"  # the stage of progress, whose share starts again from zero
_CLOSES, _TRADES, _SUMS, _FIXINGS = tables.closes, tables.close_trades, tables.close_sums, tables.close_fixings
DRAFT_VERSION = 0  # of a header whose rows are still being written to a file, and which is no close yet
SAVED = _CLOSES.c.version != DRAFT_VERSION
PACKED = ""  # the `record` in the header of a packed close


class Reopening(NamedTuple):
    """The withdrawal of a close, after which its day is open until it is closed again."""

    last_close: int  # the highest number of any close at the time
    reason: str
    recorded_at: dt.datetime  # UTC
    recorded_by: str


class Head(NamedTuple):
    """The header of one close. `number` counts the closes of every date, in the order in which they were saved."""

    number: int
    date: dt.date
    version: int  # of that date, from 1
    reason: str  # for a restatement
    recorded_at: dt.datetime  # UTC
    recorded_by: str
    trade_versions: int  # the number of the last trade version that it took
    reopened: Reopening | None = None


_HEAD = tuple(name for name in Head._fields if name != "reopened")  # its columns


def standing(heads: Iterable[Head], as_of: Head | None = None) -> dict[dt.date, Head]:
    """Return the close that stands for each date, in order of date: its latest version, unless that was reopened.

    With `as_of`, return those that stood just after that close was saved.
    """
    latest = {head.date: head for head in heads if not as_of or head.number <= as_of.number}
    return {
        date: head
        for date, head in sorted(latest.items())
        if not head.reopened or (as_of and head.reopened.last_close >= as_of.number)
    }


def without_drafts(table: sa.Table) -> sa.ColumnElement[bool]:
    """Return the test that leaves out any table's rows of a close that is not yet, or never was, wholly saved."""
    if table.name in (each.name for each in tables.OF_A_CLOSE):
        return table.c.close.not_in(sa.select(_CLOSES.c.number).where(~SAVED))
    return table.c.version != DRAFT_VERSION if table.name == _CLOSES.name else sa.true()


class CloseLog:
    def __init__(self, database: Database) -> None:
        self._database, self._packed = database, PackedCloses(database)

    def heads(self) -> list[Head]:
        """Return the header of every version of every close, reopened or not, in the order of saving."""
        with self._database.transaction():
            rows = self._rows(sa.select(*tables.reopenings.c[("close", *Reopening._fields)]))
            reopened = {close: Reopening._make(rest) for close, *rest in rows}
            rows = self._rows(sa.select(*_CLOSES.c[_HEAD]).where(SAVED).order_by(_CLOSES.c.number))
        return [Head._make((*row, reopened.get(row.number))) for row in rows]

    def standing(self) -> dict[dt.date, Head]:
        """Return the close that stands for each closed date, in order of date. A reopened day has none."""
        return standing(self.heads())

    def reopen(self, head: Head, reason: str) -> None:
        """Record, in the caller's transaction, that a close no longer stands."""
        row = Reopening(self._last_number(), reason, now(), self._database.user())
        self._database.insert(tables.reopenings, ("close", *Reopening._fields), [(head.number, *row)])

    def _last_number(self) -> int:
        return int(self._rows(sa.select(sa.func.max(_CLOSES.c.number)).where(SAVED))[0][0] or 0)

    def record(self, number: int) -> dict[str, Any]:
        text = self._rows(sa.select(_CLOSES.c.record).where(_CLOSES.c.number == number))[0][0]
        found: dict[str, Any] = self._packed.record(number) if text == PACKED else json.loads(text)
        return found

    def marks(self, numbers: Sequence[int]) -> list[dict[str, Any]]:
        """Return, of each close's record, at least its quotes and parameters."""
        packed = self._packed_among(numbers)
        return [self._packed.marks(each) if each in packed else self.record(each) for each in numbers]

    def trades(self, number: int, names: Sequence[str]) -> dict[str, Sequence[Any]]:
        """Return the named columns of a close's trades. Dates are ISO text, which numpy reads many times faster."""
        if self._packed_among([number]):
            return self._packed.trades(number, names)
        return self._trades(_TRADES.c.close == number, names)

    def _packed_among(self, numbers: Sequence[int]) -> list[int]:
        query = sa.select(_CLOSES.c.number).where(_CLOSES.c.number.in_(numbers), _CLOSES.c.record == PACKED)
        return sorted(row[0] for row in self._rows(query))

    def eventful_trades(self, number: int, names: Sequence[str], types: Collection[str]) -> dict[str, Sequence[Any]]:
        """Return those columns for the trades that had cash, were changed, came to an end, or are of these types.

        It is for the closes that `without_realised` finds, none of which is packed.
        """
        each = _TRADES.c
        eventful = sa.or_(each.cash != 0, each.changes != 0, (each.pv == 0) & (each.total != 0), each.type.in_(types))
        return self._trades((each.close == number) & eventful, names)

    @uncollected()
    def _trades(self, wanted: sa.ColumnElement[bool], names: Sequence[str]) -> dict[str, Sequence[Any]]:
        columns = (sa.type_coerce(c, sa.Text) if isinstance(c.type, sa.Date) else c for c in _TRADES.c[tuple(names)])
        rows = self._rows(sa.select(*columns).where(wanted).order_by(_TRADES.c.place))
        return dict(zip(names, zip(*rows, strict=True) if rows else [()] * len(names), strict=True))

    def fixings(self, after: int, until: int) -> dict[FixingKey, float | None]:
        """Return the fixings that changed after close number `after`, up to close `until`. None marks a removal."""
        query = sa.select(*_FIXINGS.c["index", "date", "rate"]).where(_FIXINGS.c.close.between(after + 1, until))
        return {(index, date): rate for index, date, rate in self._rows(query.order_by(_FIXINGS.c.close))}

    def sums(self, numbers: Sequence[int], by: str, names: Mapping[str, Collection[str]]) -> list[Sequence[Any]]:
        """Return the P&L figures summed over those closes, grouped by the column `by` and filtered by `names`.

        A key has two rows if it is both in packed closes and in older ones.
        """
        packed = self._packed_among(numbers)
        found = [(key, *figures.tolist()) for key, figures in self._packed.sums(packed, by, names).items()]
        in_rows = sorted(set(numbers).difference(packed))
        return sorted([*(self._sums(in_rows, by, names) if in_rows else ()), *found], key=lambda row: row[0])

    def _sums(self, numbers: Sequence[int], by: str, names: Mapping[str, Collection[str]]) -> list[Sequence[Any]]:
        table = _TRADES if by == "id" else _SUMS
        wanted = [table.c[kind].in_(own) for kind, own in names.items()]
        query = sa.select(table.c[by], *(sa.func.sum(table.c[name]) for name in tables.PNL)).group_by(table.c[by])
        return list(self._rows(query.where(table.c.close.in_(numbers), *wanted).order_by(table.c[by])))

    def without_realised(self, numbers: Sequence[int]) -> list[int]:
        """Return those of the closes that were stored with no realised P&L and no opening balance."""
        query = sa.select(_SUMS.c.close).where(_SUMS.c.close.in_(numbers), _SUMS.c.realised.is_(None)).distinct()
        return sorted(row[0] for row in self._rows(query))

    def _rows(self, query: sa.Executable) -> Sequence[Any]:
        with self._database.transaction() as connection:
            return connection.execute(query).all()
