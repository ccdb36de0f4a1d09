"""What each leg of each trade pays over a range of dates, rounded to the cent."""

import datetime as dt
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from desk.arrays import Bools, Dates, Floats, Ints, Texts, as_dates, ratio, totals
from desk.market.market import Market
from desk.pricing.cashflows.projection import Projector
from desk.pricing.cashflows.table import CAPLET, CASH, FEE, FIXED, FLOATING, NO_CURVE, OTHER, PREMIUM, Flows
from desk.pricing.claims.valuer import term_values
from desk.pricing.engine import Engine
from desk.pricing.exercises import next_exercises
from desk.pricing.kernel.discount_terms import Entries
from desk.pricing.missing_data import Cause, PricingFailure, Unpriced, mark_unpriced, merged
from desk.pricing.products.dispatch import flows_on
from desk.progress import Progress, quiet
from desk.trades.products import Trait
from desk.trades.table import TradeTable
from desk.trades.timeline import Timeline
from desk.trades.trade import EXERCISED

# In order of doubt. A net amount has the most doubtful status among its parts.
STATUSES = ("known", "estimated", "projected", "missing")
KNOWN, ESTIMATED, PROJECTED, MISSING = range(len(STATUSES))

_BATCH = 10_000  # trades whose flows are in memory at once
_FIXING_REACH = 20  # the most days by which a fixing comes before the period that takes it
_NO_CURVE = PricingFailure(Cause.MISSING_QUOTE, "a curve that projects a floating rate is missing")
_NO_VOLATILITY = PricingFailure(Cause.VOLATILITY, "a volatility that projects a payment is missing or cannot be used")


@dataclass(frozen=True, eq=False)
class LegPayments:
    """Payments as columns, with a row for each leg and date."""

    version: Ints  # the row, among the timeline's versions, of the terms that the payment follows
    pay: Dates
    kind: Texts
    from_issuer: Bools  # a security's coupon or principal, which no counterparty pays
    start: Dates  # of the accrual period; NaT for a payment that is not interest
    end: Dates
    notional: Floats  # NaN for a payment that is not interest
    rate: Floats  # the simple rate that the interest comes to, as a decimal; NaN if there is none
    cents: Ints  # to the desk; zero where the status is MISSING
    status: Ints  # a place in STATUSES
    lacks: Texts  # why the amount is missing, or ""
    corrects: Dates  # the date of the earlier payment that this one puts right; NaT for any other payment

    def take(self, rows: Ints | Bools) -> "LegPayments":
        return LegPayments(*(getattr(self, each.name)[rows] for each in fields(self)))

    @classmethod
    def joined(cls, parts: list["LegPayments"]) -> "LegPayments":
        columns: list[Any] = [np.concatenate([getattr(part, each.name) for part in parts]) for each in fields(cls)]
        return cls(*columns)


def to_cents(dollars: Floats) -> Ints:
    """Round to whole cents, with half a cent away from zero, so that payer and receiver get the same figure.

    The small allowance is for an exact half that binary arithmetic has left a hair short.
    """
    cents = 100 * np.abs(dollars)
    return np.asarray(np.sign(dollars) * np.floor(cents * (1 + 1e-15) + 0.5 + 1e-7), np.int64)


def leg_payments(
    timeline: Timeline,
    engine: Engine,
    start: dt.date,
    end: dt.date,
    progress: Progress = quiet,
    *,
    issuers: bool = True,
    market: Market | None = None,
) -> tuple[LegPayments, Unpriced]:
    """Return the payments from `start` to `end`, both included, and the versions whose amounts each failure stops.

    As in a close, a fee follows the trade as it stood on the day of payment, and any other payment follows the trade
    as it stood on the day before. Only the engine's curves are used, and its market unless `market` is given. Futures
    are left out, and without `issuers` so are securities' coupons and principal.
    """
    versions, (first, after) = timeline.versions, timeline.lifetimes()
    paying = np.flatnonzero(
        (first < after) & (first <= as_dates(end)) & (after >= as_dates(start)) & ~versions.is_future
    )
    parts, failures = [], Unpriced()
    for at in range(0, max(len(paying), 1), _BATCH):
        progress("Working out the payments", at / max(len(paying), 1))
        rows = paying[at : at + _BATCH]
        trades, projector = versions.take(rows), Projector(market or engine.market, start - dt.timedelta(1), end)
        flows = flows_on(projector, trades)
        owner, stood = rows[flows.trade], flows.pay - (flows.leg != FEE).astype(np.int64)
        due = (flows.pay <= as_dates(end)) & (first[owner] <= stood) & (stood < after[owner])
        due &= issuers | ~_from_issuer(trades, flows)
        flows = flows.take(due & ~(flows.pay < trades.trade_date[flows.trade]))
        found, stopped = _priced(trades, flows, projector, engine)
        parts.append(replace(found, version=rows[found.version]))
        for failure, own in stopped.items():
            mark_unpriced(failures, failure, rows[own])
    return LegPayments.joined(parts), merged(failures)


