"""Runs on a real Dask cluster, from Python, the command line and the window."""

import asyncio
import os
import socket

import pytest

from desk.errors import ClusterError, InputError
from desk.executors import cluster as cluster_module
from desk.executors.cluster import DaskCluster
from desk.executors.connection import Patience, cluster_address
from desk.executors.versions import versions
from desk.internals import internals
from desk.progress import Cancelled
from tests.cli.conftest import run  # noqa: F401
from tests.executors import work
from tests.executors.clusters import Cluster
from tests.ui.conftest import launch  # noqa: F401
from tests.ui.studies import shown

# ruff: noqa: F811 (a test's arguments name the two imported fixtures)


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with Cluster(tmp_path_factory.mktemp("cluster")) as started:
        started.workers = [started.add_worker(), started.add_worker()]
        started.wait_for(*started.workers)
        yield started


@pytest.fixture
def silent():
    """The address of a port of our own, which takes a connection and never answers."""
    with socket.create_server(("127.0.0.1", 0)) as server:
        yield f"tcp://127.0.0.1:{server.getsockname()[1]}"


def test_every_run_gives_the_same_bits_on_a_cluster(cluster, past, every_run):
    assert every_run(past.risk(cluster=cluster.address)) == every_run(past.risk())


def test_a_killed_worker_costs_only_time_though_it_held_the_job(cluster, tmp_path):
    victim, shares = cluster.workers.pop(0), []

    def progress(stage, share):
        shares.append(share)
        if victim.pid in work.signatures(tmp_path) and victim.poll() is None:
            victim.kill()
            victim.wait()
            (tmp_path / "go").touch()

    found = DaskCluster(cluster.address).map(work.stall, (tmp_path, os.getpid(), victim.pid), range(300), progress)
    assert victim.poll() is not None and found == [(each, cluster.workers[0].pid) for each in range(300)]
    assert shares == sorted(shares) and shares[-1] > 0


def test_the_job_is_sent_once_in_chunks_and_a_batch_is_small(cluster, monkeypatch):
    from desk.executors import dask_run

    sizes, submit = [], dask_run.DaskRun._submit

    def counted(*arguments):
        sizes.append(sum(len(each) for each in arguments if isinstance(each, bytes)))
        return submit(*arguments)

    monkeypatch.setattr(dask_run.DaskRun, "_submit", counted)
    monkeypatch.setattr(dask_run, "_CHUNK", 400_000)
    assert DaskCluster(cluster.address).map(work.square, bytes(1_000_000), range(200)) == [n * n for n in range(200)]
    assert 1_000_000 < sum(sizes) < 1_005_000 and max(sizes) == 400_000


def test_the_first_error_is_raised_even_in_a_notebooks_event_loop(cluster):
    async def cell():
        DaskCluster(cluster.address).map(work.refuse_odd, None, range(40))

    with pytest.raises(InputError, match="5 is odd") as refusal:
        asyncio.run(cell())
    assert refusal.value.field == "piece"


def test_ctrl_c_leaves_the_cluster_free(cluster, tmp_path):
    def progress(stage, share):
        if share:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        DaskCluster(cluster.address).map(work.sign, tmp_path, range(100_000), progress)
    assert DaskCluster(cluster.address).map(work.square, None, [3]) == [9]


def test_workers_of_another_version_are_refused_before_they_are_sent_anything(cluster, tmp_path, monkeypatch):
    theirs = versions()["SwapDesk"]
    monkeypatch.setitem(versions(), "SwapDesk", "9.9.9")
    with pytest.raises(ClusterError) as refusal:
        DaskCluster(cluster.address).map(work.sign, tmp_path, range(5))
    assert f"has SwapDesk {theirs}, and this program has 9.9.9. Install the same version" in str(refusal.value)
    assert not work.signatures(tmp_path)


def test_no_workers_then_one_without_swapdesk_then_a_lost_scheduler(tmp_path, caplog):
    with Cluster(tmp_path) as own:
        with pytest.raises(ClusterError, match=r"has no workers. Start one with: dask worker tcp://127.0.0.1:"):
            DaskCluster(own.address, Patience(first_worker=0.0)).map(work.square, None, [1])
        patient, stranger = (
            DaskCluster(own.address, Patience(connecting=2, first_worker=60)),
            own.add_worker(has_desk=False),
        )
        with pytest.raises(ClusterError, match=r"worker tcp://127.0.0.1:\d+ has no SwapDesk"):
            patient.map(work.square, None, [1])
        stranger.kill()
        stranger.wait()
        with pytest.raises(ClusterError, match=r"the scheduler of the cluster at .* was lost"):
            patient.map(work.square, None, [1], lambda stage, _: stage.startswith("Waiting") and own.scheduler.kill())
    assert not caplog.records


