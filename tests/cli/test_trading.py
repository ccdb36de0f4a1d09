import json

import pytest

from desk import Desk


@pytest.fixture(autouse=True)
def book(home, textbook, monkeypatch):
    monkeypatch.setenv("SWAPDESK_BOOK", str(textbook.path))


def test_quote_book_and_hedge(run):
    quote = json.loads(run("quote", "rec 200m 5y 3.39", "--format", "json")[0])
    assert [round(quote[key], 2) for key in ("running_bp", "upfront_bp")] == [2.64, 12.28]
    out, err = run("book", "pay", "100m", "2y", "-15bp", "New Bank", "--solve", "rate", "--profit", "1bp")
    assert (out, "Counterparty New Bank" in err, "Profit 19," in err) == ("SD1\n", True, True)
    preview = json.loads(run("hedge", "--format", "json")[0])
    assert (preview["booked"], len(preview["trades"]), len(preview["left_open"])) == (False, 19, 1)
    run("hedge", "--yes")
    ladder = json.loads(run("ladder", "--format", "json")[0])
    assert {row["to_trade"] for row in ladder["rows"][1:]} == {0}
    assert ladder["delta"] == pytest.approx(sum(row["delta"] for row in ladder["rows"]))
    assert ladder["unhedged"] == pytest.approx(json.loads(run("value", "--format", "json")[0])["delta"])
    assert len(json.loads(run("futures", "--format", "json")[0])["futures"]) == 19


def test_a_doubt_stops_a_script_and_a_bad_word_is_pointed_at(run, textbook):
    assert "add --yes" in run("book", "rec 200m 5y 3.39 ABC", status=1)[1]
    assert "rec 200m 5q\n           ^^" in run("book", "rec 200m 5q", status=1)[1]
    assert len(textbook.history()) == 1
    assert run("book", "rec 200m 5y 3.39 ABC", "--yes", "--back-to-back", "Bank", "--margin-bp", 1)[0] == "SD1\nSD2\n"


def test_each_event_and_the_history(run, textbook):
    for words in (
        ("amend", "T1", "rate=3.4", "portfolio=Flow", "--reason", "=agreed"),
        ("terminate", "T1", "--notional", "50m", "--fee", "-1k"),
        ("novate", "T1", "XYZ"),
        ("reset", "T1", "--paid-on", "2003-10-01"),
        ("copy", "T1", "side=pay"),
        ("cancel", "T1"),
        ("undo", "T1"),
    ):
        run(*words)
    events = json.loads(run("history", "T1", "--format", "json")[0])["events"]
    assert [each["event"] for each in events] == ["undo", "cancel", "reset", "novate", "terminate", "amend", "book"]
    assert "'=agreed" in run("history", "--format", "csv")[0]
    with Desk.open(textbook.path) as desk:
        assert [desk.trade("T1").terms.notional, desk.trade("SD1").counterparty, desk.trade("SD1").fees] == [
            150e6,
            "XYZ",
            (),
        ]
    assert "no term 'coupon'" in run("amend", "T1", "coupon=3", status=1)[1]


def test_names_and_filters(run):
    run("book", "pay 10m 2y par #Flow")
    assert (
        json.loads(run("names", "portfolio", "--rename", "Flow", "Rates", "--format", "json")[0])["names"][0]["name"]
        == "Rates"
    )
    assert [
        each["id"] for each in json.loads(run("value", "--portfolio", "Rates", "--format", "json")[0])["trades"]
    ] == ["SD1"]
    assert "no portfolio 'Flow'" in run("ladder", "--portfolio", "Flow", status=1)[1]


def test_a_fee_far_from_the_market_value_stops_a_script(run, textbook):
    error = run("terminate", "T1", "--fee", "-3.9m", status=1)[1]
    assert ("market value of what ends is 245,6" in error, "the desk loses $4,145,6" in error) == (True, True)
    assert "ends only $25" in run("terminate", "T1", "--notional", "25", status=1)[1]
    assert "add --yes" in run("novate", "T1", "XYZ", "--fee", "5m", status=1)[1]
    assert len(textbook.history()) == 1
    assert "terminated" in run("terminate", "T1", "--fee", "-3.9m", "--yes")[1]
