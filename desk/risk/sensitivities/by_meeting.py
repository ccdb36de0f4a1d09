"""Delta by meeting: the risk to the forward rates between one of the Fed's decisions and the next."""

import datetime as dt
from dataclasses import dataclass

import numpy as np

from desk.arrays import Floats, Ints, as_dates, days_between, totals
from desk.errors import InputError
from desk.market.contracts import spec_of
from desk.market.currencies import BOOK_CURRENCY
from desk.market.meetings import FURTHEST
from desk.pricing.bootstrap.targets import BASIS_POINT
from desk.pricing.daily_curves import daily_logs, days_needed
from desk.risk.holding import Holding
from desk.risk.sensitivities.buckets import equivalent_flows


@dataclass(frozen=True)
class MeetingDelta:
    """One curve's delta to its forward rates over one meeting period, with every other forward rate held.

    Deltas are dollars for a rise of 1 bp in the ACT/360 rate of each night in the period.

    Attributes:
        curve: The curve's name.
        decision: The decision that sets the period's rate. It is None for the days before the next decision.
        start: The period's first day, which is the business day after its decision.
        end: The next period's first day. It is None for the last period, which has all later days.
        delta: The gain, without the rate futures.
        futures: The rate futures' gain.
        net: The sum of `delta` and `futures`.
    """

    curve: str
    decision: dt.date | None
    start: dt.date
    end: dt.date | None
    delta: float
    futures: float

    @property
    def net(self) -> float:
        return self.delta + self.futures


def meeting_deltas(holding: Holding) -> list[MeetingDelta]:
    """Return the delta to each meeting period of each dollar curve, whatever the curves' interpolation."""
    engine, market = holding.engine, holding.engine.market
    meetings = market.setup.meetings
    decisions = [day for day in meetings.coming(market.date) if day <= market.date + FURTHEST]
    if not decisions:
        raise InputError(f"no Fed decision is known in the two years from {market.date}; add the meeting dates")
    starts = [market.date, *meetings.takes_effect(as_dates(decisions)).tolist()]
    logs = daily_logs(engine.curves, days_needed(engine))
    first = days_between(market.date, starts)
    # A higher rate for one night lowers the discount factor of every later day.
    later = np.cumsum(equivalent_flows(holding, logs)[:, :0:-1], axis=1)[:, ::-1]
    nightly = -later * BASIS_POINT / BOOK_CURRENCY.money_market_year
    periods = np.searchsorted(first, np.arange(nightly.shape[1]), side="right") - 1
    rows: list[MeetingDelta] = []
    for curve, own in zip(engine.curves.nodes.dates, nightly, strict=True):
        if not market.setup.curves[curve].foreign:
            figures = (
                (each + 0.0).tolist() for each in (totals(periods, own, len(first)), _futures(holding, curve, first))
            )
            rows += map(MeetingDelta, [curve] * len(first), [None, *decisions], starts, [*starts[1:], None], *figures)
    return rows


def _futures(holding: Holding, curve: str, first: Ints) -> Floats:
    """Return the delta [period] of the curve's rate futures. `first` has the days to each period's start."""
    engine, held, found = holding.engine, holding.engine.pricer.positions, np.zeros(len(first))
    pillars = {each.name: each for each in engine.calibration.pillars if each.curve == curve}
    by_contract = totals(held.holding, held.deltas * holding.chosen[held.rows], len(held.holdings))
    for contract, delta in zip(held.holdings, by_contract.tolist(), strict=True):
        if delta and (pillar := pillars.get(contract.code)):
            length, end = (pillar.end - pillar.start).days, (pillar.end - engine.market.date).days
            shares = np.diff(np.clip([*first, np.inf], end - length * pillar.unfixed, end)) / length
            interest = (1 - engine.market.quotes[pillar.name].value / 100) * length / BOOK_CURRENCY.money_market_year
            found += delta * shares * (1 if spec_of(pillar.term).averaged else 1 + interest)
    return found
