import datetime as dt
from dataclasses import replace

import pytest

from desk import Quote
from desk.errors import InputError
from desk.market.market import Market, MarketEdit
from desk.market.smiles import smiles_of, with_strikes

DAY, BEFORE = dt.date(2026, 8, 4), dt.date(2026, 8, 3)
MONEY = Quote("SOFR", "vol", "1Yx5Y", 100)
CARRIED, FRESH = replace(MONEY, value=96, strike_bp=-50, stale_since=BEFORE), replace(MONEY, value=107, strike_bp=50)


def market(*quotes):
    return Market.of(DAY, {each.name: each for each in quotes})


def moved(to, *others, **options):
    edit = MarketEdit({each.name: each for each in (replace(MONEY, value=to), *others)})
    move = with_strikes(edit, market(MONEY, CARRIED, FRESH), **options)
    return {each.strike_bp: each.value for each in move.edit.quotes.values()}, move


def test_a_carried_strike_follows_the_money_and_a_fresh_one_is_left_with_a_note():
    values, move = moved(102.1)
    assert values == {None: 102.1, -50: 98.1}
    assert move.edit.quotes[CARRIED.name].stale_since == BEFORE
    assert "bends the smile at SOFR vol 1Yx5Y" in move.notes[1]


def test_a_whole_smile_moves_unless_some_of_its_strikes_are_given():
    assert moved(103, whole=True)[0] == {None: 103, -50: 99, 50: 110}
    assert moved(103, replace(CARRIED, value=90), whole=True)[0] == {None: 103, -50: 90}
    assert moved(103, named={CARRIED.name})[0] == {None: 103}


def test_a_strike_cannot_follow_below_zero():
    with pytest.raises(InputError, match="1Yx5Y cannot be 3, as its smile moves with it"):
        moved(3)


def test_strikes_under_a_fresh_quote_are_stale_only_when_old():
    cap = Quote("SOFR", "cap_vol", "5Y", 90, strike=4, stale_since=BEFORE)
    smiles = smiles_of(market(MONEY, CARRIED, cap, replace(cap, strike=5)))
    assert smiles.stale == {"SOFR cap_vol 5Y": BEFORE}
    assert not smiles.overdue(BEFORE + dt.timedelta(10))
    assert smiles.overdue(BEFORE + dt.timedelta(11)) == {MONEY.name: BEFORE}
