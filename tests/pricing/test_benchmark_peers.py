"""The benchmark's book and its peers, which must do the same work as the product for their times to compare."""

import pytest

from desk import Desk
from desk.internals import internals
from tests.benchmarks.peers import environment, headline
from tests.benchmarks.peers.inputs import plain_data
from tests.benchmarks.unlike_book import columns, unlike_book


@pytest.fixture(scope="module")
def desk(tmp_path_factory):
    with Desk.open(unlike_book(tmp_path_factory.mktemp("unlike"), 30)) as opened:
        yield opened


def test_the_seed_sets_the_book():
    assert columns(20, seed=1) == columns(20, seed=1) != columns(20, seed=2)


def test_every_swap_is_seasoned_amortising_and_compiled_alone(desk):
    trades = desk.valuation().trades
    assert trades.valued.all()
    assert trades.terms.effective.max().item() < desk.date
    assert len(set(trades.terms.notional_steps) - {""}) == 30
    assert internals(desk).session.current_engine().pricer.book.parts[0].count == 30


def test_quantlib_agrees_and_a_wrong_ladder_would_stop_the_benchmark(desk):
    peer = headline.by_bumping(plain_data(desk.valuation(), headline.EDITS))
    assert max(headline.gaps(peer, "QuantLib", desk, "blip")) < 1e-4
    with pytest.raises(SystemExit, match=r"\$0\.02 in the ladder"):
        headline.gaps(peer._replace(ladders=[peer.ladders[0] + 0.02]), "QuantLib", desk, "blip")


def test_only_the_swaps_time_is_scaled_up():
    assert headline.PeerRun(1.0, 3.0, [[0.0] * 10], []).scaled_up(100) == 21


def test_an_environment_that_cannot_be_made_gives_the_reason(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(environment.NoPeerError, match="file"):
        environment.peer_python(tmp_path / "file" / "peer")
