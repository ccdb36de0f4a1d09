"""Curves with a node on every calendar day.

On them, a gradient is a sensitivity to each date, and a move in one date's curves can be added to another date's curves
whatever their own nodes are.
"""

import datetime as dt
from dataclasses import replace

import numpy as np

from desk.arrays import Floats, as_dates
from desk.market.setup import LOG_LINEAR, Setup
from desk.pricing.curves.discount_curves import Curves, Nodes
from desk.pricing.engine import Engine

_BEYOND = 400  # days after its maturity that a trade's last rate can depend on


def days_needed(engine: Engine) -> int:
    """Return the number of days from the valuation date that daily curves must span to value the engine's trades."""
    maturities = engine.trades.maturity
    last = max(maturities.max().item(), engine.market.date) if len(maturities) else engine.market.date
    return int((last - engine.market.date).days) + _BEYOND


def daily_nodes(date: dt.date, like: Nodes, days: int) -> Nodes:
    """Return log-linear nodes on each of the `days` days after `date`, for every curve that `like` has."""
    setup = like.setup
    rules = {name: replace(rule, interpolation=LOG_LINEAR) for name, rule in setup.rules.items()}
    if rules != setup.rules:
        setup = Setup(setup.definitions, rules, setup.holidays, setup.meeting_edits)
    return Nodes(date, dict.fromkeys(like.dates, as_dates(date) + np.arange(1, days + 1)), setup)


def daily_logs(curves: Curves, days: int) -> Floats:
    """Return the log discount factors [curve, day], from the valuation date (day 0) to day `days`."""
    nodes, every = curves.nodes, np.arange(days + 1)
    return np.array([nodes.read(name, every, curves.log_discounts) for name in nodes.dates]).reshape(-1, days + 1)
