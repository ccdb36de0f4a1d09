"""Time full-revaluation VaR of Bermudans on one worker and on two: on this machine's cores, and on a Dask cluster.

`python -m tests.benchmarks.workers [--bermudans N]` prints the rows alone.
"""

import argparse
import tempfile
import time
from pathlib import Path

from desk import Desk, Quote, Swaption
from desk.executors.cluster import DaskCluster
from desk.executors.local import ThisMachine
from desk.internals import internals
from tests.benchmarks.history import COUNTERPARTIES, DAYS, book_with_a_past
from tests.benchmarks.unlike_book import DATE
from tests.executors.clusters import Cluster

BERMUDANS = 5


def book_of_bermudans(folder, count):
    """Make a book of ten-year Bermudans, and a swap with each counterparty, with 500 earlier days' made-up quotes."""
    path = book_with_a_past(folder, COUNTERPARTIES)
    with Desk.open(path, DATE) as desk:
        desk.add_quotes(Quote("SOFR", "vol", "1Yx10Y", 90), Quote("SOFR", "vol", "10Yx1Y", 85))
        life = {"effective": "2027-08-06", "maturity": "2037-08-06", "index": "SOFR", "exercise": "bermudan"}
        for number in range(count):
            side, rate = ("pay", "receive")[number % 2], 0.035 + 0.01 * number / count
            desk.book(Swaption(side=side, position="long", notional=50e6, rate=rate, **life))
    return path


def worker_rows(folder, count=BERMUDANS):
    with Desk.open(book_of_bermudans(folder / "workers", count), DATE) as desk:
        results = set()

        def timed(executor):
            internals(risk := desk.risk()).executor = executor
            started = time.perf_counter()
            found = risk.var()
            seconds = time.perf_counter() - started
            results.add(found.book.tobytes())
            assert len(found.date) == DAYS and len(results) == 1, "the results must be the same, bit for bit"
            return seconds

        past = internals(desk.risk()).past
        list(past.archive.fits.of(past.markets, lambda *_: None))  # so that no run pays for fitting the past dates
        seconds = {"This machine": [timed(ThisMachine(cores)) for cores in (1, 2)], "Dask, on loopback": []}
        with Cluster(folder / "cluster") as cluster:
            for _ in range(2):
                cluster.wait_for(cluster.add_worker())
                (executor := DaskCluster(cluster.address)).workers()  # this imports Dask here, and SwapDesk there
                seconds["Dask, on loopback"].append(timed(executor))
    return f"VaR of {count} Bermudans over {DAYS} days, revalued in full", [
        (f"{where}: one worker; two; the speed-up", f"{one:.1f} s; {two:.1f} s; {one / two:.2f} times")
        for where, (one, two) in seconds.items()
    ]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--bermudans", type=int, default=BERMUDANS)
    with tempfile.TemporaryDirectory() as folder:
        title, rows = worker_rows(Path(folder), parser.parse_args().bermudans)
    print(title, *(f"{name}: {figure}" for name, figure in rows), sep="\n")


if __name__ == "__main__":
    main()
