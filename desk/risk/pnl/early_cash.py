"""Corrections to the cash that was paid before the book's first close.

No close counted that cash, so there is no stored figure to compare with. It is worked out twice instead: on the terms
and fixings that the last close knew, and on today's. The difference is what is owed.
"""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from desk.arrays import Floats, totals
from desk.market.fixings import FixingKey, Fixings
from desk.market.market import Market
from desk.pricing.cashflows.table import FEE
from desk.pricing.curves.discount_curves import Curves
from desk.pricing.missing_data import PricingFailure, merged
from desk.pricing.realised_cash import LONG_AGO, payments
from desk.risk.pnl.opening import final_settlements
from desk.trades.timeline import Timeline

TRIAL_RATES = (0.01, 0.2)  # these stand in for missing fixings, to tell whether a correction depends on them
_HALF_A_CENT = 0.005


class Known(NamedTuple):
    """What the book knew at some time: its trades' versions, and a market with its fixings and calendars."""

    timeline: Timeline
    market: Market


@dataclass(frozen=True)
class EarlyCorrections:
    """What has become owed on payments that were made before the first close."""

    amounts: Mapping[str, float] = field(default_factory=dict)  # dollars to the desk, by trade
    unknown: tuple[str, ...] = ()  # the trades whose correction depends on a missing fixing, and so is left out
    reason: str = ""  # which fixings those are


def rewrites_early_cash(then: Market, now: Market, origin: dt.date) -> bool:
    """Return whether a changed fixing, index or holiday may have changed any payment up to `origin`."""
    old, new, rates = then.setup, now.setup, now.fixings.rates
    holidays = old.holidays.keys() | new.holidays.keys()
    return (
        any(new.definitions.get(name, each) != each for name, each in old.definitions.items())
        or any(key[1] <= origin and old.holidays.get(key) != new.holidays.get(key) for key in holidays)
        or any(key[1] <= origin and rates.get(key, rate) != rate for key, rate in then.fixings.rates.items())
    )


def early_corrections(then: Known, now: Known, origin: dt.date, curves: Curves) -> EarlyCorrections:
    """Return the change in the cash that the trades of `then` paid up to `origin`. `curves` are today's.

    A fixing that only one of the two has is taken for both, since to record or remove one corrects nothing.
    """
    ids = list(dict.fromkeys(then.timeline.versions.id.tolist()))
    rows, old, new = {name: at for at, name in enumerate(ids)}, then.market.fixings.rates, now.market.fixings.rates

    def change(stand_ins: Mapping[FixingKey, float]) -> tuple[Floats, list[PricingFailure]]:
        before = replace(now.market, fixings=Fixings({**stand_ins, **new, **old}), setup=then.market.setup)
        after = replace(now.market, fixings=Fixings({**stand_ins, **old, **new}))
        was, lacked = _paid(Known(then.timeline, before), rows, origin, curves)
        is_now, lacks = _paid(Known(now.timeline, after), rows, origin, curves)
        return is_now - was, [*lacks, *lacked]

    amounts, failures = change({})
    if np.isnan(amounts).any():
        # A book often lacks the fixings of old coupons. They cancel out, unless the floating leg has changed too.
        missing = [key for failure in failures for key in fixings_lacked(failure)]
        low, high = (change(dict.fromkeys(missing, rate))[0] for rate in TRIAL_RATES)
        amounts = np.where(np.abs(high - low) < _HALF_A_CENT, low, np.nan)
    unknown = tuple(ids[at] for at in np.flatnonzero(np.isnan(amounts)))
    return EarlyCorrections(
        {ids[at]: float(amounts[at]) for at in np.flatnonzero(np.abs(amounts) >= _HALF_A_CENT)},
        unknown,
        (failures[0].reason if failures else "a fixing is missing") if unknown else "",
    )


def _paid(
    known: Known, rows: Mapping[str, int], origin: dt.date, curves: Curves
) -> tuple[Floats, list[PricingFailure]]:
    """Return the cash of each trade in `rows` up to `origin`, and the missing fixings that make any of it NaN."""
    found, failures = np.zeros(len(rows)), list[PricingFailure]()
    for trades, first, last, only_fees in known.timeline.spans(LONG_AGO, origin):
        wanted = np.array([name in rows for name in trades.id.tolist()], bool) & ~trades.dated_after(last)
        trades = trades.take(wanted & (trades.fees != "") if only_fees else wanted)
        places = np.array([rows[name] for name in trades.id.tolist()], np.int64)
        paid, unpriced = payments(trades, first, last, known.market, curves)
        paid = paid.take(~(paid.pay < trades.trade_date[paid.row]) & ((paid.leg == FEE) == only_fees))
        found += totals(places[paid.row], paid.amount, len(rows))
        if not only_fees:
            found[places] += final_settlements(trades, known.market, first, last)
            failures += merged(unpriced)
    return found, failures


def fixings_lacked(failure: PricingFailure) -> list[FixingKey]:
    """Return every fixing that the failure may be for want of."""
    if not failure.fixing:
        return []
    index, first = failure.fixing
    return [(index, first + dt.timedelta(days)) for days in range(((failure.through or first) - first).days + 1)]
