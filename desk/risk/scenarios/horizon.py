"""Horizon analysis: today's forward rates are realised up to a later date, and a scenario's shift is applied there."""

import datetime as dt
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from desk.arrays import Floats, as_dates, days_between
from desk.errors import InputError
from desk.market.contracts import spec_of
from desk.market.market import Market
from desk.pricing.bootstrap.roll_forward import forward_fixings
from desk.pricing.bootstrap.targets import BASIS_POINT
from desk.pricing.curves.discount_curves import Curves
from desk.pricing.curves.pillars import Pillar
from desk.pricing.daily_curves import daily_logs, daily_nodes, days_needed
from desk.pricing.engine import Engine
from desk.pricing.exercises import intrinsic_values, next_exercises
from desk.pricing.missing_data import Cause
from desk.pricing.realised_cash import cash_between
from desk.risk.holding import Holding
from desk.risk.sensitivities.buckets import futures_span
from desk.text import listed
from desk.trades.delivery import Exercisable, delivered, last_exercise
from desk.trades.products import Trait
from desk.trades.table import TradeTable, trade_of
from desk.trades.terms import BERMUDAN, PHYSICAL
from desk.trades.trade import EXPIRED

_LONGEST = 3_653  # days


class Horizon:
    """Some holdings rolled forward to a horizon date, ready to be revalued under any scenario."""

    def __init__(self, holdings: Sequence[Holding], date: dt.date) -> None:
        self._today, self._date = holdings, date
        self._engine = engine = holdings[0].engine
        self._wait = checked_wait(engine.market.date, date)
        futures = [(p.end - date).days for p in engine.calibration.used if p.kind == "future" or p.front]
        self._days = max([*(days_needed(each.engine) for each in holdings), *futures])
        self._now = daily_logs(engine.curves, self._wait + self._days)
        self._logs = self._now[:, self._wait :] - self._now[:, self._wait, None]
        nodes = daily_nodes(date, engine.curves.nodes, self._days)
        market = replace(
            engine.market, date=date, fixings=forward_fixings(engine.market, engine.curves, date, engine.trades)
        )
        self._curves = replace(engine.curves, nodes=nodes, log_discounts=self._logs[:, 1:].ravel())
        later = replace(engine, market=market, curves=self._curves)
        self._then, self._carry = zip(*(self._carried(each, later) for each in holdings), strict=True)
        self.warnings = (*fallback_warnings(holdings, date), *_unexercised(holdings, date))

    def _carried(self, holding: Holding, later: Engine) -> tuple[Holding, float]:
        """Return the holding at the horizon, and the cash that it receives on the way less its PV today."""
        engine, trades = holding.engine, holding.engine.trades
        held, paid = trades.take(holding.chosen & ~trades.is_rate_future), 0.0
        then = later.with_only(held)
        if overdue := [
            rows for failure, rows in then.unchecked_pricer.unpriced.items() if failure.cause is Cause.OVERDUE_EXERCISE
        ]:
            # An option that expires on the way is decided on today's forward rates.
            ended, curve = np.isin(np.arange(len(held)), np.concatenate(overdue)), next(iter(engine.curves.nodes.dates))
            given, pv = _exercised(held.take(ended), engine)
            paid = pv / engine.curves.discount_on(curve, as_dates([self._date]))[0]
            paid += cash_between(engine.with_only(given), later).sum() if len(given) else 0.0
            then = later.with_only(replace(held, status=np.where(ended, EXPIRED, held.status)).joined(given))
        for failure in then.pricer.unpriced:
            raise InputError(f"the book cannot be valued on {self._date}: {failure.reason}", "horizon")
        settled = trades.has(Trait.DELIVERS) & (trades.settlement <= as_dates(self._date))
        cash = cash_between(engine, later)[holding.chosen].sum() + Holding(engine, holding.chosen & settled).pv
        return Holding(then), float(cash + paid) - holding.pv

    def gains(self, by_tenor: Curves, moved: Curves) -> tuple[list[float], Curves, list[Holding]]:
        """Return each holding's gain from today to the horizon, with the shifted curves and the holdings at that date.

        Both arguments are today's curves after shifts. The move to `by_tenor` is applied at the same tenors, measured
        from the horizon. The further move to `moved`, which comes from shifts of single quotes, keeps its calendar
        dates.
        """
        slid = daily_logs(by_tenor, self._wait + self._days)
        move = (slid - self._now)[:, : self._days + 1]
        if moved is not by_tenor:
            dated = (daily_logs(moved, self._wait + self._days) - slid)[:, self._wait :]
            move = move + dated - dated[:, :1]
        curves = replace(self._curves, log_discounts=(self._logs + move)[:, 1:].ravel(), vols=moved.vols)
        futures = self._futures_moves(move)
        found = [
            float(then.weights @ then.engine.pricer.evaluate(curves).values + carry + today.futures @ futures)
            for today, then, carry in zip(self._today, self._then, self._carry, strict=True)
        ]
        return found, curves, list(self._then)

    def has_fixed(self, pillar: Pillar) -> bool:
        """Return whether the quote's rate has wholly fixed by the horizon."""
        if pillar.kind == "future" and not spec_of(pillar.term).overnight:
            index = self._engine.market.setup.curves[pillar.curve]
            return bool(index.fixing_date(as_dates(pillar.start)) <= as_dates(self._date))
        return pillar.end <= self._date

    def _futures_moves(self, move: Floats) -> Floats:
        """Return the change in each future's rate [quote], in basis points.

        One that has fixed by the horizon has none.
        """
        engine, names = self._engine, list(self._engine.curves.nodes.dates)
        moves = np.zeros(len(engine.calibration.used))
        for at, pillar in enumerate(engine.calibration.used):
            # A future that a `meetings` curve does not use has its delta under the quotes of that curve's front.
            if not (pillar.kind == "future" or pillar.front) or self.has_fixed(pillar):
                continue
            own = move[names.index(pillar.curve)]
            moves[at] = futures_move(pillar, engine.curves.rates[at], own, engine.market, self._date)
        return moves


