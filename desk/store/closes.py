"""Storage of end-of-day closes. Rows are only ever added."""

import datetime as dt
import json
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import sqlalchemy as sa

from desk.arrays import uncollected
from desk.market.fixings import FixingKey
from desk.progress import Progress
from desk.store import tables
from desk.store.database import Database
from desk.store.trade_log import now

SAVING_STAGE = "Saving the close"  # the stage of progress, whose share starts again from zero
_CLOSES, _TRADES, _SUMS, _FIXINGS = tables.closes, tables.close_trades, tables.close_sums, tables.close_fixings
_AT_ONCE = 5_000


class Head(NamedTuple):
    """The header of one close. `number` counts the closes of every date, in the order in which they were saved."""

    number: int
    date: dt.date
    version: int  # of that date, from 1
    reason: str  # for a restatement
    recorded_at: dt.datetime  # UTC
    recorded_by: str
    trade_versions: int  # the number of the last trade version in the book at the time


class CloseLog:
    def __init__(self, database: Database) -> None:
        self._database = database

    def heads(self) -> list[Head]:
        """Return the header of every close, restatements included, oldest first."""
        return [Head(*row) for row in self._rows(sa.select(*_CLOSES.c[Head._fields]).order_by(_CLOSES.c.number))]

    def record(self, number: int) -> dict[str, Any]:
        found: dict[str, Any] = json.loads(
            self._rows(sa.select(_CLOSES.c.record).where(_CLOSES.c.number == number))[0][0]
        )
        return found

    @uncollected()
    def trades(self, number: int, names: Sequence[str]) -> dict[str, Sequence[Any]]:
        """Return the named columns of a close's trades. Dates are ISO text, which numpy reads many times faster."""
        columns = (sa.type_coerce(c, sa.Text) if isinstance(c.type, sa.Date) else c for c in _TRADES.c[tuple(names)])
        rows = self._rows(sa.select(*columns).where(_TRADES.c.close == number).order_by(_TRADES.c.place))
        return dict(zip(names, zip(*rows, strict=True) if rows else [()] * len(names), strict=True))

    def fixings(self, after: int, until: int) -> dict[FixingKey, float | None]:
        """Return the fixings that changed after close number `after`, up to close `until`. None marks a removal."""
        query = sa.select(*_FIXINGS.c["index", "date", "rate"]).where(_FIXINGS.c.close.between(after + 1, until))
        return {(index, date): rate for index, date, rate in self._rows(query.order_by(_FIXINGS.c.close))}

    def sums(self, numbers: Sequence[int], by: str, names: Mapping[str, str | None]) -> list[Sequence[Any]]:
        """Return the P&L figures summed over those closes, grouped by the column `by` and filtered by `names`."""
        table = _TRADES if by == "id" else _SUMS
        wanted = [table.c[kind] == name for kind, name in names.items() if name is not None]
        query = sa.select(table.c[by], *(sa.func.sum(table.c[name]) for name in tables.PNL)).group_by(table.c[by])
        return list(self._rows(query.where(table.c.close.in_(numbers), *wanted).order_by(table.c[by])))

    @uncollected()
    def add(
        self,
        date: dt.date,
        version: int,
        reason: str,
        trade_versions: int,
        record: Mapping[str, Any],
        trades: Mapping[str, Sequence[Any]],
        fixings: Mapping[FixingKey, float | None],
        progress: Progress,
    ) -> None:
        """Save a close in the caller's transaction. `fixings` has only those that changed since the last close."""
        number = (self._rows(sa.select(sa.func.max(_CLOSES.c.number)))[0][0] or 0) + 1
        head = Head(number, date, version, reason, now(), self._database.user(), trade_versions)
        self._database.insert(
            _CLOSES, (*Head._fields, "record"), [(*head, json.dumps(record, default=str, allow_nan=False))]
        )
        if fixings:
            self._database.insert(
                _FIXINGS, ("close", "index", "date", "rate"), [(number, *key, rate) for key, rate in fixings.items()]
            )
        count = len(trades["id"])
        for at in range(0, count, _AT_ONCE):
            progress(SAVING_STAGE, at / count)
            rows = zip(*(column[at : at + _AT_ONCE] for column in trades.values()), strict=True)
            self._database.insert(
                _TRADES, ("close", "place", *trades), [(number, at + n, *row) for n, row in enumerate(rows)]
            )
        keys = _TRADES.c["close", "portfolio", "counterparty", "hedge"]
        sums = sa.select(*keys, *(sa.func.sum(_TRADES.c[name]) for name in tables.PNL)).where(_TRADES.c.close == number)
        with self._database.transaction(write=True) as connection:
            connection.execute(sa.insert(_SUMS).from_select([*keys.keys(), *tables.PNL], sums.group_by(*keys)))

    def _rows(self, query: sa.Executable) -> Sequence[Any]:
        with self._database.transaction() as connection:
            return connection.execute(query).all()
