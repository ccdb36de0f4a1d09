"""The methods of `Risk` that analyse options."""

import datetime as dt
from collections.abc import Iterable

from desk.errors import InputError
from desk.market.checks import finite
from desk.progress import Progress, quiet
from desk.risk.analytics.exercise_decisions import Decision, decisions
from desk.risk.analytics.model_check import ModelCheck, check_models, own_model
from desk.risk.analytics.options import Payoff, payoff_of
from desk.risk.holding import Holding
from desk.risk.sensitivities.correlation import correlation_risks
from desk.workflows.risk.base import RiskBase


class OptionAnalytics(RiskBase):
    """Exercise decisions, payoffs and checks of the models."""

    def expiries(self, days: int = 30) -> list[Decision]:
        """Return the options that can soon be exercised, and any that are overdue.

        Args:
            days: The number of calendar days to look ahead.
        """
        if finite(days, "days") not in range(36_526):
            raise InputError("days must be a whole number, from 0 to a century's", "days")
        return decisions(self._engine, self.date + dt.timedelta(days), self._scope.chosen)

    def payoff(self, ids: Iterable[str] | str | None = None, *, progress: Progress = quiet) -> Payoff:
        """Return a position's gain against a parallel shift: today, at expiry, and with a futures hedge.

        Args:
            ids: One trade id or several. By default it is every trade.
            progress: A function that is called with the name of a stage and the share done, from 0 to 1. It can stop
                the work by raising.
        """
        valuation = self.valuation if ids is None else self.valuation.only(ids)
        return payoff_of(Holding(self._engine.with_only(valuation.trades.terms)), progress)

    def correlation_risk(self) -> dict[str, float]:
        """Return each live mid-curve swaption's gain in dollars if its correlation rises by 0.01, by trade id.

        A trade that cannot be valued has NaN.
        """
        terms = self.valuation.trades.terms
        own = terms.take(~terms.is_blank("correlation") & (terms.status == ""))
        return dict(zip(own.id, correlation_risks(own, self._engine).tolist(), strict=True)) if len(own) else {}

    def fit(self, id: str) -> ModelCheck:
        """Return Hull-White's calibration to the co-terminal Europeans of a swaption or a cancellable swap.

        Args:
            id: The trade's id.
        """
        return own_model(self.valuation.only(id).trades.terms, self._engine)[0]

    def models(
        self,
        id: str,
        *,
        factors: int = 2,
        beta: float = 0.0,
        paths: int = 50_000,
        seed: int = 1,
        fit: str = "europeans",
        progress: Progress = quiet,
    ) -> ModelCheck:
        """Value a swap or a swaption on a Black-Derman-Toy tree, a Heath-Jarrow-Morton tree and a LIBOR market model.

        Args:
            id: The trade's id.
            factors: The number of factors of the market model.
            beta: The market model's CEV skew, from 0 for normal to 1 for lognormal.
            paths, seed: The number of Monte Carlo paths, and the seed of their random numbers.
            fit: What the market model's volatilities are calibrated to: "europeans" or "caplets".
            progress: A function that is called with the name of a stage and the share done, from 0 to 1. It can stop
                the work by raising.
        """
        options = {"factors": factors, "beta": beta, "paths": paths, "seed": seed, "fit": fit}
        return check_models(self.valuation.only(id).trades.terms, self._engine, progress, **options)
