"""Reconcile 100,000 trades, and check that each planted break is found and no other.

Run it with `python -m tests.benchmarks.reconciling [TRADES]`. It fails if a reconciliation takes 30 seconds or more.
"""

import sys
import tempfile
import time
from pathlib import Path

from desk import Desk
from tests.benchmarks.large_book import large_book
from tests.benchmarks.planted_breaks import breaks_in, planted_statement

TARGET = 30  # seconds of processor time, from opening the book to having the breaks
FILES = {
    "with the desk's ids": {"own_ids": 1.0},
    "with their ids, from their side": {"own_ids": 0.0, "their_side": True},
}


def main(count=100_000):
    with tempfile.TemporaryDirectory() as folder:
        book = large_book(Path(folder), count, counterparties=1)
        for name, form in FILES.items():
            with Desk.open(book, read_only=True) as desk:
                planted = planted_statement(
                    desk.valuation(), file := Path(folder, "theirs.csv"), count // 2_000, **form
                )
            start = time.process_time()
            with Desk.open(book, read_only=True) as desk:
                opened = time.process_time() - start
                found = desk.reconcile(file, "Client 0", their_side=form.get("their_side"))
            seconds = time.process_time() - start
            print(f"{count:,} trades {name}: {seconds:.1f} s, of which {opened:.1f} s to open the book. {found}.")
            if wrong := planted ^ breaks_in(found):
                sys.exit(f"these were planted and not found, or found and not planted: {sorted(wrong, key=str)[:10]}")
            if seconds >= TARGET:
                sys.exit(f"that is over the target of {TARGET} s")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
