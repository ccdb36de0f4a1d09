"""The bootstrap's solver, which fits all the curves to all the quotes at once by Newton's method.

The inverse of the final Jacobian gives each node's sensitivity to each quote, so risk needs no bump and reprice. If the
joint solve fails, the quotes are solved one at a time to find the quote at fault.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from desk.arrays import Floats, Ints, as_dates, days_between
from desk.market.indexes import TREASURY
from desk.market.market import Market, MarketEdit
from desk.market.quotes import SPREAD_KINDS, TURN
from desk.market.setup import LOG_LINEAR, MEETINGS
from desk.pricing.bootstrap.equations import Equations
from desk.pricing.bootstrap.instruments import Instruments
from desk.pricing.bootstrap.quoted_trades import Prepared
from desk.pricing.bootstrap.spares import Spares
from desk.pricing.bootstrap.targets import BASIS_POINT, QuoteTargets
from desk.pricing.curves.base_curves import base_curves, leg_curves
from desk.pricing.curves.discount_curves import Curves, Nodes
from desk.pricing.curves.pillars import CurveError, Pillar
from desk.pricing.curves.turns import turns_on
from desk.pricing.missing_data import Cause, PricingFailure
from desk.pricing.volatility.quoted import Volatilities
from desk.text import counted

_SHORT_SPAN = 28  # days; over a shorter span, rounding in the quotes alone can give an extreme forward rate

# A forward rate beyond 100% means a mistyped quote. The limit is looser on a short span, but never above 500% on the
# last span, whose rate is extrapolated for decades and must not overflow.
_WILDEST_FORWARD, _WILDEST_LAST_FORWARD = 1.0, 5.0
_MOST_STEPS = 40
_MANY_QUOTES, _HEAD_START_STEPS = 100, 10  # with more quotes, solving them one at a time takes seconds
_LONGEST_STEP = 0.5  # in a log discount factor; the cap keeps a poor first guess from overflowing
_SETTLED = 1e-9  # convergence is quadratic, so only rounding error is left after a step this short
_EXACT = 1e-12  # a step this short leaves the Jacobian as it was, to rounding error
_SMALL_MOVE = 0.01  # in a quote's rate; up to this, the nodes' first-order move is a better guess than no move


class _Solution(NamedTuple):
    """The nodes that solve the equations, with the Jacobian and the annuities there if the last step gave them."""

    log_discounts: Floats
    jacobian: Floats | None = None
    annuity: Floats | None = None


class Calibration:
    """The bootstrap's equations for one set of instruments. They can be fitted again to any prices.

    `pillars` lists every quote but the turns, in order of curve and node, and `used` lists those that set a node.
    Arrays by quote follow `used`. `outright` is true for the quotes that are not spreads.
    """

    def __init__(self, market: Market, failures: Mapping[str, CurveError], prepared: Prepared | None = None) -> None:
        """Set up the equations, leaving out the curves in `failures`. Raise CurveError if a quote cannot be priced.

        `prepared` saves time, if the market's quoted swaps and bonds have already been worked out.
        """
        self._market, self._failures, self.prepared = market, failures, prepared
        quotes = [quote for quote in market.quotes.values() if quote.curve not in failures and quote.kind != TURN]
        instruments = Instruments(quotes, market, prepared)
        order = instruments.order()
        used = [at for at in order if not instruments.pillars[at].unused]
        self.pillars, self.used = ([instruments.pillars[at] for at in rows] for rows in (order, used))
        curves = dict.fromkeys(pillar.curve for pillar in self.used)
        dates = {name: as_dates([pillar.node for pillar in self.used if pillar.curve == name]) for name in curves}
        self.fronts, bases = instruments.fronts, base_curves(self.used, market)
        for name, fit in self.fronts.items():
            dates[name][: len(fit.nodes)] = fit.nodes
        fronts = {name: fit.front for name, fit in self.fronts.items()}
        self.nodes = Nodes(market.date, dates, market.setup, bases, fronts, turns_on(list(curves), bases, market))
        self.spares = Spares(instruments, used, self.nodes, market)
        self._needs: dict[str, set[str]] = {name: set() for name in curves}
        lacking: dict[str, CurveError] = {}
        for at in used:
            self._needs[quotes[at].curve] |= instruments.needs[at] - {quotes[at].curve}
            for name in sorted(instruments.needs[at] - curves.keys()):
                failure = absent_curve(name, market, failures)
                reason = f"{quotes[at].name} needs the {name} curve, but {failure.reason}"
                lacking.setdefault(
                    quotes[at].curve, CurveError(quotes[at], replace(failure, cause=Cause.MISSING_QUOTE, reason=reason))
                )
        if lacking:
            first, *others = lacking.values()
            first.others = others
            raise first
        self._check_anchored()
        self.targets = QuoteTargets(self.used, instruments.securities, market)
        self.outright = np.array([pillar.kind not in SPREAD_KINDS for pillar in self.used], bool)
        # Each quote's change, in bp, in a parallel shift of 1 bp. Spreads hold, and days that have fixed do not move.
        self.parallel = self.outright * np.array([pillar.unfixed for pillar in self.used])
        self._years = days_between(market.date, np.concatenate([as_dates([]), *dates.values()])) / 365
        self._last = np.cumsum([len(each) for each in dates.values()], dtype=np.int64) - 1
        self._equations = Equations(instruments, used, self.nodes)

    def _check_anchored(self) -> None:
        """Refuse curves that are quoted only as a basis to each other, since nothing then sets their level."""
        market = self._market
        anchored = {pillar.curve for pillar in self.used if pillar.kind != "basis"}
        loose = [market.quotes[pillar.name] for pillar in self.used if pillar.curve not in anchored]
        for _ in self._needs:
            anchored |= {quote.curve for quote in loose if leg_curves(quote, market) & anchored}
        for quote in loose:
            if quote.curve not in anchored:
                why = "neither of its indexes has an outright quote"
                failure = PricingFailure(Cause.MISSING_QUOTE, f"{quote.name} cannot be priced: {why}")
                raise CurveError(quote, failure, why=why)

    def suits(self, market: Market) -> bool:
        """Return whether these equations hold for `market`: it may differ only in prices and model parameters.

        A turn is a part of the equations, so it may not differ.
        """
        own = self._market
        return (
            market.same_flows(own)
            and market.quotes.keys() == own.quotes.keys()
            and all(
                quote is own.quotes[name]
                or (
                    quote.instrument == own.quotes[name].instrument
                    and (quote.kind != TURN or quote.value == own.quotes[name].value)
                )
                for name, quote in market.quotes.items()
            )
        )

    def fit(self, market: Market, start: Curves | None = None) -> Curves:
        """Return the curves that reprice the market's quotes, using `start` as the first guess if it is given.

        Raise CurveError, naming the first quote that no curve can fit.
        """
        return self.fit_within_reason(self.targets.rates(market), start, market)

    def targets_on(self, log_discounts: Floats) -> Floats:
        """Return the target [quote] at which these log discount factors would reprice each instrument.

        A future's target is its forward rate. See `QuoteTargets` for the others.
        """
        value, _, annuity = self._equations.at(log_discounts, np.zeros(len(self.used)))
        return value / annuity

    def targets_on_each(self, log_discounts: Floats) -> Floats:
        """Return `targets_on` [quote, column] for each column of `log_discounts` [node, column], all at once."""
        return self._equations.targets_on_each(log_discounts)

    def rates_on(self, curves: Curves, guess: Floats) -> Floats:
        """Return the rate [quote], as a decimal, that `curves` imply for each quote.

        Their nodes may differ from ours.
        """
        wanted, rates = self._equations.targets_on(curves), guess
        for _ in range(_MOST_STEPS):
            level, slope = self.targets.of(rates)
            rates = rates + (step := (wanted - level) / slope)
            if np.abs(step).max(initial=0.0) < _SETTLED / 100:
                break
        return rates

    def rates_with_spare_futures(self, curves: Curves) -> list[tuple[Pillar, float]]:
        """Return each quote in use with its rate, and then each spare future with the rate that `curves` give it."""
        spares = zip(self.spares.pillars, self.spares.targets_on(curves).tolist(), strict=True)
        return [
            *zip(self.used, curves.rates.tolist(), strict=True),
            *(each for each in spares if each[0].kind == "future"),
        ]

    def fit_within_reason(self, rates: Floats, start: Curves | None, market: Market) -> Curves:
        """Fit as `fit_rates` does, but raise CurveError if the result has an implausible forward rate."""
        curves = self.fit_rates(rates, start, market)
        days, forwards = curves.spans()
        wild = np.abs(forwards) * span_reliability(days) > _WILDEST_FORWARD
        wild[self._last] |= np.abs(forwards[self._last]) > _WILDEST_LAST_FORWARD
        if wild.any():
            at = next(at for at in self._solving_order() if wild[at])
            span = f"{counted(int(days[at]), 'day')} to {self.used[at].node}"
            raise _unfit(market, self.used[at], f"it needs a forward rate of {100 * forwards[at]:,.0f}% for the {span}")
        return curves

    def fit_rates(self, rates: Floats, start: Curves | None, market: Market) -> Curves:
        """Return the curves that reprice the quotes at these rates [quote], which are decimals."""
        level, slope = self.targets.of(rates)
        found = self._newton(self._guess_from(start, rates) if start else self._guess(rates), level, slice(None))
        solution, jacobian, annuity = found or _Solution(self._node_by_node(rates, level, market))
        if jacobian is None or annuity is None:
            _, jacobian, annuity = self._equations.at(solution, level)
        push = slope * annuity * BASIS_POINT
        slopes = np.linalg.inv(jacobian) * push
        if len(spreads := self.targets.spreads):
            slopes += slopes[:, spreads] @ self.targets.benchmarks[spreads]
        return Curves(self.nodes, solution, rates, slopes, np.abs(push), Volatilities.of(market))

    def _guess(self, rates: Floats) -> Floats:
        """Return a first guess that takes each outright quote as a zero rate, and their median for each spread."""
        usual = np.median(rates[self.outright]) if len(rates) else 0.0
        return np.asarray(-np.where(self.outright, rates, usual) * self._years)

    def _guess_from(self, start: Curves, rates: Floats) -> Floats:
        """Return the nodes of `start`, moved to first order if the rates are near its own. That saves a Newton step."""
        has_our_slopes = start.nodes is self.nodes and len(start.rates) == len(rates)
        if has_our_slopes and np.abs(moves := rates - start.rates).max(initial=0.0) < _SMALL_MOVE:
            return np.asarray(start.log_discounts + start.per_basis_point @ (moves / BASIS_POINT))
        return start.log_discounts

    def _newton(self, guess: Floats, level: Floats, part: Ints | slice) -> _Solution | None:
        """Solve the equations in `part` for their own nodes, holding the others.

        Return None if that does not converge.
        """
        solution = guess.copy()
        for _ in range(_MOST_STEPS):
            if (found := self._step(solution, level, part)) is None:
                return None
            step, jacobian, annuity = found
            length = float(np.abs(step).max(initial=0.0))
            solution[part] -= step * (_LONGEST_STEP / max(length, _LONGEST_STEP))
            if length < _SETTLED:
                return _Solution(solution, jacobian, annuity) if length < _EXACT else _Solution(solution)
        return None

    def _step(self, solution: Floats, level: Floats, part: Ints | slice) -> tuple[Floats, Floats, Floats] | None:
        """Return the Newton step to subtract from the nodes in `part`, and the Jacobian and the annuities before it.

        Return None if there is no finite step.
        """
        with np.errstate(all="ignore"):
            misfit, jacobian, annuity = self._equations.at(solution, level)
        try:
            step = np.linalg.solve(jacobian[part][:, part], misfit[part])
        except np.linalg.LinAlgError:
            return None
        return (np.asarray(step), jacobian, annuity) if np.isfinite(step).all() else None

    def _node_by_node(self, rates: Floats, level: Floats, market: Market) -> Floats:
        """Bootstrap one quote at a time, which is slower than the joint solve but more robust.

        No quote depends on a node after its own, so the first quote to fail is the one at fault.
        """
        local = LOG_LINEAR, MEETINGS
        if shaped := [name for name in self.nodes.dates if market.setup.rule(name).interpolation not in local]:
            return self._from_log_linear(shaped, rates, level, market)
        order = np.array(self._solving_order())
        solution, solved = self._head_start(rates, level, order)
        for count, at in enumerate(order[solved:].tolist(), start=solved + 1):
            pillar = self.used[at]
            if at and self.used[at - 1].curve == pillar.curve:
                solution[at] = solution[at - 1]
            if pillar.front and any(each.front and each.curve == pillar.curve for each in self.used[at + 1 : at + 2]):
                continue  # a front's quotes share its nodes, so they are solved together at the last of them
            found = self._newton(solution, level, order[:count])
            if found is None:
                raise _unfit(market, pillar, f"no positive discount factor on {pillar.node} reprices it")
            solution = found.log_discounts
        return solution

    def _head_start(self, rates: Floats, level: Floats, order: Ints) -> tuple[Floats, int]:
        """Solve the leading quotes of a long curve together. Return the solution so far, and how many quotes it fits.

        Each node's step is capped separately, so the nodes before a bad quote converge whatever the later ones do.
        """
        solution, settled = self._guess(rates), np.zeros(len(level), bool)
        for _ in range(_HEAD_START_STEPS if len(level) > _MANY_QUOTES else 0):
            if (found := self._step(solution, level, slice(None))) is None:
                break
            step = found[0]
            solution -= np.clip(step, -_LONGEST_STEP, _LONGEST_STEP)
            settled = np.abs(step) < _SETTLED
        # The last quote is always left, so that the caller's own solve confirms all the others.
        solved = int(np.logical_and.accumulate(settled[order[:-1]]).sum())
        solution[order[solved:]] = 0.0
        return solution, solved

    def _from_log_linear(self, shaped: list[str], rates: Floats, level: Floats, market: Market) -> Floats:
        """Solve with log-linear interpolation first, and use that as the first guess for the `shaped` curves.

        On a spline every quote depends on every node, so only the log-linear fit can tell which quote is at fault.
        """
        rules = {name: replace(market.setup.rule(name), interpolation=LOG_LINEAR) for name in shaped}
        plain = MarketEdit(rules=rules).applied_to(market)
        curves = Calibration(plain, self._failures).fit_rates(rates, None, plain)
        if (solution := self._newton(curves.log_discounts, level, slice(None))) is None:
            jumps = np.abs(np.diff(curves.spans()[1], prepend=0.0)) * [each.curve in shaped for each in self.used]
            pillar = self.used[int(jumps.argmax())]
            shape = market.setup.rule(pillar.curve).interpolation
            raise _unfit(market, pillar, f"no {shape} curve reprices it, though a {LOG_LINEAR} one does")
        return solution.log_discounts

    def _solving_order(self) -> list[int]:
        """Return the quotes' positions, with each curve after those that it depends on, as far as cycles allow.

        The Treasury curve wins a tie, because swap spreads depend on its quotes.
        """
        order: list[str] = []
        while left := [name for name in self._needs if name not in order]:
            order.append(min(left, key=lambda name: (len(self._needs[name].difference(order)), name != TREASURY)))
        return sorted(range(len(self.used)), key=lambda at: order.index(self.used[at].curve))


def absent_curve(name: str, market: Market, failures: Mapping[str, CurveError]) -> PricingFailure:
    """Return the failure that explains why the named curve has no nodes."""
    if name in failures:
        return failures[name].failure
    reason = f"none of the {name} quotes is in use" if name in market.curves else f"there is no {name} curve"
    return PricingFailure(Cause.MISSING_QUOTE, f"{reason} on {market.date}")


def span_reliability(days: Ints) -> Floats:
    """Return a weight from 0 to 1 for the forward rate over each span of this many days. Short spans count less."""
    return np.minimum(days / _SHORT_SPAN, 1)


def _unfit(market: Market, pillar: Pillar, why: str) -> CurveError:
    quote = market.quotes[pillar.name]
    why = f"with the quotes before it, {why}"
    reason = f"no curve fits {quote.name} at {quote.value:g}: {why}"
    return CurveError(quote, PricingFailure(Cause.BAD_QUOTE, reason), why=why)
