"""The pricing engine: a market, its fitted curves and a book of trades, kept consistent with each other."""

import time
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace

from desk.arrays import Floats
from desk.market.market import Market
from desk.pricing.bootstrap.calibration import Calibration
from desk.pricing.bootstrap.quoted_trades import Prepared
from desk.pricing.claims.valuer import NO_DEADLINE, Estimator, Wait
from desk.pricing.curves.discount_curves import Curves
from desk.pricing.curves.pillars import CurveError
from desk.pricing.futures_positions import FuturesPositions
from desk.pricing.missing_data import UPDATING
from desk.pricing.portfolio import CompiledPortfolio
from desk.pricing.pricer import Pricer
from desk.progress import Progress, quiet
from desk.trades.table import TradeTable


@dataclass(frozen=True, eq=False)
class Engine:
    """An immutable state of the market, the curves and the trades, from which every figure is computed.

    Each change returns a new engine that reuses whatever still holds. A new price refits the curves but compiles no
    trade, and a new trade is compiled alone and refits nothing.
    """

    market: Market
    calibration: Calibration
    curves: Curves
    failures: Mapping[str, CurveError]  # the curves that have quotes and could not be built
    # This pricer holds for any prices, so it does not know which options fail on the present ones. Use it for the
    # trades and their matrices, and `pricer` for values.
    unchecked_pricer: Pricer
    wait: Wait = NO_DEADLINE
    # Its first item is `pricer`, once that is known. `functools.cached_property` would hold one lock for all engines.
    _checked: list[Pricer] = field(default_factory=list, init=False, repr=False)

    @property
    def pricer(self) -> Pricer:
        """The pricer for these curves, in which the trades whose options fail on them are marked as having no value.

        The first use values any slow options. No lock is held meanwhile, so no other thread has to wait.
        """
        if not self._checked:
            self._checked.append(self.unchecked_pricer.checked(self.curves, self.wait))
        return self._checked[0]

    def within(self, seconds: float) -> "Engine":
        """Return an engine that spends about `seconds` on slow options, and marks the rest as updating."""
        if not self.unchecked_pricer.slow or self._checked:
            return self
        hurried = replace(self, wait=Wait(time.monotonic() + seconds))
        return hurried if UPDATING in hurried.pricer.unpriced else self

    def estimating(self, estimator: Estimator, seconds: float) -> "Engine":
        """Return an engine, for the screen alone, that takes slow options' figures from `estimator`.

        It spends about `seconds` on those that have no estimate, and marks the rest as updating.
        """
        return replace(self, wait=Wait(time.monotonic() + seconds, estimator=estimator))

    @property
    def is_valued(self) -> bool:
        """Whether `pricer` is ready, so that no slow option has to be waited for."""
        return bool(self._checked) or not self.unchecked_pricer.slow

    def finish(self, progress: Progress) -> None:
        """Value the slow options now, so that `pricer` is ready. Any thread may call this."""
        pricer = self.unchecked_pricer.checked(self.curves, Wait(progress=progress))
        if not self._checked:
            self._checked.append(pricer)

    @classmethod
    def of(cls, market: Market, trades: TradeTable, progress: Progress = quiet) -> "Engine":
        """Build an engine for the trades dealt by the market's date.

        A curve that cannot be built leaves only the trades that need it without a value.
        """
        return cls._built(market, CompiledPortfolio.of(trades.traded_by(market.date), market, progress=progress))

    @property
    def trades(self) -> TradeTable:
        return self.unchecked_pricer.book.trades

    @property
    def parallel_move(self) -> Floats:
        """The change in the log discount factors [node] when every rate rises by 1 bp and the spreads hold."""
        move: Floats = self.curves.per_basis_point @ self.calibration.parallel
        return move

    def parallel_deltas(self, futures: FuturesPositions) -> Floats:
        """Return each futures position's delta to a 1 bp parallel rise. Days that have already fixed do not move."""
        pillars = *self.calibration.used, *self.calibration.spares.pillars
        return futures.deltas * futures.by_code({pillar.name: pillar.unfixed for pillar in pillars}, 1.0)

    def with_market(self, market: Market) -> "Engine":
        """Return an engine for the same trades on another market of the same date."""
        if not self.failures and self.calibration.suits(market):
            try:
                return replace(self, market=market, curves=self.calibration.fit(market, self.curves))
            except CurveError:
                pass  # the full rebuild below records the failure, and keeps the curves that do fit
        same_flows = market.same_flows(self.market)
        return self._built(
            market, self.unchecked_pricer.book if same_flows else CompiledPortfolio.of(self.trades, market)
        )

    def fit_like(self, market: Market) -> tuple[Calibration, Curves, dict[str, CurveError]]:
        """Return what `fit_what_fits` does, but sooner if the market differs from this engine's only in its prices."""
        if not self.failures and market.date == self.market.date and self.calibration.suits(market):
            with suppress(CurveError):
                return self.calibration, self.calibration.fit(market, self.curves), {}
        return fit_what_fits(market)

    def with_changed(self, ids: Collection[str], now: TradeTable) -> "Engine":
        """Return an engine in which the trades of `ids` are as in `now`, or are removed if `now` lacks them.

        The other trades are not compiled again.
        """
        return self._holding(self.unchecked_pricer.book.changed(ids, now.traded_by(self.market.date), self.market))

    def with_only(self, trades: TradeTable) -> "Engine":
        """Return an engine with the same market and curves, and only these trades."""
        return self._holding(CompiledPortfolio.of(trades, self.market))

    def _holding(self, book: CompiledPortfolio) -> "Engine":
        return replace(
            self, unchecked_pricer=Pricer(book, self.curves.nodes, self.market, self.failures, self.unchecked_pricer)
        )

    @classmethod
    def _built(cls, market: Market, book: CompiledPortfolio) -> "Engine":
        calibration, curves, failures = fit_what_fits(market)
        return cls(market, calibration, curves, failures, Pricer(book, curves.nodes, market, failures))


def fit_what_fits(
    market: Market, prepared: Prepared | None = None
) -> tuple[Calibration, Curves, dict[str, CurveError]]:
    """Bootstrap every curve that can be built. Also return, by name, the error of each curve that cannot.

    `prepared` is as for `Calibration`.
    """
    failures: dict[str, CurveError] = {}
    while True:
        try:
            calibration = Calibration(market, failures, prepared)
            return calibration, calibration.fit(market), failures
        except CurveError as error:
            failures |= {each.quote.curve: each for each in (error, *error.others)}
