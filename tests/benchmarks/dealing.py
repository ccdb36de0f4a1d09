"""Time what a board of 200 rows and five live quotes add to a re-hedge. It also runs by itself, as a module."""

import statistics
import tempfile
import time
from pathlib import Path

from desk import Desk
from desk.internals import internals
from desk.workflows.board.standard import Section
from desk.workflows.entry.requests import read_request
from desk.workflows.samples.books import copy_sample
from desk.workflows.screen.snapshot_taking import Snapshots
from desk.workflows.screen.snapshots import View

ROWS, EDITS = 200, 300
_IN_A_ROW = 20  # the views take turns, so that a change in the machine's load falls on all alike
QUOTES = ("pay 100m 7y", "rec 50k 2s10s", "pay 100m 2s5s10s", "pay 100m 10y spreadover", "rec 200m 5y5y")
OWN = (
    *("TY invoice", "US invoice", "reds", "5y ff basis", "10y amort", "5y zc"),
    *(f"{short}s{long}s" for short in (1, 4, 6, 8) for long in (9, 12, 15, 25, 40)),
    *(f"{start}y{tenor}y" for start in range(1, 13) for tenor in (3, 4, 7, 15, 25)),
)


def dealing_rows(folder):
    """The added time does not depend on the book's trades, so it is taken on the SOFR sample, with its three curves."""
    copy_sample("sofr", book := folder / "dealing.db")
    with Desk.open(book) as desk:
        services = internals(desk)
        services.board.add(OWN[: ROWS - len(desk.board())])
        engine, names = services.session.engine, services.names.all()
        quotes = tuple(read_request(line, engine, names).level for line in QUOTES)
        views = View(), View(board=tuple(Section)), View(board=tuple(Section), quotes=quotes)
        window, seconds = Snapshots(desk), [[] for _ in views]
        window.note_market()
        for step in range(len(views) * EDITS):
            at = step // _IN_A_ROW % len(views)
            # Every other edit is of a benchmark, whose yield must then be solved for again.
            move = 0.0005 * (1 + step)
            desk.set_quote(*(("TREASURY bond 10Y", 99 + move) if step % 2 else ("SR3Z26", 96 + move / 3)))
            started = time.process_time()
            snapshot = window.take(views[at])
            seconds[at].append(time.process_time() - started)
    assert sum(row.change_bp is not None for row in snapshot.board) == ROWS
    assert sum(mark.level is not None for mark in snapshot.quotes.values()) == len(QUOTES)
    bare, board, both = (1e3 * statistics.median(each) for each in seconds)
    return "The dealing screen", [
        (f"What a board of {ROWS} rows and five live quotes add to a re-hedge", f"{both - bare:.2f} ms"),
        ("Of it, the board", f"{board - bare:.2f} ms"),
    ]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        for what, measured in dealing_rows(Path(name))[1]:
            print(f"{what}: {measured}")
