"""The fees for which an unwind terminates its swaps and options, at mid or at a dealt level."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from desk.errors import InputError
from desk.pricing.engine import Engine
from desk.risk.deals import valued_alone
from desk.trades.trade import TERMINATED, Trade
from desk.workflows.entry.packages.marking import at_level
from desk.workflows.entry.packages.request import Request
from desk.workflows.entry.packages.unwinds import closing_leg, is_traded_out
from desk.workflows.entry.strategies.unwinding import gains_over_mid
from desk.workflows.trading.lifecycle import usual_fee_date

_TRIAL_FEE = 1e6  # dollars


class Termination(NamedTuple):
    """The end of one trade, or of a part of it. Amounts are dollars to the desk."""

    trade: Trade
    notional: float | None  # the outstanding notional that ends, or None for all of it
    fee: float
    paid_on: dt.date
    gain: float  # the fee's present value, less the market value of what ends
    offset: Trade  # the opposite of what ends, with the fee: adding it to the book has the same effect


def terminations(request: Request, engine: Engine) -> tuple[Termination, ...]:
    """Return the terminations that a request makes, which are none unless it is an unwind.

    At a dealt par rate, the fee is the market value plus the annuity times that rate's distance from mid. At a dealt
    premium, it is the market value plus that premium's distance from the fair one.
    """
    if not (unwinding := request.unwinding):
        return ()
    paid_on, found = usual_fee_date(engine.market, engine.market.date), []
    is_dealt = request.dealt is not None
    at_mid = at_level(request, request.side, None, engine).legs if is_dealt and request.level else request.legs
    extras = gains_over_mid(request, engine) if is_dealt and not request.level else [0.0] * len(at_mid)
    for trade, dealt, mid, extra in zip(unwinding.trades, request.legs, at_mid, extras, strict=True):
        if is_traded_out(trade):
            continue
        offset = closing_leg(trade, unwinding.share, engine).trade
        fee_alone = replace(offset, status=TERMINATED, fees=((paid_on, _TRIAL_FEE),))
        trials = _numbered([offset, fee_alone, dealt.trade, mid.trade])
        valuation = valued_alone(trials, engine)
        for problem in valuation.problems:
            raise InputError(f"{trade.id} has no market value: {problem.reason}", "id")
        values, clean = valuation.trades.pv, valuation.trades.pv - valuation.trades.accrued
        gain = float(clean[2] - clean[3] + extra * values[1] / _TRIAL_FEE)
        fee = round(float(gain - values[0]) * _TRIAL_FEE / float(values[1]), 2)
        notional = round(float(valuation.trades.outstanding[0]), 2) if unwinding.share < 1 else None
        offset = replace(offset, fees=((paid_on, fee),) if fee else ())
        found.append(Termination(trade, notional, fee, paid_on, gain, offset))
    return tuple(found)


def _numbered(trades: Sequence[Trade]) -> list[Trade]:
    return [replace(each, id=str(at)) for at, each in enumerate(trades)]
