import os
import random
import subprocess
import sys

import psutil
import pytest

from desk.errors import InputError
from desk.executors import local
from desk.executors.jobs import Reply
from desk.executors.local import ThisMachine
from desk.executors.sharing import Pieces
from desk.progress import Cancelled
from tests.executors import work
from tests.executors.clusters import ROOT, wait_until

EAGER, MANY = ThisMachine(2, worth_a_worker=0.01), range(1_000)


def is_gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def once_a_worker_has_signed(folder, act):
    def progress(stage, share):
        if not (folder / "go").exists() and (workers := work.signatures(folder)):
            (folder / "go").touch()
            act(*workers)

    return progress


def test_short_work_starts_no_process(monkeypatch):
    monkeypatch.setattr(local, "_start", lambda *_: pytest.fail("a worker was started"))
    assert ThisMachine(8).map(work.square, None, range(4)) == [0, 1, 4, 9]
    assert ThisMachine(8).map(work.square, None, []) == []


def test_workers_are_judged_from_the_later_pieces_or_from_a_long_first_one():
    def wanted(*seconds, count=100):
        timing = local._Timing()
        for each in seconds:
            timing.add(each)
        return timing.workers_for(count, 2.0)

    assert [wanted(0.9), wanted(0.9, *[0.01] * 20), wanted(0.1, 0.1), wanted(5.0, count=4)] == [0, 0, 4, 2]


def test_a_worker_shares_the_work_knows_nothing_of_the_book_and_is_gone_afterwards(tmp_path, monkeypatch):
    monkeypatch.setenv("SWAPDESK_BOOK", "postgresql://ann:s3cr3t@127.0.0.1/book")
    monkeypatch.setenv("PGPASSWORD", "s3cr3t")
    monkeypatch.setattr(sys, "argv", ["swapdesk", "--book", os.environ["SWAPDESK_BOOK"]])
    found = dict(EAGER.map(work.surroundings, tmp_path, MANY, once_a_worker_has_signed(tmp_path, lambda _: None)))
    (worker,) = found.keys() - {os.getpid()}
    assert "s3cr3t" not in found[worker] and "'OPENBLAS_NUM_THREADS': '1'" in found[worker]
    assert not psutil.pid_exists(worker)


@pytest.mark.parametrize("killed", [True, False])
def test_a_worker_that_dies_or_sticks_costs_only_time(tmp_path, monkeypatch, killed):
    monkeypatch.setattr(local, "_LEAST_PATIENCE", 600 if killed else 0.1)
    progress = once_a_worker_has_signed(tmp_path, lambda pid: killed and psutil.Process(pid).kill())
    found = EAGER.map(work.stall, (tmp_path, os.getpid(), None), MANY, progress)
    assert found == [(each, os.getpid()) for each in MANY]
    assert [psutil.pid_exists(each) for each in work.signatures(tmp_path)] == [False]


def test_cancelling_ends_a_worker_in_the_middle_of_a_piece(tmp_path):
    def cancel(pid):
        raise Cancelled

    with pytest.raises(Cancelled):
        EAGER.map(work.stall, (tmp_path, os.getpid(), None), MANY, once_a_worker_has_signed(tmp_path, cancel))
    assert [psutil.pid_exists(each) for each in work.signatures(tmp_path)] == [False]


def test_a_script_without_a_guard_runs_once_and_its_worker_dies_with_it(tmp_path):
    (script := tmp_path / "script.py").write_text(
        "import os, pathlib\n"
        "from desk.executors.local import ThisMachine\n"
        "from tests.executors import work\n"
        "with open('runs', 'a') as file: file.write('run')\n"
        "ThisMachine(2, 0.01).map(work.stall, (pathlib.Path.cwd(), os.getpid(), None), range(1000))\n"
    )
    caller = subprocess.Popen([sys.executable, script], cwd=tmp_path, env={**os.environ, "PYTHONPATH": str(ROOT)})
    try:
        wait_until(lambda: len(work.signatures(tmp_path)) == 2)
    finally:
        caller.kill()
        caller.wait()
    wait_until(lambda: all(map(is_gone, work.signatures(tmp_path))))
    assert (tmp_path / "runs").read_text() == "run"


def test_a_frozen_program_is_never_started_again(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "frozen", True, raising=False)
    monkeypatch.setattr(local, "WorkerProcess", lambda: pytest.fail("a worker was started"))
    assert len(EAGER.map(work.sign, tmp_path, range(6))) == 6


def test_the_number_of_cores_can_be_set(monkeypatch):
    monkeypatch.setenv("SWAPDESK_CORES", "3")
    assert local.usable_cores() == 3
    monkeypatch.setenv("SWAPDESK_CORES", "0")
    with pytest.raises(InputError, match="SWAPDESK_CORES must be a whole number above zero"):
        local.usable_cores()


@pytest.mark.parametrize("seed", range(20))
def test_however_pieces_are_shared_out_the_results_are_in_order_and_the_first_error_wins(seed):
    seeded, pieces, held = random.Random(seed), Pieces(60), {}
    bad = set(seeded.sample(range(60), 3 * (seed % 2)))
    for _ in range(2_000):
        if not (batch := held.pop(taker := seeded.randrange(5), None)):
            held[taker] = pieces.take(taker, seeded.randint(1, 9))
        elif seeded.random() < 0.2:
            pieces.give_back(batch)
        else:
            first = min(bad.intersection(batch), default=batch.stop)
            pieces.record(
                batch, Reply(list(range(batch.start, first)), ValueError(first) if first in batch else None, 0)
            )
    assert pieces.finished.is_set()
    if bad:
        with pytest.raises(ValueError, match=f"^{min(bad)}$"):
            pieces.results()
    else:
        assert pieces.results() == list(range(60))
