"""Stress tests: the gain of a book and its hedge in each scenario, by full revaluation, today or at a horizon."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from desk.arrays import Bools, Floats
from desk.errors import InputError
from desk.pricing.curves.discount_curves import Curves
from desk.pricing.curves.pillars import CurveError
from desk.pricing.engine import Engine
from desk.risk.holding import Holding, gains, shifted_curves
from desk.risk.scenarios.horizon import Horizon
from desk.risk.scenarios.shifts import Shifts, quote_moves, shifted_vols, shifts_of, smile_remarks
from desk.trades.products import Trait
from desk.trades.table import TradeTable


@dataclass(frozen=True)
class Outcome:
    """The gain in one scenario, in dollars.

    Attributes:
        name, shifts: The scenario's name, and its shifts as text.
        book, hedge, net: The gains of the book, of its hedge, and of both. They are None if there is an error.
        error: The reason that the scenario could not be valued, or "".
        warnings: Reasons to distrust the figures, as text.
    """

    name: str
    shifts: str
    book: float | None = None
    hedge: float | None = None
    error: str = ""
    warnings: tuple[str, ...] = ()

    @property
    def net(self) -> float | None:
        return None if self.book is None or self.hedge is None else self.book + self.hedge


def sectors_of(trades: TradeTable) -> set[str]:
    """Return the sectors of the trades, leaving out the futures, whose sector only says which bonds they hedge."""
    return set(trades.sector[(trades.sector != "") & ~trades.has(Trait.LISTED)].tolist())


class Stress:
    """Revalues a book and its hedges under scenarios, today or on the `horizon` date."""

    def __init__(self, book: Holding, hedges: Sequence[Holding], horizon: dt.date | None = None) -> None:
        self._holdings, self._engine, self._date = [book, *hedges], book.engine, horizon
        self._horizon = Horizon(self._holdings, horizon) if horizon and horizon != book.engine.market.date else None

    def gains(self, shifts: Shifts) -> tuple[float, float]:
        """Return the book's gain and the hedges', in dollars. Raise InputError if the shifts break a curve."""
        (curves, moves), holdings = _shifted(self._engine, shifts), self._holdings
        if self._horizon:
            for pillar in self._engine.calibration.used:
                if pillar.name in shifts.quotes and self._horizon.has_fixed(pillar):
                    raise InputError(f"{pillar.name} has fixed by {self._date}, so it cannot be shifted then", "shifts")
            by_tenor = curves
            if shifts.quotes:
                by_tenor = shifted_curves(self._engine, quote_moves(replace(shifts, quotes={}), self._engine))
            found, curves, holdings = self._horizon.gains(by_tenor, curves)
        else:
            found = gains(holdings, curves, moves)
        return found[0] + _widening(holdings[0], curves, shifts.sectors), float(sum(found[1:]))

    def outcome(self, name: str, words: str, shifts: Shifts) -> Outcome:
        """Return the scenario's gains, or its error. `words` is the scenario's text, for display."""
        warnings = *(self._horizon.warnings if self._horizon else ()), *smile_remarks(shifts, self._engine.curves.vols)
        try:
            return Outcome(name, words, *self.gains(shifts), warnings=warnings)
        except InputError as error:
            return Outcome(name, words, error=failure_in_words(error))


class Scenario(NamedTuple):
    """A scenario's name, its text, and the shifts that the text gives."""

    name: str
    words: str
    shifts: Shifts | InputError  # or why the words could not be read


def outcome_of(stress: Stress, scenario: Scenario) -> Outcome:
    name, words, shifts = scenario
    if isinstance(shifts, InputError):
        return Outcome(name, words, error=str(shifts))
    return stress.outcome(name, words, shifts)


def read_scenarios(named: Mapping[str, str], engine: Engine) -> list[Scenario]:
    """Read the shifts of each scenario, which are given as text by its name."""
    sectors, found = sorted(sectors_of(engine.trades)), []
    for name, words in named.items():
        try:
            found.append(Scenario(name, words, shifts_of(words, engine.market, sectors)))
        except InputError as error:
            found.append(Scenario(name, words, error))
    return found


def failure_in_words(error: InputError) -> str:
    """Return why a scenario could not be valued."""
    return f"it breaks the curve at {error.quote.name}: {error.why}" if isinstance(error, CurveError) else str(error)


class StressGrid(NamedTuple):
    """Holdings to stress side by side, by name. The mask `hedging` selects their hedges, as `Stress` has them."""

    engine: Engine
    holdings: Mapping[str, Holding]
    hedging: Bools


def stressed(grid: StressGrid, scenario: Scenario) -> dict[str, float] | str:
    """Return each holding's gain today, net of its hedges, or else the reason that the scenario has none."""
    (engine, holdings, hedging), shifts = grid, scenario.shifts
    if isinstance(shifts, InputError):
        return failure_in_words(shifts)
    try:
        curves, moves = _shifted(engine, shifts)
        found = dict(zip(holdings, gains(list(holdings.values()), curves, moves), strict=True))
        for name, each in holdings.items() if shifts.sectors else ():
            found[name] += _widening(Holding(engine, each.chosen & ~hedging), curves, shifts.sectors)
    except InputError as error:
        return failure_in_words(error)
    return found


def _shifted(engine: Engine, shifts: Shifts) -> tuple[Curves, Floats]:
    """Return the scenario's curves and volatilities, and the move in each quote's rate [quote] in basis points."""
    moves = quote_moves(shifts, engine)
    curves = shifted_curves(engine, moves)
    return replace(curves, vols=shifted_vols(shifts, engine)), moves


def _widening(holding: Holding, curves: Curves, sectors: Mapping[str, float]) -> float:
    """Return the bonds' gain on the shifted `curves` when each sector's credit spread widens by its bp."""
    if not sectors:
        return 0.0
    engine = holding.engine
    rows = holding.chosen & (engine.trades.sector != "")
    bonds = engine.trades.take(rows)
    bonds = bonds.take(bonds.has(Trait.SECURITY))
    if not any(sectors.get(name) for name in bonds.sector.tolist()):
        return 0.0
    wider: Floats = bonds.credit_spread + [sectors.get(name, 0.0) / 1e4 for name in bonds.sector.tolist()]
    before, after = (engine.with_only(each).pricer for each in (bonds, replace(bonds, credit_spread=wider)))
    return float(after.weights @ after.evaluate(curves).values - before.weights @ before.evaluate(curves).values)
