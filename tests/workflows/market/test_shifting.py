"""Shifts of the saved quotes: in rate, once, and as one step."""

import random

import pytest
from pytest import approx

from desk import Quote
from desk.errors import InputError
from desk.internals import internals


def quoted(desk):
    return {name: each.value for name, each in internals(desk).session.engine.market.every_quote.items()}


def changes(desk, *arguments, **options):
    """Make a shift and undo it, and return the change in each value that it moved."""
    before = quoted(desk)
    desk.shift(*arguments, **options)
    after = quoted(desk)
    desk.undo()
    assert quoted(desk) == before
    return {name: round(after[name] - value, 8) for name, value in before.items() if after[name] != value}


def zero_moves(before, after, curve):
    """Return the rise in a curve's zero rates at 3 and 8 years, in bp."""
    dates = [before.date.replace(year=before.date.year + years) for years in (3, 8)]
    return [
        1e4 * (new.zero - old.zero)
        for old, new in zip(before.curve(curve, dates), after.curve(curve, dates), strict=True)
    ]


@pytest.fixture
def spreads(open_book, tmp_path):
    """The Eurodollar sample, whose long end is Treasury yields and swap spreads."""
    with open_book("eurodollar", tmp_path / "spreads.db") as desk:
        yield desk


def test_a_parallel_shift_moves_every_curve_once_and_no_spread(sofr):
    before, moved = sofr.valuation(), changes(sofr, 10)
    assert (moved["SR3H27"], moved["SOFR swap 10Y"]) == (-0.1, 0.1) and -0.1 < moved["SR3M26"] < 0
    assert not [name for name in moved if "basis" in name or "spread" in name]
    assert all(change < 0 for name, change in moved.items() if " bond " in name)
    after = sofr.what_if("+10")
    for curve in ("SOFR", "FEDFUNDS", "TREASURY"):
        assert zero_moves(before, after, curve) == approx([10, 10], abs=0.4)
    assert after.pv - before.pv == approx(sofr.risk().scenarios("+10")[0].net, rel=1e-3)


def test_swap_spreads_move_only_when_the_treasuries_are_left_behind(spreads):
    before, every = spreads.valuation(), changes(spreads, "+10")
    assert not [name for name in every if "spread" in name]
    assert changes(spreads, "+10", on=["LIBOR-3M", "TREASURY"]) == every
    alone = changes(spreads, "+10", on="LIBOR-3M")
    assert {alone[name] for name in alone if "spread" in name} == {10} and alone == changes(spreads, "LIBOR-3M=+10")
    assert zero_moves(before, spreads.shift("+10"), "LIBOR-3M") == approx([10, 10], abs=0.4)


def test_a_basis_follows_its_base_and_moves_only_for_its_own_curve(sofr):
    before = sofr.valuation()
    assert not [name for name in changes(sofr, "+5", on=["SOFR", "FEDFUNDS"]) if name.startswith("FEDFUNDS basis")]
    assert changes(sofr, "+5", on="FEDFUNDS basis 5Y") == {"FEDFUNDS basis 5Y": 5}
    after = sofr.shift("+5", on="FEDFUNDS")
    assert zero_moves(before, after, "FEDFUNDS") == approx([5, 5], abs=0.3)
    assert zero_moves(before, after, "SOFR") == approx([0, 0], abs=1e-6)


def test_a_steepener_moves_the_quoted_tenors_exactly(empty):
    empty.add_quotes(*(Quote("SOFR", "swap", term, 4.0) for term in ("1Y", "2Y", "6Y", "10Y", "30Y")))
    moved = changes(empty, "2s10s=+10")
    assert moved == {"SOFR swap 1Y": -0.05, "SOFR swap 2Y": -0.05, "SOFR swap 10Y": 0.05, "SOFR swap 30Y": 0.05}
    assert moved == changes(empty, "2Y=-5, 10Y=+5")
    pick = random.Random(1)
    for low, high in ((pick.randint(-80, 80) / 4, pick.randint(-80, 80) / 4) for _ in range(5)):
        empty.shift(f"2Y={low}, 10Y={high}")
        assert quoted(empty)["SOFR swap 6Y"] == approx(4 + (low + high) / 200)
        empty.shift(f"2Y={-low}, 10Y={-high}")
        assert set(quoted(empty).values()) == {4.0}


def test_a_pack_is_its_four_contracts_however_it_is_named(sofr):
    reds = dict.fromkeys(("SR3U27", "SR3Z27", "SR3H28", "SR3M28"), 0.025)
    assert (
        changes(sofr, "reds=-2.5") == changes(sofr, -2.5, on="Reds") == changes(sofr, "-2.5bp", on=list(reds)) == reds
    )


def test_a_treasury_futures_price_follows_its_curve(sofr):
    sofr.add_quotes(Quote("TREASURY", "bond_future", "ZNZ26", 111.0))
    fall = changes(sofr, "+10")["ZNZ26"]
    assert fall == approx(-111 * 5.4 * 0.001, rel=0.05)  # a 6% bond of six and a half years has a duration of 5.4
    assert changes(sofr, "+10", on="TREASURY")["ZNZ26"] == changes(sofr, "+10", on="TYZ26")["ZNZ26"] == fall
    assert "ZNZ26" not in changes(sofr, "swap spread=+10")


def test_volatilities_are_shifted_in_their_own_units(options):
    before, moved = quoted(options), changes(options, "vol=+10%")
    assert moved and moved == {name: approx(before[name] / 10) for name in moved}


def test_what_if_tries_values_and_then_shifts(eurodollar):
    saved, tried = quoted(eurodollar), eurodollar.what_if({"EDZ03": 98.8, "whites": "+2bp"})
    assert next(row.quote.value for row in tried.quotes if row.quote.name == "EDZ03") == 98.78
    assert quoted(eurodollar) == saved


@pytest.mark.parametrize(
    ("shift", "on", "reason"),
    [
        ("EDH04=+9000", (), "EDH04"),
        ("2Y=0, 10Y=-3000", (), "not a futures price"),
        ("10Y=5", (), "one tenor alone"),
        ("10s2s=5", (), "shorter"),
        ("coppers=1", (), "no Coppers"),
        ("+1", "coppers", "no coppers quotes"),
        ("EDZ03=1", "whites", "names nothing else"),
        ("up a bit", (), "not a shift"),
    ],
)
def test_a_refused_shift_changes_nothing(eurodollar, shift, on, reason):
    saved = quoted(eurodollar)
    with pytest.raises(InputError, match=reason):
        eurodollar.shift(shift, on=on)
    assert quoted(eurodollar) == saved and not internals(eurodollar).session.history.undo


@pytest.mark.parametrize("shift", ["+25", "TREASURY=-10"])
def test_a_future_with_no_basket_moves_with_the_bond_that_its_positions_have(spreads, shift):
    lots = spreads.book("buy 1000 ZNZ03")
    on_curve = spreads.what_if(shift).only(lots).pv
    spreads.add_quotes(Quote("TREASURY", "bond_future", "ZNZ03", spreads.trade(lots).terms.price))
    assert spreads.what_if(shift).only(lots).pv == approx(on_curve, rel=0.04)  # a forward yield moves a little more
