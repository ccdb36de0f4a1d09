"""Restating an earlier close, and reopening the last, against cash that is scheduled by hand."""

import datetime as dt
import random

import pytest
from pytest import approx
from python_calamine import CalamineWorkbook

from desk import Desk, DeskError, Quote, verify
from desk.internals import internals
from desk.progress import Cancelled
from desk.store.audit.events import Wanted
from desk.store.closes import SAVING_STAGE
from desk.workflows.studies.versions.changes import what_changed
from tests.books import D, swap
from tests.workflows.closing.test_closing import flat

INDEX = "IDEAL-12M"  # whose periods are whole years, with no holidays and no lag
DATES = ("2021-03-29", "2021-03-30", "2021-03-31", "2021-04-01", "2021-04-02")
MONTH_END = DATES[2]


def annual(effective, rate, **terms):
    return swap(effective, D(effective).replace(year=2024), rate, index=INDEX, **terms)


@pytest.fixture(scope="module")
def _closed(copy_book, tmp_path_factory):
    with Desk.open(copy_book("empty", tmp_path_factory.mktemp("closed") / "book.db")) as desk:
        for at, date in enumerate(DATES):
            flat(desk, date, 0.04 + at / 10_000)
            if not at:
                for day, rate in {"2020-03-31": 2.0, "2020-04-01": 2.5}.items():
                    desk.set_fixing(INDEX, day, rate)
                desk.book(annual("2020-03-31", 0.03), counterparty="Alder", trade_date="2020-03-31")
                desk.book(annual("2020-04-01", 0.035, side="pay"), counterparty="Birch", trade_date="2020-04-01")
            if date in DATES[2:4]:
                desk.set_fixing(INDEX, date, 4.0)
            desk.close_day()
    return desk.path


@pytest.fixture
def book(_closed, tmp_path):
    """Five closes across a month end. SD1 pays 3% less 2% on the month end, and SD2 2.5% less 3.5% the day after."""
    (path := tmp_path / "book.db").write_bytes(_closed.read_bytes())
    with Desk.open(path) as desk:
        yield desk


def standing(desk):
    return [desk.closed_day(date) for date in DATES]


def changes(desk, date, version=None):
    services = internals(desk)
    table = what_changed(services, services.closes.find(D(date), version)).table
    return {name: (old, new, detail) for _, name, old, new, _, _, detail in table.rows}


def shift(desk, date, factor):
    today, desk.date = desk.date, date
    desk.set_quotes({row.quote.name: row.quote.value * factor for row in desk.valuation().quotes})
    desk.date = today


def test_after_a_restated_month_end_the_days_sum_to_the_final_pv_and_cash_less_the_opening(book):
    before = standing(book)
    shift(book, MONTH_END, 0.999)
    book.set_fixing(INDEX, "2020-03-31", 2.2)
    book.amend("SD2", rate=0.036, date=MONTH_END)
    book.book(annual(MONTH_END, 0.041, upfront=25_000), trade_date=MONTH_END)
    made = book.restate_day(MONTH_END, "wrong marks")
    days = standing(book)
    assert [(str(day.date), day.version) for day in made] == [(date, 2) for date in DATES[2:]]
    assert days == [*before[:2], *made]
    cash = [0, 0, 100e6 * (0.03 - 0.022) + 25_000, 100e6 * (0.025 - 0.036), 0]
    assert [day.pnl.cash for day in days] == approx(cash, abs=0.005)
    final = book.valuation().pv
    assert sum(day.pnl.total for day in days) == approx(final + sum(cash) - days[0].pnl.opening, abs=0.005)
    assert book.pnl("month").total == approx(final - days[2].pv + cash[3], abs=0.005)
    book.date = MONTH_END
    assert days[2].pv == approx(book.valuation().pv, abs=0.005)
    assert all(abs(day.pnl.unexplained) < 5 for day in days)
    assert [book.closed_day(date, version=1) for date in DATES] == before
    assert verify(book.path) == []
    # The next close has nothing left to correct.
    flat(book, "2021-04-05", 0.0404)
    after = book.close_day().pnl
    assert (after.cash, after.changes, after.new_trades) == (0, 0, 0)


