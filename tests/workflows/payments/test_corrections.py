"""What a correction leaves owing, against the closes' cash and figures worked out by hand."""

import pytest

from desk import IncompleteWarning
from tests.books import LIBOR, D, swap
from tests.released.tour import run

PAID, BOOKED = "2014-03-27", "2014-03-31"
TERMS = swap("2013-12-27", "2016-06-27", 0.0141237, notional=33_333_333)


def lines(found, name="A"):
    return [
        (str(net.date), net.counterparty, part.leg, part.cents, part.corrects and str(part.corrects))
        for net in found.rows
        for part in net.parts
        if part.id == name
    ]


def assert_agrees_with_the_closes(desk):
    for day in {each.date: each for each in desk.closed_days()}.values():
        found = desk.payments(day.date, day.date)
        legs = sum(len(net.parts) for net in found.rows)
        assert found.amount == pytest.approx(sum(each.amount for each in day.cash), abs=0.01 * legs + 1e-6)


@pytest.fixture
def paid(history):
    """A swap whose first floating coupon was paid on a day that is closed."""
    history.date = PAID
    history.book(TERMS, id="A", counterparty="Alder", trade_date="2013-12-23")
    history.close_days(PAID, "2014-03-28")
    history.date = BOOKED
    return history


def test_each_kind_of_correction_is_paid_on_the_date_of_its_close(paid):
    (before,) = lines(paid.payments(PAID, BOOKED))
    paid.amend("A", spread=0.001, date="2013-12-23")
    paid.book(TERMS, id="LATE", counterparty="Birch", trade_date="2013-12-23")
    waiting = paid.payments(PAID, BOOKED)
    assert "has yet to book the corrections of 2 trades" in waiting.warnings[0]
    paid.close_day()
    found = paid.payments(PAID, BOOKED)
    spread = pytest.approx(-100 * 33_333_333 * 0.001 * 90 / 360, abs=1)
    assert lines(found) == [before, (BOOKED, "Alder", "floating", spread, PAID)]
    assert lines(found, "LATE") == [(BOOKED, "Birch", "floating", before[3], PAID)]
    assert (found.rows, found.warnings) == (waiting.rows, ())

    paid.date = "2014-04-01"
    paid.set_fixing(LIBOR, "2013-12-23", 1.2345)
    paid.close_day()
    paid.date = "2014-04-02"
    paid.cancel("A", date="2013-12-23")
    paid.close_day()
    whole = lines(paid.payments(PAID, "2014-04-02"))
    assert [each[0] for each in whole] == [PAID, BOOKED, "2014-04-01", "2014-04-02"]
    assert (whole[0], sum(each[3] for each in whole)) == (before, 0)  # the refund is exactly what was paid
    assert_agrees_with_the_closes(paid)
    paid.date = PAID
    assert lines(paid.payments(PAID, "2014-04-02")) == whole


def test_the_wrong_counterparty_is_refunded_and_each_statement_says_so(paid, tmp_path):
    ((*_, cents, _),) = lines(paid.payments(PAID, PAID))
    paid.amend("A", counterparty="Birch", date="2013-12-23")
    assert lines(paid.payments(PAID, BOOKED, counterparty="Birch")) == [(BOOKED, "Birch", "floating", cents, PAID)]
    statement = paid.statement("Alder", side="counterparty")
    assert [(each.id, each.cents, each.corrects) for each in statement.corrections] == [("A", cents, D(PAID))]
    statement.save(tmp_path / "alder.html")
    page = (tmp_path / "alder.html").read_text()
    assert f"floating payment of {PAID}: you owe us ${-cents / 100:,.2f}." in page and "Birch" not in page
    assert "Corrects payment of" in run(["payments", "--book", str(paid.path), "--date", BOOKED, "--by", "leg"])[1]


def test_a_restated_first_close_books_what_is_owed_from_before_it(history):
    history.date = BOOKED
    history.book(TERMS, id="A", counterparty="Alder", trade_date="2013-12-23")
    history.close_day()
    (before,) = lines(history.payments(PAID, BOOKED))
    history.cancel("A", date="2013-12-23")
    history.close_day(restate="booked in error")
    assert lines(history.payments(PAID, "2014-04-02")) == [before, (BOOKED, "Alder", "floating", -before[3], PAID)]
    assert_agrees_with_the_closes(history)


def test_a_missing_fixing_matters_only_to_a_correction_that_depends_on_it(history):
    history.date = BOOKED
    history.set_fixing(LIBOR, "2013-12-23", None)
    history.book(swap("2013-09-27", "2016-09-27", 0.01, notional=1e6), id="A", trade_date="2013-09-25")
    history.close_day()
    history.amend("A", rate=0.02, date="2013-09-25")
    assert lines(history.payments()) == [("2014-04-01", "", "fixed", 500_000, PAID)]
    history.amend("A", notional=2e6, date="2013-09-25")
    with pytest.warns(IncompleteWarning, match="a fixing that the correction depends on is missing"):
        assert ("2014-04-01", "", "floating", None, PAID) in lines(history.payments())
