"""Trades decomposed: each leg as a bond with its own DV01 and duration, and a swap as a strip of FRAs."""

from dataclasses import dataclass

import numpy as np

from desk.arrays import Dates, Floats, Texts, as_dates, days_between, ratio, totals
from desk.pricing.bootstrap.targets import BASIS_POINT
from desk.pricing.cashflows.legs import in_order
from desk.pricing.cashflows.table import CAPLET, CASH, FIXED, FLOATING, OTHER
from desk.pricing.engine import Engine
from desk.pricing.valued_flows import LEGS, PricedFlows
from desk.trades.products import Trait
from desk.trades.table import TradeTable

WHOLE = "whole"
PAYMENTS = (*LEGS[CASH:], "purchase")  # the parts that are not bonds, and so have no duration


@dataclass(frozen=True, eq=False)
class Legs:
    """Each trade's legs with their principal, and then the whole trade, as arrays. A missing figure is NaN.

    Attributes:
        id: The trade's id.
        leg: The leg's name.
        pv: The present value, in dollars to the desk.
        dv01: The gain in dollars if every rate falls by 1 bp, with the spreads held. Its sign is opposite to a delta's.
        duration: The modified duration, in years. A whole trade's is that of the leg received less that of the leg
            paid.
        scaled_duration: The duration times the discount factor to the trade's start.
    """

    id: Texts
    leg: Texts
    pv: Floats
    dv01: Floats
    duration: Floats
    scaled_duration: Floats


def legs(trades: TradeTable, engine: Engine) -> Legs:
    """Return the PV, DV01 and duration of each leg with its notional repaid, and of each trade as a whole."""
    priced = PricedFlows(trades, engine, principal=True)
    flows, count, width = priced.flows, len(trades), len(LEGS)
    cell = flows.trade * width + flows.leg
    pv, dv01, held = (
        totals(cell, column, count * width).reshape(count, width)
        for column in (priced.pv, priced.dv01s(), np.ones(len(cell)))
    )
    bonds = (held > 0) & (np.arange(width) < CASH) & (pv != 0)
    duration = ratio(dv01.ravel(), BASIS_POINT * pv.ravel(), where=bonds.ravel()).reshape(count, width)
    whole = np.where(bonds.any(axis=1), np.where(bonds, duration * np.sign(pv), 0).sum(axis=1), np.nan)
    pv, dv01 = (np.column_stack([figure, figure.sum(axis=1)]) for figure in (pv, dv01))
    duration = np.column_stack([duration, whole])

    today, curve = as_dates(engine.market.date), np.zeros(count, np.int64)
    start, coupons = trades.maturity.copy(), ~flows.principal & (flows.leg < CASH)
    np.minimum.at(start, flows.trade[coupons], flows.start[coupons])
    curve[flows.trade] = flows.discount_curve
    forward = (start > today) & (start < trades.maturity)
    scale = np.where(forward, engine.curves.discount(curve, np.maximum(start, today)), 1.0)

    trade, leg = np.nonzero(np.column_stack([held > 0, np.ones(count, bool)]))
    names = np.array([*LEGS, WHOLE], object)[leg]
    names[(leg == CASH) & trades.has(Trait.SECURITY)[trade]] = "purchase"
    own = duration[trade, leg]
    return Legs(trades.id[trade], names, pv[trade, leg], dv01[trade, leg], own, own * scale[trade])


@dataclass(frozen=True, eq=False)
class FraString:
    """Swaps as strings of FRAs, one for each floating period, as arrays.

    The PVs add up to the swap's, apart from any upfront payment or fee. Unpaid interest on the other leg from before
    the first period has a row of its own, without rates.

    Attributes:
        id: The trade's id.
        start, end, pay: The accrual period and the payment date.
        notional: The notional, in dollars.
        forward: The floating rate with its spread, as a decimal.
        strike: The other leg's interest over the period, as a rate on the same basis.
        amount: The net payment, in dollars to the desk.
        pv: Its present value.
    """

    id: Texts
    start: Dates
    end: Dates
    pay: Dates
    notional: Floats
    forward: Floats
    strike: Floats
    amount: Floats
    pv: Floats


def fra_string(trades: TradeTable, engine: Engine) -> FraString:
    """Return the swaps and FRAs among the trades as one FRA for each floating period.

    The other leg's coupons are shared among those periods in proportion to the days that overlap.
    """
    priced = PricedFlows(trades.take(~trades.has(Trait.SECURITY, Trait.FUTURE)), engine)
    flows = priced.flows
    order = np.lexsort((flows.start, flows.trade))
    own, others = order[flows.leg[order] == FLOATING], order[np.isin(flows.leg[order], (FIXED, OTHER))]
    against, earlier = np.zeros(len(own)), np.zeros(len(others))
    for trade in np.unique(flows.trade[own]):
        mine, theirs = (slice(*np.searchsorted(flows.trade[rows], [trade, trade + 1])) for rows in (own, others))
        rows, coupons = own[mine], others[theirs]
        edges, starts = np.append(flows.start[rows[0]], flows.end[rows]), flows.start[coupons]
        over = (days_between(starts, edges[:, None]) / days_between(starts, flows.end[coupons])).clip(0, 1)
        against[mine], earlier[theirs] = np.diff(over, axis=0) @ priced.pv[coupons], over[0]
    unit = priced.unit_amounts()[own] * priced.discount[own]
    # A floor or a cap inside a swap's leg is part of its period's floating rate.
    limits = np.flatnonzero((flows.leg == CAPLET) & priced.trades.has_index_limit[flows.trade])
    period = in_order(flows.trade, flows.start)
    place = np.searchsorted(period[own], period[limits])
    limited = totals(place, priced.pv[limits], len(own))
    forward = priced.rates()[own] + np.where(limited == 0, 0.0, ratio(limited, unit, where=unit != 0))
    old, share = others[earlier > 0], earlier[earlier > 0]
    rows, none = np.concatenate([old, own]), np.full(len(old), np.nan)
    pv = np.concatenate([priced.pv[old] * share, priced.pv[own] + limited + against])
    first = flows.start[own[np.searchsorted(flows.trade[own], flows.trade[old])]]
    columns = (
        priced.trades.id[flows.trade[rows]],
        flows.start[rows],
        np.concatenate([np.minimum(first, flows.end[old]), flows.end[own]]),
        flows.pay[rows],
        np.abs(flows.notional[rows]),
        np.concatenate([none, forward]),
        np.concatenate([none, ratio(-against, unit, where=unit != 0)]),
        pv / priced.discount[rows],
        pv,
    )
    order = np.lexsort((flows.start[rows], flows.trade[rows]))
    order = order[((flows.notional[rows] != 0) | (pv != 0))[order]]
    return FraString(*(np.asarray(column)[order] for column in columns))
