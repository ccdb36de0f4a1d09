"""Load and save a book's trades, markets and setup."""

import datetime as dt
import json
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import fields, replace
from operator import itemgetter
from pathlib import Path
from typing import Any, NamedTuple

import sqlalchemy as sa

from desk.arrays import uncollected
from desk.errors import BookError, ScratchError
from desk.market.bond_futures import Deliverable
from desk.market.fixings import FixingKey, Fixings
from desk.market.indexes import TermIndex
from desk.market.market import Market, MarketEdit
from desk.market.quotes import KINDS, Quote, stored_quote
from desk.market.setup import CurveRule, Setup
from desk.market.smiles import Place, stored_volatility
from desk.market.volatilities import WITH_STRIKES
from desk.progress import Progress
from desk.store import tables
from desk.store.access.members import Members, Staff
from desk.store.access.roles import Duty, Role
from desk.store.address import BookLocation, SharedBook, address_of
from desk.store.audit.acknowledgements import AcknowledgementLog
from desk.store.audit.events import AuditLog, Entry
from desk.store.audit.recorder import Recorder
from desk.store.audit.trade_events import TradeEventLog
from desk.store.backups import make_current
from desk.store.close_saving import Check, CloseSaver, NewClose
from desk.store.closes import CloseLog
from desk.store.connecting import connect
from desk.store.credit import CreditLog
from desk.store.database import Database
from desk.store.migrations import STAMP, revision_of, upgrade
from desk.store.rotation.rotating import back_up_close
from desk.store.seal.breaks import Seal, SealBreak
from desk.store.seal.watch import stop_watching
from desk.store.sqlite import check_place
from desk.store.trade_log import TradeLog, now
from desk.trades.stubs import STUB_INDEXES

_QUOTE_FIELDS = [field.name for field in fields(Quote)]
_PLACE, _PRICE, _KIND = (
    itemgetter(*map(_QUOTE_FIELDS.index, each)) for each in (Place._fields, ("value", "stale_since"), ("kind",))
)
# A history reads hundreds of dates, and building this query takes longer than running it.
_QUOTES_OF_A_DATE = (
    sa.select(*tables.quotes.c[(*_QUOTE_FIELDS, "name")])
    .where(tables.quotes.c.date == sa.bindparam("day"))
    .order_by(tables.quotes.c.name)
)
_STATE = sa.select(tables.book.c.changes, sa.select(STAMP).scalar_subquery())


def _quoted_dates() -> sa.Select[Any]:
    """Return the query for the dates in the table of quotes. It hops along the key, and so reads one row of each."""
    date = tables.quotes.c.date
    dates = sa.select(sa.func.min(date).label("date")).cte("dates", recursive=True)
    following = sa.select(sa.func.min(date)).where(date > dates.c.date).scalar_subquery()
    dates = dates.union_all(sa.select(following).where(dates.c.date.is_not(None)))
    return sa.select(dates.c.date).where(dates.c.date.is_not(None)).order_by(dates.c.date)


_QUOTED_DATES = _quoted_dates()
_MARKET_DATES = _QUOTED_DATES.where(
    sa.select(1)
    .where(tables.quotes.c.date == _QUOTED_DATES.selected_columns.date, tables.quotes.c.kind.in_(KINDS))
    .limit(1)
    .scalar_subquery()
    .is_not(None)
)


class Version(NamedTuple):
    """Identifies a state of the whole book: two reads with the same version saw the same contents."""

    # A book could be replaced by another with the same count of changes. So this goes up whenever that may have
    # happened: when another program writes to its file, when it is restored, and on each new connection to its server.
    opening: int
    changes: int