def _priced(trades: TradeTable, flows: Flows, projector: Projector, engine: Engine) -> tuple[LegPayments, Unpriced]:
    """Return the flows as payments, without those that are known to be nothing, such as a caplet out of the money."""
    count = len(flows.pay)

    def evaluated(entries: Entries) -> Floats:
        terms, place = np.unique(entries.term, return_inverse=True)
        return totals(entries.row, entries.weight * term_values(terms, projector.chains, engine.curves)[place], count)

    no_curve = flows.unknown(engine.curves.nodes.numbers)
    amount = np.where(no_curve, np.nan, evaluated(flows.amounts()))
    unit, missing = evaluated(flows.unit_coupons(np.arange(count))), ~np.isfinite(amount)
    interest = (flows.start < flows.end) & ~flows.principal
    rate = ratio(amount, unit, where=interest & ~missing & (unit != 0)) + 0.0

    # An FRA is settled by one payment, which is rounded once. Its row is the floating leg's, which has the fixing.
    of_fra = (trades.type == "fra")[flows.trade]
    fixed, settles = of_fra & (flows.leg == FIXED), of_fra & (flows.leg == FLOATING)
    amount[settles] += totals(flows.trade[fixed], amount[fixed], len(trades))[flows.trade[settles]]

    projected = (flows.forward_curve != NO_CURVE) | _may_be_cancelled(trades, flows, engine)
    status = np.select([missing, projected, flows.estimated], [MISSING, PROJECTED, ESTIMATED], KNOWN)
    lacks, stopped = _what_is_lacking(flows, projector, missing & ~fixed, no_curve)
    no_date = np.datetime64("NaT", "D")
    found = LegPayments(
        version=flows.trade,
        pay=flows.pay,
        kind=_kinds(trades, flows, settles),
        from_issuer=_from_issuer(trades, flows),
        start=np.where(interest, flows.start, no_date),
        end=np.where(interest, flows.end, no_date),
        notional=np.where(interest, np.abs(flows.notional), np.nan),
        rate=rate,
        cents=to_cents(np.where(missing, 0.0, amount)),
        status=status,
        lacks=lacks,
        corrects=np.full(count, no_date),
    )
    return found.take(~fixed & ((found.cents != 0) | (status != KNOWN))), stopped


def _from_issuer(trades: TradeTable, flows: Flows) -> Bools:
    return np.asarray(trades.has(Trait.SECURITY)[flows.trade] & (flows.leg < CASH))


def _may_be_cancelled(trades: TradeTable, flows: Flows, engine: Engine) -> Bools:
    """Return a mask of the coupons that an exercise still to come would cancel."""
    rows = np.flatnonzero(trades.has_right & ~trades.has(Trait.EXPIRES))
    coming, dates = next_exercises(trades.take(rows), engine.market), np.full(len(trades), "NaT", "datetime64[D]")
    dates[rows[coming.row]] = coming.date
    return np.asarray((flows.leg < CASH) & (flows.start >= dates[flows.trade]))


def _kinds(trades: TradeTable, flows: Flows, settles_fra: Bools) -> Texts:
    """Return the name of each payment."""
    security, leg = trades.has(Trait.SECURITY)[flows.trade], flows.leg
    # An exercise is the last event of an option, so its cash is the last of the fees that the option pays.
    exercised = (leg == FEE) & (trades.status == EXERCISED)[flows.trade]
    last_fee = np.zeros(len(trades), np.int64)
    np.maximum.at(last_fee, flows.trade[exercised], np.flatnonzero(exercised))
    in_cash = (trades.delivery == "cash")[flows.trade] | trades.has(Trait.LISTED)[flows.trade]
    floorlet = (trades.type == "floor")[flows.trade] | (flows.notional * trades.direction[flows.trade] < 0)
    tests = {
        "FRA settlement": settles_fra,
        "cash settlement": exercised & in_cash & (last_fee[flows.trade] == np.arange(len(leg))),
        "fee": leg == FEE,
        "premium": leg == PREMIUM,
        "bond price": security & (leg == CASH) & flows.principal,
        "bond accrued": security & (leg == CASH),
        "bond principal": security & flows.principal,
        "bond coupon": security,
        "upfront": leg == CASH,
        "floorlet": (leg == CAPLET) & floorlet,
        "caplet": leg == CAPLET,
        "fixed": leg == FIXED,
        "other floating": leg == OTHER,
        "floating": np.ones(len(leg), bool),
    }
    return np.asarray(np.array(list(tests), object)[np.argmax(list(tests.values()), axis=0)])


def _what_is_lacking(flows: Flows, projector: Projector, missing: Bools, no_curve: Bools) -> tuple[Texts, Unpriced]:
    """Return why each of the `missing` amounts is so, and the trades that each of those failures stops.

    The projector names a failure by trade, and may know of some that stop only payments outside the range.
    """
    lacks, stopped = np.full(len(missing), "", object), Unpriced()

    def blame(failure: PricingFailure, rows: Ints) -> None:
        lacks[rows] = [f"{each}; {failure.reason}" if each else failure.reason for each in lacks[rows].tolist()]
        mark_unpriced(stopped, failure, np.unique(flows.trade[rows]))

    unfixed = np.flatnonzero(missing & flows.missing)
    owner, earliest, latest = flows.trade[unfixed], flows.start[unfixed] - _FIXING_REACH, flows.fixing[unfixed]
    for failure, rows in merged(projector.unpriced).items():
        if failure.fixing:
            first, last = as_dates(failure.fixing[1]), as_dates(failure.through or failure.fixing[1])
            blame(failure, unfixed[np.isin(owner, rows, kind="table") & ~(latest < first) & (earliest <= last)])
    unnamed = missing & (lacks == "")
    blame(PricingFailure(Cause.MISSING_FIXING, "a fixing is missing"), np.flatnonzero(unnamed & flows.missing))
    blame(_NO_CURVE, np.flatnonzero(unnamed & no_curve & ~flows.missing))
    blame(_NO_VOLATILITY, np.flatnonzero(unnamed & ~no_curve))
    return lacks, stopped
