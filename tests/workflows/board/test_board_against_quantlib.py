"""Every row of the standard board, and the other kinds of row, agree with QuantLib to a hundredth of a basis point."""

import datetime as dt
import re

import pytest
import QuantLib as ql

from desk.market.setup import STANDARD
from tests import oracle_bonds
from tests.oracle import day
from tests.oracle_levels import Levels, imm

SPOTS = {"sofr": ("SOFR", dt.date(2026, 8, 6)), "eurodollar": ("LIBOR-3M", dt.date(2003, 9, 30))}
TOLERANCE = 1e-4  # in bp, which is a hundredth of what is promised


def months(text):
    return int(text[:-1]) * (12 if text[-1] == "y" else 1)


def imm_of(code):
    return imm("FGHJKMNQUVXZ".index(code[0]) + 1, 2000 + int(code[1:]))


def treasury(coupon, maturity):
    month_end = (maturity + dt.timedelta(1)).day == 1
    dates = oracle_bonds.coupon_dates(ql.Date(1, 1, 2000), day(maturity), month_end=month_end)
    return oracle_bonds.bond(dates, coupon / 100, street=True)


def benchmark_yield(valuation, term):
    """In percent, or None if the book has no such benchmark."""
    quote = next((row.quote for row in valuation.quotes if row.quote.name == f"TREASURY bond {term}"), None)
    if not quote or quote.quoted_as == "yield":
        return quote and quote.value
    settles = oracle_bonds.spot(valuation.date)
    return 100 * oracle_bonds.street_figures(treasury(quote.coupon, quote.end), quote.value, settles)[0]


def expected(row, valuation, levels, horizon):
    words = row.name.split()
    match row.section:
        case "par":
            return levels.spot_swap(months(row.name), horizon)
        case "spreads":
            bond = benchmark_yield(valuation, words[0].upper())
            return bond and 100 * (levels.spot_swap(months(words[0]), horizon)[0] - bond), None, None
        case "switches" | "flies":
            return levels.package([int(each) for each in row.name.split("s")[:-1]], horizon)
        case "forwards":
            return levels.forward(*map(months, re.findall("[0-9]+[my]", row.name)), horizon)
    start = imm_of(words[0])
    end = imm(start.month(), start.year() + int(words[1][:-1])) if words[1][-1] == "y" else imm_of(words[1])
    return levels.dated(start, end, horizon, on_imm=True)


def assert_close(row, figures):
    scale = 100 if row.unit == "percent" else 1
    level, carry, roll = figures
    found = row.level and row.level * scale, row.carry_bp, row.roll_bp
    assert found == pytest.approx((level and level * scale, carry, roll), abs=TOLERANCE), row.name


@pytest.mark.parametrize(("book", "horizon"), [("sofr", 3), ("eurodollar", 6)])
def test_the_standard_board(open_book, tmp_path, book, horizon):
    with open_book(book, tmp_path / "book.db") as desk:
        valuation, board = desk.valuation(), desk.board(horizon=f"{horizon}M")
    levels = Levels(valuation, *SPOTS[book])
    rows = [row for row in board if row.section != "meetings"]
    assert (board.index, len(rows)) == (SPOTS[book][0], 123)
    for row in rows:
        assert_close(row, expected(row, valuation, levels, horizon))


def test_the_meeting_run(sofr):
    rows = [row for row in sofr.board(horizon="1M") if row.section == "meetings"]
    levels = Levels(sofr.valuation(), "FEDFUNDS", SPOTS["sofr"][1])
    decisions = [day(each) for each in STANDARD.meetings.coming(sofr.date)]
    assert (len(rows), rows[0].name, decisions[:2]) == (8, "fomc sep26", [ql.Date(16, 9, 2026), ql.Date(28, 10, 2026)])
    for row, start, end in zip(rows, decisions, decisions[1:], strict=False):
        assert_close(row, levels.dated(start, end, 1))


def test_an_invoice_spread_is_the_swap_less_the_yield_at_the_invoice_price(sofr, write):
    basket = (
        "date,contract,future_price,coupon,maturity,price,repo",
        "2026-08-04,ZNZ26,109.5,4.375,2033-07-31,99.97,3.6",
    )
    sofr.import_files(write(*basket))
    (row,), (bond,) = sofr.board("TYZ6 invoice"), sofr.risk().basket("ZNZ26")
    delivery, levels = ql.Date(31, 12, 2026), Levels(sofr.valuation(), *SPOTS["sofr"])
    rate = oracle_bonds.street_figures(treasury(4.375, bond.maturity), 109.5 * bond.conversion_factor, delivery)[0]
    assert_close(row, (100 * levels.par(delivery, day(bond.maturity)) - 1e4 * rate, None, None))
