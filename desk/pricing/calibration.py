"""Fit the curves to the quotes, all in one Newton solve."""

import math
from collections.abc import Collection

import numpy as np

from desk.arrays import Floats, Ints, as_dates, days_between
from desk.market.market import Market
from desk.pricing.curves import Curves, Nodes
from desk.pricing.equations import Equations
from desk.pricing.flows import Gap
from desk.pricing.pillars import CurveError, Pillar, place
from desk.text import counted

BASIS_POINT = 1e-4

_SHORT_SPAN = 28  # days; between closer nodes, a wild forward rate can be no more than the quotes' rounding

# A forward rate beyond this is a mistyped quote. The last span's is carried on for decades, and must not overflow.
_WILDEST_FORWARD, _WILDEST_LAST_FORWARD = 1.0, 5.0
_MOST_STEPS = 40
_LONGEST_STEP = 0.5  # in a log discount factor; keeps a poor start from overflowing
_SETTLED = 1e-9  # the error squares at each step, so what a step this short leaves is rounding


class Calibration:
    """The equations for one set of instruments, which any number of price changes can share."""

    def __init__(self, market: Market, without: Collection[str] = ()) -> None:
        """Leave out the curves named in `without`."""
        self._market = market
        self.pillars = place([quote for quote in market.quotes.values() if quote.curve not in without], market)
        self.used = [pillar for pillar in self.pillars if not pillar.unused]
        curves = dict.fromkeys(pillar.curve for pillar in self.used)
        self.nodes = Nodes(
            market.date, {name: as_dates([p.node for p in self.used if p.curve == name]) for name in curves}
        )
        self._years = days_between(market.date, [pillar.node for pillar in self.used]) / 365
        self._last = np.cumsum([len(dates) for dates in self.nodes.dates.values()], dtype=np.int64) - 1
        self._equations = Equations(self.used, self.nodes, market)

    def suits(self, market: Market) -> bool:
        """Whether a market differs from this one's only in prices and parameters."""
        own = self._market
        return (
            market.date == own.date
            and market.fixings is own.fixings
            and market.quotes.keys() == own.quotes.keys()
            and all(quote.instrument == own.quotes[name].instrument for name, quote in market.quotes.items())
        )

    def fit(self, market: Market, start: Curves | None = None) -> Curves:
        """Raises CurveError, naming the first quote that no curve can fit."""
        curves = self.fit_rates(np.array([quote_rate(market, pillar) for pillar in self.used]), start, market)
        days, forwards = curves.spans()
        wild = np.abs(forwards) * credence(days) > _WILDEST_FORWARD
        wild[self._last] |= np.abs(forwards[self._last]) > _WILDEST_LAST_FORWARD
        if wild.any():
            at = int(wild.argmax())
            span = f"{counted(int(days[at]), 'day')} to {self.used[at].node}"
            raise _unfit(market, self.used[at], f"it needs a forward rate of {100 * forwards[at]:,.0f}% for the {span}")
        return curves

    def fit_rates(self, rates: Floats, start: Curves | None, market: Market) -> Curves:
        level, slope = self._equations.levels(rates)
        solution = self._newton(start.log_discounts if start else -rates * self._years, level, len(rates))
        if solution is None:
            solution = self._node_by_node(level, market)
        _, jacobian, annuity = self._equations.at(solution, level)
        push = slope * annuity * BASIS_POINT
        return Curves(self.nodes, solution, rates, np.linalg.inv(jacobian) * push, np.abs(push))

    def _newton(self, guess: Floats, level: Floats, count: int) -> Floats | None:
        """Solve the first `count` equations for the first `count` nodes."""
        solution = guess.copy()
        for _ in range(_MOST_STEPS):
            with np.errstate(all="ignore"):
                misfit, jacobian, _ = self._equations.at(solution, level)
            try:
                step = np.linalg.solve(jacobian[:count, :count], misfit[:count])
            except np.linalg.LinAlgError:
                return None
            length = float(np.abs(step).max(initial=0.0))
            if not math.isfinite(length):
                return None
            solution[:count] -= step * (_LONGEST_STEP / max(length, _LONGEST_STEP))
            if length < _SETTLED:
                return solution
        return None

    def _node_by_node(self, level: Floats, market: Market) -> Floats:
        """The slow, sure way. A quote depends on no node after its own, so the first to fail is the one at fault."""
        solution = np.zeros(len(level))
        for at, pillar in enumerate(self.used):
            if at and self.used[at - 1].curve == pillar.curve:
                solution[at] = solution[at - 1]
            found = self._newton(solution, level, at + 1)
            if found is None:
                raise _unfit(market, pillar, f"no positive discount factor on {pillar.node} reprices it")
            solution = found
        return solution


def credence(days: Ints) -> Floats:
    """How much the forward rate over each span between nodes counts, from 0 to 1."""
    return np.minimum(days / _SHORT_SPAN, 1)


def _unfit(market: Market, pillar: Pillar, why: str) -> CurveError:
    quote = market.quotes[pillar.name]
    return CurveError(quote, Gap(f"no curve fits {quote.name} at {quote.value:g}: with the quotes before it, {why}"))


def convexity(market: Market, pillar: Pillar) -> float:
    """What is taken off a future's rate to give its forward, as a decimal."""
    quote = market.quotes[pillar.name]
    if quote.convexity_bp is not None:
        return quote.convexity_bp * BASIS_POINT
    if (model := market.hull_white) is None:
        return 0.0
    start, end = ((date - market.date).days / 365 for date in (pillar.start, pillar.end))
    return model.adjustment((100 - quote.value) / 100, start, end)


def quote_rate(market: Market, pillar: Pillar) -> float:
    """The rate, as a decimal, that the quote's delta is taken in."""
    value = market.quotes[pillar.name].value
    if pillar.kind == "future":
        return (100 - value) / 100 - convexity(market, pillar)
    if pillar.kind == "discount":
        return -math.log(value) * 365 / (pillar.end - market.date).days
    return value / 100
