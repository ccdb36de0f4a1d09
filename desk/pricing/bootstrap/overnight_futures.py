"""The rate of a future on an overnight index, as plain discount terms.

`cashflows.overnight` gives the same rate for any period. A contract has no lookback or lockout, and only a month of
days to average, so it needs no chain and is quicker to write out directly.
"""

import datetime as dt
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple, cast

import numpy as np

from desk.arrays import Dates, Ints, as_dates, days_between, one_date
from desk.market.indexes import Index
from desk.market.market import Market
from desk.pricing.kernel.discount_terms import growth_factor


class ContractRate(NamedTuple):
    """A rate as a decimal: `level`, plus each gearing times its growth. One that has wholly fixed has no growths."""

    level: float
    growths: Sequence[int]
    gearings: Sequence[float]
    last: dt.date  # the last date on which it depends


def first_unfixed(index: Index, market: Market) -> dt.date:
    """Return the first business day, from the valuation date on, whose fixing is not on record."""
    recorded = (index.name, market.date) in market.fixings.rates
    return one_date(index.fixing_calendar.adjust(as_dates(market.date) + recorded, "following"))


def contract_rate(
    index: Index, start: dt.date, end: dt.date, market: Market, unfixed: dt.date, *, averaged: bool
) -> ContractRate | None:
    """Return the rate over a contract's period, on the index's own curve, or None if it lacks a past fixing.

    `unfixed` is from `first_unfixed`.
    """
    curve, basis, days = market.setup.numbers[index.name], index.days_in_year, (end - start).days
    first, fixings, weights = _business_days(index, start, end)
    known, fixed, years = 0.0, 0, days / basis
    if unfixed > first:
        fixed = int(fixings[:-1].searchsorted(np.datetime64(unfixed)))
        interest = market.fixings.on(index.name, fixings[:fixed]) * weights[:fixed] / basis
        if np.isnan(interest).any():
            return None
        known = float(interest.sum() if averaged else np.expm1(np.log1p(interest).sum()))
    if fixed == len(weights):
        return ContractRate(known / years, (), (), end)
    if not averaged:
        since, until = (max(start, unfixed) - market.date).days, (end - market.date).days
        # Plain integers pack as arrays do, and far sooner.
        growth = cast(int, growth_factor(curve, cast(Ints, since), cast(Ints, until)))
        return ContractRate(-1 / years, [growth], [(1 + known) / years], end)
    ahead = days_between(market.date, fixings[fixed:])
    gearings = weights[fixed:] / np.diff(ahead) / years
    growths = growth_factor(curve, ahead[:-1], ahead[1:])
    return ContractRate(known / years - float(gearings.sum()), growths.tolist(), gearings.tolist(), fixings[-1].item())


@lru_cache(2_000)  # a history asks again on hundreds of dates
def _business_days(index: Index, start: dt.date, end: dt.date) -> tuple[dt.date, Dates, Ints]:
    """Return a period's first fixing date, all its fixing dates and the next one, and the days that each sets."""
    calendar, edges = index.fixing_calendar, as_dates([start, end])
    first, last = calendar.open_days.searchsorted([calendar.adjust(edges[0], "preceding"), edges[1]])
    dates = calendar.open_days[first : last + 1]
    return dates[0].item(), dates, np.diff(np.clip(dates, *edges)).astype(np.int64)
