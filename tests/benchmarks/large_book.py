"""A made-up, varied and seasoned book of any size, on the Eurodollar sample's market with outright swap rates."""

import datetime as dt

import numpy as np

from desk import Desk
from desk.arrays import as_dates
from desk.dates.tenors import add_months
from desk.internals import internals
from desk.store.seal.sealing import insert_sealed
from desk.store.trade_columns import USUAL
from desk.trades.table import as_row
from desk.trades.trade import Trade
from desk.workflows.samples.books import copy_sample
from tests.books import LIBOR, D, make_outright, swap

DATE = D("2003-09-26")
# They fall smoothly to the sample's rate. Rates drawn at random would each be an exception in the close.
FIXINGS = {DATE - dt.timedelta(back): round(0.0114 + 0.000017 * back, 7) for back in range(1, 400)}
YEARS = [1, 2, 2, 3, 3, 4, 5, 5, 5, 6, 7, 7, 8, 10, 10, 10, 12, 15, 20, 25, 30]
ODD = {
    "spread": [0, 0.0025, -0.001],
    "fixed_frequency": ["1M", "3M", "6M", "12M"],
    "float_frequency": ["1M", "3M", "3M", "6M"],
    "fixed_day_count": ["30/360", "30E/360", "ACT/360", "ACT/365F", "ACT/ACT"],
    "calendar": ["NY", "NY+LON", "SOFR"],
}


def columns(count, first, counterparties=200):
    """They start on any day from five years back to one ahead. A fifth have a stub, and unusual conventions."""
    seeded, usual = np.random.default_rng(first), as_row(Trade("T", swap("2003-09-30", "2004-09-30")))
    start, odd = as_dates(DATE) + seeded.integers(-5 * 365, 366, 2 * count), seeded.random(2 * count) < 0.2
    end = add_months(start, 12 * seeded.choice(YEARS, 2 * count)) + odd * seeded.integers(0, 201, 2 * count)
    live, numbers = np.flatnonzero(end > as_dates(DATE) + 7)[:count], range(first + 1, first + count + 1)
    drawn = {
        "effective": start[live],
        "maturity": end[live],
        "side": seeded.choice(["pay", "receive"], count),
        "notional": 1e6 * seeded.choice([5, 10, 25, 50, 100, 250], count),
        "rate": seeded.uniform(0.005, 0.06, count).round(5),
        **{name: np.where(odd[live], seeded.choice(choices, count), usual[name]) for name, choices in ODD.items()},
    }
    names = {"id": [f"T{n}" for n in numbers], "portfolio": [f"Portfolio {n % 5}" for n in numbers]}
    names["counterparty"] = [f"Client {n % counterparties}" for n in numbers]
    facts = {"version": 1, "event": "book", "recorded_at": dt.datetime(2003, 9, 26), "recorded_by": "benchmark"}
    same = {name: [value] * count for name, value in ({name: usual[name] for name in USUAL} | facts).items()}
    return same | names | {name: column.tolist() for name, column in drawn.items()}


def large_book(folder, count, counterparties=200):
    """Its trades go straight into the store, as a million would take minutes to import."""
    folder.mkdir(exist_ok=True)
    rows = (f"{LIBOR},{date},{100 * rate:.5f}\n" for date, rate in FIXINGS.items())
    (folder / "fixings.csv").write_text("index,date,rate\n" + "".join(rows))
    with Desk.open(copy_sample("eurodollar", folder / "sample.db")) as desk:
        make_outright(desk)
        desk.export("quotes", folder / "quotes.csv")
    with Desk.open(folder / "book.db", create=True) as desk:
        desk.import_files(folder / "fixings.csv", folder / "quotes.csv")
        with internals(desk).session.book.writing():
            for first in range(0, count, 50_000):
                some = columns(min(count - first, 50_000), first, counterparties)
                database, rows = internals(desk).session.book._database, list(zip(*some.values(), strict=True))
                for at in range(0, len(rows), 500):
                    insert_sealed(database, list(some), rows[at : at + 500])
    return folder / "book.db"
