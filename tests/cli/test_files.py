import io
import sys

from desk import Desk
from desk.cli import file_actions
from desk.workflows import watching
from tests.confirmations import confirmation


def test_a_screen_from_standard_input_and_a_dry_run(run, tmp_path, monkeypatch):
    book = tmp_path / "new.db"

    def importing(*words, status=0):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(b"1 YR\t3.5\t3.52\n")))
        return run("import", "-", "--book", book, *words, status=status)[1]

    assert "which date these quotes are of; give --date" in importing(status=1)
    given = ("--date", "2026-02-18", "--curve", "sofr")
    assert "Would import quotes: 1 new" in importing(*given, "--dry-run")
    assert not book.exists()
    assert importing(*given).startswith("Read standard input as quotes from a screen\nImported quotes: 1 new")
    assert "SOFR,swap,1Y,3.51" in run("export", "quotes", "--book", book)[0]


def test_the_options_that_settle_a_file(run, textbook, write):
    file = write("Nr;side;notional;effective;maturity;rate;index", "A;pay;5;03/04/2004;03/04/2006;0,03;IDEAL-3M")
    words = ["import", file, write(confirmation(), name="c.xml"), "--book", textbook.path, "--portfolio", "Flow"]
    run(*words, "--column", "Nr", status=2)
    answers = [("--column", "Nr=id"), ("--dates", "dmy"), ("--rates", "decimal"), ("--party", "DESK")]
    for option, value in answers:
        assert f"give {option}" in run(*words, status=1)[1]
        words += [option, value]
    assert "Imported trades: 2 new" in run(*words, "--column", "notional=notional (mm)")[1]
    trade = textbook.trade("A")
    assert (trade.terms.notional, trade.terms.rate, trade.terms.effective.month, trade.portfolio) == (
        5e6,
        0.03,
        4,
        "Flow",
    )


def test_watch_prints_each_update_until_it_is_interrupted(run, textbook, write, monkeypatch):
    versions, clock = iter(["EDZ03,98.82", "EDZ03,9882", "EDZ03,98.830"]), [0.0]

    def sleep(seconds):
        clock[0] += 1
        if not clock[0] % 3:
            write(next(versions, None) or interrupt())

    def interrupt():
        raise KeyboardInterrupt

    monkeypatch.setattr(file_actions.time, "sleep", sleep)
    monkeypatch.setattr(watching.time, "monotonic", lambda: clock[0])
    out, err = run(
        "watch", write("EDZ03,98.8300"), "--book", textbook.path, "--date", "2003-09-26", "--curve", "IDEAL-3M"
    )
    assert [line.split()[3] for line in out.splitlines()] == ["245,639", "240,648", "245,639"]
    assert "Not applied: file.csv, line 1, column quote" in err
    with Desk.open(textbook.path) as desk:
        assert round(desk.valuation().pv) == 245_639


def test_a_plot_is_a_png(run, sofr, tmp_path, qapp):
    for name in ("sofr", "all"):
        run("plot", name, "--book", sofr.path, "--output", tmp_path / f"{name}.png")
    pictures = [(tmp_path / f"{name}.png").read_bytes() for name in ("sofr", "all")]
    assert all(each.startswith(b"\x89PNG") for each in pictures) and pictures[0] != pictures[1]
    assert "is not one of SOFR" in run("plot", "x", "--book", sofr.path, "--output", tmp_path / "x.png", status=1)[1]
