"""Warnings about figures that can be computed but may mislead: estimates, stale quotes, odd curves, extrapolation."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from desk.arrays import Bools, Ints, as_dates, one_date
from desk.market.smiles import smiles_of
from desk.pricing.bootstrap.calibration import span_reliability
from desk.pricing.curves.base_curves import beneath
from desk.pricing.engine import Engine
from desk.pricing.estimates import estimates_used
from desk.pricing.front_notes import front_cautions, held_cautions
from desk.pricing.smiles.warnings import trade_warnings
from desk.text import counted, figure, listed, plain, shifted
from desk.trades.terms import MANDATORY

_JUMP = 0.05  # a suspicious change in the forward rate from one span between nodes to the next
# Two nodes are too close if they are under this many days apart, and 1 bp in a quote moves the forward rate between
# them by over this many bp.
_CLOSE, _LEVER = 14, 200
_HOLE = 45  # more days than this between one future's end and the next one's start mean a missing contract
GRACE = 7  # days past the last node that holidays can explain


def cautions(engine: Engine, trades: Bools) -> list[str]:
    """Return warnings about the curves, and about the trades that the mask `trades` selects."""
    found = [used.warning] if (used := estimates_used(engine, trades)) else []
    found += stale_warnings(engine)
    found += front_cautions(engine) + held_cautions(engine, trades)
    days, forwards = engine.curves.spans()
    for curve, nodes in engine.curves.nodes.dates.items():
        own = [at for at, pillar in enumerate(engine.calibration.used) if pillar.curve == curve]
        jumps = np.abs(np.diff(forwards[own])) * span_reliability(days[own][1:]) > _JUMP
        if jumps.any():
            at = own[1 + int(jumps.argmax())]
            found.append(
                f"the forward rate jumps from {figure(100 * forwards[at - 1], 1)}% to {figure(100 * forwards[at], 1)}% "
                f"at {engine.calibration.used[at].name}; check that quote and the one before it"
            )
        for first, second in pairwise(engine.calibration.used[at] for at in own):
            if first.kind == second.kind == "future" and not second.front and (second.start - first.end).days > _HOLE:
                found.append(
                    f"no future is quoted between {first.name} and {second.name}, so {second.name} sets the rate of "
                    "the months between, and takes their hedge. Add the missing contract"
                )
        levers = (
            np.abs(np.diff(engine.curves.per_basis_point[own], axis=0)).max(axis=1, initial=0) * 365e4 / days[own][1:]
        )
        ordinary = np.array([not engine.calibration.used[at].front for at in own[1:]], bool)
        if (crowded := (levers > _LEVER) & (days[own][1:] < _CLOSE) & ordinary).any():
            place = int(np.where(crowded, levers, 0).argmax())
            before, after = (engine.calibration.used[at].name for at in own[place : place + 2])
            found.append(
                f"{after} ends only {counted(int(days[own[place + 1]]), 'day')} after {before}, so 1 bp in a quote "
                f"moves the forward rate between them by {figure(levers[place])} bp, and hedges there offset each "
                "other. Remove one of the two"
            )
        rows = engine.unchecked_pricer.book.outliving(curve, one_date(nodes[-1] + GRACE))
        if ids := engine.trades.id[rows[trades[rows]]].tolist():
            last = counted(int(days[own[-1]]), "day")
            if base := engine.curves.nodes.bases_of(curve)[-1]:
                carried = f"the spread over {base} of their last {last}"
            else:
                carried = f"the forward rate of their last {last}, {figure(100 * forwards[own[-1]], 2)}%,"
            found.append(
                f"the {curve} quotes reach only to {nodes[-1]}, so {carried} is extrapolated for "
                f"{counted(len(ids), 'trade')}: {listed(ids, 6)}. Add a longer quote"
            )
    for name, rows in engine.pricer.far_out(engine.curves.vols).items():
        if ids := engine.trades.id[rows[trades[rows]]].tolist():
            found.append(
                f"the {name} are extrapolated flat, far past the last quote, for {counted(len(ids), 'trade')}: "
                f"{listed(ids, 6)}. Add longer quotes"
            )
    # An engine that estimates has no time for a pass over every option, so its snapshot brings those warnings.
    return found + ([] if engine.wait.estimator else smile_cautions(engine, trades)) + _breaks_due(engine, trades)


def smile_cautions(engine: Engine, trades: Bools) -> list[str]:
    """Return warnings about the smiles that the trades selected by the mask read."""
    return trade_warnings(engine, trades) + _overpriced(engine, trades)


def _overpriced(engine: Engine, trades: Bools) -> list[str]:
    """Warn of the Bermudans that a smile's ragged wings overstate. Without a smile, so large a miss fails the fit."""
    pricer = engine.pricer
    if not pricer.slow or not engine.curves.vols.layout.has_smiles:
        return []
    rows = pricer.overpriced(pricer.evaluate(engine.curves))
    if not (ids := engine.trades.id[rows[trades[rows]]].tolist()):
        return []
    return [
        "Hull-White prices a co-terminal swaption well above the market, and so overstates the right to exercise, "
        f"for {counted(len(ids), 'trade')}: {listed(ids, 6)}. See the calibration in the model check, "
        "and check the smiles at that strike"
    ]


