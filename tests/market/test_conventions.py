"""The rows in resources/conventions agree with each other, and code follows them."""

from dataclasses import replace
from typing import get_args, get_type_hints

import numpy as np
from pytest import approx

from desk.dates.calendars import CALENDARS
from desk.dates.daycounts import DAY_COUNTS
from desk.dates.schedules import FREQUENCIES
from desk.market.bond_futures import BOND_FUTURES
from desk.market.contracts import RATE_FUTURES, RateFutureSpec
from desk.market.conventions import convention_rows
from desk.market.currencies import Currency
from desk.market.indexes import CURRENCIES, RESERVED_NAMES
from desk.market.mean_reversion import hull_white_b
from desk.market.setup import STANDARD


def test_every_index_names_known_conventions():
    for index in STANDARD.curves.values():
        assert index.currency in CURRENCIES
        assert {index.day_count, index.fixed_day_count} <= DAY_COUNTS.keys()
        assert {index.tenor, index.fixed_frequency} <= FREQUENCIES.keys()
        assert index.calendar.name in CALENDARS
        assert bool(index.fallback_index) == (index.last_fixing.year < 9999)
        assert not index.fallback_index or STANDARD.index(index.fallback_index).overnight
        assert not index.overnight or index.days_in_year in (360, 365)
    assert replace(STANDARD.index("SOFR"), day_count="ACT/365F").days_in_year == 365


def test_every_currency_names_known_conventions():
    for code, row in convention_rows("currencies").items():
        currency = Currency(**row)
        assert code in CURRENCIES
        assert currency.payment_calendar in CALENDARS
        assert currency.money_market_year in (360, 365)


def test_no_name_is_reserved_that_a_released_book_could_have_defined():
    libor, ideal = (f"LIBOR-{n}M" for n in (1, 3, 6, 12)), (f"IDEAL-{n}M" for n in (3, 6, 12))
    assert {"SOFR", "FEDFUNDS", "TBILL-3M", "EURIBOR-3M", "EURIBOR-6M", "TREASURY", *libor, *ideal} == RESERVED_NAMES


def test_every_future_names_known_conventions():
    for spec in RATE_FUTURES.values():
        assert spec.settles_on in get_args(get_type_hints(RateFutureSpec)["settles_on"])
        assert spec.overnight == STANDARD.curves[spec.index].overnight
        assert spec.calendar in STANDARD.calendars
    for bond in BOND_FUTURES.values():
        assert bond.curve in STANDARD.curves
        assert bond.calendar in CALENDARS
        assert 0 < bond.shortest <= bond.longest


def test_b_is_the_integral_of_the_decay_for_a_number_or_an_array():
    years = np.linspace(0, 10, 10_001)
    for reversion in (-0.06, 0.0, 0.03):
        expected = np.trapezoid(np.exp(-reversion * years), years)
        assert (hull_white_b(reversion, 10.0), hull_white_b(reversion, years)[-1]) == approx((expected, expected))
