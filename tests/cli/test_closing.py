import json

import pytest
from pytest import approx


@pytest.fixture
def ask(run, monkeypatch, history):
    monkeypatch.setenv("SWAPDESK_BOOK", str(history.path))
    return lambda *words, status=0: json.loads(run(*words, "--format", "json", status=status)[0])


def test_a_catch_up_a_close_a_restatement_and_the_report(ask, run, history, tmp_path):
    days = ask("eod", "--from", "2014-03-20", "--to", "2014-03-26")
    assert (days["date"], len(days["closes"])) == ("2014-03-26", 5)
    assert days["pnl"]["total"] == approx(days["pv"] - days["pnl"]["opening"])
    assert days["payments"] == [
        {"date": "2014-03-27", "party": "ABC", "kind": "coupons", "amount": -500_000, "projected": False}
    ]
    checked = ask("eod", "--date", "2014-03-27", "--check")
    day = ask("eod", "--date", "2014-03-27", "--strict", "--report", tmp_path / "day.html")
    assert (checked["pnl"], day["pnl"]["total"]) == (day["pnl"], approx(day["pv"] - days["pv"] - 500_000))
    assert sum(day["pnl"][key] for key in ("carry", "market", "new_trades", "changes", "unexplained")) == approx(
        day["pnl"]["total"]
    )
    assert "nothing was done" in run("eod", "--date", "2014-03-27")[1]
    assert "before the last close" in run("eod", "--date", "2014-03-26", status=1)[1]
    run("set-quote", "EDH15=97.5", "--date", "2014-03-27")
    assert "restate it" in run("eod", "--date", "2014-03-27", status=1)[1]
    assert "jumped" in run("eod", "--date", "2014-03-27", "--restate", "typo", "--strict", status=1)[1]
    assert ask("eod", "--date", "2014-03-27", "--restate", "typo")["version"] == 2
    assert [(row["version"], row["reason"]) for row in ask("closes")["closes"][:2]] == [(2, "typo"), (1, None)]
    assert ask("closed", "values", "--version", "1")["trades"][0]["pv"] == approx(day["pv"], abs=1e-6)
    run("report", "--version", "1", "--output", tmp_path / "old.html")
    assert "since been restated, as version 2: typo" in (tmp_path / "old.html").read_text()
    for table in ("cash", "payments", "resets", "exceptions", "ladder", "hedge", "exposures"):
        assert "at the close of 2014-03-27" in run("closed", table)[0]
    run("eod", "--from", "2014-03-20", "--restate", "x", status=2)


def test_the_pnl_by_each_grouping_is_live_until_it_is_closed(ask, run, tmp_path):
    assert "has been closed" in run("pnl", status=1)[1]
    run("eod", "--date", "2014-04-28")
    live = ask("pnl", "--plot", tmp_path / "waterfall.png")
    assert (live["closed"], (tmp_path / "waterfall.png").exists()) == (False, True)
    for by in ("trade", "portfolio", "counterparty", "kind", "date"):
        assert [row["total"] for row in ask("pnl", "--by", by, "--portfolio", "Rates")["rows"]] == approx(
            [live["pnl"]["total"]]
        )
    quotes = ask("pnl", "--by", "quote")
    assert sum(row["delta"] for row in quotes["rows"]) == approx(live["pnl"]["delta"])
    assert quotes["pnl"] == approx({"delta": live["pnl"]["delta"]})
    assert "13 quotes carried to 2014-04-30" in run("eod", "--roll")[1]
    assert ask("pnl", "--date", "2014-04-29")["pnl"] == approx(live["pnl"])
    assert "stale" in run("eod", "--strict", status=1)[1]


def test_agreements_exposure_calls_and_collateral(ask, run, history):
    history.amend("SD1", rate=0.03)
    pv = history.valuation().pv
    run("agreement", "abc", "netting=yes", "rating=A", "threshold=A:2m BBB:1m", "credit_spread_bp=100")
    assert ask("agreement", "ABC", "limit=1m")["agreements"][0]["threshold"] == "A:2,000,000 BBB:1,000,000"
    assert [ask("calls")["calls"][0][key] for key in ("call", "downgrade_call")] == approx(
        [pv - 2e6, pv - 1e6], abs=0.01
    )
    run("collateral", "ABC", "1.5m")
    assert [row["amount"] for row in ask("collateral", "ABC", "-500k", "--note", "returned")["transfers"]] == [
        1.5e6,
        -5e5,
    ]
    every, own = ask("exposure"), ask("exposure", "ABC")
    row = every["counterparties"][0]
    assert (row["exposure"], row["cva"], row["peak"]) == (approx(pv - 1e6), own["cva"], own["peak"])
    assert "against a limit of $1,000,000" in every["warnings"][0]
    assert "over the limit" in run("book", "rec", "100m", "2y", "par", "ABC", status=1)[1]
    assert ask("agreement", "ABC", "--remove")["agreements"] == []
