"""Measure a book at 25 and 250 closes, and project five years of 100,000 trades.

The last three closes of each are real `eod` commands on the unlike swaps, after a random move in every quote. The rest
are a real close saved again under earlier dates. Each close is compressed alone, so they take as much room as it does.
"""

import argparse
import logging
import os
import subprocess
import sys
import tempfile
import time
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import numpy as np

from desk import Desk
from desk.dates.calendars import CALENDARS
from desk.market.market import MarketEdit
from desk.progress import quiet
from desk.store import tables
from desk.store.backups import folder_of
from desk.store.close_saving import NewClose
from desk.store.repository import Repository
from desk.workflows.open_book.closed_marks import quotes_in
from tests.benchmarks.unlike_book import unlike_book

FIVE_YEARS, DEALER = 1_250, 100_000  # closes and trades
_REAL = 3  # the first two catch the two whole backups up with the added closes, and the third is timed
_COLUMNS = tables.close_trades.c.keys()[2:]
_SEEDED = np.random.default_rng(0)


def _moved(quotes):
    """A day's move: 5 bp in common, and 0.3 bp for each quote alone."""
    common = _SEEDED.normal(0, 0.05)
    moves = {
        name: (common + _SEEDED.normal(0, 0.003)) * (-1 if q.kind == "future" else 1) for name, q in quotes.items()
    }
    return {name: replace(each, value=round(each.value + moves[name], 4)) for name, each in quotes.items()}


def next_day(book):
    """Mark the day that the last close rolled to, and publish the fixing of the day before."""
    with closing(Repository(book)) as store, store.writing():
        before, today = store.market_dates()[-2:]
        quotes = {name: replace(each, stale_since=None) for name, each in store.market(today).quotes.items()}
        store.save_market(today, MarketEdit(_moved(quotes), fixings={("SOFR", before): 0.0364}))


def add_earlier_closes(book, total):
    """Save the last close again, each time under the business day before the first, until there are so many."""
    with closing(Repository(book)) as store:
        heads = store.closes.heads()
        last, days = heads[-1], CALENDARS["SOFR"].open_days.tolist()
        record, trades = store.closes.record(last.number), store.closes.trades(last.number, _COLUMNS)
        first = days.index(min(head.date for head in heads))
        for back in range(1, total - len(heads) + 1):
            head = last._replace(number=last.number + back, date=days[first - back])
            quotes = _moved(quotes_in(record))
            marks = [{key: cell for key, cell in vars(q).items() if cell is not None} for q in quotes.values()]
            with store.writing():
                store.save_market(head.date, MarketEdit(quotes))
            own = record | {"quotes": marks, "previous": days[first - back - 1]}
            store.add_closes([NewClose(head, own, trades, {})], lambda _: None, [], quiet)


def close(book, trader=None):
    """Close, back up and roll. Return the seconds that it took, or with a trader the longest that a booking waited."""
    started, longest = time.perf_counter(), 0.0
    command = [sys.executable, "-m", "desk", "eod", "--roll", "--book", book]
    with tempfile.TemporaryFile() as said:
        with subprocess.Popen(
            command, stdout=said, stderr=said, env=os.environ | {"SWAPDESK_BACKUPS_KEPT": "7"}
        ) as eod:
            while trader and eod.poll() is None:
                asked = time.perf_counter() - time.thread_time()  # the booking's own work is no wait
                trader.book("pay 5m 2y 4")
                longest = max(longest, time.perf_counter() - time.thread_time() - asked)
                time.sleep(0.1)
        took = time.perf_counter() - started
        said.seek(0)
        if (text := said.read().decode()) and (eod.returncode or "not backed up" in text):
            raise RuntimeError(text)
    next_day(book)
    return longest if trader else took


def measured(book, closes):
    add_earlier_closes(book, closes - _REAL)
    waits = []
    for _ in range(_REAL - 1):
        with Desk.open(book) as trader:
            waits.append(close(book, trader))
    seconds = close(book)
    backups = sum(each.stat().st_size for each in folder_of(book).iterdir())
    return {"book": book.stat().st_size, "backups": backups, "seconds": seconds, "wait": max(waits)}


def years_rows(folder, swaps=20_000):
    """Return the headings and the rows."""
    logging.getLogger("desk.shorthand").setLevel(logging.ERROR)  # it warns of each booking after the close
    book = unlike_book(folder / "years", swaps)
    trades = book.stat().st_size
    for _ in range(2):  # the first close has only opening balances, so it is the second that is saved again
        close(book)
    early, late = found = [measured(book, closes) for closes in (25, 250)]
    early["each"], late["each"] = (early["book"] - trades) / 25 / swaps, (late["book"] - early["book"]) / 225 / swaps
    scale, size = DEALER / swaps, (trades + FIVE_YEARS * swaps * late["each"]) * DEALER / swaps
    # The time that the closes add is the same for any number of trades, and is carried on in a straight line.
    ageing = max(late["seconds"] - early["seconds"], 0) * (FIVE_YEARS - 25) / 225
    projected = {
        "each": late["each"],
        "book": size,
        "backups": size * late["backups"] / late["book"],
        "seconds": early["seconds"] * scale + ageing,
        "wait": max(early["wait"], late["wait"]) * scale,
    }
    rows = [
        ("Bytes for each trade and close, all in", "each", 1, "{:.1f}"),
        ("The book", "book", 1e-6, "{:,.0f} MB"),
        ("Its rotating backups", "backups", 1e-6, "{:,.0f} MB"),
        ("A close with its backup and the roll", "seconds", 1, "{:.1f} s"),
        ("The longest that a booking waits meanwhile", "wait", 1, "{:.2f} s"),
    ]
    headings = [f"{swaps:,} unlike swaps", "25 closes", "250 closes", f"Five years of {DEALER:,}, projected"]
    return headings, [
        (what, *(form.format(unit * each[key]) for each in (*found, projected))) for what, key, unit, form in rows
    ]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--swaps", type=int, default=20_000)
    with tempfile.TemporaryDirectory() as name:
        headings, rows = years_rows(Path(name), parser.parse_args().swaps)
    for row in (headings, *rows):
        print(*row, sep=" | ")
