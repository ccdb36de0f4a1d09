"""Made-up markets with a SOFR curve, and with several curves."""

import datetime as dt
import math
import random
from typing import NamedTuple
from unittest.mock import patch

from desk import Quote, TermIndex
from desk.market.setup import CurveRule, Setup
from desk.pricing.engine import fit_what_fits
from tests.books import engine_of, valued

PAPER = TermIndex("CP-1M", "1M", day_count="ACT/365F", calendar="NY", spot_days=1, fixed_frequency="3M")
TERM_INDEXES = ("LIBOR-1M", "LIBOR-3M", "LIBOR-6M", "LIBOR-12M", "TBILL-3M", PAPER.name)
OVERNIGHT_INDEXES = ("SOFR", "FEDFUNDS")
SOFR_TERMS = ("1W", "2W", "1M", "3M", "6M", "9M", "1Y", "18M", "2Y", "3Y", "5Y", "7Y", "10Y", "20Y", "30Y", "50Y")


_last_fit = []


class Made(NamedTuple):
    date: dt.date
    quotes: list
    fixings: dict
    setup: Setup

    def valued(self, trades=(), **more):
        """Test after test values its own trades on one market, so the last market's curves are kept."""
        key = self.date, list(self.quotes), dict(self.fixings), self.setup, more.get("parameters")

        def fitted(market):
            if _last_fit[:1] != [key]:
                _last_fit[:] = key, fit_what_fits(market)
            return _last_fit[1]

        with patch("desk.pricing.engine.fit_what_fits", fitted):
            return valued(self.date, self.quotes, trades, self.fixings, setup=self.setup, **more)

    def engine(self, trades=()):
        return engine_of(self.date, self.quotes, trades, self.fixings, setup=self.setup)


def setup_of(interpolation="log-linear", rules=None, holidays=None):
    drawn = dict.fromkeys((*OVERNIGHT_INDEXES, *TERM_INDEXES), CurveRule(interpolation))
    return Setup({PAPER.name: PAPER}, drawn | (rules or {}), holidays or {})


def percent(years, level=3.0):
    """A curve with a slope and a hump, so that a wrong date shows."""
    return round(level + 1.2 * (1 - math.exp(-years / 3)) - 0.5 * (1 - math.exp(-years / 25)), 4)


def years_of(term):
    return int(term[:-1]) / {"W": 52, "M": 12, "Y": 1}[term[-1]]


def swap_quotes(curve, terms, level=3.0):
    return [Quote(curve, "swap", term, percent(years_of(term), level)) for term in terms]


def future_quotes(date, product, count, level=3.0):
    """From the contract that is running, or for Eurodollars from the next quarterly month."""
    step, now = 1 if product == "SR1" else 3, 12 * date.year + date.month - 1
    first = {"SR1": now, "SR3": now - 1 - now % 3, "ED": now + 3 - (now + 1) % 3}[product]
    return [
        Quote(
            "LIBOR-3M" if product == "ED" else "SOFR",
            "future",
            f"{product}{'FGHJKMNQUVXZ'[month % 12]}{month // 12 % 100:02}",
            100 - percent(max(month - now, 0) / 12, level),
            0.02 * n * n,
        )
        for n, month in enumerate(range(first, first + step * count, step))
    ]


def history(date, indexes, *, today=False, level=3.0, days=800):
    """A different rate for every calendar day, so that taking a holiday's or a neighbour's shows."""
    seeded = random.Random(date.toordinal())
    dates = [date - dt.timedelta(back) for back in range(days, -1 if today else 0, -1)]
    return {(index, day): round(level / 100 + seeded.uniform(-0.002, 0.002), 6) for index in indexes for day in dates}


def overnight_market(date, *, today=False, level=3.0, setup=None):
    """With `today`, the date's own fixings are on record."""
    quotes = swap_quotes("SOFR", SOFR_TERMS, level) + swap_quotes("FEDFUNDS", ("1M", "1Y", "3Y", "10Y"), level + 0.1)
    return Made(date, quotes, history(date, OVERNIGHT_INDEXES, today=today, level=level), setup or setup_of())


def several_curves(date, *, today=False, level=3.0, setup=None):
    """For a date while LIBOR lived. Some curves are quoted outright, and some over another."""

    def basis(curve, bp, **legs):
        return [Quote(curve, "basis", f"{years}Y", bp + years / 5, **legs) for years in (2, 5, 10, 30)]

    quotes = [
        *future_quotes(date, "SR3", 6, level)[1:],
        *swap_quotes("SOFR", ("1W", "2Y", "3Y", "5Y", "10Y", "30Y"), level),
        *(Quote(index, "deposit", index.split("-")[1], level + 0.3) for index in TERM_INDEXES),
        *future_quotes(date, "ED", 4, level + 0.3),
        *swap_quotes("LIBOR-3M", ("2Y", "5Y", "10Y", "30Y"), level + 0.3),
        *basis("LIBOR-1M", 8, other_index="LIBOR-3M"),
        *basis("LIBOR-6M", 11, index="LIBOR-3M"),
        *swap_quotes("LIBOR-12M", ("2Y", "5Y", "30Y"), level + 0.5),
        *basis("FEDFUNDS", 2, index="SOFR"),
        *basis("TBILL-3M", 35, other_index="LIBOR-3M"),
        *swap_quotes(PAPER.name, ("1Y", "5Y", "30Y"), level + 0.2),
    ]
    fixings = history(date, (*OVERNIGHT_INDEXES, *TERM_INDEXES), today=today, level=level)
    return Made(date, quotes, fixings, setup or setup_of())


def random_life(seeded, date, *, longest=8):
    """Seasoned or forward-starting, and most often with a stub."""
    effective = date + dt.timedelta(seeded.randint(-700, 300))
    maturity = max(effective, date) + dt.timedelta(seeded.randint(45, 365 * longest))
    return {"effective": effective, "maturity": maturity}


def random_steps(seeded, life, low, high):
    """None is after the start of a last period, which a long stub can make two years."""
    room = max((life["maturity"] - life["effective"]).days - 731, 1)
    days = sorted(seeded.sample(range(room), min(room, 3)))
    return [(life["effective"] + dt.timedelta(day), seeded.uniform(low, high)) for day in days]
