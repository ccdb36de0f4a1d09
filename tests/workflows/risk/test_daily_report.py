"""The daily risk report, its limits and the back-test of its VaR, on a made-up history."""

import json
import shutil
from unittest.mock import patch

import numpy as np
import pytest
from python_calamine import CalamineWorkbook
from typer.testing import CliRunner

from desk import Agreement, Desk, DeskError, Swap
from desk.cli.main import app
from desk.internals import internals
from desk.store.repository import Repository
from desk.workflows.closing.record import closed_day
from desk.workflows.studies.daily_risk.report import TABLES, frozen
from tests import zero_history
from tests.zero_history import DATES, INDEX, losses


@pytest.fixture(scope="module")
def closed(tmp_path_factory):
    """The book with its last four days closed, and how often those closes read the past markets."""
    with (
        pytest.MonkeyPatch.context() as environment,
        Desk.open(zero_history.make(tmp_path_factory.mktemp("zeros") / "book.db")) as desk,
        patch.object(Repository, "markets", autospec=True, side_effect=Repository.markets) as read,
    ):
        environment.setenv("SWAPDESK_BACKUPS_KEPT", "0")
        desk.close_days(DATES[-4])
    return desk.path, internals(desk).archive.fits, [call for call in read.call_args_list if len(call.args) == 1]


@pytest.fixture
def desk(closed, tmp_path):
    with Desk.open(shutil.copy(closed[0], tmp_path / "book.db")) as desk:
        internals(desk).archive.fits = closed[1]  # fitting 200 dates again would take longer than the test
        yield desk


def run(desk, *words):
    result = CliRunner().invoke(app, [*words, "--book", str(desk.path)])
    assert result.exit_code == 0, result.output
    return result.stdout


def test_var_shortfall_and_contributions_match_a_computation_by_hand(desk):
    own = losses(len(DATES) - 1)
    total = sum(own.values())
    tail = np.argsort(-total)[:2]  # 203 moves at 99%
    report = desk.closed_day().risk
    assert (report.var.days, report.var.var_date, report.var.approximated) == (203, DATES[tail[1] + 1], 0)
    assert report.var.one_day.var == pytest.approx(total[tail[1]], abs=0.01)
    assert report.var.one_day.shortfall == pytest.approx(total[tail].mean(), abs=0.01)
    assert report.var.ten_day.shortfall == pytest.approx(total[tail].mean() * 10**0.5, abs=0.05)
    assert [row.portfolio for row in report.portfolios] == ["Flow", "Prop"]
    for row in report.portfolios:
        mine = own[row.portfolio]
        assert (row.one_day.var, row.one_day.shortfall) == pytest.approx((mine[tail[1]], mine[tail].mean()), abs=0.01)
        assert row.var_alone == pytest.approx(np.sort(mine)[-2], abs=0.01)
    assert sum(row.ten_day.var for row in report.portfolios) == pytest.approx(report.var.ten_day.var)
    assert sum(row.gamma for row in report.portfolios) == pytest.approx(report.gamma)
    assert desk.risk().var().hedged.var == pytest.approx(report.var.one_day.var)


def test_an_earlier_close_knows_nothing_of_later_moves(desk):
    worst = np.sort(sum(losses(len(DATES) - 4).values()))[-2:]
    assert desk.closed_day(DATES[-4]).risk.var.one_day.shortfall == pytest.approx(worst.mean(), abs=0.01)


def test_a_run_of_closes_reads_the_past_markets_once(closed):
    assert len(closed[2]) == 1


def test_another_programs_change_to_the_history_is_seen(desk):
    before = desk.risk().report().var.one_day.shortfall
    with Desk.open(desk.path, date=DATES[50]) as other:
        other.set_quote(f"{INDEX} discount 3650D", 0.65)
    assert desk.risk().report().var.one_day.shortfall > 2 * before


