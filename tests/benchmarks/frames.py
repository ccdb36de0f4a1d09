"""Time the window: a key press, sorts and filters on unlike swaps, and a fast feed with 500 Bermudans."""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from tests.benchmarks.bermudans import bermudan_book, error_rows
from tests.benchmarks.unlike_book import unlike_book
from tests.screens import virtual_screen


def in_window(book, home, *parts, runs=3):
    """The median of each figure, over new processes."""
    environment = {key: each for key, each in os.environ.items() if key != "PYTHONDONTWRITEBYTECODE"}
    environment["SWAPDESK_HOME"], found = str(home), []
    for _ in range(runs):
        command = [sys.executable, "-m", "tests.benchmarks.opening", book, str(time.time()), *parts]
        found.append(json.loads(subprocess.run(command, env=environment, stdout=subprocess.PIPE, check=True).stdout))
    return {key: statistics.median(run[key] for run in found) for key in found[0]}


def frame_rows(unlike):
    found = in_window(unlike, unlike.parent, "edits", "blotter", runs=2)
    return [
        ("Key press to all four panes repainted, the edit saved", f"{1e3 * found['edit']:.0f} ms"),
        ("Indexing for sorts and searches, in the background after opening", f"{found['indexed']:.1f} s"),
        ("Sorting the blotter, by its slowest column", f"{1e3 * found['sort']:.0f} ms"),
        ("Its slowest filter or search", f"{1e3 * found['filter']:.0f} ms"),
    ]


def feed_rows(folder, count=500):
    book = bermudan_book(folder, count)
    errors, found = error_rows(book, 60), in_window(book, folder / "feed", "feed", runs=1)
    return f"{count} Bermudans, and 20 updates a second", [
        ("The ladder's age: the median; the oldest", f"{1e3 * found['age']:.0f} ms; {1e3 * found['oldest']:.0f} ms"),
        ("From the last update to exact figures", f"{found['exact']:.1f} s"),
        *errors,
    ]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name, virtual_screen() as display:
        os.environ.update(
            {"DISPLAY": display, "QT_QPA_PLATFORM": "xcb"} if display else {"QT_QPA_PLATFORM": "offscreen"}
        )
        for row in (*frame_rows(unlike_book(Path(name) / "unlike", 100_000)), *feed_rows(Path(name))[1]):
            print(*row, sep=": ")
