"""Estimates of Bermudans agree with full revaluation, know their limits, and never reach an exact figure."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from desk.internals import internals
from desk.progress import quiet
from desk.risk.valuation import Valuation
from desk.trades.table import TradeTable
from desk.workflows.screen.estimated import estimated_in
from desk.workflows.screen.snapshots import updating_in
from tests.benchmarks.bermudans import bermudans, ladder, moved, revalued

IDS = {"B0", "B1", "B2"}


def trades(engine, count=3):
    return [each.resolved(engine.market.setup) for each in bermudans(count, engine.market.date)]


@pytest.fixture
def engine(open_book, tmp_path):
    with open_book("options", tmp_path / "options.db") as desk:
        engine = internals(desk).session.current_engine()
    return engine.with_only(TradeTable.of(trades(engine)))


def estimate(revaluer, engine):
    return Valuation(engine.estimating(revaluer.estimate, -1))


def test_estimates_are_close_and_leave_the_exact_figures_alone(engine):
    revaluer, before = revalued(engine), Valuation(engine)
    still = estimate(revaluer, engine)
    assert not estimated_in(still) and (still.trades.pv == before.trades.pv).all()
    assert ladder(still) == approx(ladder(before), abs=1e-7) and still.vega == approx(before.vega)
    for move in ((lambda _: 8,), (lambda years: min(years, 10) / -2,), (lambda _: -4, 0.03)):
        after = moved(engine, *move)
        guess, exact = estimate(revaluer, after), Valuation(after)
        assert (exact.trades.pv == Valuation(after.with_only(after.trades)).trades.pv).all()
        assert estimated_in(guess).ids == IDS and not estimated_in(exact)
        assert estimated_in(guess.only("B1")).ids == {"B1"}
        for name, share in (("pv", 0.005), ("delta", 0.1), ("vega", 0.3)):
            new, old, guessed = (getattr(each.trades, name) for each in (exact, before, guess))
            assert 0 < np.abs(guessed - new).sum() < share * np.abs(new - old).sum()
        assert np.abs(ladder(guess) - ladder(exact)).sum() < 0.2 * np.abs(ladder(before) - ladder(exact)).sum()


def test_what_an_expansion_does_not_cover_is_not_estimated(engine):
    revaluer, market = revalued(engine), engine.market
    fewer = {name: quote for name, quote in market.quotes.items() if name != "SOFR swap 7Y"}
    other_nodes = engine.with_market(replace(market, quotes=fewer))
    for each in (moved(engine, lambda _: 40), moved(engine, lambda _: 0, 0.15), other_nodes):
        assert updating_in(estimate(revaluer, each)) == IDS
    first, *_, new = trades(engine, 4)
    changed = TradeTable.of([replace(first, terms=replace(first.terms, rate=0.06)), new])
    guess = estimate(revaluer, moved(engine, lambda _: 1).with_changed(["B0", "B3"], changed))
    assert (updating_in(guess), estimated_in(guess).ids) == ({"B0", "B3"}, {"B1", "B2"})
    assert estimated_in(guess).move == "1.0 bp"


def test_under_a_feed_the_oldest_is_revalued_first(engine):
    revaluer, valuers, ages = revalued(engine), engine.unchecked_pricer.valuers.values(), []
    for _ in range(6):
        engine = moved(engine, lambda _: 1)
        revaluer.work(valuers, engine.curves, -1, quiet)
        ages.append(estimated_in(estimate(revaluer, engine)).move)
    assert ages == ["1.0 bp", *["2.0 bp"] * 5]
    revaluer.work(valuers, engine.curves, np.inf, quiet)
    assert not estimated_in(final := estimate(revaluer, engine)) and final.pv == Valuation(engine).pv
