import itertools
from collections import Counter

import numpy as np
import pytest
from pytest import approx

from desk import Bond, Desk, DeskError, Fra, Future, Swap
from desk.risk.hedging.futures import futures_lots
from desk.risk.hedging.hedges import gamma_lots
from desk.risk.hedging.plans import plan_of
from desk.risk.hedging.whole_lots import best_lots


def lots(hedge):
    return {
        each.contract: each.quantity * (1 if each.side == "buy" else -1)
        for each in hedge.trades
        if hasattr(each, "contract")
    }


def against(desk, plan, deltas):
    engine = desk._current()
    return futures_lots(plan_of(plan), engine, np.array([deltas.get(p.name, 0.0) for p in engine.calibration.used]))


def test_a_published_strip_and_stack(textbook):
    deltas = {"EDZ03": 10_000, "EDH04": 9_500, "EDM04": 8_400}
    assert against(textbook, "strip", deltas) == {"EDZ03": 400, "EDH04": 380, "EDM04": 336}
    assert against(textbook, "stack", deltas) == {"EDZ03": 1_116}


def test_a_published_gamma_hedge(textbook):
    assert against(textbook, "stack", {"EDZ03": 2_000 + gamma_lots(-30, 30) * -500}) == {"EDZ03": 60}


def test_packs_and_bundles_trade_one_size_and_keep_the_total(textbook):
    strip, packs, bundle = (lots(textbook.hedge(plan)) for plan in ("strip", "packs", "bundle 5Y"))
    assert [len(set(list(packs.values())[at : at + 4])) for at in range(0, 20, 4)] == [1] * 5
    assert (len(bundle), len(set(bundle.values()))) == (20, 1)
    assert sum(packs.values()) == approx(sum(strip.values()), abs=10)
    assert sum(bundle.values()) == approx(sum(strip.values()), abs=10)
    stack = lots(textbook.hedge("stack EDZ04 EDZ06"))
    assert (list(stack), sum(stack.values())) == (["EDZ04", "EDZ06"], approx(sum(strip.values()), abs=3))


def test_the_deposits_risk_goes_where_it_is_put(eurodollar):
    hedges = {where: eurodollar.hedge(f"strip, deposit={where}") for where in ("open", "front", "serial", "EDX03")}
    deposit = eurodollar.valuation().ladder[0].hedge
    for where, contract in (("front", "EDZ03"), ("serial", "EDV03"), ("EDX03", "EDX03")):
        more = Counter(lots(hedges[where]))
        more.subtract(lots(hedges["open"]))
        assert {code: n for code, n in more.items() if n} == {contract: approx(deposit, abs=1)}
        assert "deposit" not in str(hedges[where].left_open)
    assert "the LIBOR-3M deposit" in hedges["open"].left_open[0]


@pytest.mark.parametrize(
    "plan",
    ["strip, beyond=swaps", "packs", "best", "gamma", "gamma fra 12x24", "gamma bond 10Y", "bonds swap 10Y", "sectors"],
)
def test_what_a_hedge_says_it_leaves_is_what_booking_it_leaves(sofr, plan):
    before, hedge = sofr.valuation(), sofr.hedge(plan)
    ids = sofr.book_hedge(hedge, counterparty="Street")
    with Desk.open(sofr.path) as reopened:
        after = reopened.valuation()
        assert (after.parallel_delta, reopened.risk().gamma().parallel) == approx(
            (hedge.delta_left, hedge.gamma_left), abs=1e-3
        )
        assert sum(abs(row.unhedged) for row in after.ladder) == approx(hedge.gross_left)
        assert after.pv == approx(before.pv, abs=50)  # it is dealt at the market
        assert hedge.cost == approx(np.abs(after.only(ids).trades.parallel_delta).sum() / 4, rel=0.02)
        assert len(reopened.hedge(plan).trades) <= (3 if plan == "best" else 0)
    if plan.startswith("gamma"):
        assert abs(hedge.gamma_left) < 0.1


