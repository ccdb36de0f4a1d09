"""The shapes of many notionals at once, against a plain reading of each trade's steps."""

import datetime as dt
from dataclasses import replace

import numpy as np
import pytest

from desk.trades.notional_shapes import NotionalShape
from desk.trades.table import BLANK_ROW, COLUMNS, DTYPES, TradeTable, steps_in, steps_text


def table_of(count, seed):
    random = np.random.default_rng(seed)
    levels = 1e6 * random.integers(1, 4, (count, 5)) + 0.25
    steps = [
        steps_text(tuple((dt.date(2030 + year, 3, 15), level) for year, level in enumerate(own[1:length])))
        for own, length in zip(levels.tolist(), random.integers(1, 6, count), strict=True)
    ]
    blank = TradeTable(*(np.array([BLANK_ROW[name]], DTYPES[name]).repeat(count) for name in COLUMNS))
    return replace(blank, notional=levels[:, 0], notional_steps=np.array(steps, object))


def plain_words(table):
    def word(notional, steps):
        levels = [notional, *(level for _, level in steps_in(steps))]
        if not steps:
            return "no-steps"
        if levels == sorted(levels, reverse=True):
            return "amortising"
        return "accreting" if levels == sorted(levels) else "roller-coaster"

    return list(map(word, table.notional, table.notional_steps))


def words(table):
    return [NotionalShape(each).word for each in table.notional_shapes()]


@pytest.mark.parametrize("count", [0, 1, 30, 6_000])
def test_shapes_are_those_of_each_trade_alone(count):
    table = table_of(count, seed=count)
    assert words(table) == plain_words(table)


def test_known_shapes_follow_a_filter_an_amendment_a_booking_and_a_deletion():
    table, other = table_of(60, seed=1), table_of(20, seed=2)
    assert len(set(words(table))) == len(NotionalShape)
    amended, booked, deleted = np.r_[60:80, 20:60], np.arange(80), np.arange(5, 70)
    for each in (
        table.take(np.arange(59, 0, -3)),
        *(table.spliced(other, rows) for rows in (amended, booked, deleted)),
    ):
        assert words(each) == plain_words(each)
