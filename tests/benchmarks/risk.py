"""Time scenarios on a large book, and a back-test on a long made-up history."""

import random
import time

from desk import Desk
from tests.books import swap
from tests.histories import book_with_history


def scenario_rows(book):
    seeded = random.Random(2)
    shifts = [
        ", ".join(f"{term}={seeded.gauss(0, 40):.1f}" for term in ("1Y", "2Y", "5Y", "10Y", "30Y")) for _ in range(500)
    ]
    with Desk.open(book) as desk:
        started = time.perf_counter()
        found = desk.risk().scenarios(shifts)
        seconds = time.perf_counter() - started
    assert len(found) == 500 and not any(each.error for each in found)
    return [("500 scenarios, each refitted and revalued in full", f"{seconds:.2f} s")]


def backtest_rows(folder):
    rows, seeded = [], random.Random(3)
    with book_with_history(folder / "history.db", 437, contracts=20) as desk:
        desk.book(swap("2014-02-26", "2018-02-26", 0.014, notional=200e6))
    for count in (1, 100):
        with Desk.open(desk.path, "2014-02-24") as desk:
            while len(desk.valuation().trades) < count:
                month, day = seeded.randint(3, 12), seeded.randint(1, 28)
                desk.book(swap(f"2014-{month:02}-{day:02}", f"{seeded.randint(2016, 2018)}-{month:02}-{day:02}", 0.015))
        with Desk.open(desk.path) as desk:
            started = time.perf_counter()
            assert desk.risk().backtest().days == 436
            rows.append((f"A back-test of {count} swap{'s' * (count > 1)}", f"{time.perf_counter() - started:.1f} s"))
    return "437 made-up days, 21 quotes", rows
