import pytest
from pytest import approx

import desk as package
from desk import Desk, DeskError, HullWhite, IncompleteWarning, Quote
from desk.workflows.samples.books import copy_sample, fresh_sample
from tests.books import LIBOR, D, swap


def reopened(desk):
    with Desk.open(desk.path, desk.date) as again:
        return again.valuation()


def prices(valuation):
    return {row.quote.name: row.quote.value for row in valuation.quotes}


def test_the_public_names():
    assert package.__all__ == [
        *("Agreement", "BackupWarning"),
        *("BasisSwap", "Bill", "Bond", "BondFuture", "BondOption", "CancellableSwap", "Cap", "Collar"),
        *("CurveSwap", "Desk", "DeskError", "FloatingNote", "Floor", "Fra", "Future", "FutureOption", "HullWhite"),
        *("IncompleteWarning", "Quote", "Swap", "Swaption", "TermIndex", "UnconfirmedError", "Valuation"),
        *("accept_breaks", "backup", "bill_carry", "bill_lock", "copy_book", "duration_gap", "dv01_hedge", "loan_lock"),
        *("restore", "roles", "save_plot", "set_roles", "verify"),
    ]
    assert all(getattr(package, name).__name__ == name for name in package.__all__)


def test_what_if_saves_nothing_and_set_quote_saves(textbook):
    now, after = textbook.valuation(), textbook.what_if({"EDZ03": 98.82})
    assert round(after.pv - now.pv) == -4_991
    assert textbook.valuation().pv == reopened(textbook).pv == now.pv
    assert textbook.set_quote("edz03", 98.82).pv == after.pv
    assert reopened(textbook).pv == approx(after.pv)
    assert (after.trades.id.tolist(), after.trades.pv.tolist()) == (["T1"], [approx(after.pv)])


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (lambda desk: desk.set_quote("EDZ03", 9883), "not a futures price"),
        (lambda desk: desk.set_quotes({"EDH04": 98.7, "EDZ03": 1.17}), "looks like a rate"),
        (lambda desk: desk.set_quote("LIBOR-3M swap 30Y", 25), "no curve fits LIBOR-3M swap 30Y"),
        (lambda desk: desk.set_quote("LIBOR-3M swap 7Y", 14.05), "7Y at 14.05.*needs a forward rate of"),
        (lambda desk: desk.add_quotes(Quote("IDEAL-3M", "discount", "1D", 0.95)), "needs a forward rate of 1,872%"),
        (lambda desk: desk.what_if({"LIBOR-3M swap 30Y": 25}), "no curve fits"),
        (
            lambda desk: desk.set_quote("EDZ3", 98.8),
            "there is no quote 'EDZ3' on 2003-09-26; the nearest name is EDZ03",
        ),
        (lambda desk: desk.add_quotes(Quote(LIBOR, "future", "EDZ03", 98)), "already quoted"),
        (lambda desk: desk.add_quotes(Quote(LIBOR, "discount", "X", 0.9, end="2003-01-01")), "leaves no days"),
        (lambda desk: desk.add_quotes(Quote(LIBOR, "swap", "99Y", 5)), "outside the calendar's years"),
        (lambda desk: desk.set_convexity({"LIBOR-3M swap 30Y": 2}), "takes no convexity"),
        (lambda desk: desk.set_fixing(LIBOR, "2003-09-25", 114), "rate of 114%"),
        (lambda desk: desk.book(swap("2003-09-30", "2008-09-30"), id="T1"), "already has a trade 'T1'"),
        (lambda desk: desk.valuation().only(["T99"]), "no trade 'T99'"),
        (lambda desk: desk.undo(), "nothing to undo"),
    ],
)
def test_a_refusal_leaves_the_last_good_state(eurodollar, change, reason):
    before, content = eurodollar.valuation(), eurodollar.path.read_bytes()
    with pytest.raises(DeskError, match=reason):
        change(eurodollar)
    assert (eurodollar.valuation().pv, eurodollar.path.read_bytes()) == (before.pv, content)


def test_every_edit_is_saved_and_can_be_undone_and_redone(eurodollar):
    pvs = [
        eurodollar.valuation().pv,
        eurodollar.nudge("EDZ03", "EDH04", ticks=-2).pv,
        eurodollar.add_quotes(Quote(LIBOR, "swap", "25Y", 5.3)).pv,
        eurodollar.remove_quotes("EDM05", "LIBOR-3M swap 12Y").pv,
        eurodollar.set_convexity({"EDZ06": 20}).pv,
        eurodollar.set_hull_white(HullWhite(0.03, 0.012), clear_quoted=True).pv,
        eurodollar.set_fixing(LIBOR, "2003-09-26", 1.2).pv,
    ]
    assert len(set(map(round, pvs))) == len(pvs)
    for step, expected in [(eurodollar.undo, pvs[-2::-1]), (eurodollar.redo, pvs[1:])]:
        for pv in expected:
            assert (step().pv, reopened(eurodollar).pv) == approx((pv, pv), abs=1e-4)
    eurodollar.undo()
    eurodollar.nudge("EDZ03")
    with pytest.raises(DeskError, match="nothing to redo"):
        eurodollar.redo()


