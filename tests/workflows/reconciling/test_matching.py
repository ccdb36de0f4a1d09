"""How a statement's rows are paired with the desk's trades, and what is then a break."""

import csv

import pytest

from desk import Desk, DeskError, Future, Swap
from tests.benchmarks.large_book import large_book
from tests.benchmarks.planted_breaks import breaks_in, planted_statement

HEAD = "id,side,notional,effective,maturity,rate"
A1, A2, A3 = (
    "pay,10000000,2026-09-08,2031-09-08,4",
    "receive,25000000,2026-10-06,2036-10-06,4.25",
    "pay,50000000,2026-11-16,2028-11-16,3.9",
)
CLEAN = (f"A1,{A1}", f"A2,{A2}", f"A3,{A3}")


def test_each_planted_break_is_found_and_no_other_in_a_read_only_book(tmp_path):
    book, file = large_book(tmp_path, 300, counterparties=1), tmp_path / "theirs.csv"
    before = book.read_bytes()
    with Desk.open(book, read_only=True) as desk:
        for seed, (own_ids, their_side) in enumerate([(1, False), (0, True), (0.5, False), (0.5, True)]):
            planted = planted_statement(desk.valuation(), file, 3, seed, own_ids=own_ids, their_side=their_side)
            found = desk.reconcile(file, "Client 0", their_side=their_side or None)
            assert (breaks_in(found), len(found.breaks), found.matched) == (planted, 24, 300 - 21)
    assert book.read_bytes() == before


def test_the_books_own_export_agrees_for_every_product_from_either_side(options, tmp_path):
    options.export("trades", file := tmp_path / "all.csv")
    trades = options.valuation().trades
    rows = [row | {"pv": trades.pv[trades.id == row["id"]][0]} for row in csv.DictReader(file.read_text().splitlines())]
    turn = {"pay": "receive", "buy": "sell", "long": "short", "": ""}
    turn |= {second: first for first, second in turn.items()}
    mirrored = [
        row
        | {"side": row["side"] if row["type"] == "swaption" else turn[row["side"]], "position": turn[row["position"]]}
        | {"pv": -row["pv"], "upfront": -float(row["upfront"] or 0)}
        for row in rows
    ]
    for their_side, listed in ((None, rows), (True, mirrored)):
        with file.open("w", newline="") as text:
            (writer := csv.DictWriter(text, list(listed[0]))).writeheader()
            writer.writerows(listed)
        for name in set(trades.terms.counterparty):
            found = options.reconcile(file, name, their_side=their_side, tolerance=0)
            assert (found.breaks, found.unread) == ((), ())
            assert found.matched == (trades.terms.counterparty == name).sum()


def test_only_the_columns_that_the_file_has_are_compared(alder, pvs, write):
    found = alder.reconcile(
        write("notional,maturity", "10mm,2031-09-08", "25mm,2036-10-06", "50mm,2028-11-16"), "alder"
    )
    assert (found.matched, found.agrees, found.compared) == (3, True, ("notional", "maturity"))
    found = alder.reconcile(write("id,pv", f"A1,{pvs['A1']}", f"A2,{pvs['A2'] + 101}", "A3,", "B7,5"), "Alder")
    assert breaks_in(found) == {("value", "A2", "A2", ("pv",)), ("only_theirs", None, "B7", ())}
    assert found.breaks[1].difference == pytest.approx(101, abs=0.01)
    assert "no value for A3" in found.warnings[0]


def test_an_id_on_a_wholly_different_trade_is_not_trusted(alder, write):
    found = alder.reconcile(write(HEAD, f"A2,{A1}", f"A1,{A2}", "A3,pay,7000000,2027-01-15,2047-01-15,5"), "Alder")
    assert {(each.id, each.their_id, each.matched_by) for each in found.matches} == {
        ("A1", "A2", "terms"),
        ("A2", "A1", "terms"),
    }
    assert breaks_in(found) == {("only_ours", "A3", None, ()), ("only_theirs", None, "A3", ())}


