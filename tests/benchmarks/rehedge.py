"""Time a re-hedge against QuantLib blipping each quote, and the opening of the same book. Run with ./run bench."""

import argparse
import json
import os
import platform
import random
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import QuantLib as ql

from desk import Desk
from desk.files.layouts import trades_file
from desk.files.reports import save
from desk.trades.table import TradeTable
from desk.trades.trade import Trade
from desk.workflows.samples import copy_sample
from tests.benchmarks.booking import booking_rows
from tests.benchmarks.commands import close_rows, import_rows
from tests.benchmarks.mixed import mixed_rows
from tests.benchmarks.models import model_rows
from tests.benchmarks.options import option_rows
from tests.benchmarks.risk import backtest_rows, scenario_rows
from tests.books import LIBOR, D, make_outright, random_fixings, random_swaps
from tests.oracle import Oracle

DATE = D("2003-09-26")


def make_book(folder, swaps, fixings):
    trades = TradeTable.of(
        Trade(f"T{n}", terms, None, f"Portfolio {n % 5}", f"Client {n % 200}") for n, terms in enumerate(swaps, start=1)
    )
    save(trades_file(trades), "csv", folder / "trades.csv")
    rows = (f"{LIBOR},{date},{100 * rate:.5f}\n" for date, rate in fixings.items())
    (folder / "fixings.csv").write_text("index,date,rate\n" + "".join(rows))
    with Desk.open(copy_sample("eurodollar", folder / "sample.db")) as desk:
        make_outright(desk)
        desk.export("quotes", folder / "quotes.csv")
    with Desk.open(folder / "book.db", create=True) as desk:
        desk.import_files(*folder.glob("*.csv"))
    return folder / "book.db"


def time_rehedge(desk):
    seconds = []
    for n in range(300):
        started = time.perf_counter()
        after = desk.what_if({"EDZ03": 98.83 - 0.005 * (1 + n % 7)})
        _ = after.ladder, after.trades.pv, after.trades.delta
        seconds.append(time.perf_counter() - started)
    return seconds


def time_quantlib(quotes, swaps, fixings):
    """Building the swaps, and their first valuation, are not timed."""
    oracle = Oracle(DATE, quotes, fixings)
    built = [oracle.swap(terms) for terms in swaps]
    oracle.pvs_after(built, "EDZ03", 1)
    started = time.perf_counter()
    pvs = np.array([swap.NPV() for swap in built])
    blips = np.array([oracle.pvs_after(built, quote.name, 1) for quote in quotes]) - pvs
    return time.perf_counter() - started, pvs, blips


def fresh_process(book, mode):
    """The median of three runs, each from the launch of a new Python."""
    environment = {"QT_QPA_PLATFORM": "offscreen", **os.environ, "SWAPDESK_HOME": str(book.parent)}
    runs = []
    for _ in range(3):
        command = [sys.executable, "-m", "tests.benchmarks.opening", book, mode, str(time.time())]
        runs.append(json.loads(subprocess.run(command, env=environment, stdout=subprocess.PIPE, check=True).stdout))
    return {key: statistics.median(run[key] for run in runs) for key in runs[0]}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--swaps", type=int, default=10_000)
    count, seeded = parser.parse_args().swaps, random.Random(1)
    swaps, fixings = random_swaps(seeded, DATE, count, odd_share=0.2), random_fixings(seeded, DATE)
    with tempfile.TemporaryDirectory() as folder:
        book = make_book(Path(folder), swaps, fixings)
        python, window = fresh_process(book, "python"), fresh_process(book, "window")
        with Desk.open(book) as desk:
            seconds, blipped = time_rehedge(desk), desk.valuation(method="blip")
    quantlib, pvs, blips = time_quantlib([row.quote for row in blipped.quotes], swaps, fixings)
    ours = statistics.median(seconds)
    pv_gap = np.abs(pvs - blipped.trades.pv).max()
    ladder_gap = np.abs(blips.sum(axis=1) - [row.delta for row in blipped.ladder]).max()
    slow = statistics.quantiles(seconds, n=100)[98]
    rows = [
        ("`what_if`: the ladder, every PV and every delta", f"{1e3 * ours:.2f} ms (99th percentile {1e3 * slow:.2f})"),
        (f"QuantLib {ql.__version__}, blipping each quote", f"{quantlib:.1f} s"),
        ("Times faster", f"{quantlib / ours:,.0f}"),
        ("Largest gap from QuantLib in a trade's PV", f"${pv_gap:.5f}"),
        ("Largest gap from QuantLib in the blipped ladder", f"${ladder_gap:.5f}"),
        ("Opening the book in the window, to all four panes drawn", f"{window['opening']:.2f} s"),
        ("Launch of Python to the first ladder", f"{python['seconds']:.2f} s, {python['megabytes']:.0f} MB"),
        ("Launch of the window to the first ladder", f"{window['seconds']:.2f} s, {window['megabytes']:.0f} MB"),
        ("Key press to all four panes repainted, the edit saved", f"{1e3 * window['edit']:.0f} ms"),
    ]
    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}\n")
    print(f"| {count:,} swaps, {len(blipped.ladder)} quotes | Measured |\n|---|---|")
    print("\n".join(f"| {what} | {measured} |" for what, measured in rows))
    with tempfile.TemporaryDirectory() as folder:
        large = make_book(Path(folder), random_swaps(seeded, DATE, 10 * count, odd_share=0.2), fixings)
        others = [*import_rows(large), *close_rows(large), *scenario_rows(large)]
        size, bookings = booking_rows(large)
        options = "Options", [*option_rows(Path(folder)), *model_rows()]
        for title, rows in (mixed_rows(count), (size, [*bookings, *others]), backtest_rows(Path(folder)), options):
            print(f"\n| {title} | Measured |\n|---|---|")
            print("\n".join(f"| {what} | {measured} |" for what, measured in rows))
    if pv_gap > 0.01 or ladder_gap > 0.1:
        sys.exit("The two disagree, so the times compare different work.")


if __name__ == "__main__":
    main()
