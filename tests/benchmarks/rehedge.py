"""Time a whole dealer's book against two QuantLib peers, and then the rest. Run with ./run bench."""

import argparse
import os
import platform
import tempfile
from pathlib import Path

from desk import Desk
from tests.benchmarks.booking import booking_rows
from tests.benchmarks.commands import close_rows
from tests.benchmarks.dealing import dealing_rows
from tests.benchmarks.frames import feed_rows, frame_rows, in_window
from tests.benchmarks.history import history_rows
from tests.benchmarks.large_book import large_book
from tests.benchmarks.loading import loading_rows
from tests.benchmarks.mixed import mixed_rows
from tests.benchmarks.models import model_rows
from tests.benchmarks.options import option_rows
from tests.benchmarks.peers.headline import headline_rows, median
from tests.benchmarks.risk import backtest_rows, scenario_rows
from tests.benchmarks.unlike_book import unlike_book
from tests.benchmarks.workers import worker_rows
from tests.benchmarks.years import years_rows
from tests.screens import virtual_screen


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

        return {
            "ladder": median(lambda step: edit(step).ladder, 300),
            "full": median(in_full, 50),
            "open": opening,
        }


def show(titles, rows):
    lines = [titles, ["---"] * len(titles), *rows]
    print("\n".join(f"| {' | '.join(line)} |".replace(" --- ", "---") for line in lines), end="\n\n", flush=True)


def whole_book_rows(books, counts, folder):
    found = [in_python(book) | in_window(book, book.parent, "edits", "blotter") for book in books]
    rows = [
        ("Quote edit to the ladder", "ladder", 1e3, "{:.1f} ms"),
        ("Quote edit to the ladder, every PV and every delta", "full", 1e3, "{:.1f} ms"),
        ("Key press to all four panes repainted, the edit saved", "edit", 1e3, "{:.0f} ms"),
        ("Opening the book in Python, to the first ladder", "open", 1, "{:.1f} s"),
        ("In the window, from its first painting to all four panes drawn", "opening", 1, "{:.1f} s"),
        ("The longest that the window does not answer meanwhile", "frozen", 1e3, "{:.0f} ms"),
        ("Sorting the blotter, by its slowest column", "sort", 1e3, "{:.0f} ms"),
        ("Its slowest filter or search", "filter", 1e3, "{:.0f} ms"),
        ("The window's peak memory", "megabytes", 1, "{:,.0f} MB"),
    ]
    show(
        ["", *(f"{count:,} like swaps" for count in counts)],
        [(what, *(form.format(scale * own[key]) for own in found)) for what, key, scale, form in rows],
    )
    sample, lasting = in_window("", folder / "home", runs=5), in_window("", folder / "home", "endurance", runs=1)
    return [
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
        unlike = unlike_book(folder / "unlike", count)
        title, rows = headline_rows(unlike)
        show([title, "Measured"], [*rows, *loading_rows(unlike, count), *frame_rows(unlike)])
        books = [large_book(folder / str(each), each) for each in counts]
        show(["Also", "Measured"], whole_book_rows(books, counts, folder))
        others = [*close_rows(books[0]), *scenario_rows(books[0])]
        size, bookings = booking_rows(books[0])
        options = "Options", [*option_rows(folder), *model_rows()]
        tables = (size, [*bookings, *others]), dealing_rows(folder), mixed_rows(count // 10), backtest_rows(folder)
        for title, rows in (*tables, history_rows(folder), options, feed_rows(folder), worker_rows(folder)):
            show([title, "Measured"], rows)
        show(*years_rows(folder))


if __name__ == "__main__":
    main()
