"""Floors and caps inside a swap's floating leg, and stepped strikes."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from desk import CancellableSwap, Cap, Collar, Floor, Swap
from desk.errors import InputError
from desk.risk.analytics.legs import fra_string
from tests.books import D
from tests.option_market import CAPS, DATE, FIXINGS, life, swaption, valued

RUNNING = life("2020-08-17", 3, rate=0.03)
LEGS = [
    {"spread": 0.015, "notional_steps": {"2021-08-17": 6e7, "2022-08-17": 2e7}},
    {"index": "SOFR", "float_frequency": "3M", "lookback": 2, "spread": -0.002},
    {"index": "SOFR", "float_frequency": "1M", "compounding": "averaged"},
    {"index": "TERM-SOFR-1M", "effective": D("2020-11-17"), "spread": 0.02},
    {"effective": D("2023-08-17"), "maturity": D("2026-08-17")},
]


def test_a_collared_swap_is_the_swap_with_a_floor_and_a_cap_on_its_index():
    trades = []
    for leg in LEGS:
        swap = Swap(side="pay", **RUNNING | leg)
        shared = {name: value for name, value in vars(swap).items() if name in Cap.__dataclass_fields__}
        shared |= {"spread": 0.0}
        trades += [replace(swap, index_floor=0.031, index_cap=0.04), swap]
        trades += [Floor(**shared | {"side": "buy", "rate": 0.031}), Cap(**shared | {"side": "sell", "rate": 0.04})]
    found = valued(trades).trades
    for figure in (found.pv, found.parallel_delta, found.vega):
        whole, *parts = figure.reshape(-1, 4).T
        assert whole == approx(sum(parts), abs=1e-4)
        assert np.abs(parts[1:]).min() > 10


def test_equal_limits_fix_the_coupons_and_the_accrued_interest():
    """The leg is then a fixed one, whatever the spread's steps and however much of a period has fixed."""
    terms = RUNNING | {"side": "pay", "index": "SOFR", "rate": 0.061, "rate_steps": {"2021-08-17": 0.062}}
    terms |= {"spread": 0.001, "spread_steps": {"2021-08-17": 0.002}}
    found = valued([Swap(**terms, index_floor=0.06, index_cap=0.06)]).trades
    assert (found.pv[0], found.accrued[0], found.vega[0]) == approx((0, 0, 0), abs=1e-4)


def test_a_fixed_coupon_is_floored_and_the_par_rate_pays_for_the_floor():
    swap = Swap(side="pay", **RUNNING, index_floor=0.05)
    now = valued([swap])
    flows = now.cash_flows()
    first = flows.start == np.datetime64("2020-08-17")
    fixing = FIXINGS["LIBOR-3M", D("2020-08-13")]
    assert flows.rate[first & (flows.leg == "floorlet")] == approx([0.05 - fixing])
    assert flows.amount[first & (flows.leg != "fixed")].sum() == approx(1e8 * 0.05 * 92 / 360)
    at_par = valued([replace(swap, rate=float(now.trades.par_rate[0]))]).trades
    assert at_par.pv[0] == approx(at_par.accrued[0], abs=1e-4)
    fras = fra_string(now.trades.terms, now._engine)
    assert (fras.pv.sum(), fras.forward[0]) == approx((now.pv, 0.05))


def test_without_cap_volatilities_a_floored_swap_has_no_value():
    swap = Swap(side="pay", **RUNNING)
    now = valued([swap, replace(swap, index_floor=0.0)], vols=())
    assert now.trades.valued.tolist() == [True, False]
    assert f"cap volatilities on {DATE}" in now.problems[0].reason


def test_stepped_strikes_are_the_strips_between_the_steps():
    def collar(start, years, cap, floor, **steps):
        return Collar(side="buy", **life(start, years, rate=cap, floor_rate=floor, **steps))

    steps = {"rate_steps": {"2022-01-15": 0.05}, "floor_rate_steps": {"2023-01-15": 0.03}}
    swap = Swap(side="receive", **life("2021-01-15", 3, rate=0.03))
    inside = {"index_cap_steps": steps["rate_steps"], "index_floor_steps": steps["floor_rate_steps"]}
    whole, limited, plain, *strips = valued(
        [
            collar("2021-01-15", 3, 0.04, 0.02, **steps),
            replace(swap, index_cap=0.04, index_floor=0.02, **inside),
            swap,
            collar("2021-01-15", 1, 0.04, 0.02),
            collar("2022-01-15", 1, 0.05, 0.02),
            collar("2023-01-15", 1, 0.05, 0.03),
        ],
        vols=CAPS,
    ).trades.pv
    assert (whole, limited - plain) == approx((sum(strips), sum(strips)), abs=1e-4)


FLOORED = RUNNING | {"side": "pay", "index_floor": 0.0}
STUBBED = FLOORED | {"effective": "2020-09-01"}


@pytest.mark.parametrize(
    ("make", "reason"),
    [
        (lambda: Swap(**FLOORED, in_arrears=True), "set in arrears cannot have an index floor"),
        (lambda: Swap(**FLOORED, float_frequency="6M", compounding="flat"), "several LIBOR-3M fixings"),
        (lambda: valued([Swap(**FLOORED | {"index": "EURIBOR-3M"})]), "not a dollar index"),
        (lambda: Swap(**STUBBED, front_stub_index="interpolated"), "cannot interpolate a stub"),
        (lambda: Swap(**FLOORED, index_cap=-0.01), "floor is above the index cap"),
        (lambda: Swap(**FLOORED, index_cap=0.04, index_floor_steps={"2021-08-17": 0.05}), "cap from 2021-08-17"),
        (lambda: Swap(**FLOORED, index_cap_steps={"2021-08-17": 0.05}), "need the index cap"),
        (lambda: swaption(index_floor=0.0), "a swaption cannot have an index floor"),
        (lambda: CancellableSwap(**FLOORED, position="long"), "cancellable swap cannot have"),
        (lambda: Collar(side="buy", **RUNNING, floor_rate=0.02, rate_steps={"2021-08-17": 0.01}), "from 2021-08-17"),
        (lambda: Cap(side="buy", **RUNNING, rate_steps={"2023-08-01": 0.01}), "applies to no period"),
    ],
)
def test_a_limit_that_cannot_be_priced_is_refused(make, reason):
    with pytest.raises(InputError, match=reason):
        make()
