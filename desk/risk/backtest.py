"""Replay a daily futures hedge over the stored dates. Nothing is booked."""

import datetime as dt
import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from desk.arrays import Dates, Floats, as_dates
from desk.errors import InputError
from desk.market.contracts import BASIS_POINT_VALUES, CONVERSION_SPREAD, Contract, product_of
from desk.market.market import Market
from desk.pricing.book import NEVER
from desk.pricing.engine import Engine
from desk.pricing.options.exercise import next_exercises
from desk.pricing.paid import cash_between
from desk.pricing.positions import holding_of
from desk.risk.hedging.futures import futures_lots
from desk.risk.hedging.plans import Plan
from desk.risk.history import Gap, grouped, missed_days
from desk.risk.holding import Holding
from desk.text import counted
from desk.trades.table import TradeTable


@dataclass(frozen=True, eq=False)
class Backtest:
    """Dollars. The arrays have a place for each step from one stored date to the next."""

    start: dt.date  # of the first
    date: Dates  # on which it ends
    unhedged: Floats  # the change in PV, plus cash
    cash: Floats
    margin: Floats  # of the futures
    contracts: Floats  # traded at its start
    cost: float  # of them all, at half the bid-offer; it is in none of the other figures
    gaps: tuple[str, ...]  # steps of more than a day, which count as one
    problems: tuple[str, ...]  # steps that were left out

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


class _Day(NamedTuple):
    trades: TradeTable  # as they stood, whatever their trade dates
    engine: Engine  # of those that count
    lots: Mapping[str, int]
    traded: int
    cost: float
    fault: str
    live: bool  # whether any trade has a payment to come


def backtest(past: Iterable[Engine], trades_on: Callable[[dt.date], TradeTable], plan: Plan) -> Backtest:
    """A trade counts from the close of its first day, so its profit on dealing is in neither P&L."""
    rows: list[tuple[dt.date, float, float, float, int]] = []
    gaps, problems, cost = list[Gap](), list[Gap](), 0.0
    before: _Day | None = None
    start = dt.date.min
    for fitted in past:
        market, trades = fitted.market, trades_on(fitted.market.date)
        counting = trades.traded_by(market.date)
        engine = fitted.with_only(counting)
        if before and before.live:
            same = trades is before.trades and len(counting) == len(before.engine.trades)
            step = _step(before, engine if same else fitted.with_only(before.engine.trades))
            if isinstance(step, str):
                problems.append(Gap(before.engine.market.date, market.date, step))
            else:
                start = start if rows else before.engine.market.date
                rows.append((market.date, *step, before.traded))
                cost += before.cost
                gaps += filter(None, [missed_days(before.engine.market, market)])
        held = {code: lots for code, lots in (before.lots if before else {}).items() if _is_trading(code, engine)}
        live = bool(
            _fault(engine)
            or (engine.pricer.book.days_to_pay < NEVER).any()
            or len(next_exercises(counting, market).row)
        )
        lots, fault = _rehedged(engine, held, plan) if live else ({}, "")
        changes = {code: abs(lots.get(code, 0) - held.get(code, 0)) for code in lots.keys() | held.keys()}
        dv01 = sum(count * BASIS_POINT_VALUES[product_of(code)] for code, count in changes.items())
        before = _Day(trades, engine, lots, sum(changes.values()), dv01 * plan.bid_offer / 2, fault, live)
    if len(rows) < 2:
        cause = f"; {problems[0]}" if problems else ""
        raise InputError(
            "a back-test needs three dates with quotes and live trades, for two days of P&L, and this one has "
            f"{counted(len(rows), 'day')} of it{cause}. Import more dates' quotes, or test a longer period"
        )
    dates, *columns = zip(*rows, strict=True)
    unhedged, cash, margin, contracts = np.array(columns, float)
    return Backtest(
        start,
        as_dates(dates),
        unhedged,
        cash,
        margin,
        contracts,
        cost,
        grouped(gaps),
        grouped(problems),
    )


def _fault(engine: Engine) -> str:
    return next((gap.reason for gap in engine.pricer.gaps), "")


def _is_trading(code: str, engine: Engine) -> bool:
    return any(pillar.name == code for pillar in engine.calibration.used)


def _rehedged(engine: Engine, held: Mapping[str, int], plan: Plan) -> tuple[Mapping[str, int], str]:
    """The position after the day's trading, and why there could be none."""
    if fault := _fault(engine):
        return held, fault
    try:
        wanted = futures_lots(plan.without_band, engine, Holding(engine).deltas())
    except InputError as error:
        return held, str(error)
    lots = {
        code: wanted.get(code, 0) if abs(wanted.get(code, 0) - held.get(code, 0)) > plan.band else held.get(code, 0)
        for code in wanted.keys() | held.keys()
    }
    return {code: count for code, count in lots.items() if count}, ""


def _step(before: _Day, after: Engine) -> tuple[float, float, float] | str:
    """The P&L of the same trades, the cash in it, and the margin; or why they cannot be had."""
    if fault := before.fault or _fault(after):
        return fault
    cash = float(cash_between(before.engine, after).sum())
    if math.isnan(cash):
        return "a payment's fixing is not on record"
    margin, old = 0.0, before.engine.market
    for code, lots in before.lots.items():
        if math.isnan(price := _price(code, after.market)):
            return f"{code} has neither a quote nor a final settlement price on {after.market.date}"
        margin += lots * 100 * BASIS_POINT_VALUES[product_of(code)] * (price - old.quotes[code].value)
    return Holding(after).pv - Holding(before.engine).pv + cash, cash, margin


def _price(code: str, market: Market) -> float:
    """The quote, or once the contract has expired its final settlement price."""
    quote = market.quotes.get(code)
    if quote and Contract.named(code, market.date).start > market.date + dt.timedelta(7):
        return quote.value
    holding = holding_of(code, market)
    if math.isfinite(holding.final):
        return holding.final
    if quote:
        return quote.value
    successor = market.quotes.get(holding.code)
    return successor.value - CONVERSION_SPREAD if successor else math.nan
