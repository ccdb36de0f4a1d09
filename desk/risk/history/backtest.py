"""The back-test: a daily futures hedge replayed over the stored market dates. Nothing is booked."""

import datetime as dt
import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from desk.arrays import Dates, Floats, as_dates
from desk.errors import InputError
from desk.executors.interface import IN_PROCESS, Executor
from desk.market.contracts import CONVERSION_SPREAD, Contract, spec_of
from desk.market.market import Market
from desk.pricing.futures_positions import contract_status
from desk.progress import Progress, quiet
from desk.risk.hedging.plans import Plan
from desk.risk.history.backtest_days import Day, Fault, Replay, replayed_day
from desk.risk.history.bad_data import in_words, stale_in_part, suspects
from desk.risk.history.daily_moves import DailyMove
from desk.risk.history.stored_dates import StepFault, grouped, missed_days
from desk.text import counted, figure, listed


@dataclass(frozen=True, eq=False)
class Backtest:
    """The P&L of a daily futures hedge, in dollars. Each array has an entry for each step between stored dates.

    Attributes:
        start: The date on which the first step starts.
        days: The number of steps.
        date: The date on which each step ends.
        unhedged: The book's change in PV, plus its cash.
        cash: That cash.
        margin: The futures' variation margin.
        hedged: The unhedged P&L plus the margin.
        contracts: The contracts that were traded at the step's start.
        unhedged_sd, hedged_sd: The standard deviations of `unhedged` and `hedged`.
        cost: The cost of all the trading at half the bid-offer spread. It is in none of the other figures.
        gaps: The steps that span more than a day, each of which counts as one, as text.
        problems: The steps that were left out because they could not be valued, as text.
        warnings: The steps that were left out as stale, and doubts about those that count, as text.
    """

    start: dt.date
    date: Dates
    unhedged: Floats
    cash: Floats
    margin: Floats
    contracts: Floats
    cost: float
    gaps: tuple[str, ...]
    problems: tuple[str, ...]
    warnings: tuple[str, ...]

    @property
    def days(self) -> int:
        return len(self.date)

    @property
    def hedged(self) -> Floats:
        return self.unhedged + self.margin

    @property
    def unhedged_sd(self) -> float:
        return float(self.unhedged.std())

    @property
    def hedged_sd(self) -> float:
        return float(self.hedged.std())


class _Position(NamedTuple):
    """The hedge at the close of one stored date."""

    lots: Mapping[str, int]  # the futures held after the day's rehedge, by contract
    traded: int  # the contracts traded in that rehedge
    cost: float


def _positions(days: Iterable[Day], plan: Plan) -> Iterator[_Position]:
    """Yield each date's hedge. With a band it depends on the day before's, so the dates are taken in order."""
    lots: Mapping[str, int] = {}
    for day in days:
        held = {code: count for code, count in lots.items() if code in day.trading}
        lots = _rehedged(held, day.wanted, plan.band) if day.live else {}
        changes = {code: abs(lots.get(code, 0) - held.get(code, 0)) for code in sorted(lots.keys() | held.keys())}
        dv01 = sum(count * spec_of(code).basis_point_value for code, count in changes.items())
        yield _Position(lots, sum(changes.values()), dv01 * plan.bid_offer / 2)


def backtest(replay: Replay, progress: Progress = quiet, executor: Executor = IN_PROCESS) -> Backtest:
    """Replay the plan over the stored dates.

    A trade counts from the close of its first day, so its profit on dealing is in neither the hedged nor the unhedged
    P&L.
    """
    markets = replay.markets
    replayed = executor.map(replayed_day, replay, range(len(markets)), progress, "Working through the dates")
    rows: list[tuple[dt.date, float, float, float, int]] = []
    gaps, problems, cost = list[StepFault](), list[StepFault](), 0.0
    stale, moves, curves, rebuilt = list[StepFault](), dict[dt.date, DailyMove](), set[str](), list[float]()
    partly_stale: list[dt.date] = []
    start = dt.date.min
    steps = (day.step for day in replayed[1:])
    for (old, new), step, hedge in zip(pairwise(markets), steps, _positions(replayed, replay.plan), strict=False):
        if step is None:
            continue
        if isinstance(step, StepFault):
            stale.append(step)
        elif isinstance(step, Fault):
            problems.append(StepFault(old.date, new.date, *step))
        elif isinstance(margin := _margin(hedge.lots, old, new), Fault):
            problems.append(StepFault(old.date, new.date, *margin))
        else:
            start = start if rows else old.date
            rows.append((new.date, step.gain - step.rebuilt, step.cash, margin, hedge.traded))
            rebuilt.append(step.rebuilt)
            cost += hedge.cost
            if step.partly_stale:
                partly_stale.append(new.date)
            gaps += filter(None, [missed_days(old, new)])
            if step.move:
                moves[new.date] = step.move
                curves |= step.curves
    if len(rows) < 2:
        cause = f"; {(problems or grouped(stale))[0]}" if problems or stale else ""
        raise InputError(
            "a back-test needs three dates with quotes and live trades, for two days of P&L, and this one has "
            f"{counted(len(rows), 'day')} of it{cause}. Import more dates' quotes, or test a longer period"
        )
    dates, *columns = zip(*rows, strict=True)
    warnings = [*(f"left out, {each}" for each in grouped(stale)), *in_words(suspects(moves, sorted(curves)))]
    if days := [str(date) for date, amount in zip(dates, rebuilt, strict=True) if abs(amount) >= 0.5]:
        warnings.append(
            f"the P&L leaves out a change in PV of {figure(sum(rebuilt), signed=True)} that came from quotes joining "
            f"or leaving the far end of a curve, and not from the market: {listed(days, 4)}"
        )
    warnings += stale_in_part(partly_stale)
    unhedged, paid, margins, contracts = np.array(columns, float)
    return Backtest(
        start,
        as_dates(dates),
        unhedged,
        paid,
        margins,
        contracts,
        cost,
        grouped(gaps),
        grouped(problems),
        tuple(warnings),
    )


def _rehedged(held: Mapping[str, int], wanted: Mapping[str, int] | Fault, band: float) -> Mapping[str, int]:
    """Return the futures position after the day's trading. It is left alone if the book could not be hedged."""
    if isinstance(wanted, Fault):
        return held
    lots = {
        code: wanted.get(code, 0) if abs(wanted.get(code, 0) - held.get(code, 0)) > band else held.get(code, 0)
        for code in sorted(wanted.keys() | held.keys())
    }
    return {code: count for code, count in lots.items() if count}


def _margin(lots: Mapping[str, int], old: Market, new: Market) -> float | Fault:
    """Return the futures' variation margin over one step, or the reason that it is not known."""
    margin = 0.0
    for code, count in lots.items():
        if math.isnan(price := _price(code, new)):
            return Fault(f"{code} has neither a quote nor a final settlement price on {new.date}", ("no price", code))
        margin += count * 100 * spec_of(code).basis_point_value * (price - old.quotes[code].value)
    return margin


def _price(code: str, market: Market) -> float:
    """Return a contract's quote or, once it has expired, its final settlement price. NaN means that it has neither."""
    quote = market.quotes.get(code)
    if quote and Contract.named(code, market.date).start > market.date + dt.timedelta(7):
        return quote.value
    holding = contract_status(code, market)
    if holding.final is not None:
        return holding.final
    if quote:
        return quote.value
    successor = market.quotes.get(holding.code)
    return successor.value - CONVERSION_SPREAD if successor else math.nan
