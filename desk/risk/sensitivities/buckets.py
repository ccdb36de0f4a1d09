"""Key-rate deltas to zero rates, delta by payment date, and a book's equivalent cash flows on standard dates."""

import datetime as dt
from dataclasses import dataclass, replace

import numpy as np

from desk.arrays import Dates, Floats, Ints, as_dates, days_between, totals
from desk.dates.tenors import Tenor
from desk.market.contracts import spec_of
from desk.market.market import Market
from desk.pricing.bond_future_marks import bases
from desk.pricing.bootstrap.targets import BASIS_POINT
from desk.pricing.claims.valuer import ClaimValuer
from desk.pricing.curves.pillars import Pillar
from desk.pricing.daily_curves import daily_logs, daily_nodes, days_needed
from desk.pricing.exercises import Exercises, next_exercises
from desk.pricing.kernel.discount_terms import payment_of
from desk.pricing.valued_flows import net_flows
from desk.risk.holding import Holding

TENORS = ("0D", "3M", "6M", "1Y", "2Y", "3Y", "4Y", "5Y", "7Y", "10Y", "15Y", "20Y", "30Y", "40Y", "50Y", "75Y", "100Y")


@dataclass(frozen=True)
class Bucket:
    """The key-rate delta of one curve at one standard date, and the cash flow that is mapped to that date.

    Deltas are dollars for a 1 bp rise in continuously compounded ACT/365F zero rates.

    Attributes:
        curve, term, date: The curve, and the key rate's term and date.
        delta: The gain, without futures, for a rise here that fades to nothing at the dates on either side.
        futures: The futures' gain for the same rise.
        net: The sum of `delta` and `futures`.
        amount: The cash flow on this date that stands for the flows around it, without futures.
        pv, flow_delta: The PV and the delta of that cash flow.
    """

    curve: str
    term: str
    date: dt.date
    delta: float
    futures: float
    amount: float
    pv: float
    flow_delta: float

    @property
    def net(self) -> float:
        return self.delta + self.futures


@dataclass(frozen=True, eq=False)
class PaymentDeltas:
    """The net cash flows and their deltas, as arrays by payment date. Futures of every kind are left out.

    Attributes:
        pay: The payment date.
        amount, pv: The net payment and its present value, in dollars to the desk.
        delta: The payment's parallel delta, in dollars per basis point.
    """

    pay: Dates
    amount: Floats
    pv: Floats
    delta: Floats


def allocated(days: Ints, amounts: Floats, standard: Ints) -> Floats:
    """Split each amount linearly between the standard days on either side.

    That keeps the sum and the weighted mean day.
    """
    upper = np.clip(np.searchsorted(standard, days), 1, len(standard) - 1)
    share = (days - standard[upper - 1]) / (standard[upper] - standard[upper - 1])
    return totals(upper, amounts * share, len(standard)) + totals(upper - 1, amounts * (1 - share), len(standard))


def futures_span(pillar: Pillar, market: Market, since: dt.date) -> tuple[dt.date, float]:
    """Return the later of a future's start and `since`, and the year fraction of its whole period."""
    years = market.setup.curves[pillar.curve].years(as_dates(pillar.start), as_dates(pillar.end))
    return max(pillar.start, since), float(years)


def buckets(holding: Holding) -> list[Bucket]:
    """Return the key-rate delta and equivalent cash flow at each standard tenor of each curve in use."""
    engine, today = holding.engine, holding.engine.market.date
    last = max(
        [days_needed(engine), *((p.end - today).days for p in engine.calibration.used if p.kind == "future" or p.front)]
    )
    logs, names = daily_logs(engine.curves, last), list(engine.curves.nodes.dates)
    flows, futures = equivalent_flows(holding, logs), _futures_flows(holding, logs)
    dates = [today, *(Tenor.parse(term).after(today) for term in TENORS[1:])]
    standard, days, rows = days_between(today, dates), np.arange(last + 1), list[Bucket]()
    per_bp = -BASIS_POINT / 365
    for at, name in enumerate(names):
        if not (used := np.flatnonzero((np.abs(flows[at]) > 1e-6) | (futures[at] != 0))).size:
            continue
        count = max(int(np.searchsorted(standard, used[-1])) + 1, 2)
        pvs, deltas, hedges = (
            allocated(days, each, standard[:count])
            for each in (flows[at], flows[at] * days * per_bp, futures[at] * days * per_bp)
        )
        amounts = pvs / engine.curves.discount_on(name, as_dates(dates[:count]))
        columns = (each.tolist() for each in (deltas, hedges, amounts, pvs, pvs * standard[:count] * per_bp))
        rows += map(Bucket, [name] * count, TENORS, dates, *columns)
    return rows


