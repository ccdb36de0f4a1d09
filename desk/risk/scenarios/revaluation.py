"""The gains of some holdings in hundreds of scenarios, as historical simulation needs them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from desk.arrays import Bools, Floats, Ints
from desk.errors import InputError
from desk.executors.interface import IN_PROCESS, Executor
from desk.pricing.bootstrap.targets import BASIS_POINT
from desk.pricing.claims.valuer import ClaimValuer
from desk.pricing.compiled import CompiledTrades
from desk.pricing.curves.discount_curves import Curves
from desk.pricing.engine import Engine
from desk.pricing.kernel.discount_terms import CHAIN, chain_of
from desk.pricing.kernel.term_values import TermEvaluator
from desk.progress import Progress, quiet, tracked
from desk.risk.holding import Holding, gains, with_smile_moving

STAGE = "Revaluing"
_AT_ONCE = 250_000  # values of terms, which is few enough to stay in the processor's cache
_GAMMA_SHIFT = 10  # bp, which is about the size of a day in VaR's tail


@dataclass(frozen=True, eq=False)
class MarketScenarios:
    """Changes to an engine's curves and volatilities, with a column for each scenario."""

    engine: Engine
    log_discounts: Floats  # [node, scenario]
    vols: Floats  # [volatility quote, scenario], as decimals

    def __len__(self) -> int:
        return int(self.log_discounts.shape[1])

    @cached_property
    def levels(self) -> Floats:
        """The log discount factors [node, scenario] after the changes."""
        return self.engine.curves.log_discounts[:, None] + self.log_discounts

    @cached_property
    def quote_moves(self) -> Floats:
        """The change in each quote's rate [quote, scenario] in basis points, which is what futures gain or lose on."""
        calibration, today = self.engine.calibration, self.engine.curves.log_discounts[:, None]
        return (calibration.targets_on_each(self.levels) - calibration.targets_on_each(today)) / BASIS_POINT

    def curves(self, at: int) -> Curves:
        today = self.engine.curves
        return replace(today, log_discounts=self.levels[:, at], vols=today.vols.moved(self.vols[:, at]))


def gains_in_full(
    holdings: Sequence[Holding], scenarios: MarketScenarios, progress: Progress = quiet, executor: Executor = IN_PROCESS
) -> tuple[Floats, Mapping[int, str]]:
    """Return the gains [holding, scenario] by full revaluation, and by position why any scenario has none."""
    found, failures = np.zeros((len(holdings), len(scenarios))), {}
    for at, own in enumerate(
        executor.map(_gains_in_one, (holdings, scenarios), range(len(scenarios)), progress, STAGE)
    ):
        if isinstance(own, str):
            failures[at] = own
        else:
            found[:, at] = own
    return found, failures


def _gains_in_one(shared: tuple[Sequence[Holding], MarketScenarios], at: int) -> list[float] | str:
    """Return each holding's gain in the scenario at this position, or else the reason that it has none."""
    holdings, scenarios = shared
    try:
        return gains(holdings, scenarios.curves(at), scenarios.quote_moves[:, at])
    except InputError as error:
        return str(error)


class QuickRevaluation:
    """Revalues holdings of one engine in many scenarios, quickly enough for every close.

    Terms without an option are revalued in full, in many scenarios at once. Options with a formula are revalued in
    full, a scenario at a time. Slow options, such as Bermudans, enter by their delta, gamma and vega.
    """

    def __init__(self, engine: Engine) -> None:
        self._engine, self._book = engine, engine.pricer.book
        self._parts = [_Part(part, engine) for part in self._book.parts]

    def slow_trades(self, holding: Holding) -> int:
        """Return how many of the holding's trades enter by their delta, gamma and vega."""
        slow = np.flatnonzero(np.concatenate([part.slow for part in self._parts]))
        return int((self._book.holders(slow) & holding.chosen).sum()) if len(slow) else 0

    def gains(
        self, holdings: Sequence[Holding], progress: Progress, scenarios: MarketScenarios
    ) -> tuple[Floats, Mapping[int, str]]:
        """Return the gains [holding, scenario], and by position why any scenario has none."""
        found, failures = np.array([each.futures for each in holdings]) @ scenarios.quote_moves, dict[int, str]()
        by_part = zip(*(self._book.split(each.weights) for each in holdings), strict=True)
        for part, own in zip(self._parts, by_part, strict=True):
            weights = np.array(own)
            found += part.linear_gains(weights, scenarios, progress)
            found += part.option_gains(weights, scenarios, progress, failures)
            found += part.slow_gains(weights, scenarios)
        return found, failures


