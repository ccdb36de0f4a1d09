"""The back-test's work on each stored date, which needs no other date's result and so can be done anywhere."""

import math
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from desk.errors import InputError
from desk.market.market import Market
from desk.market.quotes import FACTOR_KINDS
from desk.pricing.engine import Engine
from desk.pricing.exercises import next_exercises
from desk.pricing.portfolio import NEVER
from desk.pricing.realised_cash import cash_between
from desk.progress import quiet
from desk.risk.hedging.futures import futures_lots
from desk.risk.hedging.plans import Plan
from desk.risk.history.daily_moves import DailyMove, Reach, has_stale_quotes, reach_of, stale_step, usable_move
from desk.risk.history.stored_dates import CurveHistory, StepFault, cause_of
from desk.risk.holding import Holding
from desk.trades.table import TradeTable
from desk.trades.timeline import Timeline

_FITTED_TOGETHER = 16  # dates; that is quicker than one at a time, and gives the same curves


class Fault(NamedTuple):
    """Why a date or a step has no P&L. The fields are those of a `StepFault`."""

    reason: str
    cause: Hashable = None


class Step(NamedTuple):
    """The P&L of an unchanged book, without its hedge, from one stored date to the next."""

    gain: float  # the change in PV, plus the cash
    cash: float
    rebuilt: float  # the part of the gain that came from quotes joining or leaving the far end of a curve
    partly_stale: bool
    move: DailyMove | None  # None if the market's move is of no use in the search for bad data
    curves: frozenset[str]  # those that the book has risk to


class Day(NamedTuple):
    """What the back-test needs to know of one stored date."""

    step: Step | Fault | StepFault | None  # from the date before: a StepFault if stale, and None if nothing was live
    trading: frozenset[str]  # the names of the quotes in use
    live: bool  # whether any trade has a payment to come
    wanted: Mapping[str, int] | Fault  # the futures that hedge the book at the close, by contract


class _Book(NamedTuple):
    """The book at the close of one stored date."""

    trades: TradeTable  # the book as it stood, including trades dealt later
    fitted: Engine  # the date's curves, without any trades
    engine: Engine  # holds the trades dealt by this date
    live: bool  # whether any trade has a payment to come
    wanted: Mapping[str, int] | Fault


class Replay:
    """The stored markets in order of date, the trades as they stood on each date, and the plan that hedges them."""

    def __init__(
        self, markets: Sequence[Market], trades: Timeline, plan: Plan, fits: CurveHistory | None = None
    ) -> None:
        self.markets, self.plan, self._trades, self._fits = markets, plan, trades, fits or CurveHistory()
        self._latest: tuple[int, _Book] | None = None  # each date's book serves again for the step to the next

    def __reduce__(self) -> tuple[object, ...]:
        """A worker fits its own dates' curves, which are far larger than their quotes."""
        return Replay, (self.markets, self._trades, self.plan)

    def book_on(self, at: int) -> _Book:
        if (latest := self._latest) and latest[0] == at:
            return latest[1]
        market, place = self.markets[at], at % _FITTED_TOGETHER
        fitted = list(self._fits.of(self.markets[at - place : at - place + _FITTED_TOGETHER], quiet))[place]
        trades = self._trades.on(market.date)
        engine = fitted.with_only(trades.traded_by(market.date))
        live = bool(
            _fault(engine)
            or (engine.pricer.book.days_to_pay < NEVER).any()
            or len(next_exercises(engine.trades, market).row)
        )
        book = _Book(trades, fitted, engine, live, _wanted(engine, self.plan) if live else {})
        self._latest = at, book
        return book


def replayed_day(replay: Replay, at: int) -> Day:
    """Return the step that ends on the date at this position, and the hedge that is wanted at its close."""
    before = replay.book_on(at - 1) if at else None
    now = replay.book_on(at)
    trading = frozenset(pillar.name for pillar in now.engine.calibration.used)
    return Day(_step(before, now) if before and before.live else None, trading, now.live, now.wanted)


def _step(before: _Book, now: _Book) -> Step | Fault | StepFault:
    needed = reach_of([Holding(before.engine)])
    if stale := stale_step(before.fitted, now.fitted, needed):
        return stale
    if isinstance(before.wanted, Fault):
        return before.wanted
    same = now.trades is before.trades and len(now.engine.trades) == len(before.engine.trades)
    after = now.engine if same else now.fitted.with_only(before.engine.trades)
    if fault := _fault(after):
        return fault
    cash = float(cash_between(before.engine, after).sum())
    if math.isnan(cash):
        return Fault("a payment's fixing is not on record")
    move = usable_move(before.fitted, now.fitted, needed)
    return Step(
        Holding(after).pv - Holding(before.engine).pv + cash,
        cash,
        _far_end_gain(before.engine, after, needed),
        has_stale_quotes(now.fitted, needed),
        None if isinstance(move, StepFault) else move,
        frozenset(needed),
    )


def _wanted(engine: Engine, plan: Plan) -> Mapping[str, int] | Fault:
    """Return the futures that hedge the book, or the reason that it cannot be valued or hedged."""
    try:
        return _fault(engine) or futures_lots(plan.without_band, engine, Holding(engine).deltas())
    except InputError as error:
        return Fault(str(error), "cannot be hedged")


def _far_end_gain(before: Engine, after: Engine, needed: Reach) -> float:
    """Return the part of the change in PV that comes from far quotes which only one of the two dates has.

    A new last contract, or the first long swap quote, revalues whatever lay on the extrapolated part of the curve.
    """
    gains = []
    for engine, other in ((before, after), (after, before)):
        far = {name for curve in needed for name in _quotes_beyond(engine, other, curve)}
        quotes = {name: quote for name, quote in engine.market.quotes.items() if name not in far}
        shorter = engine.with_market(replace(engine.market, quotes=quotes)) if far else engine
        if _fault(shorter):
            return 0.0
        gains.append(Holding(engine).pv - Holding(shorter).pv if far else 0.0)
    return gains[1] - gains[0]


def _quotes_beyond(engine: Engine, other: Engine, curve: str) -> list[str]:
    """Return the curve's quotes that come after the last one which the other date has too."""
    own = [each for each in engine.calibration.used if each.curve == curve]
    last = max((at for at, each in enumerate(own) if each.name in other.market.quotes), default=len(own))
    # Points that are labelled by their dates have new names every day, though the curve is as long as it was.
    return [] if own[-1:] and own[-1].kind in FACTOR_KINDS else [each.name for each in own[last + 1 :]]


def _fault(engine: Engine) -> Fault | None:
    return next((Fault(failure.reason, cause_of(failure)) for failure in engine.pricer.unpriced), None)
