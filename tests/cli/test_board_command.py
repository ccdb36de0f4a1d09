import json

import pytest


def test_lines_come_in_order_and_a_bad_one_fails_the_command_after_the_rest(run, sofr):
    out, err = run("board", "10y", "10y nonsense", "2s10s", "--book", sofr.path, "--format", "json", status=1)
    ten, bad, switch = json.loads(out)["rows"]
    assert list(ten)[:6] == ["name", "level", "unit", "change_bp", "carry_bp", "roll_bp"]
    assert (ten["level"], ten["unit"], ten["change_bp"], switch["unit"]) == (
        pytest.approx(4.198),
        "percent",
        None,
        "bp",
    )
    assert bad["level"] is None and "'10y nonsense' has no level" in err
    out, _ = run("board", "10y", "--book", sofr.path, "--what-if", "SOFR swap 10Y=4.25", "--horizon", "1y")
    assert "4.2500" in out and "1Y roll bp" in out


def test_stale_quotes_and_an_estimate_are_warned_of(run, sofr):
    sofr.close_day()
    sofr.roll()
    out, err = run("board", "10y", "--book", sofr.path, "--format", "json")
    assert json.loads(out)["compared"] == "2026-08-04" and len(json.loads(out)["warnings"]) == 2
    assert "stale quotes" in err and "estimate" in err


def test_the_whole_board_has_the_users_rows_and_a_grid(run, textbook):
    run("board", "1y3y", "--add", "--book", textbook.path)
    out, _ = run("board", "--book", textbook.path)
    assert out.index("Your rows") < out.index("1y3y") < out.index("Par rates")
    assert "no 2Y benchmark" in out and "Start 1y 2y 5y 10y 20y 30y" in " ".join(out.split())
    run("board", "1y3y", "--remove", "--book", textbook.path)
    run("board", "1y3y", "--remove", "--book", textbook.path, status=1)


def test_a_history_with_its_plot(run, textbook, tmp_path, qapp):
    out, _ = run("board", "5y", "--plot", tmp_path / "5y.png", "--book", textbook.path, "--format", "csv")
    assert out.startswith("date,level,change_bp,note\n2003-09-26,3.36")
    assert (tmp_path / "5y.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("words", [["--history"], ["5y", "2y", "--history"], ["--add"], ["5y", "--add", "--remove"]])
def test_wrong_usage(run, words):
    run("board", *words, "--book", "none.db", status=2)
