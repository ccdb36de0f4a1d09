import json

from pytest import approx


def test_an_earlier_day_is_restated_and_the_last_is_reopened(run, monkeypatch, history):
    monkeypatch.setenv("SWAPDESK_BOOK", str(history.path))

    def ask(*words):
        return json.loads(run(*words, "--format", "json")[0])

    history.close_days("2014-04-28")
    run("set-quote", "EDH15=98", "--date", "2014-04-28")
    assert "restate it with a reason" in run("eod", "--date", "2014-04-28", status=1)[1]
    checked = ask("eod", "--date", "2014-04-28", "--check")["restated"]
    first, second = ask("eod", "--date", "2014-04-28", "--restate", "typo")["restated"]
    assert (checked, second["change"]) == ([first, second], approx(first["old_pv"] - first["pv"]))
    quotes = [row for row in ask("closed", "changes", "--date", "2014-04-28")["changes"] if row["kind"] == "quote"]
    assert [(row["name"], row["new"]) for row in quotes] == [("EDH15", 98)]
    assert "2014-04-29 is open again" in run("reopen", "too soon", "--date", "2014-04-29")[1]
    assert "was reopened" in run("reopen", "too soon", "--date", "2014-04-29", status=1)[1]
    assert [row["status"] for row in ask("closes")["closes"]] == ["reopened", "restated", "stands", "restated"]
    assert ask("closed", "cash", "--date", "2014-04-29", "--version", "2")["version"] == 2
    assert (ask("pnl")["closed"], ask("eod")["version"]) == (False, 3)