def test_a_scheduler_that_does_not_answer_is_given_up_on_or_cancelled(silent):
    with pytest.raises(ClusterError, match=r"scheduler at tcp://127.0.0.1:\d+ cannot be reached \(it did not answer\)"):
        DaskCluster(silent, Patience(connecting=0.2)).map(work.square, None, [1])

    def cancel(stage, share):
        raise Cancelled

    with pytest.raises(Cancelled):
        DaskCluster(silent, Patience(connecting=600)).workers(cancel)
    with pytest.raises(ClusterError, match="needs TLS certificates, and Dask's configuration has none"):
        DaskCluster(silent.replace("tcp", "tls")).workers()


def test_a_program_whose_files_have_changed_must_be_restarted(silent, monkeypatch):
    monkeypatch.setattr("desk.executors.versions._LOADED_AT", -1.0)
    with pytest.raises(ClusterError, match="upgraded after this program started"):
        DaskCluster(silent).workers()


def test_addresses():
    given = "tcp://risk-1.bank:8786", " TLS://10.0.0.5:8786/ ", "localhost:8786", "tcp://[::1]:8786"
    read = ["tcp://risk-1.bank:8786", "tls://10.0.0.5:8786", "tcp://localhost:8786", "tcp://[::1]:8786"]
    assert [cluster_address(each) for each in given] == read
    for bad in ("", "host", "tcp://host", "http://host:8787", "tcp://host:99999", "postgresql://a:s3cr3t@h:5432", 8786):
        with pytest.raises(InputError, match=r"^give the cluster as its scheduler's address: tcp://host:8786, or"):
            cluster_address(bad)


def test_a_command_gives_the_same_output_on_a_cluster(cluster, past, run):
    command = "exposure", "--book", past.path, "--format", "json"
    assert run(*command, "--cluster", cluster.address) == run(*command)


@pytest.mark.parametrize(
    "words", ["scenarios -25", "scenarios --sweep", "var", "backtest", "exposure ABC", "risk-report"]
)
def test_each_heavy_command_goes_to_the_cluster_and_fails_with_it(past, run, silent, monkeypatch, words):
    def fail(executor, *work):
        raise ClusterError(f"{executor.address} is out of order")

    monkeypatch.setattr(DaskCluster, "map", fail)
    found = run(*words.split(), "--book", past.path, "--cluster", silent, status=1)
    assert found == ("", f"swapdesk: {silent} is out of order")


def test_the_commands_refuse_a_bad_address_and_say_how_to_install_dask(past, run, silent, monkeypatch):
    refusal = run("var", "--book", past.path, "--cluster", "postgresql://ann:s3cr3t@host/book", status=2)[1]
    assert "scheduler's address" in refusal and "s3cr3t" not in refusal
    monkeypatch.setattr(cluster_module, "find_spec", lambda name: None)
    assert "pip install -e '.[cluster]'" in run("scenarios", "--book", past.path, "--cluster", silent, status=1)[1]


def test_the_window_keeps_its_cluster_and_can_do_without_it(cluster, past, launch, monkeypatch):
    user = launch(past.path)
    user.window.setUpdatesEnabled(False)
    user.choose("Cluster…")
    form = user.dialog()
    user.type("nowhere")
    user.press("Return")
    assert form.isVisible() and "tcp://host:8786" in form.message.text()
    user.fill(form, cluster=cluster.address)
    form.test.click()
    user.qtbot.waitUntil(lambda: "The cluster is ready" in form.message.text(), timeout=30_000)
    user.press("Return")
    user.window.close()

    user = launch(past.path)
    user.window.setUpdatesEnabled(False)
    assert internals(user.window.worker.snapshot.risk).executor.address == cluster.address
    with monkeypatch.context() as patch:
        patch.setitem(versions(), "SwapDesk", "9.9.9")
        user.press("Alt+5")
        tab = shown(user)
        assert "Install the same version" in tab.model.when_empty
    tab.again.click()
    on_the_cluster = user.rows(shown(user).model)
    user.choose("Cluster…")
    user.fill(user.dialog(), cluster="")
    user.press("Return")
    assert not isinstance(internals(user.window.worker.snapshot.risk).executor, DaskCluster)
    assert user.rows(shown(user).model) == on_the_cluster != []
