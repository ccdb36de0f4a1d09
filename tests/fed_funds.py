"""Fed funds futures and fixings for tests: a published strip, and made-up ones from a known path."""

import datetime as dt
from statistics import fmean

import QuantLib as ql

from desk import Quote
from desk.market.meetings import SCHEDULED
from tests.oracle import FED, date_of, day

LETTERS = "FGHJKMNQUVXZ"
JULY_14 = dt.date(2026, 7, 14)
# CME's prices on that date, from ZQN26 on, and the New York Fed's effective rate on July's days until then.
PRICES = (96.3688, 96.2825, 96.2175, 96.1325, 96.0725, 96, 95.965, 95.9275, 95.8975, 95.8675, 95.85, 95.855, 95.8625)
JULY_FIXINGS = dict.fromkeys((1, 2, 3, 6, 7, 14), 3.63) | dict.fromkeys((8, 9, 10, 13), 3.62)


def months_from(date, count):
    """Return the code and the calendar days of each of so many contracts, from the running one."""
    found = []
    for number in range(12 * date.year + date.month - 1, 12 * date.year + date.month - 1 + count):
        first = dt.date(number // 12, number % 12 + 1, 1)
        days = [each for n in range(31) if (each := first + dt.timedelta(n)).month == first.month]
        found.append((f"ZQ{LETTERS[first.month - 1]}{first.year % 100:02}", days))
    return found


def published_strip():
    codes = [code for code, _ in months_from(JULY_14, len(PRICES))]
    return [Quote("FEDFUNDS", "future", code, price) for code, price in zip(codes, PRICES, strict=True)]


def made_up(date, moves, count=12, start=3.0):
    """Return a strip and the last 70 days' fixings, for a rate in percent that moves by `moves`: bp by decision."""
    effective = {date_of(FED.advance(day(decision), 1, ql.Days)): bp for decision, bp in moves.items()}

    def rate(when):
        return start + sum(bp for first, bp in effective.items() if first <= when) / 100

    strip = [Quote("FEDFUNDS", "future", code, 100 - fmean(map(rate, days))) for code, days in months_from(date, count)]
    past = (date - dt.timedelta(back) for back in range(1, 71))
    return strip, {("FEDFUNDS", each): rate(each) / 100 for each in past if FED.isBusinessDay(day(each))}


def decisions_between(first, last):
    return sorted(each for each in SCHEDULED if first <= each <= last)
