"""Which estimated fixings the figures rest on. A roll estimates an overnight fixing that is not yet published."""

import datetime as dt
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from weakref import WeakKeyDictionary

import numpy as np

from desk.arrays import Bools, Ints, as_dates
from desk.market.contracts import Contract, spec_of
from desk.market.fixings import FixingKey, Fixings, named_fixings
from desk.market.market import Market
from desk.market.quotes import MEETING
from desk.market.setup import Setup
from desk.pricing.bootstrap.instruments import contract_rates
from desk.pricing.cashflows.projection import Projector
from desk.pricing.engine import Engine
from desk.pricing.portfolio import CompiledPortfolio
from desk.pricing.products.dispatch import flows_on
from desk.text import counted

# Trades are compiled again when the date or a fixing changes, and not when a price does.
_PAID: WeakKeyDictionary[CompiledPortfolio, dict[FixingKey, Ints]] = WeakKeyDictionary()


@dataclass(frozen=True)
class EstimatesUsed:
    """The estimated fixings that count in some figures, with the curves and the number of trades that take them."""

    fixings: tuple[FixingKey, ...]
    curves: tuple[str, ...]
    trades: int  # those whose own coupons or final prices take one; any other trade on the `curves` moves with them

    def __str__(self) -> str:
        users = [f"the {' and '.join(self.curves)} {'curves' if self.curves[1:] else 'curve'}"] if self.curves else []
        users += [counted(self.trades, "trade")] if self.trades else []
        state = "are estimates" if self.fixings[1:] else "is an estimate"
        return f"{named_fixings(self.fixings)} {state}, used by {' and by '.join(users)}"

    @property
    def warning(self) -> str:
        return f"{self}. Enter or import the published {'rates' if self.fixings[1:] else 'rate'}"


def estimates_used(engine: Engine, trades: Bools | None = None) -> EstimatesUsed | None:
    """Return the estimates that the curves take, or the trades that the mask selects. Return None if none counts."""
    market = engine.market
    if not market.fixings.estimated:
        return None
    chosen = np.ones(len(engine.trades), bool) if trades is None else trades
    keys, curves, taking = set[FixingKey](), set[str](), np.zeros(len(chosen), bool)
    for curve, fit in engine.calibration.fronts.items():
        if fit.held_at and (curve, fit.held_at) in market.fixings.estimated:
            keys.add((curve, fit.held_at))
            curves.add(curve)
    # A spare quote counts, since it must be priced before the curve can tell that it is spare.
    for pillar in (*engine.calibration.used, *engine.calibration.spares.pillars):
        if pillar.kind == "future" and (own := _in_contract(Contract.named(pillar.term, market.date), market)):
            keys.update(own)
            curves.add(pillar.curve)
        elif pillar.kind == MEETING and (first := (pillar.curve, pillar.start)) in market.fixings.estimated:
            keys.add(first)
            curves.add(pillar.curve)
    takers = list(engine.unchecked_pricer.book.estimated.items())
    futures, earliest = engine.unchecked_pricer.positions, min(date for _, date in market.fixings.estimated)
    for at, holding in enumerate(futures.holdings):
        if not holding.trading and earliest < holding.settles and spec_of(holding.code).overnight:
            own = _in_contract(Contract.named(holding.code, market.date), market)
            takers += [(key, futures.rows[futures.holding == at]) for key in own]

    def count(found: Iterable[tuple[FixingKey, Ints]]) -> None:
        for key, rows in found:
            if len(rows := rows[chosen[rows]]):
                keys.add(key)
                taking[rows] = True

    count(takers)
    # Paid coupons cost a pass over the trades, so they are searched only for an estimate that would go unnamed.
    if not keys.issuperset(market.fixings.estimated):
        count(_in_paid_coupons(engine, earliest).items())
    return EstimatesUsed(tuple(sorted(keys)), tuple(sorted(curves)), int(taking.sum())) if keys else None


def _in_paid_coupons(engine: Engine, since: dt.date) -> dict[FixingKey, Ints]:
    """Return the trades that take each estimate, counting coupons paid after `since`. Those are in the P&L's cash."""
    if (book := engine.unchecked_pricer.book) not in _PAID:
        projector = Projector(engine.market, since, engine.market.date)
        rows = np.flatnonzero(~engine.trades.is_future & (engine.trades.effective < as_dates(engine.market.date)))
        flows_on(projector, engine.trades.take(rows))
        _PAID[book] = {key: rows[own] for key, own in projector.estimated.items()}
    return _PAID[book]


def _in_contract(contract: Contract, market: Market) -> tuple[FixingKey, ...]:
    """Return the estimates that a futures contract's settlement rate takes."""
    if not contract.spec.overnight or contract.start > market.date:
        return ()
    return _in_running_contract(contract, market.date, market.fixings, market.setup)


@lru_cache(16)
def _in_running_contract(contract: Contract, date: dt.date, fixings: Fixings, setup: Setup) -> tuple[FixingKey, ...]:
    """The answer does not depend on prices, so it is cached for the valuations that follow each edit."""
    projector = Projector(Market(date, fixings=fixings, setup=setup))
    contract_rates(projector, [contract])
    return tuple(projector.estimated)
