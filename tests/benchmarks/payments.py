"""A year's payments on a large book, and one counterparty's statement. Times are seconds of processor time.

Run it with `python -m tests.benchmarks.payments [TRADES]`.
"""

import datetime as dt
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

from desk import Desk
from desk.files.export.saving import rendered
from desk.workflows.payments import tables
from tests.benchmarks.large_book import DATE, large_book


@contextmanager
def timed(what):
    began = time.process_time()
    yield
    print(f"{what}: {time.process_time() - began:.1f} s")


def main(count):
    with tempfile.TemporaryDirectory() as folder, Desk.open(large_book(Path(folder), count)) as desk:
        with timed("A year's payments"):
            found = desk.payments(DATE, DATE + dt.timedelta(365))
        with timed(f"The table of {len(found.rows):,} net amounts"):
            tables.net_table(found)
        with timed("Every leg, as CSV"):
            rendered(legs := tables.legs_table(found), "csv")
        print(f"There are {len(legs.rows):,} legs.")
        with timed("One counterparty's statement, as a workbook"):
            desk.statement("Client 1").save(Path(folder) / "statement.xlsx")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 100_000)
