"""A made-up history of zero-coupon curves, with swaps whose values can be worked out by hand."""

import datetime as dt

import numpy as np

from desk import Desk, Swap
from tests.histories import business_days

INDEX = "IDEAL-12M"
DATES = business_days(dt.date(2021, 1, 4), 204)
NODE_DAYS = np.array([365, 1825, 3650])
_MOVES = np.random.default_rng(7).normal(0, [3e-4, 2e-4, 1e-4], (len(DATES), 3)).cumsum(axis=1)
_MOVES[-2] = 0.004  # a day on which a receiver loses far more than its VaR
ZEROS = 0.03 + _MOVES.cumsum(axis=0)  # [date, node], continuously compounded
# By portfolio: the notional, positive to receive fixed, and the first and the last year.
SWAPS = {"Flow": (100e6, 2022, 2030), "Prop": (-120e6, 2023, 2026)}
RATE = 0.03


def make(path):
    lines = ["date,curve,kind,term,quote,end"] + [
        f"{date},{INDEX},discount,{days}D,{np.exp(-zero * days / 365):.15f},{date + dt.timedelta(days)}"
        for date, zeros in zip(DATES, ZEROS, strict=True)
        for days, zero in zip(NODE_DAYS.tolist(), zeros, strict=True)
    ]
    path.with_suffix(".csv").write_text("\n".join(lines) + "\n")
    with Desk.open(path, create=True) as desk:
        desk.import_files(path.with_suffix(".csv"))
        desk.date = DATES[0]
        for name, (notional, first, last) in SWAPS.items():
            side = "receive" if notional > 0 else "pay"
            dates = {"effective": f"{first}-06-15", "maturity": f"{last}-06-15"}
            swap = Swap(side=side, notional=abs(notional), rate=RATE, index=INDEX, **dates)
            desk.book(swap, portfolio=name, counterparty="Alder")
    return path


def pv(portfolio, date, zeros):
    """The swap as a fixed bond less a floating one, on log-linear discount factors."""
    notional, first, last = SWAPS[portfolio]
    days = [(dt.date(year, 6, 15) - date).days for year in range(first, last + 1)]
    factors = np.exp(np.interp(days, [0, *NODE_DAYS], [0, *(-zeros * NODE_DAYS / 365)]))
    return notional * (RATE * factors[1:].sum() + factors[-1] - factors[0])


def losses(at):
    """Each portfolio's loss on the date at that position, under each daily move up to it."""
    date, today = DATES[at], ZEROS[at]
    moves = np.diff(ZEROS[: at + 1], axis=0)
    return {name: np.array([pv(name, date, today) - pv(name, date, today + move) for move in moves]) for name in SWAPS}
