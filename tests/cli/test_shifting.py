import json

from pytest import approx


def test_a_shift_is_tried_and_then_saved(run, textbook, monkeypatch):
    monkeypatch.setenv("SWAPDESK_BOOK", str(textbook.path))
    before = textbook.valuation()
    tried = json.loads(run("value", "--what-if", "-1bp", "--format", "json")[0])
    assert tried["what_if"] == {"parallel": "-1bp"}
    assert tried["pv"] - before.pv == approx(-before.parallel_delta, rel=1e-3)
    assert "if 2Y moved -5bp, 10Y moved +5bp" in run("ladder", "--what-if", "2Y=-5, 10Y=+5")[0]
    assert "Prices rose" in run("shift", "-1")[1] and textbook.valuation().pv == approx(tried["pv"])
    assert "Shifted EDZ03 by +2 bp" in run("shift", "+2", "--on", "EDZ03")[1]
    assert "not a shift" in run("shift", "steeper", status=1)[1]
    run("shift", "+1", "--of", "whites", status=2)
    run("value", "--what-if", "+1bp", "--what-if", "+2bp", status=2)


def test_every_format_warns_of_an_estimated_fixing(run, sofr, monkeypatch):
    monkeypatch.setenv("SWAPDESK_BOOK", str(sofr.path))
    assert "estimated until published: SOFR of 2026-08-04 at 3.65%" in run("roll")[1]
    assert "are estimates" in json.loads(run("curve", "SOFR", "--format", "json")[0])["warnings"][0]
    assert "are estimates" in run("value", "--format", "csv")[1]
    assert "rests on an estimate of the SOFR fixing of 2026-08-04" in run("reset", "T17")[1]
