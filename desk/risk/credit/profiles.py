"""Many counterparties' exposure profiles, simulated side by side and kept."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from desk.arrays import Ints, groups
from desk.errors import InputError
from desk.executors.interface import Executor, within_piece
from desk.market.convexity import HullWhite
from desk.pricing.engine import Engine
from desk.progress import Progress, quiet
from desk.risk.credit.exposure import Credit, has_counterparty_risk
from desk.risk.credit.simulation import PATHS, SEED, Profile, simulate
from desk.trades.table import TradeTable


class MonteCarlo(NamedTuple):
    """The choices that a simulation depends on. Every counterparty's paths start from the same seed."""

    model: HullWhite | None = None
    paths: int = PATHS
    seed: int = SEED


class _Run(NamedTuple):
    engine: Engine  # it has the market and the curves, and no trades
    trades: Mapping[str, TradeTable]  # by counterparty
    credit: Credit
    choices: MonteCarlo


def _simulated(run: _Run, name: str) -> Profile | InputError:
    model, paths, seed = run.choices
    try:
        return simulate(run.trades[name], run.engine, run.credit, name, model, within_piece, paths=paths, seed=seed)
    except InputError as error:
        return error


class Profiles:
    """The profiles of one engine's counterparties. Each is simulated once, as one piece of work for the executor."""

    def __init__(self, engine: Engine, credit: Credit, executor: Executor) -> None:
        self._engine, self._credit, self._executor = engine, credit, executor
        self._known: dict[tuple[str, MonteCarlo], Profile | InputError] = {}
        rows = np.flatnonzero(has_counterparty_risk(engine.trades))
        self._rows: dict[str, Ints] = {name: rows[own] for (name,), own in groups(engine.trades.counterparty[rows])}

    def prepare(self, names: Sequence[str], choices: MonteCarlo, progress: Progress = quiet) -> None:
        """Simulate together those of the counterparties that have not been, so that `of` has them ready."""
        missing = [name for name in names if (name, choices) not in self._known]
        if names and not missing:
            return
        trades = {name: self._engine.trades.take(self._rows.get(name, np.empty(0, np.int64))) for name in missing}
        run = _Run(self._engine.with_only(TradeTable.of([])), trades, self._credit, choices)
        for name, found in zip(
            missing, self._executor.map(_simulated, run, missing, progress, "Simulating"), strict=True
        ):
            self._known[name, choices] = found

    def of(self, name: str, choices: MonteCarlo, progress: Progress = quiet) -> Profile:
        """Return a counterparty's profile. Raise InputError if its trades cannot all be valued."""
        self.prepare([name], choices, progress)
        if isinstance(found := self._known[name, choices], InputError):
            raise found
        return found