@pytest.mark.parametrize("seed", range(2))
def test_restated_days_equal_those_of_a_book_that_was_right_from_the_start(book, tmp_path, seed):
    rng = random.Random(seed)
    first, second, third = sorted(rng.choices(DATES[1:], k=3))
    shift(book, first, 1 + rng.uniform(-1e-3, 1e-3))
    book.terminate("SD2", notional=30e6, fee=rng.uniform(-1e5, 1e5), date=second)
    book.book(annual("2021-06-01", 0.04, upfront=1e4), trade_date=third)
    book.restate_day(first, "as confirmed")
    restated = standing(book)
    for date in reversed(DATES[1:]):
        book.reopen_day("to compare", date)
    for old, new in zip(restated, book.close_days(DATES[0]), strict=True):
        assert (new.pv, vars(new.pnl)) == (approx(old.pv, abs=0.005), approx(vars(old.pnl), abs=0.005))


def test_later_days_keep_their_own_marks_and_a_moved_mark_only_moves_pnl_between_days(book):
    before = standing(book)
    for date in DATES[2:4]:
        shift(book, date, 0.998)
    book.set_fixing(INDEX, DATES[3], 4.4)
    book.date = MONTH_END
    assert book.close_day(restate="typo").version == 2
    days = standing(book)
    moved = days[2].pv - before[2].pv
    assert abs(moved) > 100
    assert [day.pv for day in days[3:]] == approx([day.pv for day in before[3:]], abs=0.005)
    assert [new.pnl.total - old.pnl.total for old, new in zip(before, days, strict=True)] == approx(
        [0, 0, moved, -moved, 0], abs=0.005
    )
    assert (days[3].quotes, days[3].reason) == (before[3].quotes, "follows the restatement of 2021-03-31: typo")


def test_a_trade_or_an_event_of_a_later_day_stays_out_of_a_restated_one(book, write):
    before = standing(book)
    flat(book, "2021-04-05")
    book.book(annual("2021-06-01", 0.05))
    book.amend("SD1", rate=0.05)
    header = "id,type,side,notional,effective,maturity,rate,index"
    book.import_files(write(header, f"U,swap,pay,1000000,2021-06-01,2023-06-01,1,{INDEX}"))
    assert book.restate_day(MONTH_END, "nothing") == []
    for factor in (0.999, 1 / 0.999):
        shift(book, MONTH_END, factor)
        assert [day.trades for day in book.restate_day(MONTH_END, "typo")] == [2, 2, 2]
    assert [day.pnl.total for day in standing(book)] == approx([day.pnl.total for day in before], abs=0.005)
    book.amend("U", rate=0.015)
    day, values = book.close_day(), book.valuation().trades
    assert day.pnl.total == approx(day.pv - before[-1].pv, abs=0.005)
    assert day.pnl.new_trades == approx(values.pv[2:].sum(), abs=0.005)


def test_each_version_says_why_it_was_made_and_what_changed(book, tmp_path):
    old, month = book.closed_day(MONTH_END), book.pnl("month").total
    shift(book, MONTH_END, 0.999)
    book.set_fixing(INDEX, "2020-03-31", 2.2)
    book.amend("SD2", rate=0.036, date=MONTH_END)
    new = book.restate_day(MONTH_END, "as <confirmed>")[0]
    found, name = changes(book, MONTH_END), next(iter(old.quotes))
    assert (found["PV"][:2], found["P&L"][:2]) == ((old.pv, new.pv), (old.pnl.total, new.pnl.total))
    assert found[name][:2] == (old.quotes[name].value, new.quotes[name].value)
    assert (found[f"{INDEX} of 2020-03-31"][:2], found["SD2"][2]) == ((2.0, 2.2), "rate 3.5 → 3.6")
    assert (name in changes(book, DATES[3]), changes(book, MONTH_END, 1)) == (False, {})
    (event,) = internals(book).session.book.audit.events(Wanted(kinds=["close"]))
    assert (event.name, event.old, event.new, event.reason) == ("restated", "version 1", "version 2", "as <confirmed>")
    book.save_report(tmp_path / "new.html", MONTH_END)
    assert all(
        each in (tmp_path / "new.html").read_text() for each in ("What changed", "as &lt;confirmed&gt;", "3.5 → 3.6")
    )
    # An old version's report keeps the month that it had.
    book.save_report(tmp_path / "old.xlsx", DATES[-1], version=1)
    workbook = CalamineWorkbook.from_path(tmp_path / "old.xlsx")
    summary = {row[0]: row[1] for row in workbook.get_sheet_by_name("Summary").to_python()}
    assert (summary["Month's P&L, $"], "What changed" in workbook.sheet_names) == (approx(month), False)


