"""The methods of `Risk` that revalue the book in scenarios."""

import datetime as dt
from collections.abc import Iterable, Mapping, Sequence

from desk.dates.tenors import Tenor
from desk.market.checks import a_date
from desk.progress import Progress, quiet
from desk.risk.scenarios.roll_down import ExpectedCarry, expected_carry
from desk.risk.scenarios.shifts import shifts_of, standard_scenarios
from desk.risk.scenarios.stress import Outcome, Scenario, Stress, outcome_of, read_scenarios, sectors_of
from desk.workflows.risk.hedges import HedgeAnalytics
from desk.workflows.risk.scope import RiskScope

_Date = dt.date | str | None


class ScenarioAnalytics(HedgeAnalytics):
    """Scenarios and sweeps, with the hedge that is held and any that is proposed."""

    def __init__(self, scope: RiskScope) -> None:
        super().__init__(scope)
        self._stresses: dict[tuple[dt.date | None, str | None], Stress] = {}

    def usual_scenarios(self) -> dict[str, str]:
        return standard_scenarios(
            sectors_of(self._scope.holding.trades), vols=self._engine.unchecked_pricer.has_claims
        ) | dict(self._scope.saved.scenarios)

    def scenarios(
        self,
        shifts: Mapping[str, str] | Sequence[str] | str | None = None,
        *,
        horizon: _Date = None,
        hedge: str | None = None,
        progress: Progress = quiet,
    ) -> list[Outcome]:
        """Revalue the book and its hedge in each scenario. A scenario that breaks a curve has an `error`.

        Args:
            shifts: One scenario, a list, or a mapping by name. Each is a known name, or shifts in basis points such as
                "+25" or "2Y=-5, 10Y=+5". By default they are the standard and the saved scenarios.
            horizon: A later date to value on, as if forward rates come true until then.
            hedge: A plan, such as "packs", whose trades are added to the hedge that is held.
            progress: A function that is called with the name of a stage and the share done, from 0 to 1. It can stop
                the work by raising.

        Example:
            >>> (outcome,) = desk.risk().scenarios("Steepener", hedge="ladder")
            >>> round(outcome.book), round(outcome.net)
            (-891734, -11)
        """
        if shifts is None:
            shifts = self.usual_scenarios()
        elif not isinstance(shifts, Mapping):
            shifts = self._named([shifts] if isinstance(shifts, str) else shifts)
        stress, scenarios = self._stress(horizon, hedge), read_scenarios(shifts, self._engine)
        return self._scope.executor.map(outcome_of, stress, scenarios, progress, "Revaluing")

    def sweep(
        self, shifts: str = "+100", *, horizon: _Date = None, hedge: str | None = None, progress: Progress = quiet
    ) -> dict[float, Outcome]:
        """Scale one scenario from -2 to +2 times its size. Return the outcomes, by their largest shift in basis points.

        Args:
            shifts: The scenario's name or shifts.
            horizon, hedge: These are as for `scenarios`.
            progress: A function that is called with the name of a stage and the share done, from 0 to 1. It can stop
                the work by raising.
        """
        words = self._named([shifts])[shifts]
        base, stress = (
            shifts_of(words, self._engine.market, sectors_of(self._engine.trades)),
            self._stress(horizon, hedge),
        )
        steps = sorted((base.times(step / 5) for step in range(-10, 11)), key=lambda each: each.size)
        scenarios = [Scenario(f"{each.size:+zg} bp", words, each) for each in steps]
        outcomes = self._scope.executor.map(outcome_of, stress, scenarios, progress, "Revaluing")
        return {round(each.size, 9) + 0.0: outcome for each, outcome in zip(steps, outcomes, strict=True)}

    def carry(self, horizon: dt.date | str = "3M") -> ExpectedCarry:
        """Return each trade's expected carry and roll-down in dollars, on curves that keep their shape.

        This is the trader's expected carry. The P&L attribution's carry assumes instead that forward rates come true.

        Args:
            horizon: A term such as "1M" or "1Y", or a date.

        Example:
            >>> expected = desk.risk().carry("3M")
            >>> round(expected.carry.sum()), round(expected.roll_down.sum())
            (333371, 48999)
        """
        is_term = isinstance(horizon, str) and horizon.strip()[-1:].isalpha()
        date = Tenor.parse(str(horizon), "horizon").after(self.date) if is_term else a_date(horizon, "horizon")
        return expected_carry(self._scope.holding, date)

    def _named(self, names: Iterable[str]) -> dict[str, str]:
        """Return each scenario's shifts. Text that is not a scenario's name, in any letter case, is read as shifts."""
        known = self.usual_scenarios()
        folded = {name.casefold(): words for name, words in known.items()}
        return {name: known.get(name) or folded.get(str(name).strip().casefold(), name) for name in names}

    def _stress(self, horizon: _Date, plan: str | None) -> Stress:
        key = a_date(horizon, "horizon") if horizon else None, plan
        if key not in self._stresses:
            book, *hedges = self._sides(plan)
            self._stresses[key] = Stress(book, hedges, key[0])
        return self._stresses[key]
