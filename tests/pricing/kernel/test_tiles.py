"""The tiled matrices give what the sparse ones do."""

import pickle
import random
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy.sparse import csr_array

from desk.dates.tenors import Tenor
from desk.pricing.kernel import term_values, tiling, two_threads
from desk.pricing.kernel.tiled_matrix import TiledMatrix
from desk.risk.valuation import Valuation
from desk.trades.table import TradeTable
from desk.trades.trade import Trade
from tests.books import D, swap
from tests.markets import overnight_market

DATE = D("2026-08-04")


def families_and_strays(seeded):
    """Each family's rows hold the first few of its columns. The strays hold any, and some rows are empty."""
    dense = np.zeros((600, 400))
    families = [np.sort(seeded.choice(400, 70, replace=False)) for _ in range(6)]
    for row in dense:
        length = seeded.integers(0, 71)
        columns = families[seeded.integers(6)][:length] if seeded.random() < 0.9 else seeded.choice(400, length)
        row[columns] = seeded.normal(size=length)
    return dense


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("count", [1, 2])
def test_a_tiled_matrix_gives_the_dense_product(seed, count):
    seeded = np.random.default_rng(seed)
    dense, vectors = families_and_strays(seeded), seeded.normal(size=(400, count))
    tiled = TiledMatrix(csr_array(dense))
    np.testing.assert_allclose(tiled.times(vectors)[:, tiled.slots].T, dense @ vectors, rtol=0, atol=1e-12)
    assert 0 < tiled.rest.nnz < np.count_nonzero(dense) / 4
    assert sum(stack.weights.size for stack in tiled.stacks) < 1.5 * np.count_nonzero(dense)


@pytest.mark.parametrize("dense", [np.zeros((1, 3)), np.eye(40), np.ones((16, 1)), np.ones((33, 50))])
def test_a_matrix_may_have_no_tiles_or_nothing_else(dense):
    tiled, vector = TiledMatrix(csr_array(dense)), np.arange(1.0, dense.shape[1] + 1)
    assert (tiled.times(vector[:, None])[0, tiled.slots] == dense @ vector).all()


def made_up(seeded, *, plain):
    start, years = D(seeded.choice(["2025-03-17", "2025-10-06", "2026-01-30"])), seeded.randint(3, 12)
    steps = {} if plain else {Tenor(12 * year).after(start): seeded.uniform(1e6, 1e8) for year in range(1, years)}
    terms = {"side": seeded.choice(["pay", "receive"]), "notional": seeded.uniform(1e6, 1e8), "notional_steps": steps}
    index = "SOFR" if seeded.random() < 0.95 else "LIBOR-3M"  # LIBOR has no fixings here, so some have no value
    return swap(start, Tenor(12 * years).after(start), seeded.choice([0, 0.04]), index=index, **terms)


def engine_with(plain_share):
    seeded = random.Random(3)
    return overnight_market(DATE).engine([made_up(seeded, plain=seeded.random() < plain_share) for _ in range(120)])


def figures(engine):
    trades = Valuation(engine).trades
    return np.array([trades.delta, trades.pv, trades.parallel_delta])


@pytest.mark.parametrize("plain_share", [0, 0.5, 1])
def test_tiles_change_no_figure_before_or_after_a_booking(plain_share):
    engine, seeded = engine_with(plain_share), random.Random(4)
    now = [Trade(name, made_up(seeded, plain=True).resolved(engine.market.setup)) for name in ("T7", "New")]
    changed = engine.with_changed(["T1", "T7", "New"], TradeTable.of(now))
    sparse = [figures(each) for each in (engine, changed)]
    changed.pricer.book.tiling.build()
    for each, wanted in zip((engine, changed), sparse, strict=True):
        assert each.pricer.book.is_tiled
        np.testing.assert_allclose(figures(each), wanted, rtol=0, atol=1e-6)


def test_an_infinite_term_reaches_only_its_holders():
    book = engine_with(0).pricer.book
    book.tiling.build()
    values, last = np.ones(len(book.terms)), book.parts[0].values.indices.max()
    values[last] = np.inf
    assert (np.isfinite(book.quick_pvs([values])[0]) == np.isfinite(book.pvs(values))).all()


def test_tiles_change_no_bit_of_a_workers_figures_and_are_not_sent_to_it():
    book = engine_with(0.5).pricer.book
    values = np.random.default_rng(0).random(len(book.terms))
    before = book.pvs(values)
    book.tiling.build()
    assert (book.pvs(values) == before).all()
    assert not pickle.loads(pickle.dumps(book)).is_tiled


@pytest.mark.parametrize(("fewest", "revaluations", "tiled"), [(0, 2, False), (0, 3, True), (10**6, 3, False)])
def test_only_a_large_book_that_is_revalued_again_and_again_is_tiled(monkeypatch, fewest, revaluations, tiled):
    monkeypatch.setattr(tiling, "_FEWEST_ENTRIES", fewest)
    engine = engine_with(0)
    for _ in range(revaluations):
        trades = Valuation(engine).trades
        assert len(trades.pv) == len(trades.delta)
    for thread in threading.enumerate():
        if thread.name == "tiling":
            thread.join()
    assert engine.pricer.book.is_tiled == tiled


def test_small_matrices_give_the_same_figures_dense_as_sparse(monkeypatch):
    trades = [swap("2026-01-30", "2029-01-30", index="SOFR", lookback=days) for days in (0, 5)]
    dense = figures(overnight_market(DATE).engine(trades))
    monkeypatch.setattr(term_values, "_MOST_DENSE_CELLS", 0)
    assert figures(overnight_market(DATE).engine(trades)) == pytest.approx(dense, abs=1e-5)


def test_two_threads_keep_the_jobs_order_and_raise_the_helpers_error(monkeypatch):
    with ThreadPoolExecutor(1) as helper:
        monkeypatch.setattr(two_threads, "_HELPER", helper)
        both, caller = threading.Barrier(2, timeout=30), threading.current_thread()

        def square(number):
            both.wait()
            return number**2

        def fail_in_the_helper(_):
            both.wait()
            return 1 / (threading.current_thread() is caller)

        assert two_threads.in_two_threads(square, range(6)) == [0, 1, 4, 9, 16, 25]
        with pytest.raises(ZeroDivisionError):
            two_threads.in_two_threads(fail_in_the_helper, range(2))
    assert two_threads.in_two_threads(abs, [-1, -2]) == [1, 2]  # the helper has shut down