@pytest.mark.parametrize(("stage", "share"), [("Restating 2021-04-02", 0.0), (SAVING_STAGE, 0.6)])
def test_a_restatement_that_is_cancelled_saves_none_of_its_days(book, stage, share):
    before = book.closed_days()
    shift(book, MONTH_END, 0.999)

    def cancel(now, done):
        if now == stage and done >= share:
            raise Cancelled

    with pytest.raises(Cancelled):
        book.restate_day(MONTH_END, "typo", progress=cancel)
    assert book.closed_days() == before


def test_a_fault_on_a_later_day_stops_the_whole_restatement(book):
    book.date = MONTH_END
    book.add_quotes(Quote("IDEAL-3M", "swap", "5Y", 4.0))
    book.book(swap("2021-06-01", "2023-06-01", index="IDEAL-3M"))
    with pytest.raises(DeskError, match=r"2021-03-31 was not restated:\non 2021-04-01, which follows it: .*IDEAL-3M"):
        book.close_day(restate="missed")
    assert len(book.closed_days()) == len(DATES)


def test_a_reopened_day_is_open_until_it_is_closed_again(book):
    old = book.closed_day()
    assert book.reopen_day("a late trade").reopened == "a late trade"
    name = book.book(annual("2021-06-01", 0.05))
    with Desk.open(book.path) as again:
        with pytest.raises(DeskError, match=r"was reopened by .* \(a late trade\), and has not been closed again"):
            again.closed_day()
        assert again.pnl_by("trade")[name].new_trades == approx(again.pnl().total - old.pnl.total)
        assert (again.check_close().closed, again.closed_day(version=1).pv) == (None, old.pv)
        (event,) = internals(again).session.book.audit.events(Wanted(kinds=["close"]))
        assert (event.date, event.reason) == (old.date, "a late trade")
        (new,) = again.close_days()
    assert (new.version, new.reason, new.previous) == (2, "reopened: a late trade", old.previous)
    assert (book.closed_day(), changes(book, DATES[-1])[name][2][:5], verify(book.path)) == (new, "added", [])


def test_a_reopened_day_that_is_skipped_counts_once_in_the_next_close(book):
    total = book.pnl("all").total - book.closed_day().pv
    book.reopen_day("closed by mistake")
    flat(book, "2021-04-05")
    day = book.close_day()
    assert (day.previous, book.pnl("all").total) == (D(DATES[-2]), approx(total + day.pv))


def test_reopening_and_restating_are_refused_without_a_reason_or_a_close(book, empty):
    for refused in (lambda: book.reopen_day(" "), lambda: book.restate_day(MONTH_END, "")):
        with pytest.raises(DeskError, match="needs a reason"):
            refused()
    with pytest.raises(DeskError, match="only the last close can be reopened, and that is of 2021-04-02"):
        book.reopen_day("wrong", MONTH_END)
    with pytest.raises(DeskError, match="2021-03-28 has not been closed"):
        book.restate_day(D(DATES[0]) - dt.timedelta(1), "wrong")
    with pytest.raises(DeskError, match="nothing to reopen"):
        empty.reopen_day("wrong")
    with Desk.open(book.path, read_only=True) as reader, pytest.raises(DeskError, match="read-only"):
        reader.reopen_day("wrong")
    assert not any(day.reopened or day.version > 1 for day in book.closed_days())
