"""A swap's or a cap's periods with their notionals and rates, and straight-line and mortgage-style amortisation."""

import datetime as dt
from typing import NamedTuple

from desk.dates.schedules import AT_END, FREQUENCIES
from desk.dates.tenors import Tenor
from desk.errors import InputError
from desk.trades.options import Cap
from desk.trades.schedule_checks import level_on
from desk.trades.swaps import BasisSwap, Swap, period_starts
from desk.trades.terms import Steps

STRAIGHT_LINE, MORTGAGE = "straight", "mortgage"
Scheduled = Swap | BasisSwap | Cap  # the products whose schedule can be edited period by period


class Period(NamedTuple):
    """One period's terms. Each after `start` is named as its field, and is None if the trade lacks it."""

    start: dt.date  # unadjusted
    notional: float
    rate: float | None  # the fixed rate, or the strike
    floor_rate: float | None = None
    index_floor: float | None = None
    index_cap: float | None = None


STEPPED = Period._fields[1:]


def _frequency(terms: Scheduled) -> str:
    """Return the frequency of the leg that pays less often, so that both legs step on the same dates."""
    legs = [each for leg in ("float", "fixed", "other") if (each := getattr(terms, f"{leg}_frequency", ""))]
    return AT_END if AT_END in legs else max(legs, key=FREQUENCIES.__getitem__)


def _starts(terms: Scheduled) -> list[dt.date]:
    return period_starts(terms, _frequency(terms), terms.effective)


def periods_of(terms: Scheduled) -> list[Period]:
    """Return the periods of the leg that pays less often, split at any step that falls inside one."""
    stepped = {
        name: (first, getattr(terms, f"{name}_steps"))
        for name in STEPPED
        if (first := getattr(terms, name, None)) is not None
    }
    dates = {*_starts(terms), *(date for _, steps in stepped.values() for date, _ in steps)}
    return [
        Period._make([date, *(level_on(date, *stepped[name]) if name in stepped else None for name in STEPPED)])
        for date in sorted(dates)
    ]


def run_down(
    terms: Scheduled, style: str, left: float = 0.0, over: Tenor | None = None, *, in_last: bool = False
) -> Steps:
    """Return notional steps, in whole dollars, that amortise the trade to `left` dollars after its last period.

    The style STRAIGHT_LINE repays the same amount each period. MORTGAGE keeps repayment plus fixed interest level.
    With `over`, it repays at the pace of a loan of that longer term, and the rest is a balloon at its maturity.
    With `in_last`, `left` is the last period's own notional. If it is above the first, the notional accretes.
    """
    starts = _starts(terms)
    if len(starts) < 2:
        raise InputError(f"the {terms.noun} has only one period, so its notional cannot step", "notional_steps")
    if style == MORTGAGE and not isinstance(terms, Swap):
        raise InputError(f"a level payment needs a fixed rate, which a {terms.noun} lacks", "notional_steps")
    growth = (
        1 + terms.rate * FREQUENCIES[_frequency(terms)] / 12 if style == MORTGAGE and isinstance(terms, Swap) else 1.0
    )
    # Under a level payment, each repayment is the one before it grown by a period's interest.
    periods = -(-over.months // FREQUENCIES[_frequency(terms)]) if over else len(starts)
    if periods < len(starts):
        raise InputError("it would be repaid before its maturity; amortise it over a longer term", "notional_steps")
    shares = [growth**period for period in range(periods)]
    repaid = (terms.notional - left) / sum(shares[:-1] if in_last else shares)
    return tuple(
        (date, float(round(terms.notional - repaid * sum(shares[:at])))) for at, date in enumerate(starts) if at
    )
