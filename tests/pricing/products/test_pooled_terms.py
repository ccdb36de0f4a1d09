"""Like swaps are compiled once. A swap that differs from them in any term must still get its own price."""

from dataclasses import replace

import pytest
from pytest import approx

from desk import BasisSwap, Swap
from desk.pricing.products import swap_pooling
from desk.trades.fields.declaration import Effect
from desk.trades.fields.registry import FIELDS
from desk.trades.table import TradeTable
from desk.trades.terms import defaults
from desk.trades.trade import Trade
from tests.books import D, swap
from tests.markets import several_curves
from tests.option_market import with_volatilities

# It starts on a Saturday, and has a stub at each end under one change or another.
LIBOR = swap("2021-05-01", "2024-12-28")
SOFR = swap("2021-05-01", "2024-12-28", index="SOFR", lookback=2)
BACK = replace(LIBOR, stub="short back")
YEARLY = replace(LIBOR, float_frequency="12M")
# For each term, a swap and the value that changes its price.
CHANGES = {
    "side": (LIBOR, "pay"),
    "notional": (LIBOR, 7e7),
    "effective": (LIBOR, "2021-05-20"),
    "maturity": (LIBOR, "2024-12-15"),
    "index": (LIBOR, "LIBOR-6M"),
    "rate": (LIBOR, 0.02),
    "spread": (LIBOR, 0.001),
    "float_frequency": (LIBOR, "6M"),
    "float_day_count": (LIBOR, "ACT/365F"),
    "fixed_frequency": (LIBOR, "12M"),
    "fixed_day_count": (LIBOR, "ACT/360"),
    "calendar": (LIBOR, "NY"),
    "business_day": (LIBOR, "preceding"),
    "payment_lag": (LIBOR, 3),
    "payment_calendar": (LIBOR, "none"),
    "unadjusted_effective": (LIBOR, True),
    "fixed_business_day": (LIBOR, "unadjusted"),
    "fixed_calendar": (LIBOR, "NY"),
    "fixed_payment_lag": (SOFR, 0),
    "stub": (LIBOR, "long front"),
    "roll": (replace(LIBOR, maturity="2024-11-30"), "EOM"),
    "first_regular": (LIBOR, "2021-07-15"),
    "last_regular": (LIBOR, "2024-11-15"),
    "first_fixing": (LIBOR, 0.0),
    "last_fixing": (LIBOR, 0.0),
    "front_stub_index": (LIBOR, "interpolated"),
    "back_stub_index": (BACK, "interpolated"),
    "compounding": (YEARLY, "compounded"),
    "lookback": (SOFR, 5),
    "observation_shift": (SOFR, True),
    "lockout": (SOFR, 5),
    "notional_steps": (LIBOR, {"2022-12-28": 5e7}),
    "rate_steps": (LIBOR, {"2022-12-28": 0.04}),
    "spread_steps": (LIBOR, {"2022-12-28": 0.001}),
    "upfront": (LIBOR, 1e4),
    "in_arrears": (LIBOR, True),
    "index_floor": (LIBOR, 0.0),
    "index_cap": (LIBOR, 0.02),
    "index_floor_steps": (replace(LIBOR, index_floor=0.0), {"2022-12-28": 0.01}),
    "index_cap_steps": (replace(LIBOR, index_cap=0.02), {"2022-12-28": 0.03}),
}
WITHOUT_EFFECT = {"break_dates": "2023-06-28", "break_right": "desk"}


@pytest.fixture(scope="module")
def market():
    return with_volatilities(several_curves(D("2021-03-10")))


def test_each_term_changes_a_pooled_swaps_price_as_it_does_a_lone_swaps(market, monkeypatch):
    assert CHANGES.keys() | WITHOUT_EFFECT.keys() == defaults(Swap).keys(), "say here how the new term changes a price"
    trades = [each for name, (terms, value) in CHANGES.items() for each in (terms, replace(terms, **{name: value}))]
    pooled = market.valued(trades)
    monkeypatch.setattr(swap_pooling, "_FEWEST", 1_000)
    alone = market.valued(trades).trades
    assert pooled._engine.unchecked_pricer.book.parts[0].count < len(trades) - 25
    for at, name in enumerate(CHANGES):
        assert abs(alone.pv[2 * at + 1] - alone.pv[2 * at]) > 0.1, name
        assert pooled.trades.pv[2 * at : 2 * at + 2] == approx(alone.pv[2 * at : 2 * at + 2], abs=1e-5), name


def test_the_terms_that_are_declared_to_have_no_effect_are_those_that_have_none():
    assert {name for name in defaults(Swap) if FIELDS[name].effect is Effect.NONE} == WITHOUT_EFFECT.keys()


def test_basis_swaps_are_not_pooled():
    """If they ever are, each of their terms needs a change that is tested as a swap's are."""
    dates = {"effective": LIBOR.effective, "maturity": LIBOR.maturity}
    basis = BasisSwap(side="pay", notional=1e8, index="LIBOR-3M", other_index="SOFR", **dates)
    trades = TradeTable.of(Trade(f"T{at}", terms) for at, terms in enumerate([LIBOR, basis] * 10))
    assert sorted(swap_pooling.pool_swaps(trades, D("2021-03-10")).table.type) == ["basis"] * 10 + ["swap"]


def test_a_break_leaves_the_price_alone(market):
    found = market.valued([replace(LIBOR, **WITHOUT_EFFECT), LIBOR]).trades
    assert (found.pv[0], found.delta[0]) == (found.pv[1], found.delta[1])


def test_a_mandatory_break_that_has_come_is_warned_of(market):
    running = swap("2020-06-15", "2024-06-15")
    breaks = [("2021-03-10", "mandatory"), ("2021-03-11", "mandatory"), ("2021-03-09", "mutual")]
    now = market.valued([replace(running, break_dates=date, break_right=right) for date, right in breaks])
    assert [each for each in now.warnings if "break" in each] == [
        "a mandatory break has come for 1 trade, still valued as running: T1. "
        "Record the termination, or amend the break"
    ]
