"""The board's changes, its bad lines, the user's own rows, and a row's history."""

import datetime as dt
from dataclasses import replace

import pytest

from desk import Desk, DeskError, Quote
from desk.internals import internals
from desk.workflows.board.standard import Section


def section(desk, name):
    services = internals(desk)
    return services.board.sections([name], "3M", services.session.current_engine(), None, services.names.all())


def test_a_bad_line_is_named_and_hides_no_other(sofr):
    lines = [
        "5y",
        "10y spredover",
        "4y spreadover",
        "pay 1m 5y; rec 1m 2y",
        "",
        "fomc aug26",
        "rec 5m 60y 4 Sample Bank",
    ]
    good, *bad, long = board = sofr.board(lines)
    assert [row.name for row in board] == lines and board.compared is None
    assert (good.level, good.change_bp, good.extrapolated, long.extrapolated) == (
        pytest.approx(3.966),
        None,
        False,
        True,
    )
    assert {(row.level, row.carry_bp, row.roll_bp) for row in bad} == {(None, None, None)}
    for row, cause in zip(bad, ("spredover", "4Y benchmark", "a list", "", "August 2026"), strict=True):
        assert row.problem and cause in row.problem
    with pytest.raises(DeskError, match="'soon' is not a term"):
        sofr.board("5y", horizon="soon")


@pytest.mark.parametrize("line", ["10y mortgage 25y", "Z6 10y mac", "5y sofr+250", "5y 1m term sofr", "fra 3x6"])
def test_a_row_has_the_par_rate_of_its_deal(sofr, line):
    deal = sofr.quote(f"pay 100m {line.replace(' mac', ' mac 4.25')}")
    par = sofr.price(replace(deal.terms, upfront=0.0)).trades.par_rate[0]
    assert sofr.board(line)[0].level == pytest.approx(100 * par, abs=1e-4)


def test_a_live_mortgage_row_follows_its_rate(textbook):
    textbook.add_board_row("5y mortgage")
    section(textbook, Section.OWN)
    textbook.set_quotes({row.quote.name: row.quote.value - 1 for row in textbook.valuation().quotes if row.price})
    assert section(textbook, Section.OWN)[0].level == pytest.approx(textbook.board("5y mortgage")[0].level, abs=1e-9)


def test_the_change_is_of_the_same_tenor_since_the_close(eurodollar):
    eurodollar.close_day()
    assert [row.change_bp for row in eurodollar.board("10y", "EDZ03")] == pytest.approx([0, 0], abs=1e-8)
    ten = eurodollar.board("10y")[0].level
    eurodollar.set_fixing("LIBOR-3M", "2003-09-26", 1.14)
    eurodollar.roll()
    eurodollar.set_quotes({"LIBOR-3M swap 10Y": ten + 0.03, "EDZ03": 98.81})
    board = eurodollar.board("10y", "7s10s", "7y", "EDZ03")
    assert (board.date, board.compared) == (dt.date(2003, 9, 29), dt.date(2003, 9, 26))
    assert [row.change_bp for row in board] == pytest.approx([3, 3, 0, -2], abs=1e-6)


def test_a_line_that_has_rolled_is_compared_with_todays_dates(empty):
    quotes = [Quote("LIBOR-3M", "swap", term, rate) for term, rate in (("1Y", 1), ("5Y", 3), ("10Y", 4))]
    empty.date = "2003-12-15"
    empty.add_quotes(*quotes)
    december, march = (row.level for row in empty.board("imm 5y", "H04 5y"))
    empty.close_day()
    empty.date = "2003-12-16"
    empty.add_quotes(*quotes)
    rolled, dated = empty.board("imm 5y", "H04 5y")
    assert march - december > 0.1 and -1 < dated.change_bp < 0
    assert rolled.change_bp == pytest.approx(dated.change_bp) == pytest.approx(100 * (dated.level - march))


def test_a_standard_row_says_what_it_lacks_and_comes_back_with_it(open_book, tmp_path):
    with open_book("eurodollar", tmp_path / "book.db") as desk:
        assert "no 3Y benchmark" in section(desk, Section.SPREADS)[1].problem
        desk.add_quotes(Quote("TREASURY", "bond", "3Y", 2.1, end="2006-08-15", coupon=2.375, quoted_as="yield"))
        assert section(desk, Section.SPREADS)[1].level == pytest.approx(100 * (desk.board("3y")[0].level - 2.1))
        assert [row.name for row in section(desk, Section.PAR) if row.extrapolated] == ["40y", "50y"]
        assert [row.problem for row in section(desk, Section.MEETINGS)] == ["2003-09-26 has no FEDFUNDS or SOFR curve"]


def test_the_meeting_run_says_where_the_dates_end(empty):
    for date, last in (("2027-08-02", "none is known"), ("2028-02-01", "the known dates end on")):
        empty.date = date
        empty.add_quotes(Quote("SOFR", "swap", "2Y", 4))
        *priced, lacking = section(empty, Section.MEETINGS)
        assert last in lacking.problem and all(row.name.endswith(" sofr") and row.level for row in priced)


def test_own_rows_are_saved_in_order_and_seen_by_other_programs(textbook):
    with Desk.open(textbook.path) as other:
        assert not section(other, Section.OWN)
        for line in ("2y3y", " 1s4s ", "18m"):
            textbook.add_board_row(line)
        textbook.remove_board_row("2Y3Y")
        assert [row.name for row in section(other, Section.OWN)] == ["1s4s", "18m"]
    for act, why in (
        (lambda: textbook.add_board_row("1S4S"), "already has your row '1s4s'"),
        (lambda: textbook.add_board_row("5y whatever"), "whatever"),
        (lambda: textbook.add_board_row(" "), "type a line"),
        (lambda: internals(textbook).board.add(["3y", "5y spreadover"]), "5Y benchmark"),
        (lambda: textbook.remove_board_row("3y"), "the book has '18m', '1s4s'"),
    ):
        with pytest.raises(DeskError, match=why):
            act()
    with Desk.open(textbook.path, read_only=True) as reader:
        with pytest.raises(DeskError, match="read-only"):
            reader.add_board_row("3y")
        assert len(section(reader, Section.OWN)) == 2


def test_a_history_is_each_days_board_and_never_joins_two_indexes(empty):
    for date, curve, rate in (
        ("2021-03-01", "LIBOR-3M", 1.0),
        ("2021-03-02", "SOFR", 0.8),
        ("2021-03-03", "SOFR", 0.9),
    ):
        empty.date = date
        empty.add_quotes(Quote(curve, "swap", "5Y", rate))
    first, *rest = empty.board_history("5y")
    assert (first.level, "SOFR" in first.problem) == (None, True)
    assert [each.level for each in rest] == pytest.approx([0.8, 0.9])
    empty.set_quote("SOFR swap 5Y", 0.95)
    assert empty.board_history("5y")[-1].level == pytest.approx(0.95)
