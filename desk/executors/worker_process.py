"""A worker on this machine: a new Python process that is spoken to through its standard input and output.

It is neither a fork, which is unsafe beside Qt and threads, nor a `multiprocessing` child, which would run a user's
script again. Those children, and loky's, are also sent the command line, which may hold the book's password.
"""

import os
import pickle
import queue
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path
from typing import IO

from desk.executors.blas import ONE_THREAD
from desk.executors.jobs import Job

# A worker gets only these variables, which Python and its libraries need. Others may name the book or hold a password.
_PASSED_ON = ("PATH", "SYSTEMROOT", "WINDIR", "TEMP", "TMP", "TMPDIR", "HOME", "USERPROFILE", "APPDATA", "LANG", "TZ")
_PASSED_ON_BY_PREFIX = ("PYTHON", "LC_", "LD_", "DYLD_", "CONDA_", "NPY_", "OPENBLAS_", "MKL_", "PROCESSOR_")


def can_start_workers() -> bool:
    """Return whether this process is Python's own. A frozen or embedding program would start itself again."""
    return not getattr(sys, "frozen", False) and Path(sys.executable or "").name.lower().startswith("python")


def worker_environment() -> dict[str, str]:
    kept = {
        name: value for name, value in os.environ.items() if name in _PASSED_ON or name.startswith(_PASSED_ON_BY_PREFIX)
    }
    return kept | ONE_THREAD | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))}


class WorkerProcess:
    """The caller's end of a worker. The first message is the job, and each later one is a batch."""

    def __init__(self) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=worker_environment(),
            start_new_session=True,  # Ctrl+C is for the caller, which then stops its workers
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )

    def ask(self, message: bytes) -> bytes:
        """Send a message, and wait for the answer. Raise OSError or EOFError if the worker has died."""
        assert self._process.stdin and self._process.stdout
        _write(self._process.stdin, message)
        return _read(self._process.stdout)

    def kill(self) -> None:
        """End the process, whatever it is doing. Any thread may call this."""
        self._process.kill()

    def close(self) -> None:
        self.kill()
        with suppress(OSError), self._process:  # this closes the pipes, and waits for the process
            pass


def _write(pipe: IO[bytes], message: bytes) -> None:
    pickle.dump(message, pipe, pickle.HIGHEST_PROTOCOL)
    pipe.flush()


def _read(pipe: IO[bytes]) -> bytes:
    try:
        message: bytes = pickle.load(pipe)
    except pickle.UnpicklingError as error:
        raise EOFError("the message was cut short") from error
    return message


def _serve() -> None:
    # The pipes are moved aside, so that nothing which prints or reads can disturb them.
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    messages = queue.SimpleQueue[bytes]()

    def listen() -> None:
        """Pass on each message. The pipe closes when the caller ends, even by a crash, and the worker ends with it."""
        try:
            while True:
                messages.put(_read(requests))
        finally:
            os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    job = Job(None, messages.get())
    job.load()
    _write(answers, b"ready")
    while True:
        _write(answers, job(messages.get()))


if __name__ == "__main__":
    try:
        _serve()
    finally:
        os._exit(1)  # a normal exit would wait for the listening thread's pipe
