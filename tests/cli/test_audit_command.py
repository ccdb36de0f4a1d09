import csv
import json

from python_calamine import CalamineWorkbook


def test_a_scripts_change_to_a_closed_day_goes_ahead_and_is_flagged(run, textbook, write, tmp_path):
    book = "--book", textbook.path
    textbook.close_day()
    _, err = run("set-quote", "EDZ03=98.8", *book)
    assert "1 change to marks that a close had frozen" in err and "no --reason" in err
    quotes = write(
        "date,curve,kind,term,start,quote,convexity_bp", "2003-09-26,IDEAL-3M,future,EDZ03,2003-12-26,98.7,0"
    )
    assert "a close had frozen" in run("import", quotes, "--reason", "=late settlement", *book)[1]
    assert "frozen" not in run("set-limit", "total", "50k", "--reason", "agreed", *book)[1]
    events = json.loads(run("audit", "--format", "json", "--last", 3, *book)[0])["events"]
    keys = "kind", "name", "date", "old", "new", "reason", "after_close"
    assert [[each[key] for key in keys] for each in events] == [
        ["limit", "total, whole book", None, None, 50_000, "agreed", False],
        ["quote", "EDZ03", "2003-09-26", 98.8, 98.7, "=late settlement", True],
        ["quote", "EDZ03", "2003-09-26", 98.83, 98.8, "", True],
    ]
    table = run("audit", "--after-close", "--date", "2003-09-26", "--read-only", *book)[0]
    assert "AFTER CLOSE  =late settlement  98.8 → 98.7" in table and "limit" not in table
    (batch,) = csv.DictReader(run("audit", "--kind", "batch", "--format", "csv", *book)[0].splitlines())
    assert json.loads(batch["new"])["added"] == len(textbook.valuation().quotes)
    run("audit", "--kind", "quote", "--format", "xlsx", "--output", file := tmp_path / "audit.xlsx", *book)
    row = CalamineWorkbook.from_path(file).get_sheet_by_index(0).to_python()[1]
    assert (row[6], row[9]) == (98.7, "=late settlement")
    assert "No recorded change matches" in run("audit", "--name", "nothing", *book)[0]
    assert "line break" in run("set-quote", "EDZ03=98", "--reason", "two\nlines", *book, status=1)[1]
