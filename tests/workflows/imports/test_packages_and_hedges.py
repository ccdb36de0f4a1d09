"""An export keeps each trade's package and hedge tag, and an import never merges two packages."""

import pytest

from desk.errors import DeskError
from desk.internals import internals

HEADER = "id,side,notional,effective,maturity,rate,index,package"


def row(name, package, maturity="2031-08-06"):
    return f"{name},pay,10000000,2026-08-06,{maturity},4,SOFR,{package}"


def tags(desk):
    return internals(desk).session.book.log.hedges()


def test_a_new_book_has_the_same_packages_and_hedges(open_book, empty, tmp_path):
    with open_book("eurodollar", tmp_path / "first.db") as first:
        first.export("trades", older := tmp_path / "older.csv")
        first.book("pay 50k 2s10s")
        first.book("buy 10m bond 6 2010-05-15 @105 sector=Utilities")
        first.book_hedge(first.hedge("sectors Utilities=swap 7Y"))
        first.book_hedge(first.hedge("strip, beyond=swaps"))
        files = {kind: tmp_path / f"{kind}.csv" for kind in ("quotes", "fixings", "trades")}
        for kind, path in files.items():
            first.export(kind, path)
        empty.import_files(*files.values())
        assert empty.trade("SD1").package == empty.trade("SD2").package == "P1"
        assert tags(empty) == tags(first)
        assert {each.sector for each in tags(empty).values()} >= {None, "Utilities"}
        (here,), (there,) = (each.risk().scenarios("+25") for each in (first, empty))
        assert (there.book, there.hedge) == pytest.approx((here.book, here.hedge))
        for desk in (first, empty):
            desk.close_day()
            desk.roll()
            desk.set_fixing("LIBOR-3M", "2003-09-26", 1.14)
            desk.nudge("EDZ04", ticks=20)
        kinds = [{name: each.total for name, each in desk.pnl_by("kind").items()} for desk in (first, empty)]
        assert kinds[1] == pytest.approx(kinds[0], abs=0.01)
        for desk in (first, empty):
            count = len(desk.history())
            desk.import_files(files["trades"])
            desk.import_files(older)
            assert len(desk.history()) == count


def test_a_book_without_packages_or_hedges_exports_no_columns_for_them(sofr, tmp_path):
    sofr.export("trades", path := tmp_path / "trades.csv")
    assert not {"package", "booked_as_hedge", "hedged_sector"} & set(path.read_text().splitlines()[0].split(","))


def test_another_package_of_the_same_id_gets_a_new_one_once(sofr, write):
    sofr.book("pay 50k 2s10s")
    path = write(
        HEADER, row("A", "P1"), row("B", "P1", "2036-08-06"), row("C", "T3"), row("D", "Roll 7"), row("E", "N")
    )
    assert "P1 (now P2), T3 (now P3)" in " ".join(sofr.import_files(path).notes)
    assert [sofr.trade(each).package for each in "ABCDE"] == ["P2", "P2", "P3", "Roll 7", ""]
    count = len(sofr.history())
    sofr.import_files(path)
    sofr.import_files(write(HEADER, row("A", "")))
    assert len(sofr.history()) == count
    sofr.import_files(write(HEADER, row("A", "P1"), row("F", "P1")))
    assert sofr.trade("F").package == "P2"
    with pytest.raises(DeskError, match="has the id of a package"):
        sofr.import_files(write(HEADER, row("P1", "")))


def test_a_package_that_loses_a_leg_to_a_bad_row_is_named(sofr, write):
    path = write(HEADER, row("A", "X"), row("B", "X", "never"), row("C", "Y"))
    assert "packages that lack a leg, because its row is bad: X" in sofr.import_files(path, skip_bad=True).notes


def test_a_file_can_mark_a_booked_trade_as_a_hedge(sofr, write):
    sofr.import_files(write(HEADER, row("A", "")))
    path = write(f"{HEADER},booked_as_hedge", f"{row('A', '')},yes")
    assert sofr.import_files(path).changed
    assert list(tags(sofr)) == ["A"]
    assert not sofr.import_files(path).changed
