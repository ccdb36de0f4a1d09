"""Made-up pieces of work, which a worker can import, and an executor that runs real ones in the worst order."""

import os
import pickle
import random
import sys
import time

from desk.errors import InputError
from desk.executors.packing import packed


def square(shared, piece):
    return piece**2


def refuse_odd(shared, piece):
    if piece > 4 and piece % 2:
        raise InputError(f"{piece} is odd", "piece")
    time.sleep(0.01)


def sign(folder, piece):
    """Leave a file named after the process, and dawdle until the folder has a file named `go`."""
    (folder / f"{os.getpid()}.pid").touch()
    time.sleep(0 if (folder / "go").exists() else 0.05)
    return piece, os.getpid()


def stall(shared, piece):
    """Sign, and in the process `victim` never finish. A `victim` of None is any process but `caller`."""
    folder, caller, victim = shared
    found = sign(folder, piece)
    if os.getpid() != caller and victim in (None, os.getpid()):
        time.sleep(600)
    return found


def surroundings(folder, piece):
    sign(folder, piece)
    return os.getpid(), repr((sys.argv, dict(os.environ)))


def signatures(folder):
    """Return the ids of the other processes that have run a piece."""
    return {int(each.stem) for each in folder.glob("*.pid")} - {os.getpid()}


class Shuffled:
    """Runs the pieces in a seeded random order, on a copy of what they share, and keeps every byte that it copied."""

    def __init__(self):
        self.sent = []

    def _copy(self, thing):
        self.sent.append(packed(thing))
        return pickle.loads(self.sent[-1])

    def map(self, function, shared, pieces, progress=None, stage=""):
        function, shared = self._copy((function, shared))
        order = random.Random(1).sample(range(len(pieces)), len(pieces))
        results = {at: self._copy(function(shared, self._copy(pieces[at]))) for at in order}
        return [results[at] for at in range(len(pieces))]
