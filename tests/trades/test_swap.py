import pytest

from desk import DeskError
from desk.trades.table import TradeTable, as_row
from desk.trades.trade import Trade
from tests.books import D, swap


def test_conventions_fill_in_from_the_index():
    terms = swap("2003-09-30", "2008-09-30", side="Pay", index="ideal-12m")
    assert (terms.side, terms.index, terms.fixed_frequency, terms.calendar) == ("pay", "IDEAL-12M", "12M", "none")


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"maturity": "2003-09-01"}, "maturity"),
        ({"maturity": "2003-09-30"}, "maturity"),
        ({"effective": "2003-10-04", "maturity": "2003-10-05"}, "maturity"),  # one weekend
        ({"maturity": "2203-09-30"}, "maturity"),
        ({"effective": "1950-09-30"}, "effective"),
        ({"effective": "30/09/2003"}, "effective"),
        ({"notional": -1e6}, "notional"),
        ({"notional": float("inf")}, "notional"),
        ({"rate": 3.39}, "rate"),
        ({"side": "buy"}, "side"),
        ({"fixed_day_count": "ACT/364"}, "fixed_day_count"),
        ({"index": "LIBOR 3M"}, "index"),
    ],
)
def test_bad_terms_name_the_field(change, field):
    with pytest.raises(DeskError) as refusal:
        swap(**{"effective": "2003-09-30", "maturity": "2008-09-30", **change})
    assert refusal.value.field == field


@pytest.mark.parametrize("facts", [("",), ("T\n1",), ("T1", D("2009-01-01")), ("T" * 201,)])
def test_bad_booking_facts_are_refused(facts):
    with pytest.raises(DeskError):
        Trade(facts[0], swap("2003-09-30", "2008-09-30"), *facts[1:])


def test_a_table_gives_back_its_trades():
    trades = [
        Trade("A", swap("2003-09-30", "2008-09-30"), D("2003-09-26"), "P", "C"),
        Trade("B", swap("2004-01-05", "2005-01-05")),
    ]
    assert TradeTable.of(trades).rows() == [as_row(trade) for trade in trades]
    assert TradeTable.of(trades).traded_by(D("2003-09-25")).id.tolist() == ["B"]