def test_ticks(eurodollar):
    after = prices(eurodollar.nudge("EDV03", "EDZ03", "LIBOR-3M deposit 3M"))
    assert (after["EDV03"], after["EDZ03"], after["LIBOR-3M deposit 3M"]) == (98.8575, 98.835, 1.145)


def test_a_booking_is_worth_what_it_was_priced_at(eurodollar):
    terms, before = swap("2003-09-30", "2011-09-30", 0.045), eurodollar.valuation()
    priced = eurodollar.price(terms)
    assert eurodollar.book(terms, counterparty="Robert'); DROP TABLE quotes;--") == "SD1"
    for after in (eurodollar.valuation(), reopened(eurodollar)):
        assert (after.pv, after.delta) == approx((before.pv + priced.pv, before.delta + priced.delta))
        assert after.trades.terms.counterparty[-1] == "Robert'); DROP TABLE quotes;--"


def test_dates(textbook):
    textbook.date = "2003-09-25"
    with pytest.raises(DeskError, match="no quotes for 2003-09-25; the nearest date that has some is 2003-09-26"):
        textbook.valuation()
    assert len(textbook.add_quotes(Quote("IDEAL-3M", "swap", "5Y", 3)).trades) == 0  # not yet traded
    assert textbook.dates == [D("2003-09-25"), D("2003-09-26")]
    with Desk.open(textbook.path) as latest:
        assert latest.date == D("2003-09-26")
    textbook.undo()
    assert textbook.dates == [D("2003-09-26")]


def test_an_incomplete_total_warns_a_script(eurodollar):
    eurodollar.book(swap("2003-07-15", "2008-07-15"))
    with pytest.warns(IncompleteWarning, match="LIBOR-3M fixing of 2003-07-11.*SD1") as heard:
        assert "INCOMPLETE" in repr(eurodollar.valuation())
    assert heard[0].filename == __file__
    assert eurodollar.set_fixing(LIBOR, "2003-07-11", 1.1).complete


def test_two_desks_on_one_book_see_and_keep_each_others_changes(textbook):
    with Desk.open(textbook.path) as other:
        other.set_quote("EDH04", 98.7)
        textbook.nudge("EDH04")
        terms = swap("2003-09-26", "2005-09-26", index="IDEAL-3M")
        assert [other.book(terms), textbook.book(terms)] == ["SD1", "SD2"]
        assert prices(other.valuation())["EDH04"] == 98.705
        assert other.valuation().pv == approx(textbook.valuation().pv)


def test_a_closed_desk_says_so(textbook):
    textbook.close()
    with pytest.raises(DeskError, match="has been closed"):
        textbook.valuation()


def test_an_edited_sample_is_kept_and_a_new_copy_made():
    first = fresh_sample("textbook")
    assert fresh_sample("textbook") == first
    with Desk.open(first) as desk:
        edited = desk.set_quote("EDZ03", 98).pv
    with Desk.open(fresh_sample("textbook")) as fresh, Desk.open(first) as old:
        assert (round(fresh.valuation().pv), old.valuation().pv) == (245_639, approx(edited))
    with pytest.raises(DeskError, match="already exists"):
        copy_sample("eurodollar", first)
    assert first.exists()


def test_undo_does_not_wipe_a_later_change_by_someone_else(textbook):
    textbook.set_quote("EDH04", 98.7)
    textbook.set_quote("EDZ03", 98.82)
    with Desk.open(textbook.path) as other:
        other.set_quote("EDZ03", 98.7)
    with pytest.raises(DeskError, match="cannot undo 'change EDZ03'"):
        textbook.undo()
    after = prices(textbook.undo())
    assert (after["EDZ03"], after["EDH04"]) == (98.7, 98.75)


@pytest.mark.parametrize("in_place", [False, True])
def test_a_book_that_is_replaced_on_disk_is_read_again(textbook, eurodollar, in_place):
    if not in_place:
        textbook.path.unlink()
        with pytest.raises(DeskError, match="there is no book at"):
            textbook.valuation()
    textbook.path.write_bytes(eurodollar.path.read_bytes())
    assert textbook.valuation().pv == approx(eurodollar.valuation().pv)


def test_warnings_for_a_jump_in_the_curve_and_for_trades_beyond_it(eurodollar):
    assert eurodollar.valuation().warnings == ()
    assert "at LIBOR-3M swap 7Y; check" in eurodollar.what_if({"LIBOR-3M swap 7Y": 3.05}).warnings[0]
    short = eurodollar.remove_quotes("LIBOR-3M swap 30Y")
    assert "reach only to 2023-09-29" in short.warnings[0]
    assert "2 trades: T5, T32" in short.warnings[0]
    assert short.only(["T1"]).warnings == ()
