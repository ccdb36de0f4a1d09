"""How a past day's volatilities move today's smiles."""

import datetime as dt
from dataclasses import replace
from functools import cache

import numpy as np
from pytest import approx

from desk import Quote
from desk.market.market import Market
from desk.pricing.engine import Engine
from desk.risk.history.volatility_moves import VolatilityHistory
from desk.trades.table import TradeTable
from tests.books import LIBOR
from tests.option_market import DATE

WEEK_AGO, MONTH_AGO = DATE - dt.timedelta(7), DATE - dt.timedelta(30)
TODAY = {-100: 104, 0: 100, 50: 104, 100: 110}


def smile(values, term="1Yx5Y", carried=None):
    return [
        Quote(LIBOR, "vol", term, value, strike_bp=strike, stale_since=carried if strike else None)
        for strike, value in values.items()
    ]


def typed(level, rho, nu):
    return [
        Quote(LIBOR, kind, "1Yx5Y", value) for kind, value in {"vol": level, "sabr_rho": rho, "sabr_nu": nu}.items()
    ]


@cache
def engine(*quotes):
    return Engine.of(Market.of(DATE, {each.name: each for each in quotes}), TradeTable.of([]))


def move(before, after, today=None):
    return VolatilityHistory(engine(*(today or smile(TODAY)))).move(engine(*before), engine(*after))


def in_bp(*dates):
    return 1e4 * move(*dates).changes


def test_each_strike_moves_by_its_own_ratio():
    before, after = {-100: 50, 0: 50, 50: 50, 100: 50}, {-100: 50, 0: 51, 50: 52, 100: 55}
    assert in_bp(smile(before), smile(after)) == approx([0, 2, 4.16, 11])


def test_a_strike_that_comes_or_goes_moves_between_its_neighbours():
    before, after = {-100: 50, 0: 50, 50: 70, 100: 50}, {-100: 50, 0: 51, 100: 55, 200: 90}
    assert in_bp(smile(before), smile(after)) == approx([0, 2, 6.5, 11])


def test_strikes_without_a_history_follow_the_money():
    carried = [smile({0: level, 100: level + 5}, carried=WEEK_AGO) for level in (50, 51)]
    for dates in (carried, [smile({0: 50}), smile({0: 51})]):
        assert in_bp(*dates) == approx([2] * 4) and move(*dates).no_shape.all()


def test_marking_a_carried_smile_again_is_a_move_unless_it_is_long_overdue():
    after = smile({0: 50, 100: 55})
    assert in_bp(smile({0: 50, 100: 50}, carried=WEEK_AGO), after) == approx([0, 0, 5.5, 11])
    assert in_bp(smile({0: 50, 100: 50}, carried=MONTH_AGO), after) == approx([0] * 4)


def test_a_point_without_a_history_follows_its_surface():
    today = [*smile(TODAY), *smile({0: 80}, "2Yx5Y")]
    assert in_bp(smile({0: 50}, "2Yx5Y"), smile({0: 55}, "2Yx5Y"), today) == approx([10] * 4 + [8])


def test_rho_moves_by_its_difference_within_its_range_and_nu_by_its_ratio():
    before, after = typed(50, -0.01, 40), typed(51, 0.04, 44)
    assert move(before, after, typed(100, 0.3, 50)).changes == approx([2e-4, 0.05, 0.05])
    assert move(before, after, typed(100, 0.99, 50)).changes[1] == approx(0.009)


def test_only_a_stale_money_makes_a_step_stale():
    history, fresh = VolatilityHistory(engine(*smile(TODAY))), engine(*smile(TODAY))
    assert not history.stale(np.ones(1), fresh, engine(*smile(TODAY, carried=WEEK_AGO)))
    stale = engine(*(replace(each, stale_since=WEEK_AGO) for each in smile(TODAY)))
    assert "stale" in history.stale(np.ones(1), fresh, stale).reason
