"""Every version of every trade. Rows are only ever added."""

import datetime as dt
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np
import sqlalchemy as sa

from desk.arrays import Ints, as_dates
from desk.progress import Progress, quiet, tracked
from desk.store import tables
from desk.store.database import Database
from desk.store.origins import Delivery, Hedging, Import, Origin, hedging_of, origin_cells, origin_of
from desk.store.seal.sealing import insert_sealed
from desk.store.trade_columns import RARE, USUAL, read_table
from desk.trades.packed_row import cells_in_order
from desk.trades.table import BLANK_ROW, COLUMNS, TradeTable
from desk.trades.timeline import Timeline
from desk.trades.trade import CANCELLED

Row = Mapping[str, Any]  # in the form of `as_row`

RENAME = "rename"  # the event that each trade gets when its portfolio or counterparty is renamed

_TABLE = tables.trade_versions
_FACTS = ("recorded_at", "recorded_by", "event", "event_date", "reason", "version", "origin", "origin_detail")
_AT_ONCE = 500  # ids in one query


@dataclass(frozen=True)
class Change:
    """One event in a trade's life, to be stored as its next version."""

    row: Row  # the trade as it stands after the event
    event: str
    date: dt.date | None = None  # it holds from this date; with none, on every date
    reason: str = ""  # free text, for people
    origin: Origin | None = None  # for a hedge, a delivery or an import


@dataclass(frozen=True)
class TradeVersion:
    change: Change
    number: int  # of that trade, from 1
    recorded_at: dt.datetime  # UTC
    recorded_by: str


class Mark(NamedTuple):
    """Identifies one trade version, so that a reader can later ask what has been added since it."""

    number: int = 0
    id: str = ""
    recorded_at: dt.datetime | None = None
    era: int = 0  # changes with each restore, which may alter earlier versions and leave this one as it is


class RenameStep(NamedTuple):
    """The trade versions that one rename added."""

    old: str
    new: str
    date: dt.date | None
    first: int  # the numbers of the first and the last of them
    last: int
    examples: tuple[tuple[str, int], ...]  # those two, each as a trade's id and its own version number


