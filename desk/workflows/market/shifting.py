"""Shifting the market's quotes in basis points of rate, by the same text that describes a scenario."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import cast

import numpy as np

from desk.errors import InputError
from desk.market.bond_futures import BondContract
from desk.market.checks import finite
from desk.market.market import Market
from desk.market.quotes import Quote, point_of
from desk.market.smiles import with_strikes
from desk.pricing.bootstrap.quote_rates import contract_bond, value_after
from desk.pricing.curves.pillars import Pillar
from desk.pricing.engine import Engine
from desk.risk.scenarios.shifts import (
    Shifts,
    moves_by_tenor,
    pack_named,
    quote_moves,
    shifted_vols,
    shifts_of,
    smile_remarks,
)
from desk.text import counted, listed, plain
from desk.workflows.market import market_edits
from desk.workflows.open_book.session import Step

_VOLATILITY_PLACES = 6
_MOVE = re.compile("[-+].*(bps?|%)")


@dataclass(frozen=True)
class Shift:
    """What a shift would do to one market."""

    step: Step
    moves: Mapping[str, float]  # the rise in each moved quote's rate or spread, in bp; volatilities are not among them
    note: str  # what it does, as sentences


def shift_of(engine: Engine, shifts: str | float, on: Sequence[str] = ()) -> Shift:
    """Work out a shift, such as "+5" or "2Y=-5, 10Y=+5", of every curve or of the quotes, packs and curves in `on`."""
    market = engine.market
    text = (
        " ".join(shifts.split())
        if isinstance(shifts, str)
        else f"{finite(shifts, 'shifts'):+.6f}".rstrip("0").rstrip(".")
    )
    parts = shifts_of(text, market, ())
    moves = _chosen_moves(parts, engine, on) if on else _scenario_moves(parts, engine)
    values = _shifted_volatilities(parts, engine)
    moved = {name: bp for name, each in moves.items() if (bp := _rounded(float(each)))}
    values |= {name: value_after(market.every_quote[name], market, bp) for name, bp in moved.items()}
    step = market_edits.set_values(
        market, {name: values[name] for name in values if not _follows(name, values, market)}
    )
    step = replace(step, edit=with_strikes(step.edit, market).edit)
    done = f"{next(iter(values)) if len(values) == 1 else counted(len(values), 'quote')} by {text}"
    done += "" if text.lower().endswith(("%", "bp", "bps")) else " bp"
    note = f"Shifted {done}.{_remarks(market, moved)}" if values else "That shift moves no quote."
    note += "".join(f" Note that {each}." for each in smile_remarks(parts, engine.curves.vols))
    return Shift(replace(step, label=f"shift {done}"), moved, note)


def values_and_shifts(quotes: Mapping[str, float | str] | str) -> tuple[dict[str, float], str]:
    """Split what a what-if tries into the quotes' new values, and the text of its shifts, which may be empty."""
    if isinstance(quotes, str):
        return {}, quotes
    moves = {name: each for name, each in quotes.items() if isinstance(each, str) and _MOVE.fullmatch(each.strip())}
    values = {name: cast("float", each) for name, each in quotes.items() if name not in moves}  # `Quote` checks these
    return values, ", ".join(f"{name}={each}" for name, each in moves.items())


def _rounded(bp: float) -> float:
    """Round an interpolated move to the 0.01 bp that the grid shows. One that was typed, such as 0.125, is kept."""
    return round(bp, 4 if abs(bp - round(bp, 4)) < 1e-9 else 2)


def _scenario_moves(shifts: Shifts, engine: Engine) -> dict[str, float]:
    """Return each quote's move as a scenario makes it: a spread moves only by the gap between its curves' shifts."""
    of_curves = replace(shifts, quotes={})
    if shifts.parallel or shifts.tenors or shifts.swap_spread or shifts.curves or shifts.packs:
        _require_built(engine, engine.market.curves)
    pillars, market = engine.calibration.pillars, engine.market
    every = zip(pillars, quote_moves(of_curves, engine, as_quoted=True), strict=True)
    moves = {pillar.name: bp for pillar, bp in every if _is_live(pillar, market)}
    futures = _bond_futures(market)
    for pillar, bp in zip(futures, moves_by_tenor(shifts, futures, market.date), strict=True):
        moves[pillar.name] = shifts.parallel + bp + shifts.curves.get(pillar.curve, 0.0)
    return moves | {name: moves.get(name, 0.0) + bp for name, bp in shifts.quotes.items()}


