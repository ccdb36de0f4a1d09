"""Options that are about to be exercised or to expire, with the value of exercising and of waiting."""

import datetime as dt
from dataclasses import dataclass, replace

import numpy as np

from desk.arrays import Bools, as_dates
from desk.errors import InputError
from desk.pricing.engine import Engine
from desk.pricing.exercises import hull_white_fit, intrinsic_values, next_exercises, without_premiums
from desk.pricing.models.hull_white import Lattice
from desk.pricing.products.listed_options import on_their_curves
from desk.trades.products import Trait, has_trait
from desk.trades.table import TradeTable


@dataclass(frozen=True)
class Decision:
    """An option's coming exercise date. Values are dollars to the holder on today's market, or None if missing.

    Attributes:
        id, type, counterparty: The trade's id, product and counterparty.
        holder: Who holds the right: "desk" or "counterparty".
        date: The exercise date.
        final: Whether it is the last exercise date.
        exercise_value: The value of exercising, which is never below zero.
        waiting_value: The value of keeping the later exercise dates.
        exercises: Whether the holder gains by exercising, or None if that is not known.
    """

    id: str
    type: str
    counterparty: str
    holder: str
    date: dt.date
    final: bool
    exercise_value: float | None = None
    waiting_value: float | None = None

    @property
    def exercises(self) -> bool | None:
        """Whether its holder gains by exercise."""
        return (
            None
            if self.exercise_value is None or self.waiting_value is None
            else self.exercise_value > self.waiting_value + 0.005
        )


def decisions(engine: Engine, until: dt.date, chosen: Bools | None = None) -> list[Decision]:
    """Return the options whose next exercise is on or before `until`, in order of date. Overdue ones are included."""
    trades, found = engine.trades, []
    for row, date, final in zip(*(each.tolist() for each in next_exercises(trades, engine.market)), strict=True):
        if date <= until and (chosen is None or chosen[row]):
            holder = "desk" if trades.holding[row] > 0 else "counterparty"
            values = (
                _values(trades.take(slice(row, row + 1)), engine, final=final)
                if as_dates(date) >= as_dates(engine.market.date)
                else ()
            )
            found.append(
                Decision(trades.id[row], trades.type[row], trades.counterparty[row], holder, date, final, *values)
            )
    return sorted(found, key=lambda each: each.date)


def early_decision(engine: Engine) -> Decision:
    """Return the choice that the engine's one American option gives on the market date, which is before its expiry."""
    (at_expiry,), market = decisions(engine, dt.date.max), engine.market
    today = replace(at_expiry, date=market.date, final=False)
    if at_expiry.exercise_value is None:
        return today
    trade = on_their_curves(without_premiums(engine.trades), market)
    curve, tomorrow = trade.discount_curve[0] or market.discounting(trade.index[0]), market.date + dt.timedelta(1)
    overnight, to_expiry = engine.curves.discount_on(curve, as_dates([tomorrow, at_expiry.date])).tolist()
    intrinsic = at_expiry.exercise_value / to_expiry
    value = float(engine.with_only(trade).unchecked_pricer.each_pv(engine.curves)[0] * trade.holding[0])
    # An option with no time value is worth its intrinsic value, and waiting loses a day's interest on that.
    waiting = value if value > intrinsic + 0.005 else value * overnight
    return replace(today, exercise_value=intrinsic, waiting_value=waiting)


def _values(trade: TradeTable, engine: Engine, *, final: bool) -> tuple[float, ...]:
    """Return one option's exercise value and continuation value to its holder, or nothing if it cannot be valued."""
    if engine.with_only(without_premiums(trade)).unchecked_pricer.unpriced:
        return ()
    if final and has_trait(trade.type[0], Trait.EXPIRES):
        return float(intrinsic_values(trade, engine)[0] * trade.holding[0]) + 0.0, 0.0
    try:
        fit = hull_white_fit(trade, engine)
    except InputError:
        return ()
    assert fit
    later = Lattice(fit.swaps, fit.loads, fit.zeta, np.append(-1, np.arange(1, len(fit.zeta))))
    return max(float(fit.right.pv.sum()), 0.0), later.value