def test_limits_on_var_and_stress_loss_are_used_and_breached(desk):
    flow = np.sort(losses(len(DATES) - 1)["Flow"])[-2]
    desk.set_limit("var", 100_000, portfolio="Flow")
    desk.set_limit("stress", 50e6)
    desk.set_limit("vega", 10)
    desk.set_limit("total", 1, portfolio="Prop")
    (usage,) = desk.risk(portfolio="Flow").limits()
    assert (usage.bucket, usage.unit, usage.delta, usage.breached) == ("VaR", "$", None, True)
    assert usage.amount == pytest.approx(flow, abs=0.01)
    rows = {(each.portfolio, each.bucket): each for each in desk.risk().report().limits}
    assert [each.breached for each in rows.values()] == [False, False, True, True]
    assert rows["Flow", "VaR"].amount == pytest.approx(usage.amount)
    assert rows[None, "stress loss"].amount == pytest.approx(-min(each.net for each in desk.risk().scenarios()))
    desk.set_limit("VaR", None, portfolio="Flow")
    assert desk.risk(portfolio="Flow").limits() == []


def test_the_back_test_counts_the_days_by_hand_and_follows_a_restatement(desk, tmp_path):
    found = desk.var_backtest()
    assert found.date.tolist() == DATES[-3:]
    assert found.var == pytest.approx([np.sort(sum(losses(at).values()))[-2] for at in range(200, 203)], abs=0.01)
    assert found.pnl.tolist() == [desk.closed_day(date).pnl.market for date in DATES[-3:]]
    assert (found.exceeded.tolist(), found.exceptions, found.zone) == ([False, True, False], 1, "amber")
    assert desk.var_backtest(DATES[-1]).date.tolist() == DATES[-1:]
    printed = run(desk, "var-backtest")
    assert "Amber zone: 1 exception in 3 days" in printed
    assert "binomial" in printed
    desk.set_quote(f"{INDEX} discount 3650D", 0.65)
    desk.close_day(restate="a wrong mark")
    assert desk.var_backtest().exceeded.tolist() == [False, True, True]
    versions = (json.loads(run(desk, "closed", "var-backtest", "--version", n, "--format", "json")) for n in "12")
    assert [each["exceptions"] for each in versions] == [1, 2]
    with pytest.raises(DeskError, match="cannot end"):
        desk.var_backtest(DATES[-1], DATES[-2])


def test_the_frozen_report_is_in_the_commands_and_the_page(desk, tmp_path):
    var = desk.closed_day().risk.var
    desk.book(Swap(side="pay", notional=5e8, effective="2022-06-15", maturity="2030-06-15", rate=0.03, index=INDEX))
    printed = json.loads(run(desk, "closed", "risk", "--format", "json"))
    assert (printed["var"], printed["shortfall_10d"]) == (var.one_day.var, var.ten_day.shortfall)
    assert sum(row["shortfall"] for row in printed["portfolios"]) == pytest.approx(var.one_day.shortfall)
    desk.save_report(tmp_path / "close.html")
    page = (tmp_path / "close.html").read_text()
    for words in (f"${var.one_day.var:,.0f}", "square root of 10", "Risk by portfolio", "Steepener"):
        assert words in page
    backtest = page.partition("<h2>VaR back-test</h2>")[2].partition("</section>")[0]
    assert "Amber zone: 1 exception in 3 days" in backtest and "nan" not in backtest
    assert (backtest.count("<title>Market P&amp;L, "), backtest.count(f"<title>Exception, {DATES[-2]}")) == (2, 1)
    desk.save_report(tmp_path / "close.xlsx")
    sheets = CalamineWorkbook.from_path(tmp_path / "close.xlsx")
    assert sheets.get_sheet_by_name("Risk report").to_python()[1][1] == pytest.approx(var.one_day.var)
    days = sheets.get_sheet_by_name("VaR back-test").to_python()[1:4]
    assert [row[1] for row in days] == pytest.approx(desk.var_backtest().var[::-1])
    assert ["VaR back-test zone", "Amber"] in sheets.get_sheet_by_name("Summary").to_python()
    assert desk.risk().report().var.one_day.var > 2 * var.one_day.var


