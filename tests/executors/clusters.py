"""A real Dask cluster of separate processes, which listens on the loopback address alone and has no dashboard."""

import json
import os
import subprocess
import sys
import time
from pathlib import Path

from desk.executors.blas import ONE_THREAD

ROOT = Path(__file__).parents[2]
_LOOPBACK = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"
_WITHOUT_DESK = "import os, sys; sys.path[:] = [p for p in sys.path if not os.path.isdir(os.path.join(p, 'desk'))]; "


def wait_until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "it did not happen in time"
        time.sleep(0.02)
    return found


class Cluster:
    """The scheduler cannot import SwapDesk, which shows that it has no need to."""

    def __init__(self, folder, *options, environment=None):
        self._folder, self._environment, self._processes = folder, environment or {}, []
        folder.mkdir(parents=True, exist_ok=True)
        self._file = folder / "scheduler.json"
        self.scheduler = self._start("scheduler", False, "--port", "0", "--scheduler-file", self._file, *options)

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        for each in self._processes:
            each.kill()
            each.wait()

    @property
    def address(self):
        wait_until(lambda: self._file.exists() and self._file.read_text().rstrip().endswith("}"))
        return json.loads(self._file.read_text())["address"]

    def add_worker(self, *, has_desk=True):
        """Start a worker that nothing restarts if it dies, and return its process."""
        options = "--scheduler-file", self._file, "--no-nanny", "--nthreads", "1", "--local-directory", self._folder
        return self._start("worker", has_desk, *options)

    def wait_for(self, *workers):
        for each in workers:
            wait_until(lambda each=each: "Registered to" in self._log(self._processes.index(each)).read_text())

    def _log(self, number):
        return self._folder / f"{number}.log"

    def _start(self, kind, has_desk, *options):
        code = f"{'' if has_desk else _WITHOUT_DESK}from distributed.cli.dask_{kind} import main; main()"
        environment = {**os.environ, **ONE_THREAD, "PYTHONPATH": str(ROOT), **self._environment}
        with self._log(len(self._processes)).open("w") as log:
            command = [sys.executable, "-c", code, *_LOOPBACK, *map(str, options)]
            self._processes.append(subprocess.Popen(command, cwd=self._folder, env=environment, stderr=log))
        return self._processes[-1]