class TradeLog:
    def __init__(self, database: Database, last: int | None = None) -> None:
        self._database = database
        self._taken = sa.true() if last is None else _TABLE.c.number <= last

    def up_to(self, number: int) -> "TradeLog":
        """Return the log as it was when that version was its last. What others add meanwhile does not show in it."""
        return TradeLog(self._database, number)

    def table(
        self,
        date: dt.date | None = None,
        ids: Collection[str] | None = None,
        until: int | None = None,
        progress: Progress = quiet,
    ) -> TradeTable:
        """Return the trades as they stood on a date, or else their latest versions, in the order of booking.

        Cancelled trades are left out, and so are any versions numbered above `until`.
        """
        dated = sa.true() if date is None else sa.or_(_TABLE.c.event_date.is_(None), _TABLE.c.event_date <= date)
        found = self._read(dated if until is None else dated & (_TABLE.c.number <= until), ids, progress, every=False)
        return found.take(found.status != CANCELLED) if (found.status == CANCELLED).any() else found

    def timeline(self, ids: Collection[str] | None = None) -> Timeline:
        with self._database.transaction():
            since = [row[0] for row in self._rows(sa.select(sa.type_coerce(_TABLE.c.event_date, sa.Text)), ids)]
            return Timeline(self._read(sa.true(), ids, every=True), as_dates(since))

    def numbers(self, ids: Collection[str] | None = None) -> Ints:
        """Return the number of each version that `timeline` gives for the same ids."""
        return np.array([row[0] for row in self._rows(sa.select(_TABLE.c.number), ids)], np.int64)

    def last_number(self) -> int:
        with self._database.transaction() as connection:
            return connection.execute(sa.select(sa.func.max(_TABLE.c.number)).where(self._taken)).scalar() or 0

    def touched(self, number: int, since: dt.date, until: dt.date) -> set[str]:
        """Return the ids of trades with a version above that number, or one dated after `since` and up to `until`."""
        later = _TABLE.c.number > number, (_TABLE.c.event_date > since) & (_TABLE.c.event_date <= until)
        return {row[0] for each in later for row in self._rows(sa.select(_TABLE.c.id).where(each), None)}

    def backdated(self, number: int, until: dt.date) -> set[str]:
        """Return the ids of trades with an event above that version number that already holds on `until`."""
        dated = sa.or_(_TABLE.c.event_date.is_(None), _TABLE.c.event_date <= until)
        query = sa.select(_TABLE.c.id).where(_TABLE.c.number > number, _TABLE.c.version > 1, dated)
        return {row[0] for row in self._rows(query, None)}

    def amended(self) -> set[str]:
        """Return the ids of the trades that have more than one version."""
        return {row[0] for row in self._rows(sa.select(_TABLE.c.id).where(_TABLE.c.version == 2), None)}

    def booked_as(self, kind: type[Delivery]) -> dict[str, Delivery]:
        """Return the origin of each trade that was booked as a delivery, by its id."""
        query = sa.select(_TABLE.c.id, _TABLE.c.origin_detail).where(_TABLE.c.origin == kind.KIND)
        origins = ((name, origin_of(kind.KIND, detail)) for name, detail in self._rows(query, None))
        return {name: origin for name, origin in origins if isinstance(origin, kind)}

    def hedges(self) -> dict[str, Hedging]:
        """Return the tag of each trade that was booked or imported as a hedge, by its id."""
        kinds = _TABLE.c.origin.in_((Hedging.KIND, Import.OF_A_HEDGE))
        rows = self._rows(sa.select(*_TABLE.c["id", "origin", "origin_detail"]).where(kinds), None)
        return {name: tag for name, kind, detail in rows if (tag := hedging_of(origin_of(kind, detail)))}

    def packages(self) -> set[str]:
        """Return the id of every package that the book has ever had."""
        return {row[0] for row in self._rows(sa.select(_TABLE.c.package).where(_TABLE.c.package > ""), None)}

    def package_of_each(self) -> dict[str, str]:
        """Return, by id, the package of each trade whose latest version has one."""
        own = _TABLE.alias().c
        query = sa.select(_TABLE.c.id, _TABLE.c.package).where(
            _TABLE.c.id.in_(sa.select(own.id).where(own.package > ""))
        )
        latest = {row[0]: row[1] for row in self._rows(query, None)}
        return {name: package for name, package in latest.items() if package}

    def counterparties(self) -> set[str]:
        """Return every counterparty that a trade has ever had."""
        return {row[0] for row in self._rows(sa.select(_TABLE.c.counterparty), None)}

    def legs_of(self, package: str) -> list[str]:
        """Return the ids of a package's legs, in the order of booking. Cancelled legs are among them."""
        legs = self.versions(self.ever_with(package=package))
        return [name for name, versions in legs.items() if versions[-1].change.row["package"] == package]

    def mark(self, number: int | None = None) -> Mark:
        """Return the mark of that version, or of the last. A book that has the mark has every earlier version too."""
        era = sa.select(tables.book.c.changes // tables.ERA).scalar_subquery()
        query = sa.select(*_TABLE.c["number", "id", "recorded_at"], era).order_by(_TABLE.c.number.desc()).limit(1)
        with self._database.transaction() as connection:
            row = connection.execute(query if number is None else query.where(_TABLE.c.number == number)).first()
        return Mark._make(row) if row else Mark()

    def changed_since(self, mark: Mark, most: int) -> list[str] | None:
        """Return the ids of the trades changed since the mark.

        Return None if over `most` versions have been added, or if the book has been replaced and lacks the mark.
        """
        if self.mark(mark.number) != mark or self.mark().number - mark.number > most:
            return None
        return list(
            dict.fromkeys(
                row[0] for row in self._rows(sa.select(_TABLE.c.id).where(_TABLE.c.number > mark.number), None)
            )
        )

    def _read(
        self, dated: sa.ColumnElement[bool], ids: Collection[str] | None, progress: Progress = quiet, *, every: bool
    ) -> TradeTable:
        """Read every version that meets the condition if `every`, and otherwise each trade's last such version."""
        dated = dated & self._taken
        with self._database.transaction() as connection:
            wheres = [dated] if ids is None else [dated & each for each in _batches(ids)]
            return read_table(
                connection, wheres, self.last_number() if ids is None else len(ids), progress, every=every
            )

    def versions(self, ids: Collection[str], progress: Progress = quiet) -> dict[str, list[TradeVersion]]:
        """Return each trade's versions, oldest first, by id. An id that was never booked is left out."""
        found: dict[str, list[TradeVersion]] = {}
        facts = _TABLE.c[_FACTS]
        rows = self._rows(sa.select(*facts, *_TABLE.c[COLUMNS]), ids, progress)
        for at, by, event, date, reason, number, origin, detail, *terms in rows:
            change = Change(dict(zip(COLUMNS, terms, strict=True)), event, date, reason, origin_of(origin, detail))
            found.setdefault(terms[0], []).append(TradeVersion(change, number, at, by))
        return found

    def latest(self, count: int | None, ids: Collection[str] | None = None) -> list[tuple[str, int]]:
        """Return the ids and version numbers of the last changes, newest first."""
        query = sa.select(_TABLE.c.number, _TABLE.c.id, _TABLE.c.version).order_by(_TABLE.c.number.desc()).limit(count)
        return [(row[1], row[2]) for row in sorted(self._rows(query, ids), reverse=True)[:count]]

    def ever_with(self, **names: str | None) -> set[str]:
        """Return the ids of the trades that have ever had these values in these columns. None matches any value."""
        query = sa.select(_TABLE.c.id).where(
            *(_TABLE.c[key] == name for key, name in names.items() if name is not None)
        )
        return {row[0] for row in self._rows(query, None)}

    def renames(self, column: str) -> list[RenameStep]:
        """Return every rename of a `portfolio` or a `counterparty`, whether or not it was undone."""
        old, new = _TABLE.alias().c, _TABLE.c
        names = old[column], new[column]
        renamed = new.event == RENAME, old.id == new.id, old.version == new.version - 1, names[0] != names[1]
        query = sa.select(*names, sa.func.max(new.event_date), sa.func.min(new.number), sa.func.max(new.number))
        with self._database.transaction() as connection:
            steps = connection.execute(query.where(self._taken, *renamed).group_by(*names, new.recorded_at)).all()
            ends = (sa.select(new.id, new.version).where(new.number.in_(step[3:])) for step in steps)
            examples = [tuple(map(tuple, self._rows(each, None))) for each in ends]
        return [RenameStep._make((*step, own)) for step, own in zip(steps, examples, strict=True)]

    def first_with(self, column: str, name: str, after: int = 0, unless_next: str | None = None) -> int | None:
        """Return the number of the first version above `after` that has this name, or None if there is none.

        A version is passed over if its trade's next event is `unless_next`.
        """
        own, later = _TABLE.c, _TABLE.alias().c
        query = sa.select(sa.func.min(own.number)).where(self._taken, own.number > after, own[column] == name)
        if unless_next:
            followed = later.id == own.id, later.version == own.version + 1, later.event == unless_next
            query = query.where(~sa.exists().where(*followed))
        with self._database.transaction() as connection:
            return connection.execute(query).scalar()

    def has_had(self, column: str, name: str) -> bool:
        """Return whether any trade has ever had this `id` or `package`, in upper or lower case."""
        query = sa.select(_TABLE.c.id).where(sa.func.lower(_TABLE.c[column]) == sa.func.lower(name)).limit(1)
        return any(True for _ in self._rows(query, None))

    def highest_id(self, prefix: str, column: str = "id") -> int:
        """Return the largest number that follows the prefix in any trade's id, or in any `package`."""
        ids = _TABLE.c[column]
        query = sa.select(ids).where(ids >= f"{prefix}0", ids < f"{prefix}A")
        matches = (re.fullmatch(f"{prefix}([0-9]+)", row[0]) for row in self._rows(query, None))
        return max((int(match[1]) for match in matches if match), default=0)

    def append(
        self, changes: Sequence[Change], known: Mapping[str, Sequence[TradeVersion]], progress: Progress = quiet
    ) -> None:
        """Save one change for each trade, in the caller's transaction. `known` has their existing versions."""
        at_time, by = now(), self._database.user()
        for at in range(0, len(changes), _AT_ONCE):
            progress("Saving trades", at / len(changes))
            batch = changes[at : at + _AT_ONCE]
            numbers = (had[-1].number + 1 if (had := known.get(each.row["id"])) else 1 for each in batch)
            facts = (
                (at_time, by, each.event, each.date, each.reason, number, *origin_cells(each.origin))
                for each, number in zip(batch, numbers, strict=True)
            )
            # A column that is left out takes its default, which is its blank.
            rows = [cells_in_order(each.row) for each in batch]
            columns = dict(zip(COLUMNS, zip(*rows, strict=True), strict=True))
            names = (*USUAL, *(name for name in RARE if columns[name].count(BLANK_ROW[name]) < len(batch)))
            terms = itemgetter(*map(COLUMNS.index, names))
            insert_sealed(
                self._database, (*names, *_FACTS), [terms(row) + own for row, own in zip(rows, facts, strict=True)]
            )

    def _rows(self, query: sa.Select[Any], ids: Collection[str] | None, progress: Progress = quiet) -> Iterator[Any]:
        query = query.where(self._taken).order_by(_TABLE.c.number)
        batches = [query.where(each) for each in _batches(ids or ())]
        with self._database.transaction() as connection:
            queries = tracked([query] if ids is None else batches, len(batches), progress, "Reading the book", 1)
            results = [connection.execute(each).all() for each in queries]
        return (row for rows in results for row in rows)


def _batches(ids: Collection[str]) -> list[sa.ColumnElement[bool]]:
    wanted = list(ids)
    return [_TABLE.c.id.in_(wanted[at : at + _AT_ONCE]) for at in range(0, len(wanted), _AT_ONCE)]


def now() -> dt.datetime:
    return dt.datetime.now(dt.UTC).replace(tzinfo=None)
