"""A made-up book of Bermudans, and the errors of their estimates against full revaluation."""

import datetime as dt
import random

import numpy as np

from desk import Desk, Swaption
from desk.dates.tenors import Tenor
from desk.files.export.saving import save
from desk.files.records.layouts import trades_file
from desk.internals import internals
from desk.pricing.claims.revaluing import Revaluer
from desk.progress import quiet
from desk.risk.valuation import Valuation
from desk.trades.table import TradeTable
from desk.trades.trade import Trade
from desk.workflows.market.market_edits import set_values
from desk.workflows.samples.books import copy_sample


def bermudans(count, date):
    """They are all bought, so that their errors do not cancel. The first exercise is in a week to five years."""
    seeded, trades = random.Random(6), []
    for number in range(count):
        start = date + dt.timedelta(seeded.randint(9, 1825))
        terms = Swaption(
            side=seeded.choice(Swaption.sides),
            position="long",
            exercise="bermudan",
            notional=25e6,
            effective=start,
            maturity=Tenor(12 * seeded.choice([3, 5, 7, 10, 10, 20])).after(start),
            rate=seeded.uniform(0.03, 0.05),
            index="SOFR",
        )
        trades.append(Trade(f"B{number}", terms))
    return trades


def bermudan_book(folder, count, sample="options"):
    with Desk.open(book := copy_sample(sample, folder / f"{sample}-bermudans.db")) as desk:
        save(trades_file(TradeTable.of(bermudans(count, desk.date))), "csv", folder / "bermudans.csv")
        desk.import_files(folder / "bermudans.csv")
    return book


def moved(engine, basis_points, volatilities=0.0):
    """Return the engine after SOFR's rates have risen by `basis_points(years)`, and the volatilities by a share."""
    market, values = engine.market, {}
    for pillar in engine.calibration.used:
        if pillar.curve == "SOFR":
            change = basis_points((pillar.end - market.date).days / 365) / 100
            values[pillar.name] = market.quotes[pillar.name].value + (-change if pillar.kind == "future" else change)
    if volatilities:
        values |= {name: q.value * (1 + volatilities) for name, q in market.volatilities.items() if q.kind == "vol"}
    return engine.with_market(set_values(market, values).edit.applied_to(market))


def revalued(engine):
    """Return a `Revaluer` that has every slow option's expansion on this engine, with its gamma."""
    revaluer, valuers = Revaluer(), engine.unchecked_pricer.valuers.values()
    while revaluer.owes_gammas(valuers, engine.curves):
        revaluer.work(valuers, engine.curves, np.inf, quiet)
    return revaluer


def ladder(valuation):
    return np.array([row.delta for row in valuation.ladder])


def error_rows(book, count=100):
    with Desk.open(book) as desk:
        engine = internals(desk).session.current_engine()
    engine = engine.with_only(engine.trades.take(np.flatnonzero(engine.trades.exercise == "bermudan")[-count:]))
    revaluer, before, seeded, rows = revalued(engine), Valuation(engine), random.Random(1), []
    moves = {
        "a parallel 1 bp": moved(engine, lambda _: 1),
        "a parallel 10 bp": moved(engine, lambda _: 9.5),
        "a steepening of 5 bp to ten years": moved(engine, lambda years: min(years, 10) / 2),
        "1 bp in the ten-year quote alone": moved(engine, lambda years: round(years) == 10),
        "each quote at random, by 0.5 bp": moved(engine, lambda _: seeded.gauss(0, 0.5)),
        "5 bp, with volatilities up by 3%": moved(engine, lambda _: 5, 0.03),
    }
    for name, after in moves.items():
        guess, exact = Valuation(after.estimating(revaluer.estimate, np.inf)), Valuation(after)
        gross = np.abs(exact.trades.pv - before.trades.pv).sum()
        pv = np.abs(guess.trades.pv - exact.trades.pv).sum() / gross
        worst, held = (
            np.abs(ladder(each) - ladder(exact)).max() / np.abs(ladder(exact)).max() for each in (guess, before)
        )
        rows.append(
            (
                f"Error after {name}: in the moves of PV; in the ladder (if held still)",
                f"{pv:.2%}; {worst:.2%} ({held:.2%})",
            )
        )
    return rows