class _Part:
    """One part of a compiled book, whose terms are sorted by how they are revalued. `weights` is [holding, term]."""

    def __init__(self, part: CompiledTrades, engine: Engine) -> None:
        self._part, self._engine = part, engine
        chains = np.where(part.terms >= CHAIN, chain_of(part.terms), -1)
        claimed, slow = np.zeros((2, len(part.chains) + 1), bool)  # the last place is for the terms without a chain
        for claims in part.chains.claims:
            own = slice(claims.first, claims.first + claims.payoff.count)
            claimed[own], slow[own] = True, claims.payoff.slow
        self._claimed: Bools = claimed[chains]
        self.slow: Bools = slow[chains]

    def linear_gains(self, weights: Floats, scenarios: MarketScenarios, progress: Progress) -> Floats:
        found, curves = np.zeros((len(weights), len(scenarios))), self._engine.curves
        if len(held := _held(weights, ~self._claimed)):
            evaluator, weights = (
                TermEvaluator(self._part.terms[held], self._part.chains, curves.nodes),
                weights[:, held],
            )
            today, step = evaluator.values_on(curves.log_discounts[:, None]), max(_AT_ONCE // len(held), 8)
            for at in range(0, len(scenarios), step):
                progress(STAGE, at / len(scenarios))
                found[:, at : at + step] = weights @ (evaluator.values_on(scenarios.levels[:, at : at + step]) - today)
        return found

    def option_gains(
        self, weights: Floats, scenarios: MarketScenarios, progress: Progress, failures: dict[int, str]
    ) -> Floats:
        """Return the gains of the options that have a formula, and add to `failures` where one has no value."""
        found, curves = np.zeros((len(weights), len(scenarios))), self._engine.curves
        if len(held := _held(weights, self._claimed & ~self.slow)):
            valuer, weights = ClaimValuer(self._part.terms[held], self._part.chains, curves.nodes), weights[:, held]
            today = valuer.at(curves).values
            for at in tracked(range(len(scenarios)), len(scenarios), progress, STAGE, 10):
                valued = valuer.at(scenarios.curves(at))
                found[:, at] = weights @ (valued.values - today)
                for failure, terms in valued.faults.items():
                    if len(terms):
                        failures.setdefault(at, f"{failure.reason}, so some options cannot be valued")
        return found

    def slow_gains(self, weights: Floats, scenarios: MarketScenarios) -> Floats:
        """Return the slow options' gains, from each one's delta to every node, its vegas and its parallel gamma.

        The gamma applies to the parallel shift that would give the option the same first-order gain as the scenario.
        """
        if not (len(scenarios) and weights[:, self.slow].any()):
            return np.zeros((len(weights), len(scenarios)))
        by_node, by_vol, gamma = self._slow_greeks
        first, delta = by_node @ scenarios.log_discounts, (by_node @ self._engine.parallel_move)[:, None]
        shift = np.divide(first, delta, out=np.zeros_like(first), where=delta != 0)
        # An option with almost no parallel delta would otherwise be given a shift far larger than any quote's.
        largest = np.abs(scenarios.quote_moves).max(axis=0)
        second = gamma[:, None] * np.clip(shift, -largest, largest) ** 2 / 2
        return np.asarray(weights[:, self.slow] @ (first + second + by_vol @ scenarios.vols))

    @cached_property
    def _slow_greeks(self) -> tuple[Floats, Floats, Floats]:
        """Each slow term's gradients [term, node] and [term, volatility quote], and its gamma [term] for 1 bp."""
        engine, slow = self._engine, np.flatnonzero(self.slow)
        valuer, curves = engine.pricer.valuers[self._part], with_smile_moving(engine.curves)
        today, move = valuer.at(curves), _GAMMA_SHIFT * engine.parallel_move
        units = (np.eye(1, len(self.slow), at)[0] for at in slow.tolist())
        by_node, by_vol = zip(*(valuer.gradient(today, unit, curves.vols) for unit in units), strict=True)
        up, down = (valuer.at(replace(curves, log_discounts=curves.log_discounts + way)) for way in (move, -move))
        held = self._engine.pricer.book.split(engine.pricer.weights)[engine.pricer.book.parts.index(self._part)]
        for failure, terms in (*up.faults.items(), *down.faults.items()):
            if (held[terms] * self.slow[terms]).any():
                raise InputError(f"{failure.reason} when rates move by {_GAMMA_SHIFT} bp, so an option has no gamma")
        gamma = (up.values + down.values - 2 * today.values)[slow] / _GAMMA_SHIFT**2
        return np.array(by_node), np.array(by_vol), gamma


def _held(weights: Floats, wanted: Bools) -> Ints:
    """Return the positions of the wanted terms that some holding has."""
    return np.flatnonzero(wanted & weights.any(axis=0))