def equivalent_flows(holding: Holding, logs: Floats) -> Floats:
    """Return the PVs [curve, day] of the fixed payments that have the same value and risk as the holding.

    They are its gradient in each day's log discount factor. A floating coupon, for example, becomes its notional
    received at its start and paid at its end.
    """
    engine, book = holding.engine, holding.engine.pricer.book
    nodes = daily_nodes(engine.market.date, engine.curves.nodes, logs.shape[1] - 1)
    flows, curves = np.zeros(logs.shape), replace(engine.curves, nodes=nodes, log_discounts=logs[:, 1:].ravel())
    for part, weights in zip(book.parts, book.split(holding.weights), strict=True):
        terms = ClaimValuer(part.terms, part.chains, nodes)
        flows[:, 1:] += terms.gradient(terms.at(curves), weights, curves.vols)[0].reshape(len(logs), -1)
    # The part of the PV that depends on no discount factor counts as cash today. A Treasury future's basis is such.
    marked, basis = bases(engine.pricer, engine.pricer.evaluate(engine.curves).values, engine.market)
    flows[:1, 0] = holding.pv + basis[holding.chosen[marked]].sum() - flows.sum()
    return flows


def _futures_flows(holding: Holding, logs: Floats) -> Floats:
    """Return the PVs [curve, day] of the payments that have the same delta as the holding's futures."""
    engine, flows = holding.engine, np.zeros(logs.shape)
    names, today = list(engine.curves.nodes.dates), engine.market.date
    for at in np.flatnonzero(holding.futures):
        pillar = engine.calibration.used[at]
        curve, (first, years) = names.index(pillar.curve), futures_span(pillar, engine.market, today)
        start, end = (first - today).days, (pillar.end - today).days
        averaged = pillar.kind == "future" and spec_of(pillar.term).averaged
        slope = 1 / years if averaged else 1 / years + engine.curves.rates[at]
        flows[curve, [start, end]] += holding.futures[at] / BASIS_POINT * slope * np.array([1, -1])
    return flows


def payment_deltas(holding: Holding) -> PaymentDeltas:
    """Return the holding's net cash flow, PV and parallel delta by payment date, without its futures."""
    engine = holding.engine
    chosen, rights = holding.chosen & ~engine.trades.is_future, next_exercises(engine.trades, engine.market)
    rights = Exercises._make(column[chosen[rights.row]] for column in rights)
    pricer, flows = engine.pricer, net_flows(engine, chosen)
    slopes, days = (
        pricer.term_moves(pricer.evaluate(engine.curves), engine.parallel_move),
        payment_of(pricer.book.terms)[1],
    )
    moves = pricer.weights_of(chosen) * slopes * (days > 0)
    held = np.flatnonzero(moves)
    # An option has no payment date, so its delta is shown on its next exercise date.
    pay = np.concatenate([as_dates(engine.market.date) + days[held], rights.date])
    deltas = np.concatenate([moves[held], pricer.pvs(slopes * (days == 0))[rights.row]])
    dates = np.union1d(flows.pay, pay)
    amount, pv = (totals(np.searchsorted(dates, flows.pay), each, len(dates)) for each in (flows.amount, flows.pv))
    return PaymentDeltas(dates, amount, pv, totals(np.searchsorted(dates, pay), deltas, len(dates)))