def test_with_too_little_history_the_report_says_so_and_a_strict_close_goes_on(history):
    history.set_limit("var", 1)
    history.date = history.dates[0]
    report = history.close_day(strict=True).risk
    assert report.var is None
    assert report.why_no_var.startswith("there is too little history: VaR at 99% needs 100 daily moves")
    assert [(each.amount, each.breached) for each in report.limits] == [(None, None)]
    assert report.worst_stress.name == "Parallel +100"
    assert "There is no VaR, since there is too little history" in run(history, "risk-report")
    history.date = history.dates[1]
    history.close_day()
    found = history.var_backtest()
    assert (found.days, found.zone, found.gaps) == (
        0,
        None,
        ("2014-02-24 to 2014-02-25: the earlier close froze no VaR",),
    )


def test_a_breach_is_an_exception_of_the_close_and_shows_in_the_ladder(history, tmp_path):
    history.set_limit("stress loss", 1e6, portfolio="Rates")
    assert "Note: the stress loss is not known" in run(history, "ladder", "--portfolio", "Rates")
    with pytest.raises(DeskError, match=r"in portfolio Rates, the stress loss is \$[0-9,]+ in Parallel \+100, against"):
        history.close_day(strict=True)
    history.set_agreement("ABC", Agreement(limit=1e9))
    day = history.close_day()
    stress, credit = day.risk.limits
    assert [(each.kind, each.effect) for each in day.exceptions] == [("limit", pytest.approx(stress.amount - 1e6))]
    assert (credit.counterparty, credit.amount) == ("ABC", history.risk().future_exposure("ABC").highest)
    assert "at the close of 2014-04-29, against" in run(history, "ladder", "--portfolio", "Rates")
    history.save_report(tmp_path / "close.html")
    assert "Warning: in portfolio Rates, the stress loss" in (tmp_path / "close.html").read_text()


@pytest.mark.parametrize("part", ["gammas", "stressed", "_vega"])
def test_no_failure_of_the_report_stops_a_close_or_hides_a_delta_limit(history, part):
    with patch(f"desk.workflows.risk.measuring.{part}", side_effect=ZeroDivisionError("made up")):
        history.set_limit("total", 1)
        assert len(history.check_close().warnings) == 1
        history.set_limit("total", None)
        (problem,) = history.close_day(strict=True).risk.problems
    assert "ZeroDivisionError: made up" in problem


def test_a_close_from_before_the_report_says_that_it_has_none(desk):
    closes = internals(desk).closes
    record = internals(desk).session.book.closes.record((head := closes.latest()).number)
    day = closed_day(head, {key: each for key, each in record.items() if key != "risk"})
    assert day.risk is None
    for table in TABLES:
        assert frozen(day, table).table.lead == ["This close was made by a release that froze no risk report."]


def test_the_options_book_has_the_scenarios_gamma_and_vega_of_the_other_reports(options):
    options.set_limit("vega", 1)
    risk = options.risk()
    report = risk.report()
    (outcome,) = risk.scenarios("Volatility +10%")
    assert {each.name: each.gain for each in report.stresses}[outcome.name] == pytest.approx(outcome.net)
    assert sum(report.vega.values()) == pytest.approx(risk.valuation.vega)
    assert [each.amount for each in report.limits if each.measure == "vega"] == pytest.approx([*report.vega.values()])


def test_restating_an_earlier_day_reaches_the_later_days_var(desk):
    before = desk.closed_day(DATES[-2]).risk.var.one_day.shortfall
    desk.date = DATES[-3]
    desk.set_quote(f"{INDEX} discount 3650D", 0.65)
    desk.close_day(restate="a wrong mark")
    after = desk.closed_day(DATES[-2]).risk.var.one_day
    assert after.shortfall > 2 * before
    assert desk.closed_day(DATES[-2], version=1).risk.var.one_day.shortfall == before
    assert desk.var_backtest(end=DATES[-1]).var[-1] == after.var
