"""The methods of `Desk` for risk analytics, hedges, saved scenarios and limits."""

import datetime as dt

from desk.risk.analytics.policy_path import PricedMeeting
from desk.risk.hedging.hedges import Hedge
from desk.risk.history.var_backtest import VarBacktest
from desk.workflows.closing.var_backtest import backtest_of_closes
from desk.workflows.risk.kit import Risk
from desk.workflows.services import Services


class RiskMethods:
    _services: Services

    def risk(
        self, *, portfolio: str | None = None, counterparty: str | None = None, cluster: str | None = None
    ) -> Risk:
        """Return the risk analytics (hedges, scenarios, VaR, credit) for the book, or for one portfolio or
        counterparty.

        Args:
            portfolio, counterparty: A name. None selects every trade, and "" the trades that have no such name.
            cluster: The address of a Dask scheduler, such as "tcp://host:8786", whose workers are to run the scenarios,
                the VaR, the back-test and the exposure. By default they use this machine's cores. The results are the
                same.

        Example:
            >>> [round(each.net) for each in desk.risk().scenarios(["+25", "-25"])]
            [-1524913, 1483031]
        """
        return self._services.risk.risk(portfolio=portfolio, counterparty=counterparty, cluster=cluster)

    def meetings(self) -> list[PricedMeeting]:
        """Return what is priced for each of the Fed's coming decisions, for two years at most.

        It is read from Fed funds futures by CME's method, or else from the forward rates of the book's curve.

        Example:
            >>> first = desk.meetings()[0]
            >>> str(first.date), first.source, [each.change_bp for each in first.probabilities]
            ('2026-09-16', 'curve', [0, 25])
        """
        return self._services.risk.meetings()

    def hedge(self, plan: str = "strip", *, portfolio: str | None = None) -> Hedge:
        """Return a plan's trades at the market's levels, and the risk that they leave. Nothing is booked.

        Args:
            plan: A hedge plan, such as "strip", "packs" or "ladder", with any options.
            portfolio: The portfolio to hedge. By default it is the whole book.

        Example:
            >>> hedge = desk.hedge("ladder")
            >>> round(hedge.before.daily_risk), round(hedge.after.daily_risk)
            (513032, 771)
            >>> len(desk.book_hedge(hedge, counterparty="Sample Bank")) == len(hedge.trades)
            True
        """
        return self._services.risk.hedge(plan, portfolio=portfolio)

    def book_hedge(
        self, hedge: Hedge | None = None, *, portfolio: str | None = None, counterparty: str = ""
    ) -> list[str]:
        """Book a hedge, and return the ids of its trades.

        Args:
            hedge: A result of `hedge`. It is refused if the plan now gives other trades. By default the strip is
                booked.
            portfolio: The portfolio to hedge, and to book the trades into. By default the whole book is hedged.
            counterparty: The counterparty of the swaps, FRAs and bonds.
        """
        return self._services.risk.book_hedge(hedge, portfolio=portfolio, counterparty=counterparty)

    def save_scenario(self, name: str, shifts: str | None) -> None:
        """Save a scenario in the book, or remove one.

        Args:
            name: The scenario's name.
            shifts: Its shifts in basis points, such as "2Y=-5, 10Y=+5", or None to remove it.
        """
        self._services.risk.save_scenario(name, shifts)

    def set_limit(self, bucket: str, limit: float | None, *, portfolio: str | None = None) -> None:
        """Set or remove a limit on the delta that is left after futures, or on VaR, vega or the worst stress loss.

        Args:
            bucket: What to limit: "var", "vega" or "stress"; or for delta "total", "each" for each quote, or one pack,
                curve or quote.
            limit: The limit, or None to remove it. It is in dollars for VaR and stress loss, and otherwise in dollars
                per basis point, long or short.
            portfolio: The portfolio that it applies to. By default it applies to the whole book.
        """
        self._services.risk.set_limit(bucket, limit, portfolio=portfolio)

    @property
    def holds_volatilities(self) -> bool:
        """Whether deltas hold each option's volatility still, in place of letting its smile move with the forward."""
        return self._services.session.current_engine().market.holds_volatilities

    def hold_volatilities(self, still: bool = True) -> None:
        """Choose which deltas the book shows, hedges, limits and closes. No PV, scenario, VaR or P&L depends on it.

        The choice is saved in the book. In a read-only book it lasts until this `Desk` is closed.

        Args:
            still: True to hold each option's volatility still. False, which is how a book starts, includes the smile's
                move with the forward rate.
        """
        self._services.risk.hold_volatilities(still)

    def var_backtest(self, start: dt.date | str | None = None, end: dt.date | str | None = None) -> VarBacktest:
        """Compare each close's frozen VaR with the next day's market P&L, and count the exceptions in Basel's zones.

        Args:
            start: The first date whose P&L counts. By default the latest 250 days that can be counted are.
            end: The last such date. By default it is the market date.
        """
        return backtest_of_closes(self._services.session, self._services.closes, start, end)
