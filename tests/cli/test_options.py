import json

import pytest
from pytest import approx


@pytest.fixture
def ask(run, copy_book, tmp_path):
    book = copy_book("options", tmp_path / "options.db")
    return lambda *words, **more: run(*words, "--book", book, **more)


def read(ask, *words):
    return json.loads(ask(*words, "--format", "json")[0])


def test_an_option_is_quoted_booked_and_in_the_vega_ladder(ask):
    quote, before = read(ask, "quote", "buy 50m 2y5y payer atm 90vol"), read(ask, "risk", "vega")
    assert (quote["implied_volatility"], quote["volatility_unit"]) == (approx(90, abs=1e-3), "bp")
    assert ask("book", "buy 50m 2y5y payer atm 90vol")[0] == "SD1\n"
    after = read(ask, "risk", "vega")
    assert after["vega"] - before["vega"] == approx(quote["vega"])
    assert sum(row["vega"] for row in read(ask, "value")["trades"]) == approx(after["vega"])


def test_volatilities_are_listed_edited_and_plotted(ask, tmp_path):
    ask("set-quote", "SOFR vol 1Yx5Y=90")
    assert "is negative" in ask("set-quote", "SOFR vol 1Yx5Y=-9", status=1)[1]
    rows = read(ask, "volatilities", "sofr", "--kind", "vol", "--plot", tmp_path / "vols.png")["volatilities"]
    assert len(rows) == 60 and {row["quote"]: row["value"] for row in rows}["SOFR vol 1Yx5Y"] == 90
    assert (tmp_path / "vols.png").stat().st_size > 10_000


def test_the_days_expiry_is_listed_doubted_and_settled(ask):
    (row,) = read(ask, "expiries")["options"]
    assert (row["id"], row["advice"]) == ("O5", "exercise")
    assert "in the money" in ask("expire", "O5", status=1)[1]
    assert ask("exercise", "O5")[0] == "SD1\n"
    ask("undo", "O5")
    assert "status live → exercised" in ask("expiries", "--settle")[1] and not read(ask, "expiries")["options"]


def test_the_models_stand_side_by_side_and_the_fit_is_shown(ask):
    own, *others = read(ask, "models", "O6", "--paths", 4_000, "--factors", 3, "--beta", 0.5)["models"]
    assert [row["value"] for row in others] == approx([own["value"]] * 3, rel=0.06)
    assert "3 factors" in others[-1]["assumes"] and others[-1]["error"] > 0
    assert len(read(ask, "fit", "O6")["fit"]) == 9 and "is none" in ask("models", "O1", status=1)[1]
    assert [row["shift"] for row in read(ask, "payoff", "O4")["rows"]][::20] == [-200, 0, 200]
