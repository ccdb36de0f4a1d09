"""Time a whole dealer's book against QuantLib blipping each quote, and then the rest. Run with ./run bench."""

import argparse
import json
import os
import platform
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import QuantLib as ql

from desk import Desk
from desk.internals import internals
from desk.trades.table import trade_of
from tests.benchmarks.booking import booking_rows
from tests.benchmarks.commands import close_rows, import_rows
from tests.benchmarks.dealing import dealing_rows
from tests.benchmarks.large_book import DATE, FIXINGS, large_book
from tests.benchmarks.mixed import mixed_rows
from tests.benchmarks.models import model_rows
from tests.benchmarks.options import option_rows
from tests.benchmarks.risk import backtest_rows, scenario_rows
from tests.oracle import Oracle
from tests.screens import virtual_screen

SAMPLE = 5_000  # swaps that QuantLib values; its time is in proportion to their number


def median(act, count):
    seconds = []
    for step in range(count):
        started = time.perf_counter()
        act(step)
        seconds.append(time.perf_counter() - started)
    return statistics.median(seconds)


def in_python(book):
    def first_ladder(_):
        with Desk.open(book) as desk:
            return desk.valuation().ladder

    opening = median(first_ladder, 3)
    with Desk.open(book) as desk:

        def edit(step):
            return desk.what_if({"EDZ03": 98.83 - 0.005 * (1 + step % 7)})

        def in_full(step):
            after = edit(step)
            return after.ladder, after.trades.pv, after.trades.delta

        # The PVs and the deltas each read all of these once.
        held = internals(desk).session.current_engine().unchecked_pricer.book
        matrices = held.parts[0].values, held.parts[0].annuities
        arrays = [*(each for m in matrices for each in (m.data, m.indices)), held.source, held.size, held.rate]
        reading = median(lambda _: [each.view(f"i{each.itemsize}").max() for each in arrays * 2], 30)
        return {
            "ladder": median(lambda step: edit(step).ladder, 300),
            "full": median(in_full, 50),
            "reading": reading,
            "open": opening,
        }


def in_quantlib(book):
    """Seconds a swap, and the largest gaps. Building the swaps, and their first valuation, are not timed."""
    with Desk.open(book) as desk:
        whole = desk.valuation(method="blip")
    ours = whole.only(whole.trades.id[:SAMPLE])
    quotes = [row.quote for row in ours.quotes]
    oracle = Oracle(DATE, quotes, FIXINGS)
    built = [oracle.swap(trade_of(row).terms) for row in ours.trades.terms.rows()]
    oracle.pvs_after(built, "EDZ03", 1)
    started = time.perf_counter()
    pvs = np.array([swap.NPV() for swap in built])
    blips = np.array([oracle.pvs_after(built, quote.name, 1) for quote in quotes]) - pvs
    seconds = (time.perf_counter() - started) / len(built)
    return (
        seconds,
        np.abs(pvs - ours.trades.pv).max(),
        np.abs(blips.sum(axis=1) - [row.delta for row in ours.ladder]).max(),
    )


def in_window(book, home, *parts, runs=3):
    """The median of each figure, over new processes."""
    environment = {key: each for key, each in os.environ.items() if key != "PYTHONDONTWRITEBYTECODE"}
    environment["SWAPDESK_HOME"], found = str(home), []
    for _ in range(runs):
        command = [sys.executable, "-m", "tests.benchmarks.opening", book, str(time.time()), *parts]
        found.append(json.loads(subprocess.run(command, env=environment, stdout=subprocess.PIPE, check=True).stdout))
    return {key: statistics.median(run[key] for run in found) for key in found[0]}


def show(titles, rows):
    lines = [titles, ["---"] * len(titles), *rows]
    print("\n".join(f"| {' | '.join(line)} |".replace(" --- ", "---") for line in lines), end="\n\n", flush=True)


def whole_book_rows(books, counts, folder):
    each, pv_gap, ladder_gap = in_quantlib(books[0])
    found = [in_python(book) | in_window(book, book.parent, "edits", "blotter") for book in books]
    for figures, count in zip(found, counts, strict=True):
        figures |= {
            "quantlib": each * count,
            "times": each * count / figures["full"],
            "near": figures["full"] / figures["reading"],
        }
    rows = [
        ("Quote edit to the ladder", "ladder", 1e3, "{:.1f} ms"),
        ("Quote edit to the ladder, every PV and every delta", "full", 1e3, "{:.1f} ms"),
        ("Only reading those arrays from memory", "reading", 1e3, "{:.1f} ms"),
        ("The revaluation over that", "near", 1, "{:.1f} times"),
        (
            f"QuantLib {ql.__version__} blipping each quote, scaled up from {min(SAMPLE, counts[0]):,} swaps",
            "quantlib",
            1,
            "{:,.0f} s",
        ),
        ("Times faster than QuantLib", "times", 1, "{:,.0f}"),
        ("Key press to all four panes repainted, the edit saved", "edit", 1e3, "{:.0f} ms"),
        ("Opening the book in Python, to the first ladder", "open", 1, "{:.1f} s"),
        ("In the window, from its first painting to all four panes drawn", "opening", 1, "{:.1f} s"),
        ("The longest that the window does not answer meanwhile", "frozen", 1e3, "{:.0f} ms"),
        ("Sorting the blotter, by its slowest column", "sort", 1e3, "{:.0f} ms"),
        ("Its slowest filter or search", "filter", 1e3, "{:.0f} ms"),
        ("The window's peak memory", "megabytes", 1, "{:,.0f} MB"),
    ]
    show(
        ["", *(f"{count:,} swaps" for count in counts)],
        [(what, *(form.format(scale * own[key]) for own in found)) for what, key, scale, form in rows],
    )
    sample, lasting = in_window("", folder / "home", runs=5), in_window("", folder / "home", "endurance", runs=1)
    if pv_gap > 0.01 or ladder_gap > 0.1:
        sys.exit("The two disagree, so the times compare different work.")
    return [
        ("Largest gap from QuantLib in a PV; in the blipped ladder", f"${pv_gap:.5f}; ${ladder_gap:.5f}"),
        ("Launch to the sample's window; to its ladder", f"{sample['shown']:.2f} s; {sample['drawn']:.2f} s"),
        ("Memory before 10,000 edits in it; after them", f"{lasting['before']:.0f} MB; {lasting['after']:.0f} MB"),
    ]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--swaps", type=int, default=100_000, help="the smaller book's; the larger has ten times as many"
    )
    count = parser.parse_args().swaps
    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}\n")
    with tempfile.TemporaryDirectory() as name, virtual_screen() as display:
        folder, counts = Path(name), (count, 10 * count)
        os.environ.update(
            {"DISPLAY": display, "QT_QPA_PLATFORM": "xcb"} if display else {"QT_QPA_PLATFORM": "offscreen"}
        )
        books = [large_book(folder / str(each), each) for each in counts]
        show(["Also", "Measured"], whole_book_rows(books, counts, folder))
        others = [*import_rows(books[0]), *close_rows(books[0]), *scenario_rows(books[0])]
        size, bookings = booking_rows(books[0])
        options = "Options", [*option_rows(folder), *model_rows()]
        tables = (size, [*bookings, *others]), dealing_rows(folder), mixed_rows(count // 10), backtest_rows(folder)
        for title, rows in (*tables, options):
            show([title, "Measured"], rows)


if __name__ == "__main__":
    main()
