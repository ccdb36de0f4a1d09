"""Acknowledgements, and the report's tables of exceptions and of changed trades."""

import pytest
from pytest import approx
from python_calamine import CalamineWorkbook

from desk import Desk, DeskError
from desk.errors import InputError
from tests.small_book import DAYS, FIRST, TODAY, VOL, advance, user


def test_a_strict_close_goes_ahead_once_each_exception_is_acknowledged_as_it_stands(desk):
    desk.set_quote(VOL, 910)
    desk.cancel("P")
    volatility, cancelled = desk.exceptions()
    assert abs(volatility.effect) > abs(cancelled.effect)
    desk.acknowledge(cancelled.key.upper(), "booked twice")
    with pytest.raises(DeskError, match="910 bp") as refusal:
        desk.close_day(strict=True)
    assert "cancelled" not in str(refusal.value)
    desk.acknowledge(volatility, "the broker confirms it")
    desk.set_quote(VOL, 920)
    with pytest.raises(DeskError, match="920 bp"):
        desk.close_day(strict=True)
    with pytest.raises(InputError, match="has a new key"):
        desk.acknowledge([cancelled, volatility], "again")
    desk.set_quote(VOL, 910)
    desk.close_day(strict=True)
    with Desk.open(desk.path) as again:
        kept = [[(a.comment, a.recorded_by) for a in each.acknowledgements] for each in again.exceptions(TODAY)]
    assert kept == [[("the broker confirms it", user(desk))], [("booked twice", user(desk))]]


def test_an_acknowledgement_covers_neither_a_second_amendment_nor_the_next_day(desk):
    desk.set_limit("total", 1_000)
    desk.amend("R", rate=0.05)
    desk.acknowledge(desk.exceptions(), "seen")
    desk.amend("R", counterparty="Fir")
    assert [bool(each.acknowledgements) for each in desk.exceptions()] == [False, True]
    desk.close_day()
    advance(desk, DAYS[3])
    assert [(each.kind, each.acknowledgements) for each in desk.exceptions()] == [("limit", ())]


@pytest.mark.parametrize(("which", "comment", "words"), [("x", " ", "needs a comment"), (3, "ok", "or their keys")])
def test_a_bad_acknowledgement_is_refused(desk, which, comment, words):
    with pytest.raises(InputError, match=words):
        desk.acknowledge(which, comment)


def test_a_saved_close_is_acknowledged_afterwards_and_its_report_lists_the_changed_trades(desk, tmp_path):
    desk.amend("R", notional=2e9, reason="as <b>confirmed")
    desk.cancel("P", reason="booked twice")
    desk.book("rec 50m 5y 3.9", trade_date=FIRST, id="L")
    desk.terminate("W")
    desk.close_day()
    by_trade = desk.pnl_by("trade")
    advance(desk, DAYS[3])
    desk.amend("L", rate=0.04)  # this belongs to the next close
    first = desk.exceptions(TODAY)[0]
    with pytest.raises(InputError, match=f"the close of {TODAY} has it"):
        desk.acknowledge(first, "ok")
    desk.acknowledge(first, "=1+1 <i>checked", date=TODAY)
    for name in ("day.html", "day.xlsx"):
        desk.save_report(tmp_path / name, TODAY)
    page = (tmp_path / "day.html").read_text()
    assert "=1+1 &lt;i&gt;checked" in page and "3 exceptions, 2 not yet acknowledged." in page
    rows = (
        CalamineWorkbook.from_path(str(tmp_path / "day.xlsx")).get_sheet_by_name("Late and changed trades").to_python()
    )
    listed = {row[0]: (row[1], row[3], row[5], row[7]) for row in rows if row[0] in by_trade}
    assert listed == {
        name: (what, approx(by_trade[name].total), user(desk), why)
        for name, what, why in (
            ("R", "amended", "as <b>confirmed"),
            ("P", "cancelled", "booked twice"),
            ("L", "late", ""),
        )
    }


def test_an_import_names_the_fixings_that_it_overwrites(desk, write):
    file = write("index,date,rate", "SOFR,2026-03-02,3.61", "SOFR,2026-03-03,3.9", "SOFR,2026-03-04,3.6")
    assert desk.import_files(file).notes == (
        "fixings overwritten: SOFR of 2026-03-03 from 3.6% to 3.9%, SOFR of 2026-03-02 from 3.6% to 3.61%",
    )
