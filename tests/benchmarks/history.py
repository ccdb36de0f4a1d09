"""Time VaR over 500 made-up days, and exposure and CVA for 200 counterparties, on a book of unlike swaps.

`python -m tests.benchmarks.history [--swaps N]` prints the rows alone.
"""

import argparse
import datetime as dt
import math
import random
import tempfile
import time
from pathlib import Path

from desk import Agreement, Desk
from desk.dates.calendars import CALENDARS
from desk.market.contracts import Contract
from desk.workflows.studies.credit import exposures
from tests.benchmarks.unlike_book import DATE, FIXINGS, unlike_book
from tests.books import swap

DAYS, COUNTERPARTIES = 500, 200
_TENORS = (5, 6, 7, 8, 10, 12, 15, 20, 25, 30, 40, 50)
_OPEN_DAYS = [day for day in CALENDARS["SOFR"].open_days.tolist() if day < DATE]


def past_quotes(days):
    """Return the lines of a file of the book's 31 instruments on each of the days before its date. Contracts roll."""
    seeded, level, slope, lines = random.Random(1), 3.64, 0.7, ["date,curve,kind,term,quote"]

    def rate(years):
        return level + slope * (1 - math.exp(-years / 8)) + seeded.gauss(0, 0.002)

    for day in reversed(_OPEN_DAYS[-days:]):
        level, slope = level + seeded.gauss(0.002, 0.01), slope + seeded.gauss(-0.002, 0.04)
        quarters = (Contract(day.year - 1, 12, "SR3").later(3 * n) for n in range(-1, 22))
        futures = [Contract(day.year, day.month, "SR1"), *[each for each in quarters if each.end > day][:17]]
        lines += [f"{day},SOFR,swap,1W,{rate(0):.4f}", *(f"{day},SOFR,swap,{n}Y,{rate(n):.4f}" for n in _TENORS)]
        lines += [
            f"{day},SOFR,future,{each.code},{100 - rate((each.end - day).days / 365):.4f}"
            for each in futures
            if each.end > day + dt.timedelta(14)  # a contract's last few days would say little about the curve
        ]
    return lines


def agreement(number):
    """Return the terms of a counterparty. Four in five net, and two in five have a CSA."""
    csa = {"threshold": 1e6 * (number % 4), "own_threshold": 5e6, "minimum_transfer": 250e3} if number % 5 < 2 else {}
    return Agreement(netting=number % 5 < 4, credit_spread=0.005 + number / 10_000, limit=1e9, **csa)


def book_with_a_past(folder, swaps):
    """Make a book of unlike swaps, with 500 earlier days' quotes and an agreement with each counterparty."""
    path, earlier = unlike_book(folder, swaps, counterparties=COUNTERPARTIES), _OPEN_DAYS[-DAYS - 100 : -len(FIXINGS)]
    fixings = ["index,date,rate", *(f"SOFR,{day},{100 * FIXINGS[min(FIXINGS)]:.2f}" for day in earlier)]
    files = {folder / "past quotes.csv": past_quotes(DAYS), folder / "past fixings.csv": fixings}
    for file, lines in files.items():
        file.write_text("\n".join(lines) + "\n")
    with Desk.open(path, DATE) as desk:
        desk.import_files(*files, rates="percent")
        desk.date = DATE
        for number in range(COUNTERPARTIES):
            desk.set_agreement(f"Client {number}", agreement(number))
    return path


def _timed(work):
    started = time.perf_counter()
    return work(), f"{time.perf_counter() - started:.2f} s"


def history_rows(folder, swaps=2_000):
    path = book_with_a_past(folder / "history", swaps)
    with Desk.open(path, DATE) as desk:
        first, cold = _timed(lambda: desk.risk().var())
        desk.book(swap("2026-08-06", "2036-08-06", 0.04, index="SOFR", notional=500e6))
        second, warm = _timed(lambda: desk.risk().var())
        assert len(first.date) == len(second.date) == DAYS and first.unhedged != second.unhedged
        risk = desk.risk()
        _, credit = _timed(lambda: exposures(risk))
        assert all(risk.future_exposure(f"Client {number}").cva >= 0 for number in range(COUNTERPARTIES))
    return f"{swaps:,} unlike swaps", [
        (f"VaR over {DAYS} days, with no date read or fitted yet", cold),
        ("VaR again, after a booking", warm),
        (f"Exposure, PFE and CVA for {COUNTERPARTIES} counterparties", credit),
    ]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--swaps", type=int, default=2_000)
    with tempfile.TemporaryDirectory() as folder:
        title, rows = history_rows(Path(folder), parser.parse_args().swaps)
    print(title, *(f"{name}: {figure}" for name, figure in rows), sep="\n")


if __name__ == "__main__":
    main()
