"""The migrations give each field of a trade the column that its declaration calls for."""

import datetime as dt

import sqlalchemy as sa

from desk import Desk
from desk.internals import internals
from desk.store import tables, trade_columns
from desk.store.trade_columns import RARE
from desk.trades.fields.registry import FIELDS


def test_each_fields_column_has_its_declared_type(place):
    with place.opened() as book, book.transaction() as connection:
        found = {column["name"]: column["type"] for column in sa.inspect(connection).get_columns("trade_versions")}
    for name in FIELDS:
        assert found[name].python_type is tables.trade_versions.c[name].type.python_type, name


def test_a_column_that_an_insert_leaves_out_holds_its_fields_blank(place):
    """Old rows also take this value when a migration adds the column."""
    table = tables.trade_versions
    given = {"number": 1_000_000, "version": 1, "recorded_at": dt.datetime(2021, 3, 10)}
    given |= dict.fromkeys(("id", "event", "recorded_by", "type", "portfolio", "counterparty", "side"), "x")
    with place.opened() as book, book.transaction(write=True) as connection:
        connection.execute(sa.insert(table).values(given))
        row = connection.execute(sa.select(*table.c[tuple(RARE)]).where(table.c.id == "x")).one()
    assert dict(zip(RARE, row, strict=True)) == {name: FIELDS[name].kind.blank for name in RARE}


def test_rare_columns_read_the_same_with_the_usual_ones_as_apart(place, write, monkeypatch):
    rows = "id,side,notional,effective,maturity,rate,index,lookback,observation_shift,first_regular,notional_steps\n"
    rows += "R1,pay,9000000,2027-01-15,2030-03-15,4,SOFR,2,yes,2027-03-15,2028-03-15:5000000\n"
    with Desk.open(place.book) as desk:
        desk.import_files(write("rare.csv", rows))
        log = internals(desk).session.book.log
        apart = log.table().rows()
        monkeypatch.setattr(trade_columns, "_FEWEST_TO_SAMPLE", 0)
        assert log.table().rows() == apart
        assert apart[-1] == log.versions(["R1"])["R1"][0].change.row
