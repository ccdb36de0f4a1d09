"""The stored market dates: a cache of their fitted curves, and faults in the steps from one date to the next."""

import datetime as dt
from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import NamedTuple

from desk.arrays import as_dates
from desk.market.fixings import FixingKey
from desk.market.market import Market
from desk.market.setup import Setup
from desk.pricing.engine import Engine
from desk.pricing.missing_data import PricingFailure
from desk.progress import Progress, tracked
from desk.risk.history.many_fits import fitted
from desk.text import counted


class StepFault(NamedTuple):
    """Something that is wrong with the step from one stored date to the next, such as missed days or stale quotes."""

    start: dt.date
    end: dt.date
    reason: str
    # Consecutive steps with an equal cause are reported as one run. Give one whenever the reason's text can change
    # from day to day, as it does if it holds a date. Without one, the reason itself is compared.
    cause: Hashable = None

    def __str__(self) -> str:
        return f"{self.start} to {self.end}: {self.reason}"

    def runs_into(self, later: "StepFault") -> bool:
        """Return whether `later` is the next step, and has the same cause."""
        return self.end == later.start and (self.cause or self.reason) == (later.cause or later.reason)


def cause_of(failure: PricingFailure) -> Hashable:
    """Return what stays the same in a pricing failure from day to day.

    That is its kind and any volatility surface that it names. For missing fixings, it is their index, and whether one
    fixing is missing or a run of them.
    """
    if failure.fixing:
        index, first = failure.fixing
        return failure.cause, index, (failure.root or failure).through == first
    return failure.cause, failure.surface_curve


def grouped(gaps: Sequence[StepFault]) -> tuple[str, ...]:
    """Return one line for each run of consecutive steps that have the same fault."""
    runs: list[list[StepFault]] = []
    for gap in gaps:
        if runs and runs[-1][-1].runs_into(gap):
            runs[-1].append(gap)
        else:
            runs.append([gap])
    return tuple(map(_run_in_words, runs))


def _run_in_words(run: Sequence[StepFault]) -> str:
    first, last = run[0], run[-1]
    steps = f", in {len(run):,} steps" if len(run) > 1 else ""
    ending = f"; and so on, until {last.reason}" if last.reason != first.reason else ""
    return f"{first.start} to {last.end}{steps}: {first.reason}{ending}"


def _inputs(market: Market) -> tuple[object, ...]:
    return market.every_quote, market.parameters, market.holds_volatilities


class CurveHistory:
    """A cache of each stored date's fitted curves, which are kept for as long as that date's market is unchanged."""

    def __init__(self) -> None:
        self._engines: dict[dt.date, Engine] = {}
        self._fixings: Mapping[FixingKey, float] = {}
        self._setup: object = None

    def of(self, markets: Sequence[Market], progress: Progress) -> Iterator[Engine]:
        """Yield an engine without trades for each market. The markets must share their fixings and setup."""
        if not markets:
            return
        self._drop_outdated(markets[0])
        # Another thread may replace a date's engine meanwhile, so this works from a copy.
        engines, kept = self._engines, self._engines.copy()
        outdated = {
            market.date: market
            for market in markets
            if not (old := kept.get(market.date)) or _inputs(old.market) != _inputs(market)
        }
        fresh = fitted(list(outdated.values()))
        for market in tracked(markets, len(markets), progress, "Working through the dates", 1):
            engine = engines[market.date] = next(fresh) if market.date in outdated else kept[market.date]
            yield engine

    def _drop_outdated(self, market: Market) -> None:
        """Forget the curves that another setup or other fixings would change.

        No curve uses a fixing from after its date, so the new fixing of each morning leaves the history as it is.
        """
        if market.setup.parts != self._setup:
            self._engines = {}
        elif market.fixings.rates is not self._fixings and market.fixings.rates != self._fixings:
            first = min(date for (_, date), _ in market.fixings.rates.items() ^ self._fixings.items())
            self._engines = {date: each for date, each in self._engines.copy().items() if date < first}
        self._fixings, self._setup = market.fixings.rates, market.setup.parts


def missed_days(before: Market, after: Market) -> StepFault | None:
    """Return a fault if there was a business day between the two dates."""
    count = business_days_between(before.date, after.date, before.setup)
    return StepFault(before.date, after.date, f"no quotes for {counted(count, 'business day')}") if count else None


def business_days_between(start: dt.date, end: dt.date, setup: Setup) -> int:
    """Count the days after `start` and before `end` on which New York, London and the bond market were all open."""
    days = setup.calendars["NY+LON"].open_days
    days = days[slice(*days.searchsorted(as_dates([start + dt.timedelta(1), end])))]
    return int(setup.calendars["SOFR"].is_open(days).sum())
