"""DV01 hedges of the book's bonds, as a whole or by sector."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from desk.arrays import Bools, Floats, days_between
from desk.errors import InputError
from desk.market.bond_futures import BOND_FUTURES
from desk.market.indexes import TREASURY
from desk.pricing.engine import Engine
from desk.risk.analytics.calculators import dv01_hedge
from desk.risk.hedging.instruments import lot_of, sized
from desk.risk.hedging.plans import Plan
from desk.risk.holding import Holding
from desk.risk.par_buckets import swap_curve
from desk.text import figure, listed, quoted
from desk.trades.futures import BondFuture
from desk.trades.products import Trait
from desk.trades.terms import Terms

NO_SECTOR = "Treasuries"  # what bonds without a sector are called


def usual_hedges(years: float, engine: Engine) -> dict[str, tuple[str, float]]:
    """Return a Treasury future, a swap future and a swap for bonds of this life, each with its curve and tenor in
    years.
    """
    curve, found = swap_curve(engine), {}
    for own in (TREASURY, curve):
        terms = {
            name: each.shortest / 12 for name, each in BOND_FUTURES.items() if each.curve == own and each.hedges_bonds
        }
        if terms:
            name = min(terms, key=lambda name: abs(np.log(terms[name] / max(years, 0.1))))
            found[name] = own, terms[name]
    if curve:
        term = max(round(years), 1)
        found[f"swap {term}Y"] = curve, term
    return found


def bond_hedge(
    plan: Plan, holding: Holding, hedging: Mapping[str, str]
) -> tuple[list[tuple[Terms, str]], list[str], list[str]]:
    """Return the hedge trades, each with its sector, then the risks left open and notes, both in words.

    Earlier hedges count with the bonds. They are the futures that have a sector, and the trades in `hedging`, which
    maps a trade's id to the sector that it hedges.
    """
    engine, trades = holding.engine, holding.engine.trades
    bonds, futures = (holding.chosen & trades.has(trait) for trait in (Trait.SECURITY, Trait.DELIVERS))
    deltas = engine.pricer.deltas(engine.pricer.evaluate(engine.curves), engine.parallel_move)
    sectors, earlier = trades.sector.copy(), futures & (trades.sector != "")
    for name, at in trades.places(hedging).items():
        sectors[at], earlier[at] = sectors[at] or hedging[name], holding.chosen[at]
    if not (counted := bonds | earlier).any():
        raise InputError("there is no bill, bond or note to hedge", "hedge")
    sectors[counted] = ["" if each.casefold() == NO_SECTOR.casefold() else each for each in sectors[counted].tolist()]
    if plan.strategy == "bonds":
        sectors[:] = ""
    names = sorted(set(sectors[counted].tolist()))
    chosen = {name.casefold(): words for name, words in plan.by_sector.items()}
    if unknown := chosen.keys() - {(name or NO_SECTOR).casefold() for name in names}:
        known = listed([name or NO_SECTOR for name in names])
        raise InputError(f"no bond has the sector {quoted(min(unknown))}; there are {known}", "hedge")
    found, left = (
        [],
        ["the curve's shape, any spread against the hedge, and every trade that is not a bond or its hedge"],
    )
    if ids := trades.id[futures & ~earlier].tolist():
        left.insert(0, f"futures that have no sector, and so do not count as hedges of the bonds: {listed(ids, 6)}")
    notes = [
        f"earlier hedges that count: {listed(trades.id[earlier].tolist(), 6) or 'none'}. A swap counts only if it was "
        "booked here as a hedge of the bonds, which an export does not keep"
    ]
    for name in names:
        rows = counted & (sectors == name)
        words = chosen.get((name or NO_SECTOR).casefold()) or " ".join(plan.using)
        lot, note = lot_of(
            words or _usual(engine, rows & bonds if (rows & bonds).any() else rows, deltas, name), engine
        )
        lot = replace(lot, sector=name or NO_SECTOR) if isinstance(lot, BondFuture) else lot
        each, dv01 = (
            -float(Holding.of([lot], engine).deltas() @ engine.calibration.parallel),
            -float(deltas[rows].sum()),
        )
        count = -dv01_hedge(dv01, each).contracts
        whose = "the bonds" if plan.strategy == "bonds" else name or NO_SECTOR
        if abs(count) > plan.band:
            found += [(terms, name) for terms in sized(lot, count)]
        elif count:
            left.append(f"inside the no-trade band, for {whose}: {figure(-dv01)} $/bp")
        notes.append(f"{whose}: a DV01 of {figure(dv01)}, with any earlier hedge, against {figure(each, 2)} a lot")
        if note:
            notes.append(note)
    return found, left, list(dict.fromkeys(notes))


def _usual(engine: Engine, rows: Bools, deltas: Floats, sector: str) -> str:
    """Return the default hedge for the bonds' average life: a Treasury future for Treasuries, or else a swap future."""
    lives = days_between(engine.market.date, engine.trades.maturity[rows]) / 365.25
    years = float(np.average(lives, weights=np.abs(deltas[rows]) + 1e-9))
    built = [name for name, (curve, _) in usual_hedges(years, engine).items() if curve in engine.curves.nodes.dates]
    if not built:
        raise InputError(f"{engine.market.date} has no curve for a Treasury future or a swap", "hedge")
    return next(
        (name for name in built if not sector or name not in BOND_FUTURES or BOND_FUTURES[name].curve != TREASURY),
        built[0],
    )
