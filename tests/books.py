"""Made-up markets and books for the tests and the benchmark."""

import datetime as dt
import math
from unittest.mock import patch

from desk import Quote, Swap
from desk.market.contracts import Contract
from desk.market.fixings import Fixings
from desk.market.market import Market, MarketEdit
from desk.market.setup import STANDARD
from desk.pricing.engine import Engine
from desk.risk.valuation import Valuation
from desk.trades.table import TradeTable
from desk.trades.trade import Trade

LIBOR = "LIBOR-3M"
D = dt.date.fromisoformat


def engine_of(date, quotes, swaps=(), fixings=None, parameters=None, setup=STANDARD):
    """Fixings are by index and date, or by date alone for LIBOR-3M."""
    history = Fixings({key if isinstance(key, tuple) else (LIBOR, key): rate for key, rate in (fixings or {}).items()})
    market = Market.of(date, {quote.name: quote for quote in quotes}, parameters or {}, history, setup)
    return Engine.of(
        market, TradeTable.of(Trade(f"T{n}", terms.resolved(setup)) for n, terms in enumerate(swaps, start=1))
    )


def valued(*market_and_book, method="analytic", **more):
    return Valuation(engine_of(*market_and_book, **more), method)


def swap(effective, maturity, rate=0.03, **terms):
    usual = {"side": "receive", "notional": 100e6, "index": LIBOR}
    return Swap(effective=effective, maturity=maturity, rate=rate, **{**usual, **terms})


def make_outright(desk):
    """Quote the Eurodollar sample's swaps by their rates, and drop its Treasuries."""
    rows = desk.valuation().quotes
    desk.remove_quotes(*(row.quote.name for row in rows if row.quote.kind in ("spread", "bond")))
    spreads = [row for row in rows if row.quote.kind == "spread"]
    desk.add_quotes(*(Quote(LIBOR, "swap", row.quote.term, round(100 * row.rate, 2)) for row in spreads))


def random_quotes(random, date, futures=20, swaps=("7Y", "10Y", "15Y", "30Y")):
    """A deposit, a strip and swaps, around a level that may be below zero."""
    level, slope = random.uniform(-0.6, 6), random.uniform(-1, 3)

    def rate(years):
        return round(level + slope * (1 - math.exp(-years / 4)) + random.uniform(-0.01, 0.01), 3)

    front = Contract.front(date + dt.timedelta(7)).quarterly
    return [
        Quote(LIBOR, "deposit", "3M", rate(0)),
        *(Quote(LIBOR, "future", front.later(3 * n).code, 100 - rate(n / 4), 0.03 * n * n) for n in range(futures)),
        *(Quote(LIBOR, "swap", term, rate(int(term[:-1]) / 2.3)) for term in swaps),
    ]


def random_fixings(random, date):
    """For each day of the 13 months before a date."""
    return {date - dt.timedelta(back): round(random.uniform(0.005, 0.05), 7) for back in range(1, 400)}


def random_swaps(random, date, count, *, odd_share=0.5):
    """Seasoned, new and forward-starting, up to 30 years. `odd_share` have stubs and unusual conventions."""
    swaps = []
    while len(swaps) < count:
        effective = date + dt.timedelta(random.randint(-5 * 365, 365))
        years = random.choice([1, 2, 2, 3, 3, 4, 5, 5, 5, 6, 7, 7, 8, 10, 10, 10, 12, 15, 20, 25, 30])
        leap = (effective.month, effective.day) == (2, 29)
        maturity, odd = effective.replace(year=effective.year + years, day=effective.day - leap), {}
        if random.random() < odd_share:
            maturity += dt.timedelta(random.randint(0, 200))
            odd = {
                "spread": random.choice([0, 0.0025, -0.001]),
                "fixed_frequency": random.choice(["1M", "3M", "6M", "12M"]),
                "float_frequency": random.choice(["1M", "3M", "3M", "6M"]),
                "fixed_day_count": random.choice(["30/360", "30E/360", "ACT/360", "ACT/365F", "ACT/ACT"]),
                "calendar": random.choice(["NY", "NY+LON", "SOFR"]),
            }
        if maturity > date + dt.timedelta(7):
            side, notional = random.choice(["pay", "receive"]), random.choice([5, 10, 25, 50, 100, 250]) * 1e6
            rate = round(random.uniform(0.005, 0.06), 5)
            swaps.append(swap(effective, maturity, rate, side=side, notional=notional, **odd))
    return swaps


def roll_without_estimates(desk):
    """Roll so that yesterday's overnight fixings are missing, as they are on a date whose quotes were imported."""
    with patch("desk.workflows.closing.service.estimated_fixings", return_value=MarketEdit()):
        desk.roll()
