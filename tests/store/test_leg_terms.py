"""The terms of legs, stubs and breaks are stored, written to files and read back, on both databases."""

from dataclasses import replace

import pytest
import sqlalchemy as sa

from desk import BasisSwap, Desk, FloatingNote, TermIndex, verify
from desk.errors import InputError
from desk.store import migrations, tables
from tests.books import LIBOR, swap
from tests.store.kept.make import values_of
from tests.store.places import Shared
from tests.store.test_kept_books import unpacked, value_as_in, values

LIFE = {
    "effective": "2026-10-20",
    "maturity": "2031-04-30",
    "first_regular": "2026-12-15",
    "last_regular": "2030-12-15",
}
TRADES = {
    "SWAP": swap(
        **LIFE,
        fixed_business_day="unadjusted/modified following",
        fixed_calendar="NY",
        fixed_payment_lag=0,
        payment_lag=1,
        payment_calendar="SOFR",
        unadjusted_effective=True,
        spread_steps={"2028-12-15": 0.00125},
        front_stub_index="interpolated",
        last_fixing=0.0,
        break_dates=["2028-12-15", "2029-12-17"],
    ),
    "BASIS": BasisSwap(
        side="pay",
        notional=2e7,
        index=LIBOR,
        other_index="LIBOR-6M",
        **LIFE,
        back_stub_index="LIBOR-6M",
        other_spread=-0.00035,
        other_business_day="following",
        other_calendar="NY",
        other_day_count="30/360",
        other_front_stub_index="CP-1M/LIBOR-3M",
        other_last_fixing=0.0412,
        break_dates="2029-12-17",
        break_right="mandatory",
    ),
    "NOTE": FloatingNote(side="buy", notional=1e6, index="SOFR", payment_lag=2, **LIFE),
}


def test_they_survive_a_restart_an_export_and_a_copy(new_place, tmp_path):
    place, file = new_place("sofr"), tmp_path / "trades.csv"
    with Desk.open(place.book) as desk:
        for name, terms in TRADES.items():
            desk.book(terms, id=name)
        booked, pvs = {name: desk.trade(name).terms for name in TRADES}, desk.valuation().trades.pv
    assert (booked["SWAP"], booked["BASIS"].other_day_count) == (TRADES["SWAP"], "30/360")
    with Desk.open(place.book) as desk:
        assert desk.valuation().trades.pv == pytest.approx(pvs, abs=1e-5)
        desk.export("trades", file)
        assert not any(desk.import_files(file).changed.values())
        file.write_text(
            file.read_text().replace("SWAP,", "SWAP2,").replace("BASIS,", "BASIS2,").replace("NOTE,", "NOTE2,")
        )
        desk.import_files(file)
        for name, terms in booked.items():
            assert desk.trade(f"{name}2").terms == desk.trade(desk.copy(name)).terms == terms
        desk.amend("SWAP", fixed_calendar=None, break_dates=None)
        assert desk.trade("SWAP").terms == replace(booked["SWAP"], fixed_calendar="", break_dates=(), break_right="")
    assert verify(place.book) == []


def test_an_index_that_only_a_stub_names_cannot_be_removed(place):
    with Desk.open(place.book) as desk:
        for name in ("CP-1M", "P-1M"):
            desk.define_index(TermIndex(name, "1M"))
        desk.set_curve("CP-1M", proxy="IDEAL-3M")
        desk.book(swap("2004-01-20", "2006-03-15", index="IDEAL-3M", front_stub_index="CP-1M/IDEAL-3M"))
        desk.remove_index("P-1M")
        with pytest.raises(InputError, match="trades"):
            desk.remove_index("CP-1M")


def test_a_filled_book_of_format_0008_is_upgraded_on_a_server(server, tmp_path, monkeypatch):
    value_as_in("0008", monkeypatch)
    file, shared = unpacked("0008", tmp_path), Shared(server, server.database())
    with file.opened() as old, shared.opened() as new, old.transaction() as source, new.transaction(write=True) as to:
        migrations.upgrade(new, "0008")
        for table in (each for each in tables.metadata.sorted_tables if sa.inspect(source).has_table(each.name)):
            names = [each["name"] for each in sa.inspect(source).get_columns(table.name)]
            to.execute(table.delete())
            to.execute(table.insert(), source.execute(sa.select(*table.c[tuple(names)])).mappings().all())
    with Desk.open(shared.book) as desk:
        assert values_of(desk) == values("0008")
    assert (verify(shared.book), {row.month_end for row in shared.rows()["curve_rules"]}) == ([], {False})
