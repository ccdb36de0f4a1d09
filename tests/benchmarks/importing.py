"""Time the import command on a large file, each in a process of its own."""

import json
import subprocess
import sys
import time

from tests.benchmarks.opening import peak_megabytes


def import_rows(book):
    from desk import Desk

    files = {"CSV": book.with_name("large.csv"), "Excel": book.with_name("large.xlsx")}
    with Desk.open(book) as desk:
        for file in files.values():
            desk.export("trades", file)
    runs = [
        (f"Importing them from {name} into a new book", file, file.with_suffix(f".{name}.db"))
        for name, file in files.items()
    ]
    runs.append(("Importing the CSV file again, which changes nothing", *runs[0][1:]))
    rows = []
    for what, file, target in runs:
        started = time.perf_counter()
        done = subprocess.run(
            [sys.executable, "-m", __name__, "import", file, "--book", target], capture_output=True, check=True
        )
        rows.append((what, f"{time.perf_counter() - started:.1f} s, {json.loads(done.stdout):.0f} MB"))
    return rows


if __name__ == "__main__":
    from desk.cli.main import main

    try:
        main()
    finally:
        print(peak_megabytes())
