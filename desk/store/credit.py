"""Storage of counterparties' netting and collateral agreements (CSAs), and of transfers of collateral."""

import datetime as dt
import json
from typing import NamedTuple

import sqlalchemy as sa

from desk.market.credit import Agreement
from desk.store import tables
from desk.store.access.roles import Duty
from desk.store.audit.events import AuditLog, Entry, Kind
from desk.store.audit.recorder import Recorder
from desk.store.database import Database
from desk.store.trade_log import now

_TERMS, _MOVED, _RENAMES = tables.agreements, tables.collateral, tables.collateral_renames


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
        row = {"terms": json.dumps(vars(agreement))} if agreement else None
        self._recorder.replace(_TERMS, {(counterparty,): row})

    def transfers(self) -> list[Transfer]:
        """Return every transfer in order of date, under its counterparty's present name."""
        query = sa.select(*_MOVED.c[("number", *Transfer._fields)]).order_by(_MOVED.c.date, _MOVED.c.number)
        with self._database.transaction() as connection:
            found = {number: Transfer(*rest) for number, *rest in connection.execute(query)}
            for rename in connection.execute(sa.select(_RENAMES).order_by(_RENAMES.c.number)):
                for number, each in found.items():
                    if number <= rename.last_transfer and each.counterparty == rename.name:
                        found[number] = each._replace(counterparty=rename.new)
        return list(found.values())

    def add_transfer(self, date: dt.date, counterparty: str, amount: float, note: str) -> None:
        self._database.insert(
            _MOVED, Transfer._fields, [(date, counterparty, amount, note, now(), self._database.user())]
        )

    def rename(self, name: str, new: str) -> None:
        with self._database.transaction(write=True) as connection:
            if agreement := self.agreements().get(name):
                if agreement.limit is not None:
                    self._database.require(Duty.RENAME_LIMITED)
                renamed = Entry(Kind.AGREEMENT, new, None, {"counterparty": name}, {"counterparty": new})
                AuditLog(self._database).add([renamed])
            connection.execute(sa.update(_TERMS).where(_TERMS.c.counterparty == name).values(counterparty=new))
            if any(each.counterparty == name for each in self.transfers()):
                row = connection.scalar(sa.select(sa.func.max(_MOVED.c.number))), name, new, now()
                names = ("last_transfer", "name", "new", "recorded_at", "recorded_by")
                self._database.insert(_RENAMES, names, [(*row, self._database.user())])
