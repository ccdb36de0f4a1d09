"""Printed reports lead with the parallel delta, keep other risks apart, and put lots only beside their own delta."""

import json
import re

import pytest
from pytest import approx

from desk.files.export.reports import as_text
from desk.files.export.saving import rendered
from desk.internals import internals
from desk.risk.sensitivities.ladder import CONTRACTS, NOTIONAL, LadderRow, Subtotal, lots_against, stated_notional
from desk.text import figure
from desk.workflows.closing.record import closed_day
from desk.workflows.reports.valuation_reports import ladder_report, value_report
from desk.workflows.studies.hedge_preview import hedge_report
from desk.workflows.studies.views import by_payment_date, by_quote, gamma


def row(kind, term, delta, hedge, unit=NOTIONAL, curve="SOFR"):
    return LadderRow(term, delta, hedge, 0, unit, curve, kind, term, "")


@pytest.mark.parametrize(
    ("kind", "hedge", "words"),
    [
        ("swap", -230_887_019, "Pay 230.9m"),
        ("spread", 999_700, "Receive 1.0m"),
        ("basis", -344_791, "Pay 345k"),
        ("bond", 73_742_971, "Buy 73.7m"),
        ("bill", -320, "Sell 320"),
        ("deposit", -2_500e6, "Borrow 2,500.0m"),
        ("bond", 0, "Via swaps"),
    ],
)
def test_a_notional_is_said_with_its_verb_and_keeps_its_number(kind, hedge, words):
    said = stated_notional(row(kind, "5Y", 100.0, hedge))
    assert (said, said.value) == (words, hedge)


def test_lots_are_added_up_only_against_the_delta_that_they_hedge():
    strip = (row("future", "SR3Z26", 2_500, 100, CONTRACTS), row("future", "SR3H27", -500, -20, CONTRACTS))
    assert Subtotal("", (*strip, row("swap", "5Y", 0, 0))).lots == {"hedge": 80, "held": 0, "to_trade": 80}
    for other in (row("swap", "5Y", -9_000, -20e6), row("future", "SR1V26", 4_167, 100, CONTRACTS)):
        assert Subtotal("", (*strip, other)).lots == {}
    assert lots_against(-250, strip) == {}  # the parallel delta, were nine tenths of the first contract fixed


@pytest.mark.parametrize("name", ["sofr", "eurodollar"])
def test_swap_spread_risk_is_what_the_scenario_moves_and_the_columns_add_up(name, open_book, tmp_path):
    with open_book(name, tmp_path / "book.db") as desk:
        desk.book_hedge()
        risk = desk.risk()
    deltas = risk.valuation.deltas
    for words, delta in (("swap spread=", deltas.swap_spread), ("", deltas.net_delta)):
        up, down = risk.scenarios([f"{words}+0.01", f"{words}-0.01"])
        assert (up.net - down.net) / 0.02 == approx(delta, rel=1e-3)
    for table in (ladder_report(risk.valuation).as_shown(), by_quote(risk).table.as_shown()):
        totals = {}
        for at, column in enumerate(table.columns[1:], start=1):
            if table.total[at] is not None:
                totals[column.key] = table.total[at]
                assert sum(each[at] or 0.0 for each in table.rows) == approx(table.total[at], abs=0.01)
        assert (totals["delta"], totals.get("basis")) == (deltas.delta, deltas.basis)
        assert "hedge" not in totals


def test_people_see_one_delta_and_scripts_keep_their_keys(sofr):
    now = sofr.valuation()
    for report in (ladder_report(now), value_report(now)):
        text, data = as_text(report), json.loads(rendered(report, "json"))
        assert text.splitlines()[2].startswith(f"Delta {figure(now.parallel_delta)}, swap spread ")
        assert figure(now.delta, 2) not in text and "Parallel" not in text
        assert (data["delta"], data["parallel_delta"]) == approx((now.delta, now.parallel_delta))
    five = next(each for each in now.ladder if each.quote == "SOFR swap 5Y")
    assert f"Pay {-five.hedge / 1e6:.1f}m" in as_text(ladder_report(now))
    assert f",{five.hedge},0,{five.hedge},notional" in rendered(ladder_report(now), "csv").decode()


def test_the_delta_by_payment_date_comes_to_the_delta_with_a_treasury_future_held(sofr):
    sofr.book("buy 100 ZNZ26")
    risk = sofr.risk()
    assert by_payment_date(risk).table.as_shown().total[2:] == approx([risk.valuation.pv, risk.valuation.deltas.delta])


def test_what_a_large_move_adds_is_revalued_and_not_extended_from_gamma(textbook):
    risk = textbook.risk()
    (rise,) = risk.scenarios("+25")
    assert f"rise of 25 bp adds {figure(rise.net - 25 * risk.valuation.delta, signed=True)} " in gamma(risk).summary


def test_a_preview_leads_with_the_risk_before_and_after(sofr):
    for plan, verb in (("strip", "RAISES"), ("ladder", "lowers")):
        hedge = sofr.hedge(plan)
        report = hedge_report(hedge, sofr.date)
        change = f"from ${figure(hedge.before.daily_risk)} to ${figure(hedge.risk_left)}"
        assert as_text(report).splitlines()[2].startswith(f"This hedge {verb} daily risk {change}")
        assert json.loads(rendered(report, "json"))["raises_risk"] == (plan == "strip")
        assert ("The plan ladder hedges every point" in as_text(report)) == (plan == "strip")
    assert re.search(r"SOFR swap, .* Pay [0-9.]+m", as_text(report))


def test_a_close_reports_the_same_deltas_and_every_trade_of_the_hedge(sofr, tmp_path):
    deltas, day = sofr.valuation().deltas, sofr.close_day()
    assert day.deltas == deltas
    sofr.save_report(tmp_path / "report.html")
    page = re.sub("<[^>]+>", "|", (tmp_path / "report.html").read_text(encoding="utf-8"))
    for name, delta in deltas.named().items():
        assert re.search(rf"\|{name}, \$/bp\|+{figure(delta)}\|", page)
    assert re.search(r"SOFR swap, 2026-08-06 to 2031-08-06\|+Pay [0-9.]+m", page) and "Lots to trade" not in page


def test_a_close_that_recorded_only_the_net_delta_still_shows_both(textbook):
    textbook.book_hedge()
    day = textbook.close_day()
    head = internals(textbook).closes.find(day.date)
    record = {
        key: each
        for key, each in internals(textbook).session.book.closes.record(head.number).items()
        if key != "deltas"
    }
    assert closed_day(head, record).deltas.named() == approx(day.deltas.named())
