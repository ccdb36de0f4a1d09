"""Storage of counterparties' netting and collateral agreements (CSAs), and of transfers of collateral."""

import datetime as dt
import json
from typing import NamedTuple

import sqlalchemy as sa

from desk.market.credit import Agreement
from desk.store import tables
from desk.store.audit.events import AuditLog, Entry, Kind
from desk.store.audit.recorder import Recorder
from desk.store.database import Database
from desk.store.trade_log import now

_TERMS, _MOVED = tables.agreements, tables.collateral


class Transfer(NamedTuple):
    """One movement of collateral.

    Attributes:
        date, counterparty: When it moved, and with whom.
        amount: The dollars that the desk received. It is negative if the desk paid.
        note: The note that was given with it.
        recorded_at, recorded_by: When it was recorded, in UTC, and by whom.
    """

    date: dt.date
    counterparty: str
    amount: float
    note: str
    recorded_at: dt.datetime
    recorded_by: str


class CreditLog:
    def __init__(self, database: Database, recorder: Recorder) -> None:
        self._database, self._recorder = database, recorder

    def agreements(self) -> dict[str, Agreement]:
        with self._database.transaction() as connection:
            rows = connection.execute(sa.select(_TERMS).order_by(_TERMS.c.counterparty))
            return {name: Agreement(**json.loads(terms)) for name, terms in rows}

    def save_agreement(self, counterparty: str, agreement: Agreement | None) -> None:
        self._recorder.replace(_TERMS, {(counterparty,): agreement and {"terms": json.dumps(vars(agreement))}})

    def transfers(self) -> list[Transfer]:
        query = sa.select(*_MOVED.c[Transfer._fields]).order_by(_MOVED.c.date, _MOVED.c.number)
        with self._database.transaction() as connection:
            return [Transfer(*row) for row in connection.execute(query)]

    def add_transfer(self, date: dt.date, counterparty: str, amount: float, note: str) -> None:
        self._database.insert(
            _MOVED, Transfer._fields, [(date, counterparty, amount, note, now(), self._database.user())]
        )

    def rename(self, name: str, new: str) -> None:
        with self._database.transaction(write=True) as connection:
            if name in self.agreements():
                renamed = Entry(Kind.AGREEMENT, new, None, {"counterparty": name}, {"counterparty": new})
                AuditLog(self._database).add([renamed])
            for table in (_TERMS, _MOVED):
                connection.execute(sa.update(table).where(table.c.counterparty == name).values(counterparty=new))