def test_swaps_take_out_the_risk_beyond_the_strip(eurodollar):
    hedge = eurodollar.hedge("strip, deposit=front, beyond=swaps")
    assert {type(each) for each in hedge.trades} == {Future, Swap}
    assert (hedge.left_open, abs(hedge.delta_left) < 200) == ((), True)
    assert any(isinstance(each, Fra) for each in eurodollar.hedge("gamma fra 6x12").trades)


@pytest.mark.parametrize("seed", range(12))
def test_the_best_whole_lots_are_those_of_a_search_of_them_all(seed):
    random = np.random.default_rng(seed)
    columns = random.normal(size=(5, 1)) + 0.3 * random.normal(size=(5, 3))
    target = -columns @ random.uniform(-3, 3, 3) + 0.05 * random.normal(size=5)
    every = np.array(list(itertools.product(range(-8, 9), repeat=3)))
    least = np.linalg.norm(every @ columns.T + target, axis=1).min()
    assert np.linalg.norm(columns @ best_lots(columns, target) + target) == approx(least)


def test_the_best_hedge_keeps_to_its_instruments_and_a_band_stops_churn(textbook):
    best = textbook.hedge("best EDZ03 EDZ05 EDZ07")
    assert set(lots(best)) == {"EDZ03", "EDZ05", "EDZ07"}
    assert best.risk_left < textbook.hedge("stack EDZ03 EDZ05 EDZ07").risk_left
    textbook.book_hedge(best)
    textbook.set_quote("EDZ05", 96.0)
    assert 0 < textbook.hedge("best EDZ03 EDZ05 EDZ07").contracts < 15
    assert textbook.hedge("best EDZ03 EDZ05 EDZ07, band=15").trades == ()


def test_bonds_are_hedged_by_their_dv01_whole_or_by_sector(sofr):
    for trade in sofr.valuation().trades.id:
        sofr.cancel(trade)
    for sector, spread in (("", 0), ("Banks", 0.01)):
        sofr.book(
            Bond(
                side="buy",
                notional=100e6,
                rate=0.04,
                maturity="2034-05-15",
                sector=sector,
                credit_spread=spread,
                price=99,
            )
        )
    assert [each.contract for each in sofr.hedge("sectors").trades] == ["ZNU26", "N1SU26"]
    whole, by_sector = sofr.hedge("bonds ZN"), sofr.hedge("sectors Banks=swap 7Y")
    assert abs(whole.delta_left) < 35
    assert [type(each).__name__ for each in by_sector.trades] == ["BondFuture", "Swap"]
    # Corporate yields follow swaps, and both leave Treasuries behind.
    wide = [
        sofr.risk().scenarios("+20, swap spread=40, sector Banks=40", hedge=plan)[0]
        for plan in (whole.plan, by_sector.plan)
    ]
    assert wide[0].net < -2e6
    assert abs(wide[1].net) < 0.02 * abs(wide[1].book)


@pytest.mark.parametrize(
    ("plan", "words"),
    [
        ("strip, deposit=serial", "IDEAL-3M deposit 3M is out of reach"),
        ("bundle 9Y", "out of reach: IDEAL-3M has only"),
        ("stack EDZ19", "'EDZ19' is no contract or pack"),
        ("bonds", "no bill, bond or note"),
        ("gamma ZN", "TREASURY curve"),
        ("strap", "strap"),
        ("best, band=-1", "whole number"),
    ],
)
def test_a_hedge_that_cannot_be_had_says_why_and_the_others_are_still_compared(textbook, plan, words):
    held, bad, strip = textbook.risk().hedges([plan, "strip"])
    assert words in bad.error
    assert strip.risk_left < held.risk_left / 10


def test_a_stack_names_the_risk_that_it_does_not_reach(sofr):
    assert [each.partition(":")[0] for each in sofr.hedge("best 1 2").left_open][:2] == [
        "the SOFR strip, after the last chosen contract",
        "SOFR beyond the strip",
    ]


def test_a_preview_is_not_booked_once_the_market_has_moved(textbook):
    hedge = textbook.hedge("packs")
    textbook.nudge("EDZ03")
    with pytest.raises(DeskError, match="have changed"):
        textbook.book_hedge(hedge)
