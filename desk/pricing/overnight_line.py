"""A curve's overnight forward rates as a line to plot, for a curve that has steps or turns."""

from dataclasses import dataclass

import numpy as np

from desk.arrays import Floats, as_dates, days_between
from desk.pricing.curves.base_curves import beneath
from desk.pricing.curves.discount_curves import Curves, Nodes

_DAYS = 740  # the least that is drawn, which is longer than any front
_FLAT = 1e-9  # a smaller change from one night to the next is rounding error


@dataclass(frozen=True, eq=False)
class OvernightLine:
    """The corners of a line of steps. Two corners at the same time are a jump, and rates are decimals."""

    years: Floats  # from the valuation date, ACT/365F
    rates: Floats

    def at(self, years: float) -> float | None:
        """Return the rate of the night that starts at this time, or None beyond the line."""
        after = int(np.searchsorted(self.years, years + _FLAT))
        return float(self.rates[after]) if after < len(self.rates) else None


def jump_days(nodes: Nodes, curve: str) -> list[int]:
    """Return the days from the valuation date on which the curve or its base steps, or its turn starts."""
    if not (nodes.fronts or nodes.turns):
        return []
    fronts = [nodes.fronts[name].ends for name in (curve, *beneath(curve, nodes.bases)) if name in nodes.fronts]
    dates = np.concatenate([as_dates([turn.start for turn in nodes.turns.get(curve, ())]), *fronts])
    days: list[int] = np.maximum(days_between(nodes.date, dates), 0).tolist()
    return days


def overnight_line(curves: Curves, curve: str) -> OvernightLine | None:
    """Return the curve's simple ACT/360 rate for each night of about two years, or None if it has no step or turn."""
    nodes = curves.nodes
    if not (jumps := jump_days(nodes, curve)):
        return None
    last = max(min(_DAYS, int(days_between(nodes.date, nodes.dates[curve][-1]))), max(jumps) + 7)
    rates = 360 * np.expm1(-np.diff(nodes.read(curve, np.arange(last + 1), curves.log_discounts)))
    starts = np.flatnonzero(np.abs(np.diff(rates, prepend=np.inf)) > _FLAT)
    return OvernightLine(np.column_stack([starts, [*starts[1:], last]]).ravel() / 365, np.repeat(rates[starts], 2))
