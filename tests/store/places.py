"""Where a test's book is, with the same means of looking behind the product on either database."""

import datetime as dt
import itertools
import json
import sqlite3
from contextlib import closing, contextmanager
from pathlib import Path

import sqlalchemy as sa

from desk.store import migrations, tables
from desk.store.address import address_of
from desk.store.closes import CloseLog
from desk.store.connecting import connect
from desk.store.rotation.sections import STAMPS


class Place:
    def opened(self):
        return closing(connect(address_of(self.book), create=True))

    def dump(self):
        """Every row of every table, but for a file's stamps, which are random."""
        with self.opened() as database, database.transaction() as connection:
            return {
                name: sorted(map(tuple, connection.exec_driver_sql(f"SELECT * FROM {name}")), key=repr)
                for name in database.table_names() - {STAMPS}
            }

    def rows(self):
        """Of the current format, in a form that is the same on both. The count of changes is left out."""
        with self.opened() as database, database.transaction() as connection:
            return {
                name: connection.execute(table.select().order_by(*table.primary_key)).all()
                for name, table in tables.metadata.tables.items()
                if table is not tables.book
            }

    def restorable(self):
        """The rows that a restore replaces, which are all but the audit trail."""
        return {name: rows for name, rows in self.rows().items() if name != tables.audit_events.name}

    def unpack_closes(self, until):
        """Put the closes up to that number into rows, as they were stored before format 0013.

        Their lists of ids stay, since the later closes need them.
        """
        trades, parts = tables.close_trades.c, tables.close_parts.c
        names, keys = trades.keys()[2:], trades["close", "portfolio", "counterparty", "hedge"]
        with self.opened() as database, database.transaction(write=True) as connection:
            log = CloseLog(database)
            for number in range(1, until + 1):
                cells, record = log.trades(number, names), json.dumps(log.record(number))
                cells["next_payment"] = [each and dt.date.fromisoformat(each) for each in cells["next_payment"]]
                rows = [(number, at, *row) for at, row in enumerate(zip(*cells.values(), strict=True))]
                database.insert(tables.close_trades, trades.keys(), rows)
                connection.execute(sa.update(tables.closes).filter_by(number=number).values(record=record))
            sums = sa.select(*keys, *map(sa.func.sum, trades[tables.PNL])).group_by(*keys)
            connection.execute(sa.insert(tables.close_sums).from_select([*keys.keys(), *tables.PNL], sums))
            connection.execute(sa.delete(tables.close_parts).where(parts.close <= until, parts.part != "ids"))

    def fill_in_first_format(self, source):
        with closing(sqlite3.connect(source)) as new, self.opened() as old, old.transaction(write=True) as connection:
            migrations.upgrade(old, "0001")
            for name in ("trade_versions", "quotes", "fixings"):
                names = connection.exec_driver_sql(f"SELECT * FROM {name}").keys()
                quoted = ", ".join(f'quote("{each}")' for each in names)
                if rows := [f"({', '.join(row)})" for row in new.execute(f"SELECT {quoted} FROM {name}")]:
                    connection.exec_driver_sql(f"INSERT INTO {name} VALUES {', '.join(rows)}")
        return self


class File(Place):
    _numbers = itertools.count(1)

    def __init__(self, path):
        self.book = path / f"book {next(self._numbers)} 100%.db" if path.is_dir() else Path(path)

    def sql(self, statement):
        with closing(sqlite3.connect(self.book)) as connection, connection:
            return connection.execute(statement).fetchall()

    @contextmanager
    def locked(self):
        with closing(sqlite3.connect(self.book, isolation_level=None)) as other:
            other.execute("BEGIN IMMEDIATE")
            yield


class Shared(Place):
    def __init__(self, server, name):
        self.server, self.name, self.book = server, name, server.url(name)

    def sql(self, statement):
        return self.server.sql(self.name, statement)

    @contextmanager
    def locked(self):
        with self.opened() as other, other.transaction(write=True):
            yield
