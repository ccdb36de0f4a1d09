"""What workers are sent, and that a result depends neither on the process nor on the order of the pieces."""

import pickle
import pickletools

import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

import desk as package
from desk import Desk
from desk.executors.blas import one_blas_thread
from desk.executors.packing import packed
from desk.internals import internals
from desk.market.setup import Setup
from desk.progress import Cancelled
from desk.risk.scenarios.revaluation import MarketScenarios, gains_in_full
from desk.store.address import address_of
from tests import postgres
from tests.books import D
from tests.executors.work import Shuffled


def shuffled(desk):
    internals(risk := desk.risk()).executor = Shuffled()
    return risk


def test_smiles_give_the_same_bits_in_any_order(open_book, tmp_path):
    with open_book("smile", tmp_path / "smile.db") as desk:
        shifts = ["+10", "2Y=-5, 10Y=+5", "-40"]
        found = desk.risk().scenarios(shifts)
        assert found == shuffled(desk).scenarios(shifts) and not any(each.error for each in found)
        holding, seeded = internals(desk.risk()).holding, np.random.default_rng(1)
    curves = holding.engine.curves
    moves = curves.per_basis_point @ seeded.normal(0, 0.3, (len(curves.rates), 8))
    some = seeded.random((len(curves.vols.values), 8)) < [0, 0, 0, 0.01, 0.01, 0.1, 0.1, 1]
    vols = curves.vols.values[:, None] * seeded.normal(0, 0.002, some.shape) * some
    scenarios = MarketScenarios(holding.engine, moves, vols)
    (own, failures), (theirs, _) = (
        gains_in_full([holding], scenarios, **how) for how in ({}, {"executor": Shuffled()})
    )
    assert not failures and own.all() and own.tobytes() == theirs.tobytes()


def test_a_horizon_and_the_stress_grid_give_the_same_bits_in_any_order(past):
    later = {"shifts": ["+50", "-50"], "horizon": "2014-06-02", "hedge": "strip"}
    assert past.risk().scenarios(**later) == shuffled(past).scenarios(**later)
    assert past.risk().report() == shuffled(past).report()


def test_workers_are_sent_neither_the_books_address_nor_its_password(past, server, every_run):
    package.copy_book(past.path, server.url(name := server.database()))
    with Desk.open(server.url(name, f"guarded:{postgres.PASSWORD}")) as shared:
        risk = shuffled(shared)
        assert every_run(risk) == every_run(past.risk())
        risk.report()
    sent = internals(risk).executor.sent
    texts = {str(arg) for each in sent for _, arg, _ in pickletools.genops(each) if isinstance(arg, str)}
    assert {"ABC", "LIBOR-3M"} <= texts and not [each for each in texts if each.startswith("desk.store")]
    for secret in (postgres.PASSWORD, "postgresql", "guarded", server.folder.name, name):
        assert not any(secret.encode() in each for each in sent), secret


def test_nothing_that_leads_to_the_book_can_be_sent(past):
    for private in (address_of("postgresql://ann:s3cr3t@127.0.0.1/book"), past, past.risk()):
        with pytest.raises(pickle.PicklingError, match="leads to the book"):
            packed({"inside": [private]})


def test_a_books_own_holidays_reach_the_workers():
    day = D("2026-08-05")
    calendars = pickle.loads(packed(Setup({}, {}, {("LON", day): True}))).calendars
    assert [day in calendars[name].holidays() for name in ("LON", "NY+LON", "NY")] == [True, True, False]


def test_blas_has_one_thread_until_the_last_run_ends():
    def threads():
        return {each["num_threads"] for each in threadpool_info() if each["user_api"] == "blas"}

    with threadpool_limits(2, "blas"):
        before = threads()
        with one_blas_thread():
            with one_blas_thread():
                pass
            assert threads() <= {1}
        assert threads() == before


def test_one_counterpartys_simulation_can_be_cancelled_half_way(past):
    def progress(stage, share):
        if 0.3 < share < 0.7:
            raise Cancelled

    with pytest.raises(Cancelled):
        (risk := past.risk()).future_exposure("ABC", paths=100, progress=progress)
    assert risk.future_exposure("ABC", paths=100).highest > 0
