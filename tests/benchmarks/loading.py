"""Time opening and importing the book of unlike swaps, each in a new process.

`python -m tests.benchmarks.loading [--swaps N]` prints these rows alone.
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from desk import Desk
from tests.benchmarks.commands import timed
from tests.benchmarks.unlike_book import unlike_book

_FIRST_LADDER = """
import json, sys, time
from desk import Desk
asked = time.time()
with Desk.open(sys.argv[1]) as desk:
    assert desk.valuation().ladder
    print(json.dumps({"opening": time.time() - asked, "drawn": time.time() - float(sys.argv[2])}))
"""


def opening(book, *program):
    """The seconds from asking for the book to its ladder, and from the launch: the medians of three processes."""
    environment = {key: each for key, each in os.environ.items() if key != "PYTHONDONTWRITEBYTECODE"}
    environment["SWAPDESK_HOME"], runs = str(book.with_name("home")), []
    for _ in range(3):
        command = [sys.executable, *program, book, str(time.time())]
        runs.append(json.loads(subprocess.check_output(command, env=environment)))
    return "; ".join(f"{statistics.median(run[key] for run in runs):.1f} s" for key in ("opening", "drawn"))


def exported(book, name):
    with Desk.open(book) as desk:
        desk.export("trades", book.with_name(name))
    return book.with_name(name)


def imported(file):
    return timed("import", file, "--book", file.with_name("imported.db"))


def loading_rows(book, count):
    """The workbook has a fifth of the swaps, because writing it takes longer than all the rest."""
    text, few = exported(book, "trades.csv"), count // 5
    workbook = exported(unlike_book(book.with_name("workbook"), few), "trades.xlsx")
    return [
        ("Opening the book in Python, to the first ladder; with Python's start", opening(book, "-c", _FIRST_LADDER)),
        ("In the window, to all four panes drawn; with its launch", opening(book, "-m", "tests.benchmarks.opening")),
        ("Importing them from CSV into a new book", imported(text)),
        ("Importing the CSV file again, which changes nothing", imported(text)),
        (f"Importing {few:,} of them from Excel into a new book", imported(workbook)),
    ]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--swaps", type=int, default=100_000)
    count = parser.parse_args().swaps
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    with tempfile.TemporaryDirectory() as folder:
        for what, figure in loading_rows(unlike_book(Path(folder), count), count):
            print(f"{what}: {figure}")


if __name__ == "__main__":
    main()