def test_an_id_holds_with_two_terms_amiss_and_a_near_match_with_only_one(alder, write):
    twice_wrong = "pay,11000000,2026-09-08,2031-09-08,4.1"
    (found,) = alder.reconcile(write(HEAD, f"A1,{twice_wrong}", *CLEAN[1:]), "Alder").breaks
    assert found.detail == "notional: ours 10,000,000, theirs 11,000,000; rate: ours 4, theirs 4.1"
    found = alder.reconcile(write(HEAD, f"Z1,{twice_wrong}", f"Z2,{A2}1", CLEAN[2]), "Alder")
    assert breaks_in(found) == {
        ("only_ours", "A1", None, ()),
        ("only_theirs", None, "Z1", ()),
        ("terms", "A2", "Z2", ("rate",)),
    }


def test_like_trades_are_matched_one_to_one_and_by_the_nearest_value(alder, write):
    for name, rate in (("L1", 0.03), ("L2", 0.05), ("L3", 0.05)):
        terms = Swap(side="pay", notional=1e6, effective="2026-09-08", maturity="2030-09-09", rate=rate, index="SOFR")
        alder.book(terms, id=name, counterparty="Larch")
    low, high, _ = alder.valuation().where(counterparty="Larch").trades.pv
    rows = [f"1000000,2030-09-09,{pv}" for pv in (high, low, high, high)]
    assert alder.reconcile(write("notional,maturity,pv", *rows[:3]), "Larch").agrees
    assert breaks_in(alder.reconcile(write("notional,maturity,pv", *rows[2:]), "Larch")) == {
        ("only_ours", "L1", None, ())
    }
    assert breaks_in(alder.reconcile(write("notional,maturity,pv", *rows), "Larch")) == {
        ("only_theirs", None, None, ())
    }
    (found,) = alder.reconcile(write(HEAD, *CLEAN, CLEAN[0]), "Alder").breaks
    assert (found.kind, found.place, found.detail[:13]) == ("only_theirs", "line 5", "it repeats A1")


def test_the_tolerance_is_in_dollars_or_in_basis_points_of_dv01(alder, pvs, write):
    file = write("id,pv", f"A1,{pvs['A1'] + 2_000}", f"A2,{pvs['A2'] + 2_000}", f"A3,{pvs['A3'] - 99}")
    assert [each.id for each in alder.reconcile(file, "Alder", tolerance=2_001).breaks] == []
    assert len(alder.reconcile(file, "Alder", tolerance=50).breaks) == 3
    # A1 moves about $4,400 for a basis point, and A2 about $20,000.
    assert [each.id for each in alder.reconcile(file, "Alder", tolerance_bp=0.2).breaks] == ["A1"]
    with pytest.raises(DeskError, match="cannot be negative"):
        alder.reconcile(file, "Alder", tolerance=-1)


def test_a_file_from_their_side_is_never_guessed_at(alder, pvs, write):
    turned = [row.replace("pay", "R").replace("receive", "P") for row in CLEAN]
    for file in (write(HEAD, *turned), write("id,mtm", *(f"A{n},{-pvs[f'A{n}']}" for n in "123"), name="values.csv")):
        with pytest.raises(DeskError, match=r"counterparty's side, since 3 of .* --their-side"):
            alder.reconcile(file, "Alder")
        assert alder.reconcile(file, "Alder", their_side=True).agrees
        found = alder.reconcile(file, "Alder", their_side=False)
        assert (len(found.breaks), len(found.warnings)) == (3, 1)
    assert breaks_in(alder.reconcile(write(HEAD, turned[0], *CLEAN[1:]), "Alder")) == {("terms", "A1", "A1", ("side",))}
    file = write(f"{HEAD},pv", *(f"{row},{-pvs[row[:2]]}" for row in CLEAN))
    assert "pv (reversed)" in alder.reconcile(file, "Alder").warnings[0]
    assert alder.reconcile(file, "Alder", columns={"pv": "pv (reversed)"}).agrees


