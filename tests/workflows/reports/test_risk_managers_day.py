"""What a risk manager reads during a day: hedges of a flat book or of options, limits, and the close."""

import random
import re
from html import escape

import pytest
from pytest import approx

from desk.files.export.reports import as_text
from desk.internals import internals
from desk.risk.hedging.hedges import hedge_of
from desk.risk.hedging.plans import plan_of
from desk.risk.holding import Holding
from desk.risk.limits import Usage
from desk.text import figure
from desk.trades.swaps import Swap
from desk.workflows.studies import closed, views
from desk.workflows.studies.hedge_preview import hedge_report, risk_change
from tests.books import D, roll_without_estimates

pytestmark = pytest.mark.filterwarnings("ignore::desk.IncompleteWarning")


def test_rounding_to_lots_never_makes_a_small_book_worse(sofr):
    seeded, engine, dropped = random.Random(3), internals(sofr).session.engine, []
    for _ in range(8):
        trades = [
            Swap(
                side=("pay", "receive")[at % 2],
                notional=seeded.randrange(30_000, 140_000),
                effective=D("2026-08-06"),
                maturity=D(f"{year}-08-06"),
                rate=0.04,
                index="SOFR",
            )
            for at, year in enumerate(seeded.sample([2036, 2041, 2046, 2051, 2056], 2))
        ]
        book = Holding.of(trades, engine)
        hedge = hedge_of(plan_of("ladder"), book, {})
        assert hedge.after.daily_risk <= hedge.before.daily_risk + 1e-6
        assert Holding.of([*trades, *hedge.trades], engine).deltas() == approx(hedge.left, abs=1e-6)
        dropped += [hedge] * any("would raise the daily risk" in each for each in hedge.left_open)
    assert any(risk_change(each).startswith("There is nothing worth trading") for each in dropped)


def test_a_close_lists_the_previews_hedge_and_its_cash_adds_up(sofr, tmp_path):
    sofr.book("buy 10 SR3H27 96")  # the older futures have no margin in a first close
    sofr.book_hedge(sofr.hedge("ladder"), counterparty="Sample Bank")
    sofr.set_quotes({"SR3U27": 96.125, "SOFR swap 10Y": 4.35})
    hedge, day = sofr.hedge("ladder"), sofr.close_day()
    table = closed.hedge_trades(day).table
    assert hedge.trades and [row[:2] for row in table.shown.rows] == [
        row[1:3] for row in hedge_report(hedge, day.date).shown.rows
    ]
    lead = f"This hedge lowers daily risk from ${figure(hedge.before.daily_risk)} to ${figure(hedge.risk_left)}."
    assert table.lead == [lead] and "less than half a lot is left out" in as_text(table)

    def amounts(words):
        return [float(each.replace(",", "")) for each in re.findall(r"[-+][0-9,]+\.[0-9]{2}", words)]

    total, change, cash, opening = amounts(closed.pnl_reconciled(day))
    moved, same_cash, margin = amounts(closed.cash_reconciled(day))
    assert (total, moved, same_cash) == approx((change + cash - opening, cash + margin, cash), abs=1e-6)
    assert change == approx(day.pv, abs=0.011)
    assert margin == approx(sum(each.amount for each in day.cash if "margin" in each.kind), abs=0.011) and margin

    sofr.save_report(tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert f"<h2>Hedge trades to do</h2><p>{lead}</p>" in page and escape(closed.pnl_reconciled(day)) in page
    assert page.index("Net delta, $/bp") < page.index("Delta without rate futures, $/bp")
    assert "Net delta $/bp" in page.partition("<h2>Valuations")[2]


def test_a_preview_names_an_option_about_to_expire_and_revalues_in_full(options):
    hedge = options.hedge("ladder")
    (caution,) = hedge.cautions
    assert caution.startswith("O5 expires today and is near the money")
    words = as_text(hedge_report(hedge, options.date))
    assert f"loses ${figure(-hedge.after.gains[10])} on a rise of 10 bp" in words and caution in words
    assert "Vega $/bp" in words

    deltas = options.valuation().deltas
    before, spreads, euros = (each.net for each in options.risk().scenarios(["+10", "swap spread=1", "EURIBOR-3M=1"]))
    assert (deltas.swap_spread, deltas.non_dollar) == approx((spreads, euros), rel=0.01)
    assert f"(of which {figure(deltas.non_dollar)} is non-dollar delta)" in deltas.sentence()

    options.book_hedge(hedge, counterparty="Sample Bank")
    rise, fall = (each.net for each in options.risk().scenarios(["+10", "-25"]))
    assert (hedge.before.gains[10], hedge.after.gains[10], hedge.after.gains[-25]) == approx((before, rise, fall))


def test_an_option_far_from_the_money_is_not_named(options):
    options.amend("O5", rate=0.08)
    assert options.hedge("strip").cautions == ()


def test_no_limit_is_broken_or_kept_while_the_swaps_wait_for_a_fixing(sofr):
    sofr.book_hedge(sofr.hedge("ladder"), counterparty="Sample Bank")
    for bucket in ("total", "FEDFUNDS"):
        sofr.set_limit(bucket, 1000)
    risk = sofr.risk()
    assert {each.bucket: each.measure for each in risk.limits()} == {"total": "net delta", "FEDFUNDS": "basis risk"}
    parts = re.findall(r"([-+][0-9.]+) from", views.limits(risk).table.notes[-1])
    assert sum(map(float, parts)) == approx(risk.valuation.parallel_delta, abs=0.2)
    sofr.close_day()
    roll_without_estimates(sofr)
    study = views.limits(sofr.risk())
    assert {row[2:3] + row[-2:] for row in study.table.shown.rows} == {("n/a", "n/a", "not known")}
    assert not study.warnings and {each.breached for each in sofr.risk().limits()} == {None}


def test_a_breach_is_never_shown_as_equal_to_its_limit():
    assert str(Usage("SOFR", 50, -50.04)).endswith("-50.04 $/bp, against a limit of 50")
    assert str(Usage("SOFR", 50, 71.3)).endswith("71 $/bp, against a limit of 50")


def test_the_views_give_different_figures_different_names(sofr):
    risk = sofr.risk()
    zero, flows = views.by_zero_rate(risk).table, views.standard_flows(risk).table
    assert zero.columns[3].title != flows.columns[-1].title and zero.total[3] == approx(flows.total[-1])
    delta, basis = views.by_quote(risk).chart.series
    is_basis = [row.kind == "basis" for row in risk.valuation.ladder]
    assert (basis.name, basis.values[is_basis].sum()) == ("Basis", approx(risk.valuation.deltas.basis))
    assert not any(abs(delta.values[is_basis]) > 0) and risk.usual_plans()[-1] == "ladder"
