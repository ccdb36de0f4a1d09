"""Made-up markets whose overnight rate follows a known path, stepping at the Fed's decisions."""

import datetime as dt
import math

import numpy as np

from desk import Quote
from desk.arrays import as_dates
from desk.market.contracts import Contract
from desk.market.setup import STANDARD, CurveRule, Setup
from tests.books import D, engine_of

DAY = dt.timedelta(1)
STEPPED = Setup({}, dict.fromkeys(("SOFR", "FEDFUNDS"), CurveRule("meetings")), {})
DECISIONS = STANDARD.meetings.coming(D("2026-01-01"))
UNEVEN = (0, 0, -25, 0, 25, 50, 0, -25, 25, 12, -50, 0, 25, -8, 25)  # the move at each of them, in bp


class Path:
    """An index's fixing on every day, and the prices that follow from it by the contracts' own definitions."""

    def __init__(self, index, date, moves=UNEVEN, turns=None):
        self.index, self.date, self._turns = index, date, turns or {}
        self._calendar, self._moves = STANDARD.index(index).fixing_calendar, dict(zip(DECISIONS, moves, strict=True))

    def rate(self, day):
        day = self._calendar.adjust(as_dates(day), "preceding").item()
        return (
            0.036 + (sum(bp for decision, bp in self._moves.items() if decision < day) + self._turns.get(day, 0)) / 1e4
        )

    def _nights(self, start, end):
        days = [start + n * DAY for n in range((end - start).days)]
        opens = [day for day in days if day == start or self._calendar.is_open(as_dates(day))]
        return [(self.rate(day), (after - day).days) for day, after in zip(opens, [*opens[1:], end], strict=True)]

    def compounded(self, start, end):
        return (
            (math.prod(1 + rate * days / 360 for rate, days in self._nights(start, end)) - 1) * 360 / (end - start).days
        )

    def futures(self, product, count):
        step = 3 if product == "SR3" else 1
        first = Contract.named(f"{product}{'H' if step == 3 else 'F'}26", self.date)
        contracts = [each for n in range(40) if (each := first.later(step * n)).end > self.date][:count]
        return [Quote(self.index, "future", each.code, 100 - 100 * self._settles(each), 0.0) for each in contracts]

    def _settles(self, contract):
        if not contract.spec.averaged:
            return self.compounded(contract.start, contract.end)
        rates, days = np.transpose(self._nights(contract.start, contract.end))
        return float(np.average(rates, weights=days))

    def meetings(self, count):
        periods = map(STANDARD.meetings.period, STANDARD.meetings.coming(self.date)[:count])
        return [Quote(self.index, "meeting", str(start), 100 * self.compounded(start, end)) for start, end in periods]

    @property
    def fixings(self):
        days = (self.date - n * DAY for n in range(1, 110))
        return {(self.index, day): self.rate(day) for day in days if self._calendar.is_open(as_dates(day))}

    def engine(self, quotes, trades=(), setup=STEPPED):
        return engine_of(self.date, quotes, trades, self.fixings, setup=setup)

    def error_bp(self, engine, until):
        """Return the largest gap between the curve's overnight forwards and the path."""
        days = self._calendar.open_days
        days = days[(days >= as_dates(self.date)) & (days < as_dates(until))]
        forwards = engine.curves.forward_on(self.index, days, self._calendar.advance(days, 1))
        return 1e4 * np.abs(forwards - [self.rate(day) for day in days.tolist()]).max()


def long_swaps(index="SOFR"):
    return [Quote(index, "swap", term, rate) for term, rate in (("3Y", 4.0), ("5Y", 4.1), ("10Y", 4.25))]
