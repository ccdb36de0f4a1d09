"""What is said when a restatement rewrites cash that may have been settled, against amounts worked out by hand."""

import pytest

from tests.books import swap
from tests.released.tour import run

PAID, NEXT = "2014-03-27", "2014-03-28"
SPREAD = "25,000.00"  # 10 bp on $100m for 90 days, which the desk pays
OWES = f"the desk still owes ${SPREAD}, which is not listed as a payment"


@pytest.fixture
def amended(history):
    """A swap whose spread is corrected after its first floating coupon was paid and closed."""
    history.date = PAID
    terms = swap("2013-12-27", "2016-06-27", 0.014, notional=100e6)
    history.book(terms, id="A", counterparty="Alder", trade_date="2013-12-23")
    history.close_days(PAID, NEXT)
    history.amend("A", spread=0.001, date="2013-12-23")
    return history


def test_the_payments_say_what_a_restatement_leaves_owing(amended):
    first = amended.payments(PAID, PAID, counterparty="Alder").amount
    amended.restate_day(PAID, "the spread was missed")
    (warning,) = amended.payments(PAID, PAID).warnings
    assert f"with Alder ({first:,.2f} → {first - 25_000:,.2f} on {PAID})" in warning and warning.endswith(OWES)
    assert amended.payments(NEXT, NEXT).warnings == ()
    amended.rename("counterparty", "Alder", "Ash")
    assert amended.payments(PAID, PAID, counterparty="Ash").warnings == (warning.replace("Alder", "Ash"),)


def test_nothing_is_owing_if_a_close_had_booked_the_catch_up(amended):
    amended.date = "2014-03-31"
    amended.close_day()
    amended.restate_day(PAID, "the spread was missed")
    (warning,) = amended.payments(PAID, PAID).warnings
    assert f"-{SPREAD} → 0.00 on 2014-03-31" in warning and warning.endswith("nothing is left owing")


def test_the_command_says_it_before_and_after_saving(amended):
    book = ["--book", str(amended.path), "--date", PAID]
    assert OWES in run(["eod", *book, "--check"])[2]
    assert OWES in run(["eod", *book, "--restate", "the spread was missed"])[2]
    (line,) = (each for each in run(["closed", "changes", *book])[1].splitlines() if each.startswith("Cash"))
    assert "Alder" in line and f"-{SPREAD}" in line


def test_the_command_names_a_later_days_new_exception_and_says_where_a_restatements_keys_are(history):
    history.date = PAID
    history.set_limit("total", 1)
    history.close_days(PAID, NEXT)
    history.acknowledge(history.exceptions(NEXT), "approved", date=NEXT)
    history.book(swap("2014-03-31", "2016-03-31", 0.01, notional=100e6), trade_date=PAID)
    book = ["--book", str(history.path), "--date", PAID]
    assert f"eod --date {PAID} --check lists" in run(["acknowledge", *book, "--all", "--comment", "seen"])[1]
    assert f"New warning, {NEXT}: the total has a net delta" in run(["eod", *book, "--restate", "a late trade"])[2]