def test_their_side_is_seen_where_no_trade_pairs_until_it_is_reversed(sofr, write):
    header = "id,counterparty,index,side,notional,effective,maturity,rate,upfront"
    sofr.import_files(write(header, f"U1,Umber,SOFR,{A1},500", f"U2,Umber,SOFR,{A3},-900"))
    file = write("side,notional,rate,upfront", "receive,10mm,4,-500", "receive,50mm,3.9,900")
    with pytest.raises(DeskError, match="2 trades agree if it is reversed, and 0 if not"):
        sofr.reconcile(file, "Umber")
    assert sofr.reconcile(file, "Umber", their_side=True).agrees


def test_trades_that_have_matured_or_ended_are_not_missed(alder, write):
    old = Swap(side="pay", notional=1e6, effective="2026-01-06", maturity="2026-07-06", rate=0.04, index="SOFR")
    alder.book(old, id="OLD", counterparty="Alder", trade_date="2026-01-02")
    alder.terminate("A3")
    found = alder.reconcile(write(HEAD, *CLEAN[:2], "GONE,pay,5,2020-01-06,2021-01-06,1"), "Alder")
    assert (found.agrees, found.matched) == (True, 2)
    (found,) = alder.reconcile(write(HEAD, *CLEAN), "Alder").breaks
    assert (found.kind, "A3, which was terminated" in found.detail) == ("only_theirs", True)
    file = write(f"{HEAD},status", f"{CLEAN[0]},Cancelled", f"{CLEAN[1]},Live", f"{CLEAN[2]},Live")
    assert {each.detail for each in alder.reconcile(file, "Alder").breaks} == {
        "status: ours live, theirs cancelled",
        "status: ours terminated, theirs live",
    }


def test_a_trade_of_ours_with_no_value_says_so(alder, pvs, write):
    header = "id,counterparty,index,side,notional,effective,maturity,rate"
    alder.import_files(write(header, "U1,Umber,IDEAL-3M,pay,1000000,2026-09-08,2031-09-08,4"))
    (found,) = alder.reconcile(write("id,pv", "U1,0"), "Umber").breaks
    assert (found.kind, found.our_pv, found.difference) == ("value", None, None)
    assert found.detail.startswith("U1 has no value in the book: ")
    (found, *_) = alder.reconcile(write("id,pv", f"A1,{pvs['A1']}"), "Umber").breaks
    assert "U1 has no value" in found.detail
    assert "is with Alder" in _[0].detail


def test_futures_are_netted_by_contract(alder, write):
    for side, contract, lots in [("buy", "SR3H27", 100), ("sell", "SR3H27", 30), ("sell", "SR3M27", 40)]:
        alder.book(Future(side=side, contract=contract, quantity=lots, price=96.0))
    for rows in (
        ("Contract,Net position,Settle price", "SR3H27,70,96.1", "SFRM7,-40,96.2", "SR3U27,0,96.3"),
        ("Symbol,Long,Short", "SR3H7,100,30", "SR3 Jun 27,,40"),
        ("Contract,Position", "SR3H27,70", "SR3M27,(40)"),
        ("Contract,B/S,Lots,Price", "SR3H27,B,50,96", "SR3H27,B,20,96", "SR3M27,S,40,96"),
    ):
        found = alder.reconcile(write(*rows), "A broker")
        assert (found.breaks, found.unread, found.matched) == ((), (), 3)
    found = alder.reconcile(write("contract,quantity", "SR3H27,75", "ZNZ6,5"), "A broker")
    assert [(each.kind, each.id, each.their_id, each.detail) for each in found.breaks] == [
        ("only_ours", "SR3M27", None, "net position in SR3M27: ours short 40, theirs flat"),
        ("only_theirs", None, "ZNZ26", "net position in ZNZ26: ours flat, theirs long 5"),
        ("terms", "SR3H27", "SR3H27", "net position in SR3H27: ours long 70, theirs long 75"),
    ]
    found = alder.reconcile(write("contract,quantity,pv", "SR3H27,70,1e6", "SR3M27,-40,1e6"), "A broker")
    assert breaks_in(found) == {("value", "SR3M27", "SR3M27", ("pv",))}
    assert "value of SR3H27 was not compared" in found.notes[0]


def test_an_unknown_counterparty_is_refused(alder, write):
    with pytest.raises(DeskError, match="no counterparty 'Elder'"):
        alder.reconcile(write(HEAD, *CLEAN), "Elder")
