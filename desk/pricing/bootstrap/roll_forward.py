"""Rolling a market forward to a later date on the assumption that today's forward rates are realised."""

import datetime as dt
from dataclasses import replace

import numpy as np

from desk.arrays import Floats, as_dates, days_between
from desk.market.fixings import Fixings
from desk.market.market import Market
from desk.pricing.curves.base_curves import NO_BASE
from desk.pricing.curves.discount_curves import Curves, Nodes
from desk.pricing.products.convexity_adjusted import forward_rates
from desk.pricing.volatility.quoted import Volatilities
from desk.trades.table import TradeTable


def curves_through(nodes: Nodes, log_discounts: Floats, vols: Volatilities) -> Curves:
    """Return curves with these log discount factors. They can value trades, but have no quotes to take risk against."""
    return Curves(nodes, log_discounts, np.empty(0), np.empty((0, 0)), np.empty(0), vols)


def rolled(curves: Curves, date: dt.date) -> Curves:
    """Return the curves as seen from a later date, with the forward rate of each remaining day unchanged.

    This is exact for log-linear curves, for turns, and for a front of meeting periods, each of which is given a node.
    Other interpolations keep it only from node to node.
    """
    old, dates, logs = curves.nodes, {}, [np.empty(0)]
    for name, own in old.dates.items():
        if front := old.fronts.get(name):
            own = np.union1d(own, front.ends)
        dates[name] = own[own > as_dates(date)] if own[-1] > as_dates(date) else as_dates([date]) + 365
        read = old.read_without_turns(name, days_between(old.date, [date, *dates[name].tolist()]), curves.log_discounts)
        logs.append(read[1:] - read[0])
    bases = {name: [*[NO_BASE] * len(dates[name]), *spans][-len(dates[name]) :] for name, spans in old.bases.items()}
    return curves_through(
        replace(old, date=date, dates=dates, bases=bases, fronts={}), np.concatenate(logs), curves.vols
    )


def filled_from(first: Curves, others: Curves) -> Curves:
    """Return the set of curves that `others` has, taking each one from `first` where `first` has it too."""
    dates, bases, fronts, turns, logs = {}, {}, {}, {}, [np.empty(0)]
    for name in others.nodes.dates:
        source = first if name in first.nodes.dates else others
        dates[name] = source.nodes.dates[name]
        if spans := source.nodes.bases.get(name):
            bases[name] = [base if base in others.nodes.dates else NO_BASE for base in spans]
        if name in source.nodes.fronts:
            fronts[name] = source.nodes.fronts[name]
        if name in source.nodes.turns:
            turns[name] = source.nodes.turns[name]
        days = days_between(source.nodes.date, dates[name])
        logs.append(source.nodes.read_without_turns(name, days, source.log_discounts))
    nodes = replace(others.nodes, dates=dates, bases=bases, fronts=fronts, turns=turns)
    return curves_through(nodes, np.concatenate(logs), first.vols)


def forward_fixings(market: Market, curves: Curves, date: dt.date, trades: TradeTable | None = None) -> Fixings:
    """Return the fixings on record up to the market's date, followed by the curves' forward rates until `date`.

    If `trades` is given, the constant-maturity rates that they need are included.
    """
    rates = {key: rate for key, rate in market.fixings.rates.items() if key[1] <= market.date}
    for name, index in market.setup.indexes.items():
        curve, spread = market.projection(name)
        if curve not in curves.nodes.dates:
            continue
        days = index.fixing_calendar.open_days
        days = days[(days >= as_dates(market.date)) & (days < as_dates(date)) & (days <= as_dates(index.last_fixing))]
        start = days if index.overnight else index.spot(days)
        end = index.fixing_calendar.advance(days, 1) if index.overnight else index.deposit_end(start)
        growth = curves.discount_on(curve, start) / curves.discount_on(curve, end)
        forwards = (growth - 1) / index.years(start, end) + spread
        rates = {(name, day): rate for day, rate in zip(days.tolist(), forwards.tolist(), strict=True)} | rates
    return Fixings((forward_rates(trades, market, curves, date) if trades else {}) | rates)