class Repository:
    """An open book. Opening it upgrades an older format, after a backup."""

    def __init__(self, book: BookLocation, *, create: bool = False, read_only: bool = False) -> None:
        self.path = address_of(book)
        self.market_saves = 0  # how often this program has saved a market, so that a cache of them can tell
        create = create and not read_only
        self._made_file = isinstance(self.path, Path) and not check_place(self.path, create=create)
        self._database = connect(self.path, create=create, read_only=read_only)
        self._opening, self._only_to_read = 0, read_only
        self.recorder = Recorder(lambda: self._database)
        self.created = False
        self.scratch_refusal = ""  # while this is set, it is the reason that every change is refused
        try:
            if create and self._database.is_blank():
                upgrade(self._database)
                self.created = True
            self.backup: Path | None = make_current(self._database)
            self._database.enforce_foreign_keys()
        except BaseException:
            self.abandon()
            raise

    @property
    def read_only(self) -> str:
        """Why the book is read-only, or "" if it can be written to."""
        return self._database.read_only

    def require_writable(self) -> None:
        """Refuse a read-only book now, before slow work whose result could not be saved."""
        if self.scratch_refusal:
            raise ScratchError(self.scratch_refusal)
        self._database.require_writable()

    @property
    def role(self) -> Role | None:
        """The user's role, or None if the book has no roles."""
        return self._database.role

    def require(self, duty: Duty) -> None:
        """Refuse a read-only book, or a role that lacks the duty, before slow work whose result could not be saved."""
        self.require_writable()
        self._database.require(duty)

    def set_roles(self, users: Mapping[str, str | None]) -> Staff:
        members = self.members
        with self.writing():
            members.give(users)
            return members.staff()

    def accept_breaks(self, breaks: Sequence[SealBreak], reason: str) -> None:
        """Accept versions that were changed by hand. Open programs may hold the old ones, so they must load again."""
        self._follow_file()
        with self._database.transaction(write=True) as connection:
            with self.writing() as version:
                self.seal.accept(breaks, reason)
            connection.execute(sa.update(tables.book).values(changes=(version.changes // tables.ERA + 1) * tables.ERA))

    def close(self) -> None:
        self._database.close()

    def abandon(self) -> None:
        """Close, and remove the book if opening it is what made it and nobody has saved to it since."""
        changes = 0
        if self._made_file:
            with suppress(BookError), self.reading() as version:
                changes = version.changes
        elif self.created and isinstance(self.path, SharedBook):
            with suppress(BookError), self._database.transaction(write=True) as connection:
                if not connection.scalar(sa.select(tables.book.c.changes)):
                    stop_watching(connection)
                    tables.metadata.drop_all(connection, checkfirst=False)
                    connection.exec_driver_sql(f"DROP TABLE {STAMP.name}")
        self.close()
        if isinstance(self.path, Path) and self._made_file and not changes:
            self.path.unlink(missing_ok=True)

    def back_up_close(self, progress: Progress) -> Path | None:
        self._follow_file()
        return back_up_close(self._database, progress)

    @contextmanager
    def reading(self) -> Iterator[Version]:
        """Read from one consistent snapshot of the book, and yield its version."""
        self._follow_file()
        with self._database.transaction() as connection:
            yield self._version(*connection.execute(_STATE).one())

    def version(self) -> Version:
        """Return the book's version. This is quicker than `reading`, but holds no snapshot."""
        self._follow_file()
        return self._version(*self._database.one_row(_STATE))

    def _version(self, changes: int, revision: str) -> Version:
        if revision != tables.REVISION:
            raise BookError(f"{self.path} has changed to another format since it was opened; open it again")
        return Version(self._opening + self._database.connections + changes // tables.ERA, changes)

    @contextmanager
    def writing(self) -> Iterator[Version]:
        """Make one change with other writers locked out, and yield the book's version before it."""
        self._follow_file()
        self.require_writable()
        with self._database.transaction(write=True) as connection, self.reading() as version:
            yield version
            connection.execute(sa.update(tables.book).values(changes=version.changes + 1))

    def add_closes(
        self, closes: Sequence[NewClose], check: Check, entries: Sequence[Entry], progress: Progress
    ) -> Version:
        """Save all the closes and their audit entries, or none, and return the book's version just before."""

        def database() -> Database:
            self._follow_file()
            return self._database

        saver = CloseSaver(database, closes, check, progress)
        with saver.writing_ahead(), self.writing() as version:
            saver.finish()
            self.audit.add(entries)
        return version

    def _follow_file(self) -> None:
        """Reconnect if the file has changed, since a connection would go on reading a deleted or replaced file."""
        if not self._database.touched():
            return
        database = connect(self.path, read_only=self._only_to_read)
        try:
            revision_of(database)
        except BaseException:
            database.close()
            raise
        database.enforce_foreign_keys()
        self._database.close()
        self._database, self._opening = database, self._opening + 1

    def sample(self) -> str | None:
        name: str | None = self._rows(sa.select(tables.book.c.sample))[0][0]
        return name

    def mark_as_sample(self, name: str) -> None:
        self._write(sa.update(tables.book), [{"sample": name}])

    def market_dates(self) -> list[dt.date]:
        return [row[0] for row in self._rows(_MARKET_DATES)]

    def fixings(self, today: dt.date = dt.date.min) -> Fixings:
        """Load the fixings, with the estimates that are dated before `today` in use. By default none is."""
        return Fixings(self._rates(tables.fixings), self._rates(tables.fixing_estimates), today)

    def _rates(self, table: sa.Table) -> dict[FixingKey, float]:
        return {(index, date): rate for index, date, rate in self._all(table)}

    def setup(self) -> Setup:
        rule = [field.name for field in fields(CurveRule)]
        return Setup(
            {row[0]: TermIndex(*row) for row in self._all(tables.term_indexes)},
            {row.name: CurveRule(*(getattr(row, name) for name in rule)) for row in self._all(tables.curve_rules)},
            {(calendar, date): closed for calendar, date, closed in self._all(tables.holidays)},
            {row.date: row.held for row in self._all(tables.meetings)},
        )

    def market(self, date: dt.date, like: Market | None = None) -> Market:
        """Load one date's market. If `like` is given, its fixings and setup are reused instead of being read again."""
        fixings, setup = (like.fixings.as_of(date), like.setup) if like else (self.fixings(date), self.setup())
        table = tables.baskets
        other = table.alias()
        latest = sa.select(sa.func.max(other.c.date)).where(other.c.contract == table.c.contract, other.c.date <= date)
        baskets: dict[str, list[Deliverable]] = {}
        for bond in self.baskets(table.c.date == latest.scalar_subquery()):
            baskets.setdefault(bond.contract, []).append(bond)
        return replace(self.markets(date).get(date) or Market(date), fixings=fixings, setup=setup, baskets=baskets)

    def baskets(self, *where: sa.ColumnElement[bool]) -> list[Deliverable]:
        query = sa.select(tables.baskets).where(*where).order_by(*tables.baskets.primary_key)
        return [Deliverable(**row._asdict()) for row in self._rows(query)]

    def save_baskets(self, bonds: Sequence[Deliverable]) -> None:
        self.recorder.replace(tables.baskets, {bond.key: vars(bond) for bond in bonds})

    def users_of(self, index: str) -> list[str]:
        """Return which of "trades", "quotes" and "fixings" have a record that names the index."""
        trades, quotes = tables.trade_versions.c, tables.quotes.c
        stubs = [("/" + trades[name] + "/").contains(f"/{index}/", autoescape=True) for name in STUB_INDEXES]
        naming = {
            "trades": [*(each == index for each in trades["index", "other_index", "discount_curve"]), *stubs],
            "quotes": [each == index for each in quotes["curve", "index", "other_index"]],
            "fixings": [tables.fixings.c["index"] == index],
        }
        return [kind for kind, tests in naming.items() if self._rows(sa.select(1).where(sa.or_(*tests)).limit(1))]

    @uncollected()
    def markets(self, date: dt.date | None = None, *, but: Collection[dt.date] = ()) -> dict[dt.date, Market]:
        """Load the markets of one date, or of every date `but` some, with only their quotes and parameters."""
        with self._database.transaction():
            named = sa.select(*tables.parameters.c["date", "name", "value"]).order_by(tables.parameters.c.name)
            parameters: dict[dt.date, dict[str, float]] = {}
            for day, name, value in self._rows(named.where(tables.parameters.c.date == date) if date else named):
                parameters.setdefault(day, {})[name] = value
            quoted = [date] if date else [row[0] for row in self._rows(_QUOTED_DATES)]
            if date and date not in but:
                market = self._bare_market(date, parameters.get(date, {}))
                return {date: market} if market else {}
        # Each date is read alone: the rows of a year of cubes would take far more memory than their quotes, and one
        # transaction for them all would keep a file's writers waiting.
        days = sorted({*quoted, *parameters}.difference(but))
        found = ((day, self._bare_market(day, parameters.get(day, {}))) for day in days)
        return {day: market for day, market in found if market}

    def _bare_market(self, date: dt.date, parameters: Mapping[str, float]) -> Market | None:
        quotes = dict(
            stored_volatility(_PLACE(row), *_PRICE(row))
            if _KIND(row) in WITH_STRIKES
            else (row[-1], stored_quote(dict(zip(_QUOTE_FIELDS, row, strict=False))))
            for row in self._rows(_QUOTES_OF_A_DATE, day=date)
        )
        return Market.of(date, quotes, parameters) if quotes or parameters else None

    def save_market(self, date: dt.date, edit: MarketEdit) -> None:
        self.market_saves += 1
        stamp = now()
        parts: dict[sa.Table, Mapping[Any, Mapping[str, Any] | None]] = {
            tables.quotes: {
                (date, name): {**vars(q), "recorded_at": stamp} if q else None for name, q in edit.quotes.items()
            },
            tables.parameters: {(date, name): _cell("value", value) for name, value in edit.parameters.items()},
            **self._fixing_rows(edit),
            tables.term_indexes: {(name,): vars(each) if each else None for name, each in edit.definitions.items()},
            tables.curve_rules: {(name,): vars(each) if each else None for name, each in edit.rules.items()},
            tables.holidays: {key: _cell("closed", closed) for key, closed in edit.holidays.items()},
            tables.meetings: {(day,): _cell("held", held) for day, held in edit.meetings.items()},
        }
        with self.recorder.together():
            for table, rows in parts.items():
                self.recorder.replace(table, rows)

    def _fixing_rows(self, edit: MarketEdit) -> dict[sa.Table, Mapping[Any, Mapping[str, Any] | None]]:
        """Return the rows that save each fixing as published or as an estimate, in place of either."""
        if not edit.fixings:
            return {}
        rows = {key: _cell("rate", rate) for key, rate in edit.fixings.items()}
        replaced = dict.fromkeys(self._rates(tables.fixing_estimates).keys() & rows.keys())
        estimates = {key: row for key, row in rows.items() if key in edit.estimates}
        return {tables.fixing_estimates: replaced | estimates, tables.fixings: rows | dict.fromkeys(estimates)}

    @property
    def log(self) -> TradeLog:
        return TradeLog(self._database)

    @property
    def audit(self) -> AuditLog:
        return AuditLog(self._database)

    @property
    def seal(self) -> Seal:
        return Seal(self._database)

    @property
    def members(self) -> Members:
        return Members(self._database)

    @property
    def closes(self) -> CloseLog:
        return CloseLog(self._database)

    @property
    def acknowledgements(self) -> AcknowledgementLog:
        return AcknowledgementLog(self._database)

    @property
    def trade_events(self) -> TradeEventLog:
        return TradeEventLog(self._database)

    @property
    def credit(self) -> CreditLog:
        return CreditLog(self._database, self.recorder)

    def names(self) -> list[tuple[str, str]]:
        """Return the kind and name of each portfolio and counterparty that was added by name."""
        return [(kind, name) for kind, name in self._all(tables.names)]

    def save_names(self, kind: str, kept: Mapping[str, bool]) -> None:
        self.recorder.replace(
            tables.names, {(kind, name): {"kind": kind} if keep else None for name, keep in kept.items()}
        )

    def remembered(self, kind: str) -> dict[str, Any]:
        """Return the book's small settings of one kind, such as its limits or its column mappings, by key."""
        table = tables.remembered
        rows = self._rows(sa.select(table.c.key, table.c.value).where(table.c.kind == kind).order_by(table.c.key))
        return {key: json.loads(value) for key, value in rows}

    def remember(self, kind: str, values: Mapping[str, object]) -> None:
        """Save settings of one kind, by key. A value of None removes that setting."""
        rows = {(kind, key): None if each is None else {"value": json.dumps(each)} for key, each in values.items()}
        self.recorder.replace(tables.remembered, rows)

    def _all(self, table: sa.Table) -> Sequence[Any]:
        return self._rows(sa.select(table).order_by(*table.primary_key))

    def _rows(self, query: sa.Executable, **bound: object) -> Sequence[Any]:
        with self._database.transaction() as connection:
            return connection.execute(query, bound).all()

    def _write(self, statement: sa.Executable, rows: Sequence[Mapping[str, Any]]) -> None:
        if rows:
            with self._database.transaction(write=True) as connection:
                connection.execute(statement, rows)


def _cell(name: str, value: object) -> dict[str, object] | None:
    """Return the row that has this one value besides its key, or None, which deletes it, if there is no value."""
    return None if value is None else {name: value}
