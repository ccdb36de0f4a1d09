"""Time booking and amending one trade in a large book, each to the new ladder and every trade's figures."""

import statistics
import time

from desk import Desk
from tests.books import swap


def booking_rows(book):
    with Desk.open(book) as desk:
        count, terms = len(desk.valuation().trades), swap("2003-09-30", "2013-09-30")
        acts = {
            "Booking one trade, saved, to the new ladder": lambda n: desk.book(terms, counterparty=f"Client {n}"),
            "Amending one, likewise": lambda n: desk.amend(f"T{1 + 97 * n}", rate=0.0123),
        }
        rows = []
        for what, act in acts.items():
            seconds = []
            for n in range(40):
                started = time.perf_counter()
                act(n)
                assert desk.valuation().ladder
                seconds.append(time.perf_counter() - started)
            rows.append((what, f"{1e3 * statistics.median(seconds):.0f} ms (slowest {1e3 * max(seconds):.0f})"))
    return f"{count:,} swaps", rows
