"""Condors, sizes by leg, short forms of lists, and unwinds of several trades. The lines are model-written."""

import pytest

from desk.errors import InputError
from desk.internals import internals
from desk.risk.levels import mark_of
from desk.workflows.entry.marks import MarkState, marks
from desk.workflows.entry.requests import read_request

NAMES = {"counterparty": ["Sample Bank"], "portfolio": []}


@pytest.fixture(scope="module")
def engine(open_book, tmp_path_factory):
    with open_book("sofr", tmp_path_factory.mktemp("sofr") / "book.db") as desk:
        return internals(desk).session.engine


def deals(line, engine):
    terms = [vars(leg.trade.terms) for leg in read_request(line, engine, NAMES).legs]
    return [[each.get(name) for name in ("side", "effective", "maturity", "notional", "quantity")] for each in terms]


@pytest.mark.parametrize(
    ("line", "plain"),
    [
        ("rec belly 10/20/30 100mm", "rec 100mm 10s20s30s"),
        ("pay the wings 5s7s10s 25k per wing", "rec 50k 5s7s10s"),
        ("pay 7y vs rec 10y 200mm x 150mm", "pay 200mm 7y; rec 150mm 10y"),
        ("2s3s 500m x 340m", "rec 500mm 2y; pay 340mm 3y"),
        ("pay 30s vs 10s 50m x 100m", "rec 100mm 10y; pay 50mm 30y"),
        ("rec 3y, 5y and 7y 25k each", "rec 25k/bp 3y; rec 25k/bp 5y; rec 25k/bp 7y"),
        ("pay u6/z6 10y mac roll 100mm", "rec 100mm U6 10y mac; pay 100mm Z6 10y mac"),
        ("pay 10y 100m vs TY", "pay 100m 10y buy TY"),
        ("cust pays 10y 100m vs TY", "rec 100m 10y sell TY"),
        ("buy 100 NOB", "buy 100 TY vs sell US"),
        ("sell 50k FYT", "sell 50k/bp FV vs buy TY"),
        ("cust buys 100 TUT", "sell 100 TU vs buy TY"),
        ("pay 50k FV/TY invoice switch", "rec 50k FV invoice; pay 50k TY invoice"),
        ("pay 25k 2s5s10s30s condor", "rec 25k 2y; pay 25k 5y; pay 25k 10y; rec 25k 30y"),
        ("roll 9y into 10y", "9s10s"),
    ],
)
def test_a_short_form_has_the_legs_of_the_long_one(engine, line, plain):
    assert deals(line, engine) == deals(plain, engine)
    assert {each.state for each in marks(line, engine.market, NAMES)} == {MarkState.UNDERSTOOD}


@pytest.mark.parametrize(
    ("line", "first", "second"),
    [("2s5s10s30s", "2s5s", "10s30s"), ("FV/TY invoice switch", "TY invoice", "FV invoice")],
)
def test_a_level_of_four_legs_is_the_difference_of_two_levels(engine, line, first, second):
    whole, one, other = (
        mark_of(read_request(each, engine, NAMES, level_only=True).level, engine).level
        for each in (line, first, second)
    )
    assert whole == pytest.approx(one - other)


@pytest.mark.parametrize(
    ("line", "readings"),
    [
        ("buy 25k 2s5s10s30s", "to pay the middle legs, or to receive"),
        ("pay u6/z6 10y mac roll 100mm 4", "a coupon, or the level"),
        ("reduce T1 20m", "the part that ends, or the part that is left"),
        ("unwind half T1 and T2", "of one of them, or of each"),
        ("unwind T1 and T1", "T1 twice"),
    ],
)
def test_a_line_in_doubt_is_refused(engine, line, readings):
    with pytest.raises(InputError, match=readings):
        read_request(line, engine, NAMES)


def test_notionals_that_leave_outright_risk_are_asked_about(engine):
    assert not read_request("pay 2s3s 500m x 340m", engine, NAMES).questions
    assert "outright DV01" in read_request("pay 2s3s 340m x 500m", engine, NAMES).questions[0]


def test_trades_are_reduced_and_are_unwound_together_as_one_step(open_book, tmp_path):
    with open_book("sofr", tmp_path / "book.db") as desk:
        session = internals(desk).session
        first, second = (desk.book(f"pay 70m {term} 4") for term in ("5y", "7y"))
        for line, ended in ((f"take {first} down to 10mm", 60e6), (f"reduce {first} by 20m", 20e6)):
            assert deals(line, session.engine)[0][3] == ended
        desk.book(f"unwind {first} and {second}")
        for each in (first, second):
            with pytest.raises(InputError, match="terminated"):
                desk.quote(f"unwind {each}")
        desk.undo()
        assert [each[3] for each in deals(f"unwind {first} and {second}", session.engine)] == [70e6, 70e6]