def stale_warnings(engine: Engine) -> Iterator[str]:
    """Warn of the quotes that a roll carried forward. A smile counts as one quote, however many strikes it has."""
    market, smiles = engine.market, smiles_of(engine.market)
    prices = {**market.quotes, **market.bond_futures}
    if stale := {name: quote.stale_since for name, quote in prices.items() if quote.stale_since} | smiles.stale:
        places = {pillar.name: at for at, pillar in enumerate(engine.calibration.pillars)}
        names = sorted(stale, key=lambda name: places.get(name, len(places)))
        yield (
            f"{counted(len(stale), 'stale quote')}, carried forward from {min(stale.values())}: "
            f"{listed(names, 4)}. Type or import the day's prices"
        )
    if overdue := smiles.overdue(market.date):
        yield (
            f"{counted(len(overdue), 'stale smile')}, carried forward from {min(overdue.values())}: "
            f"{listed(list(overdue), 4)}. Type or import the quotes by strike"
        )


def stale_curves(engine: Engine) -> frozenset[str]:
    """Return the curves that are built from a stale quote, or over a curve that is."""
    quotes, nodes = engine.market.quotes, engine.curves.nodes
    own = {each.curve for each in engine.calibration.used if quotes[each.name].stale_since}
    return frozenset(own.union(name for name in nodes.dates if own and own & beneath(name, nodes.bases)))


def _breaks_due(engine: Engine, counted_trades: Bools) -> list[str]:
    """Warn of live trades whose mandatory break date has come, since they should have been terminated."""
    trades, today = engine.trades, as_dates(engine.market.date)
    rows = np.flatnonzero(~trades.is_blank("break_right"))
    rows = rows[counted_trades[rows] & (trades.break_right[rows] == MANDATORY) & (trades.status[rows] == "")]
    rows = rows[(as_dates(trades.break_dates[rows].tolist()) <= today) & (trades.maturity[rows] > today)]
    if not (ids := trades.id[rows].tolist()):
        return []
    return [
        f"a mandatory break has come for {counted(len(ids), 'trade')}, still valued as running: {listed(ids, 6)}. "
        "Record the termination, or amend the break"
    ]


@dataclass(frozen=True, eq=False)
class StandIn:
    """An index that is projected from another index's curve, plus a spread, and the trades that this affects."""

    index: str
    curve: str
    spread: float
    fallback: bool  # true if the index has ended and falls back; false if it follows a proxy
    rows: Ints  # rows of the trade table

    @property
    def source(self) -> str:
        if not self.spread:
            return self.curve
        sign = "plus" if self.spread > 0 else "less"
        return f"{self.curve} {sign} {plain(round(abs(shifted(self.spread, 4)), 6))} bp"

    @property
    def wording(self) -> str:
        how = "has ended, and falls back to" if self.fallback else "has no curve of its own, and follows its proxy"
        return f"{self.index} {how} {self.source}"

    def __str__(self) -> str:
        return f"{self.wording}, for {counted(len(self.rows), 'trade')}"


def stand_ins(engine: Engine, trades: Bools) -> list[StandIn]:
    """Return each index that the trades selected by the mask `trades` project from another index's curve."""
    market = engine.market
    found: dict[str, StandIn] = {}
    for use, rows in engine.pricer.book.uses.items():
        if use.index not in ("", use.curve) and len(rows := rows[trades[rows]]):
            ended = market.has_ended(use.index)
            spread = market.setup.curves[use.index].fallback_spread if ended else market.projection(use.index)[1]
            both = np.union1d(found[use.index].rows, rows) if use.index in found else rows
            found[use.index] = StandIn(use.index, use.curve, spread, ended, both)
    return list(found.values())
