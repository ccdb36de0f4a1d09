"""Time the smile's fit, and what options add to a re-hedge, on the samples' markets and made-up trades."""

import datetime as dt
import random
import statistics
import time
from dataclasses import replace

from desk import Cap, Desk, Floor, Quote, Swaption
from desk.dates.tenors import Tenor
from desk.internals import internals
from desk.pricing.volatility.cube import cube_of
from desk.pricing.volatility.quoted import Volatilities
from desk.risk.valuation import Valuation
from desk.trades.table import TradeTable
from desk.trades.trade import Trade
from desk.workflows.market.market_edits import set_values
from desk.workflows.samples.books import copy_sample
from tests.smiles import normal_sabr

YEARS = (1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 15, 20, 25, 30)


def made_up(seeded, date):
    """Half are caps and floors, seasoned or not, of up to ten years. Half are Europeans on up to thirty."""
    capped = seeded.random() < 0.5
    start = date + dt.timedelta(seeded.randint(-300, 365) if capped else seeded.randint(10, 3650))
    end = Tenor(12 * seeded.choice([2, 3, 5, 5, 7, 10] + [20, 30] * (not capped))).after(start)
    life = {
        "notional": 25e6,
        "effective": start,
        "maturity": end,
        "rate": seeded.uniform(0.025, 0.055),
        "index": "SOFR",
    }
    if capped:
        return seeded.choice([Cap, Floor])(side=seeded.choice(Cap.sides), **life)
    return Swaption(side=seeded.choice(Swaption.sides), position=seeded.choice(["long", "short"]), **life)


def rehedge(engine, terms):
    """Milliseconds from a new price to the ladder, every PV and every delta."""
    engine, seconds = engine.with_only(TradeTable.of(Trade(f"T{n}", each) for n, each in enumerate(terms))), []
    for step in range(60):
        started = time.perf_counter()
        market = set_values(engine.market, {"SR3Z27": 96.2 + step / 1000}).edit.applied_to(engine.market)
        assert Valuation(engine.with_market(market)).complete
        seconds.append(time.perf_counter() - started)
    return 1e3 * statistics.median(seconds)


def with_a_dealers_cube(engine):
    """Return the smile sample's engine with a made-up cube of a real one's size: 252 points of 13 strikes."""
    seeded, market = random.Random(5), engine.market
    quotes = {name: each for name, each in market.volatilities.items() if (each.curve, each.kind) != ("SOFR", "vol")}
    for expiry in ("1M", "3M", "6M", "9M", *(f"{years}Y" for years in YEARS)):
        years = Tenor.parse(expiry).months / 12
        for tenor in YEARS:
            own = 92 - years / 2 - tenor / 3, seeded.uniform(-0.1, 0.4), 0.5 / (years + 0.1) ** 0.3
            for offset in (0, *(way * bp for bp in (25, 50, 100, 150, 200, 300) for way in (-1, 1))):
                noisy = normal_sabr(*own, offset, years) + seeded.gauss(0, abs(offset) / 500)
                quote = Quote("SOFR", "vol", f"{expiry}x{tenor}Y", noisy, strike_bp=offset)
                quotes[quote.name] = quote
    return engine.with_market(replace(market, volatilities=quotes))


def fit(market):
    """Return the seconds to fit a market's cube, with the parameters' derivatives in the quotes."""
    started, vols = time.perf_counter(), Volatilities.of(market)
    fitted = cube_of(vols, ("SOFR",), market).fitted(vols)
    assert fitted.has_fit.all()
    assert fitted.by_quote.nnz
    return time.perf_counter() - started


def refit(market):
    """Return the milliseconds from a new volatility to the refitted cube."""
    seconds = []
    for step in range(30):
        started = time.perf_counter()
        market = set_values(market, {"SOFR vol 1Yx5Y +100bp": 100 + step / 10}).edit.applied_to(market)
        seconds.append(time.perf_counter() - started + fit(market))
    return 1e3 * statistics.median(seconds)


def option_rows(folder):
    engines = []
    for name in ("options", "smile"):
        with Desk.open(copy_sample(name, folder / f"{name}.db")) as desk:
            engines.append(internals(desk).session.current_engine())
    engine, smile, seeded = engines[0], with_a_dealers_cube(engines[1]), random.Random(4)
    life = {"notional": 1e8, "effective": "2026-11-06", "maturity": "2036-11-06", "rate": 0.042, "index": "SOFR"}
    bermudan = Swaption(
        side="pay", position="long", exercise="bermudan", fixed_frequency="3M", float_frequency="3M", **life
    )
    options, none = [made_up(seeded, engine.market.date) for _ in range(1_000)], rehedge(engine, [])
    return [
        ("What 1,000 caps and Europeans add to a re-hedge", f"{rehedge(engine, options) - none:.1f} ms"),
        ("Fit a whole cube of 252 points and 3,276 quotes", f"{1e3 * fit(smile.market):.0f} ms"),
        ("Refit it after one edited volatility", f"{refit(smile.market):.1f} ms"),
        ("What the 1,000 add on that cube and a cap smile", f"{rehedge(smile, options) - none:.1f} ms"),
        ("One ten-year quarterly Bermudan, fitted, with its whole ladder", f"{rehedge(engine, [bermudan]):.0f} ms"),
    ]
