"""A made-up book of seasoned, amortising SOFR swaps, no two alike, on the SOFR sample's curve.

`python -m tests.benchmarks.unlike_book FOLDER [--swaps N]` writes book.db, and the CSV files that would import it.
"""

import argparse
import datetime as dt
import math
from pathlib import Path

import numpy as np

from desk import Desk
from desk.arrays import as_dates
from desk.dates.calendars import CALENDARS
from desk.dates.tenors import add_months
from desk.internals import internals
from desk.market.setup import STANDARD
from desk.store.seal.sealing import insert_sealed
from desk.trades.table import as_row
from desk.trades.trade import Trade
from desk.workflows.samples.books import copy_sample
from tests.benchmarks.large_book import YEARS
from tests.books import D, swap

DATE = D("2026-08-04")
EDITED = "SR3Z27", 96.205  # the quote that the benchmarks edit, and its price in the book
FREQUENCIES = {"12M": 0.85, "6M": 0.10, "3M": 0.05}  # the share of the swaps whose legs pay at each
PORTFOLIOS = ("Corporate", "Real estate", "Project finance", "Municipal", "Banks")
_OPEN_DAYS = CALENDARS["SOFR"].open_days
_PAST = _OPEN_DAYS[: np.searchsorted(_OPEN_DAYS, as_dates(DATE))]
# They fall smoothly to the sample's rate. Rates drawn at random would each be an exception in the close.
FIXINGS = {
    day: round(0.0364 + 0.00002 * back + 0.0002 * math.sin(back / 9), 4)
    for back, day in enumerate(_PAST[:-301:-1].tolist())
}


def notional_steps(notional, years, loan_rate, balloon):
    """Return the notional after each anniversary but the last, in whole dollars.

    It falls as a loan with level payments does, and a `loan_rate` of zero makes that a straight line. The share
    `balloon` is left to repay at maturity.
    """
    growth = 1 + loan_rate
    repaid = [(growth**n - 1) / (growth**years - 1) if loan_rate else n / years for n in range(1, years)]
    return [float(round(notional * (1 - (1 - balloon) * share))) for share in repaid]


def columns(count, seed=0, first=0, counterparties=200):
    """Return the trades as the store's columns, with ids from `first` + 1.

    Each started on a business day of the last five years, runs for 2 to 30 years, and amortises on every anniversary
    from a notional of its own.
    """
    seeded, drawn = np.random.default_rng([seed, first]), 2 * count + 50
    dealt = seeded.integers(len(_PAST) - 5 * 250, len(_PAST) - 2, drawn)
    start, years = _PAST[dealt + 2], seeded.choice([each for each in YEARS if each > 1], drawn)
    leap_day = np.char.endswith(start.astype(str), "02-29")  # its anniversaries would not be its roll dates
    live = np.flatnonzero((add_months(start, 12 * years) > as_dates(DATE) + 30) & ~leap_day)[:count]
    dealt, start, years = dealt[live], start[live], years[live]
    notional = 1e3 * np.round(np.exp(seeded.uniform(math.log(2e3), math.log(250e3), count)))
    loan_rate = seeded.uniform(0.04, 0.08, count) * (seeded.random(count) < 0.5)
    balloon = seeded.choice([0, 0, 0.25, 0.5], count)
    anniversaries = add_months(start[:, None], 12 * np.arange(1, max(YEARS))).astype(str).tolist()
    loans = zip(notional.tolist(), years.tolist(), loan_rate.tolist(), balloon.tolist(), strict=True)
    steps = [
        "|".join(f"{day}:{level}" for day, level in zip(days, notional_steps(*loan), strict=False))
        for days, loan in zip(anniversaries, loans, strict=True)
    ]
    frequency = seeded.choice(list(FREQUENCIES), count, p=list(FREQUENCIES.values()))
    own = {
        "trade_date": _PAST[dealt],
        "effective": start,
        "maturity": add_months(start, 12 * years),
        "side": seeded.choice(["pay", "receive"], count),
        "notional": notional,
        "rate": seeded.uniform(0.01, 0.055, count).round(6),
        "fixed_frequency": frequency,
        "float_frequency": frequency,
        "portfolio": seeded.choice(PORTFOLIOS, count),
    }
    usual = as_row(Trade("T", swap("2026-08-06", "2027-08-06", index="SOFR").resolved(STANDARD)))
    usual |= {"version": 1, "event": "book", "recorded_at": dt.datetime(2026, 8, 4), "recorded_by": "benchmark"}
    return {
        **{name: [value] * count for name, value in usual.items()},
        **{name: column.tolist() for name, column in own.items()},
        "id": [f"T{first + n + 1}" for n in range(count)],
        "counterparty": [f"Client {(first + n) % counterparties}" for n in range(count)],
        "notional_steps": steps,
    }


def unlike_book(folder, count, seed=0, counterparties=200):
    """Make book.db in the folder, beside its quotes.csv and fixings.csv. Its trades go straight into the store."""
    folder.mkdir(parents=True, exist_ok=True)
    rows = (f"SOFR,{date},{100 * rate:.2f}\n" for date, rate in sorted(FIXINGS.items()))
    (folder / "fixings.csv").write_text("index,date,rate\n" + "".join(rows))
    with Desk.open(copy_sample("sofr", folder / "sample.db")) as desk:
        quotes = [row.quote for row in desk.valuation().quotes if row.quote.curve == "SOFR"]
    (folder / "sample.db").unlink()
    with Desk.open(folder / "book.db", DATE, create=True) as desk:
        desk.import_files(folder / "fixings.csv")
        desk.add_quotes(*quotes)
        desk.export("quotes", folder / "quotes.csv")
        book = internals(desk).session.book
        with book.writing():
            for first in range(0, count, 10_000):
                some = columns(min(count - first, 10_000), seed, first, counterparties)
                rows = list(zip(*some.values(), strict=True))
                for at in range(0, len(rows), 250):
                    insert_sealed(book._database, list(some), rows[at : at + 250])
    return folder / "book.db"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--swaps", type=int, default=100_000)
    parser.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    with Desk.open(unlike_book(given.folder, given.swaps, given.seed)) as desk:
        desk.export("trades", given.folder / "trades.csv")


if __name__ == "__main__":
    main()
