"""The methods of `Risk` that measure counterparty credit risk."""

from functools import cached_property

from desk.errors import InputError
from desk.market.checks import finite
from desk.market.convexity import HullWhite
from desk.market.credit import RATINGS
from desk.progress import Progress, quiet
from desk.risk.credit.exposure import Exposure, exposures
from desk.risk.credit.profiles import MonteCarlo
from desk.risk.credit.simulation import PATHS, SEED, Profile
from desk.risk.valuation import Valuation
from desk.text import quoted
from desk.workflows.open_book.names import as_known
from desk.workflows.risk.base import RiskBase


class CreditAnalytics(RiskBase):
    """Current exposure, PFE and CVA."""

    def exposures(self, notches: int = 1) -> list[Exposure]:
        """Return the current exposure to each counterparty. Netting spans the portfolios.

        Args:
            notches: The size of the downgrade for `downgrade_call`.
        """
        if finite(notches, "notches") not in range(len(RATINGS)):
            raise InputError(f"a downgrade is a whole number of notches, up to {len(RATINGS) - 1}", "notches")
        found = exposures(self._engine.trades, self._every.trades.pv, self._scope.saved.credit(self.date), int(notches))
        return [each for each in found if self._scope.names["counterparty"] in (None, each.counterparty)]

    @cached_property
    def _every(self) -> Valuation:
        return self.valuation if self._scope.chosen is None else Valuation(self._engine)

    @cached_property
    def _counterparties(self) -> list[str]:
        return [each.counterparty for each in self.exposures()]

    def future_exposure(
        self,
        counterparty: str,
        *,
        model: HullWhite | None = None,
        paths: int = PATHS,
        seed: int = SEED,
        progress: Progress = quiet,
    ) -> Profile:
        """Simulate a counterparty's future exposure (PFE) and CVA, by Monte Carlo on the Hull-White model.

        Args:
            counterparty: The counterparty's name.
            model: The parameters. By default they are the market date's, or else a mean reversion of 3% and a
                volatility of 1%.
            paths: The number of paths, from 100 to 200,000.
            seed: The seed of the random numbers.
            progress: A function that is called with the name of a stage and the share done, from 0 to 1. It can stop
                the work by raising.
        """
        if (name := as_known(counterparty, self._counterparties)) not in self._counterparties:
            raise InputError(f"no swap or agreement has the counterparty {quoted(name)} on {self.date}", "counterparty")
        if (
            not isinstance(model, HullWhite | None)
            or finite(paths, "paths") not in range(100, 200_001)
            or finite(seed, "seed") % 1
            or seed < 0
        ):
            raise InputError("give a HullWhite model, from 100 to 200,000 paths, and a whole seed of 0 or more")
        return self._scope.profiles.of(name, MonteCarlo(model, int(paths), int(seed)), progress)
