"""A swap's periods with their notionals and rates, and straight-line and mortgage-style amortisation."""

import datetime as dt
from typing import NamedTuple

from desk.dates.schedules import AT_END, FREQUENCIES
from desk.dates.tenors import Tenor
from desk.errors import InputError
from desk.trades.swaps import BasisSwap, Swap, period_starts
from desk.trades.terms import Steps

STRAIGHT_LINE, MORTGAGE = "straight", "mortgage"


class Period(NamedTuple):
    start: dt.date  # unadjusted
    notional: float
    rate: float | None  # the fixed rate; None for a basis swap


def _frequency(terms: Swap | BasisSwap) -> str:
    """Return the frequency of the leg that pays less often, so that both legs step on the same dates."""
    both = terms.float_frequency, terms.fixed_frequency if isinstance(terms, Swap) else terms.other_frequency
    return AT_END if AT_END in both else max(both, key=FREQUENCIES.__getitem__)


def _starts(terms: Swap | BasisSwap) -> list[dt.date]:
    return period_starts(terms, _frequency(terms), terms.effective)


def periods_of(terms: Swap | BasisSwap) -> list[Period]:
    """Return the periods of the leg that pays less often, split at any step that falls inside one."""

    def level_on(date: dt.date, first: float, steps: Steps) -> float:
        return [first, *(level for since, level in steps if since <= date)][-1]

    rate_steps = terms.rate_steps if isinstance(terms, Swap) else ()
    return [
        Period(
            date,
            level_on(date, terms.notional, terms.notional_steps),
            level_on(date, terms.rate, rate_steps) if isinstance(terms, Swap) else None,
        )
        for date in sorted({*_starts(terms), *(date for date, _ in terms.notional_steps + rate_steps)})
    ]


def run_down(
    terms: Swap | BasisSwap, style: str, left: float = 0.0, over: Tenor | None = None, *, in_last: bool = False
) -> Steps:
    """Return notional steps, in whole dollars, that amortise the swap to `left` dollars after its last period.

    The style STRAIGHT_LINE repays the same amount each period. MORTGAGE keeps repayment plus fixed interest level.
    With `over`, it repays at the pace of a loan of that longer term, and the rest is a balloon at its maturity.
    With `in_last`, `left` is the last period's own notional. If it is above the first, the notional accretes.
    """
    starts = _starts(terms)
    if len(starts) < 2:
        raise InputError("the swap has only one period, so its notional cannot step", "notional_steps")
    if style == MORTGAGE and not isinstance(terms, Swap):
        raise InputError("a level payment needs a fixed rate, which a basis swap lacks", "notional_steps")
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