def checked_wait(today: dt.date, horizon: dt.date) -> int:
    """Return the days to the horizon, which must lie within the next ten years."""
    if not 0 < (wait := (horizon - today).days) <= _LONGEST:
        raise InputError(f"the horizon must be after {today}, and within ten years of it", "horizon")
    return wait


def futures_move(pillar: Pillar, rate: float, move: Floats, market: Market, since: dt.date) -> float:
    """Return the change in a future's `rate`, in basis points, when its curve's log discount factors move.

    `move` has the change for each day, counted from `since`.
    """
    first, years = futures_span(pillar, market, since)
    start, end = move[days_between(since, [first, pillar.end])]
    grown = np.expm1(start - end) * (1 + rate * years)
    return float(
        (start - end if pillar.kind == "future" and spec_of(pillar.term).averaged else grown) / years / BASIS_POINT
    )


def _exercised(options: TradeTable, engine: Engine) -> tuple[TradeTable, float]:
    """Return the swaps and bonds that the in-the-money options deliver, and the intrinsic value of all the others."""
    pvs, given = intrinsic_values(options, engine), []
    physical = (options.delivery == PHYSICAL) & (options.exercise != BERMUDAN) & (pvs * options.holding > 0.005)
    for trade in map(trade_of, options.take(physical).rows()):
        assert isinstance(trade.terms, Exercisable)
        terms = delivered(trade.terms, last_exercise(trade.terms))
        assert terms
        given.append(replace(trade, terms=terms, fees=()).resolved(engine.market.setup))
    return TradeTable.of(given), float(pvs[~physical].sum())


def _unexercised(holdings: Sequence[Holding], date: dt.date) -> Iterator[str]:
    """Yield a warning if any Bermudan or cancellable swap has an exercise date before the horizon."""
    passed = set[str]()
    for each in holdings:
        rows, dates, _ = next_exercises(each.trades, each.engine.market)
        rows = rows[dates < as_dates(date)]
        passed.update(
            each.trades.id[rows[(each.trades.exercise[rows] == BERMUDAN) | ~each.trades.has(Trait.EXPIRES)[rows]]]
        )
    if passed:
        yield f"exercise dates before the horizon are ignored, whatever they are worth, in {listed(sorted(passed), 8)}"


def fallback_warnings(holdings: Sequence[Holding], horizon: dt.date) -> Iterator[str]:
    """Yield a warning for each index in use that ceases, or whose proxy ceases, before the horizon."""
    today = holdings[0].engine.market
    for name, index in today.setup.indexes.items():
        curve = today.projection(name)[0]
        ending = [each for each in (index, today.setup.curves[curve]) if today.date <= each.last_fixing < horizon]
        if ending and any(
            (
                ((held.index == name) | (held.other_index == name)) & (held.maturity > as_dates(ending[0].last_fixing))
            ).any()
            for held in (each.trades for each in holdings)
        ):
            yield (
                f"{ending[0].name} ends on {ending[0].last_fixing}, so at the horizon trades on {name} are valued at "
                "SOFR plus the fallback spread, and not on today's curve; the jump is in every gain"
            )
