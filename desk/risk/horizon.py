"""A later date on which today's forward rates have come true, and then a scenario's move takes place."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from desk.arrays import Floats, as_dates, days_between
from desk.errors import InputError
from desk.market.contracts import ED, SR1, product_of
from desk.pricing.curves import Curves
from desk.pricing.daily import daily_logs, daily_nodes, days_needed
from desk.pricing.engine import Engine
from desk.pricing.levels import BASIS_POINT
from desk.pricing.paid import cash_between
from desk.pricing.rolling import forward_fixings
from desk.risk.buckets import futures_span
from desk.risk.holding import Holding

_LONGEST = 3_653  # days


class Horizon:
    def __init__(self, holdings: Sequence[Holding], date: dt.date) -> None:
        self._today, self._date = holdings, date
        self._engine = engine = holdings[0].engine
        self._wait = (date - engine.market.date).days
        if not 0 < self._wait <= _LONGEST:
            raise InputError(f"the horizon must be after {engine.market.date}, and within ten years of it", "horizon")
        futures = [(p.end - date).days for p in engine.calibration.used if p.kind == "future"]
        self._days = max([*(days_needed(each.engine) for each in holdings), *futures])
        self._now = daily_logs(engine.curves, self._wait + self._days)
        self._logs = self._now[:, self._wait :] - self._now[:, self._wait, None]
        nodes = daily_nodes(date, engine.curves.nodes, self._days)
        market = replace(engine.market, date=date, fixings=forward_fixings(engine.market, engine.curves, date))
        self._curves = replace(engine.curves, nodes=nodes, log_discounts=self._logs[:, 1:].ravel())
        later = replace(engine, market=market, curves=self._curves)
        self._then, self._carry = zip(*(self._carried(each, later) for each in holdings), strict=True)

    def _carried(self, holding: Holding, later: Engine) -> tuple[Holding, float]:
        """The holding then, and the cash that it has brought in, less its PV today."""
        engine, trades = holding.engine, holding.engine.trades
        then = later.with_only(trades.take(holding.chosen & ~trades.is_rate_future))
        for gap in then.pricer.gaps:
            raise InputError(f"the book cannot be valued on {self._date}: {gap.reason}", "horizon")
        delivered = (trades.type == "bond_future") & (trades.settlement <= as_dates(self._date))
        cash = cash_between(engine, later)[holding.chosen].sum() + Holding(engine, holding.chosen & delivered).pv
        return Holding(then), float(cash) - holding.pv

    def gains(self, moved: Curves) -> tuple[list[float], Curves, list[Holding]]:
        """Each holding's since today, if the curves move then as far as `moved` is from today's; and its state then."""
        move = daily_logs(moved, self._days) - self._now[:, : self._days + 1]
        curves = replace(self._curves, log_discounts=(self._logs + move)[:, 1:].ravel())
        futures = self._futures_moves(move)
        found = [
            float(then.weights @ then.engine.pricer.worth(curves).values + carry + today.futures @ futures)
            for today, then, carry in zip(self._today, self._then, self._carry, strict=True)
        ]
        return found, curves, list(self._then)

    def _futures_moves(self, move: Floats) -> Floats:
        """In basis points. A contract that has settled by then does not move."""
        engine, names = self._engine, list(self._engine.curves.nodes.dates)
        moves = np.zeros(len(engine.calibration.used))
        for at, pillar in enumerate(engine.calibration.used):
            if pillar.kind != "future" or pillar.end <= self._date:
                continue
            index, product = engine.market.setup.curves[pillar.curve], product_of(pillar.term)
            first, years = futures_span(pillar, engine.market, self._date)
            if product == ED and index.fixing_date(as_dates(pillar.start)) <= as_dates(self._date):
                continue
            start, end = move[names.index(pillar.curve), days_between(self._date, [first, pillar.end])]
            grown = np.expm1(start - end) * (1 + engine.curves.rates[at] * years)
            moves[at] = (start - end if product == SR1 else grown) / years / BASIS_POINT
        return moves