def _chosen_moves(shifts: Shifts, engine: Engine, on: Sequence[str]) -> dict[str, float]:
    """Return the moves of the chosen quotes alone, so that whatever is quoted as a spread over them follows them."""
    if shifts != Shifts(shifts.parallel, shifts.tenors):
        raise InputError("chosen quotes take a shift such as +5 or 2Y=-5, 10Y=+5, which names nothing else", "shifts")
    market, calibration = engine.market, engine.calibration
    names, whole = _chosen(engine, on)
    chosen = [
        each for each in (*calibration.pillars, *_bond_futures(market)) if each.name in names and _is_live(each, market)
    ]
    sizes = shifts.parallel + moves_by_tenor(shifts, chosen, market.date, as_quoted=True)
    # In a whole curve, the days of a running future that have already fixed do not move.
    moves = {
        each.name: bp * (each.unfixed if each.curve in whole else 1) for each, bp in zip(chosen, sizes, strict=True)
    }
    if not whole and all(market.every_quote[name].unit == "bp" for name in names):
        # Spreads that are chosen alone move as they are quoted. A turn has no pillar, and so no tenor.
        return dict.fromkeys(names, shifts.parallel) | moves
    # Among rates, a spread moves so that its own curve's rate rises by the shift, and only once.
    treasuries = calibration.targets.benchmarks @ np.array([moves.get(each.name, 0.0) for each in calibration.used])
    for pillar, bp in zip(calibration.used, treasuries, strict=True):
        if pillar.name in moves:
            moves[pillar.name] -= bp
    curves = {each.curve for each in chosen}
    for quote in (market.quotes[each.name] for each in chosen if each.kind == "basis"):
        carrier, flat = (market.projection(name or "")[0] in curves for name in (quote.index, quote.other_index))
        moves[quote.name] *= flat - carrier
    return moves


def _chosen(engine: Engine, on: Sequence[str]) -> tuple[list[str], set[str]]:
    """Return the names of the quotes that `on` chooses, and the curves that it chooses whole."""
    market, names, whole = engine.market, list[str](), set[str]()
    for name in on:
        if (curve := str(name).strip().upper()) in market.setup.curves:
            whole.add(curve)
            own = [each.name for each in market.every_quote.values() if each.curve == curve and not each.is_volatility]
        elif pack := pack_named(str(name)):
            _require_built(engine, {each.curve for each in market.quotes.values() if each.kind == "future"})
            own = [each.name for each in engine.calibration.pillars if each.pack == pack]
        elif (quote := market.quote(name)).is_volatility:
            raise InputError(f"{quote.name} is a volatility; name it in the shift, as in {quote.name}=+2", "on")
        else:
            own = [quote.name]
        if not own:
            raise InputError(f"there are no {name} quotes on {market.date}", "on")
        names += own
    _require_built(engine, {market.every_quote[name].curve for name in names})
    return list(dict.fromkeys(names)), whole


def _require_built(engine: Engine, curves: frozenset[str] | set[str]) -> None:
    """Refuse to shift a curve that cannot be built, whose quotes would otherwise be left behind unnoticed."""
    for curve in sorted(curves & engine.failures.keys()):
        raise InputError(f"the {curve} curve cannot be shifted until it can be built: {engine.failures[curve]}")


def _bond_futures(market: Market) -> list[Pillar]:
    """Return a pillar for each Treasury future's price. It sets no node, but moves with its cheapest bond's yield."""
    found = []
    for quote in market.bond_futures.values():
        _, end = contract_bond(BondContract.named(quote.term), market)
        found.append(Pillar(quote.name, quote.curve, quote.kind, quote.term, market.date, end, end))
    return found


def _is_live(pillar: Pillar, market: Market) -> bool:
    """Return whether the quote still has a rate to move. An unused one may, and must keep its place beside the rest."""
    return pillar.end > market.date


def _shifted_volatilities(shifts: Shifts, engine: Engine) -> dict[str, float]:
    """Return the new value of each volatility that moves, in its own unit."""
    before = engine.curves.vols
    after = shifted_vols(shifts, engine)
    units = np.where([each.unit == "factor" for each in before.quotes], 1.0, before.ticks)
    moved = zip(before.quotes, after.values != before.values, after.values / units, strict=True)
    return {quote.name: round(float(value), _VOLATILITY_PLACES) for quote, moves, value in moved if moves}


def _follows(name: str, values: Mapping[str, float], market: Market) -> bool:
    """Return whether this is a carried strike that only keeps its distance from the money, and so stays carried."""
    quote = market.every_quote[name]
    if not (quote.has_strike and quote.stale_since and (money := point_of(quote)) in values):
        return False
    return abs(values[name] - quote.value - values[money] + market.volatilities[money].value) < 1e-5


def _remarks(market: Market, moves: Mapping[str, float]) -> str:
    """Return what a trader might not expect of these moves: that prices go the other way, and what spreads did."""
    quotes: list[Quote] = [market.every_quote[name] for name in moves]
    ways = {moves[each.name] > 0 for each in quotes if each.unit in ("price", "factor")}
    remarks = ""
    if ways:
        remarks += f" Prices {'move against their rates' if len(ways) > 1 else 'fell' if True in ways else 'rose'}."
    if (spreads := [each.name for each in quotes if each.unit == "bp"]) and len(spreads) < len(quotes):
        remarks += f" Spreads moved too: {listed([f'{name} by {plain(moves[name])}' for name in spreads], 2)}."
    return remarks
