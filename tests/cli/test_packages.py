import json

import pytest


def test_a_package_is_quoted_booked_and_unwound(run, copy_book, tmp_path):
    book = ("--book", copy_book("sofr", tmp_path / "book.db"))
    quote = json.loads(run("quote", "pay", "100m", "10y", "spreadover", "-40", *book, "--format", "json")[0])
    assert (quote["kind"], quote["level"], quote["unit"]) == ("spreadover", -40, "bp")
    assert [each["side"] for each in quote["legs"]] == ["pay", "buy"]
    assert quote["profit"] == pytest.approx(sum(each["profit"] for each in quote["legs"]))

    assert "\n  rec 5m 10y eur\n             ^^^" in run("book", "pay 9m 5y par\nrec 5m 10y eur", *book, status=1)[1]
    out, said = run("book", "pay 50k 2s10s 39.5", *book)
    assert out == "P1\n"
    assert "DV01 of $50,000" in said
    assert "one leg of the package P1" in run("amend", "SD1", "portfolio=Flow", *book)[1]
    assert "the copy is in no package" in run("copy", "SD1", "notional=1m", *book)[1]
    assert "Unwound P1: SD1, SD2" in run("book", "unwind", "P1", "at", "40", *book)[1]
    assert run("cancel", "P1", *book)[1].count("cancel from") == 2
