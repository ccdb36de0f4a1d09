"""A trade version's origin is stored as such, and is never read out of a reason that a user could have typed."""

import datetime as dt
from contextlib import closing

import pytest

from desk import Desk
from desk.internals import internals
from desk.store.origins import Agreed, Delivery, Hedging, Import, origin_cells, origin_of
from desk.store.repository import Repository
from desk.workflows.imports.amendments import is_imported, issuer_of, recorded_amendments
from desk.workflows.wording.versions import standing
from tests.store.test_kept_books import unpacked

DAY = dt.date(2026, 8, 4)


@pytest.mark.parametrize(
    "origin",
    [
        None,
        Hedging(),
        Hedging(""),
        Hedging("Banks"),
        Delivery("O1"),
        Import(),
        Import('A "quoted" issuer', (Agreed(DAY, ((DAY, -0.1),), is_corrected=True), Agreed(DAY, ()))),
    ],
)
def test_an_origin_is_read_back_as_it_was(origin):
    assert origin_of(*origin_cells(origin)) == origin


def test_a_users_reason_is_not_taken_for_an_import(textbook):
    reason = "imported, as amended on 2003-09-26 for a fee of 2003-09-30:100.0, with an id issued by Sample Bank"
    textbook.amend("T1", portfolio="Other", reason=reason)
    events = standing(internals(textbook).session.book.log.versions(["T1"])["T1"])
    assert ([is_imported(each) for each in events], events[-1].reason) == ([True, False], reason)
    assert (issuer_of(events), recorded_amendments(events)) == ("", [])


def test_a_booked_hedge_is_marked_as_one(sofr):
    ids = sofr.book_hedge(sofr.hedge("strip, beyond=swaps"))
    swaps = [name for name in ids if sofr.trade(name).terms.type != "future"]
    with Desk.open(sofr.path) as again:
        assert swaps and internals(again).session.book.log.booked_as(Hedging) == dict.fromkeys(swaps, Hedging())


def test_an_upgrade_finds_the_origins_in_an_earlier_releases_reasons(tmp_path):
    place = unpacked("0008", tmp_path)
    bookings = {
        "hedge": Hedging(),
        "hedge of the bonds": Hedging(""),
        "hedge of the bonds of Banks": Hedging("Banks"),
        "exercise of O1": Delivery("O1"),
        "imported": Import(),
        "imported, with an id issued by Sample Bank": Import("Sample Bank"),
        "copy of T1": None,
    }
    ids = [name for (name,) in place.sql("SELECT id FROM trade_versions WHERE version = 1 ORDER BY number")]
    for name, reason in zip(ids, bookings, strict=False):
        place.sql(f"UPDATE trade_versions SET reason = '{reason}' WHERE id = '{name}' AND version = 1")
    typed = {"terminate": "imported", "amend": "hedge"}
    for event, reason in typed.items():
        place.sql(f"UPDATE trade_versions SET reason = '{reason}' WHERE event = '{event}'")
    with closing(Repository(place.book)) as book:
        versions = book.log.versions(ids)
    assert [versions[name][0].change.origin for name in ids[: len(bookings)]] == list(bookings.values())
    events = {(each.change.event, each.change.origin) for own in versions.values() for each in own}
    assert {each for each in events if each[0] in typed} == {("terminate", None), ("amend", None)}


def test_packages_and_imported_hedges_are_found_on_either_database(place, write):
    header = "id,side,notional,effective,maturity,rate,index,package,booked_as_hedge"
    with Desk.open(place.book) as desk:
        desk.import_files(write(header, "A,pay,10000000,2003-09-30,2008-09-30,3,LIBOR-3M,P7,yes"))
        assert desk.book("pay 10m 2y 2; rec 5m 5y 3") == "P8"
        log = internals(desk).session.book.log
        assert (log.hedges(), log.packages(), log.legs_of("P8")) == ({"A": Hedging()}, {"P7", "P8"}, ["SD1", "SD2"])
