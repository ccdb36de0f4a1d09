"""A made-up history of a Eurodollar strip, whose contracts roll and converge on the fixings."""

import datetime as dt
import math
import random

from desk import Desk
from desk.market.contracts import Contract
from desk.market.setup import STANDARD

FIRST = dt.date(2014, 2, 24)


def business_days(first, count):
    days = STANDARD.calendars["NY+LON"].open_days.tolist()
    return [day for day in days if day >= first][:count]


def strip_history(days, *, contracts=12, first=FIRST, seed=1):
    """The lines of a quotes file and of a fixings file."""
    seeded, level, slope = random.Random(seed), 1.0, 1.5
    quotes, fixings = ["date,curve,kind,term,quote"], ["index,date,rate"]
    fixings += [f"LIBOR-3M,{first - dt.timedelta(back)},1" for back in range(1, 200)]
    dates = business_days(first, days)
    for day in (first + dt.timedelta(n) for n in range((dates[-1] - first).days + 1)):
        if day in dates:
            level, slope = level + seeded.gauss(0, 0.02), slope + seeded.gauss(0, 0.04)
            quotes.append(f"{day},LIBOR-3M,deposit,3M,{level:.4f}")
            front = Contract.front(day).quarterly
            for each in (front.later(3 * n) for n in range(contracts)):
                rate = level + slope * (1 - math.exp(-(each.start - day).days / 1000)) + seeded.gauss(0, 0.002)
                quotes.append(f"{day},LIBOR-3M,future,{each.code},{100 - rate:.4f}")
        if day.weekday() < 5:
            fixings.append(f"LIBOR-3M,{day},{level:.4f}")
    return quotes, fixings


def book_with_history(path, days, **more):
    """An open Desk, on the first date."""
    files = [path.with_suffix(".quotes.csv"), path.with_suffix(".fixings.csv")]
    for file, lines in zip(files, strip_history(days, **more), strict=True):
        file.write_text("\n".join(lines) + "\n")
    desk = Desk.open(path, create=True)
    desk.import_files(*files, rates="percent")
    desk.date = desk.dates[0]
    return desk
