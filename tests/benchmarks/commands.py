"""Time a command, such as the close of a large book, in a process of its own."""

import shutil
import subprocess
import sys
import time

from tests.benchmarks.opening import megabytes


def close_rows(book):
    """On a copy. The second close follows a move in every quote."""
    from desk import Desk

    book = shutil.copy(book, book.with_name("closed.db"))
    with Desk.open(book) as desk:
        desk.set_fixing("LIBOR-3M", desk.date, 1.14)
    first = timed("eod", "--roll", "--book", book)
    with Desk.open(book) as desk:
        desk.set_quotes({row.quote.name: row.quote.value + 0.01 for row in desk.valuation().quotes})
    return [
        ("Their first close, and the roll", first),
        ("The next close, with its P&L explain", timed("eod", "--book", book)),
    ]


def timed(*arguments):
    started = time.perf_counter()
    done = subprocess.run([sys.executable, "-m", __name__, *arguments], capture_output=True, check=True)
    return f"{time.perf_counter() - started:.1f} s, {float(done.stdout.split()[-1]):.0f} MB"


if __name__ == "__main__":
    from desk.cli.main import main

    try:
        main()
    finally:
        print(megabytes())
