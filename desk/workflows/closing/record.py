"""The JSON record that a close stores beside its rows of trades, and how that record is read back."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from desk.arrays import as_dates, one_date
from desk.market.contracts import ACCRUING, MONTHLIES
from desk.market.fixings import FixingKey, Fixings
from desk.market.indexes import BOND_YIELD, TermIndex
from desk.market.market import Market
from desk.market.quotes import Quote
from desk.market.setup import CurveRule, Setup
from desk.pricing.bootstrap.roll_forward import curves_through
from desk.pricing.curves.discount_curves import Nodes
from desk.pricing.curves.fronts import Front
from desk.pricing.curves.futures_convexity import convexity
from desk.pricing.curves.turns import Turn
from desk.pricing.engine import Engine
from desk.pricing.volatility.quoted import Volatilities
from desk.risk.credit.exposure import Exposure
from desk.risk.daily_report import RiskReport, report_in
from desk.risk.pnl.baseline import Baseline, CloseValues
from desk.risk.pnl.ledger import Movement
from desk.risk.pnl.parts import Pnl
from desk.risk.sensitivities.deltas import Deltas
from desk.risk.sensitivities.ladder import LadderRow, basis_risk
from desk.store.closes import Head
from desk.workflows.closing.exceptions.kinds import CloseException, exceptions_in
from desk.workflows.open_book.closed_marks import quotes_in, quotes_record


class Reset(NamedTuple):
    """A coming fixing of an index, and the number of trades that it sets a coupon of."""

    date: dt.date
    index_name: str
    trades: int
    ids: str  # the first few of the trades' ids, as text


class HedgeToDo(NamedTuple):
    """The trades with which the `ladder` plan would hedge the book as it closed."""

    orders: Sequence[Mapping[str, object]]
    left_open: Sequence[str]
    risk_before: float  # daily risk, in dollars
    risk_after: float


@dataclass(frozen=True)
class ClosedDay:
    """A close, as it was frozen. Amounts are dollars to the desk.

    Attributes:
        date: The date that was closed.
        version: The version, from 1. A later one is a restatement.
        reason: The reason for a restatement.
        recorded_at, recorded_by: When it was recorded, in UTC, and by whom.
        pv: The book's present value.
        delta: The parallel delta, including futures.
        deltas: The totals of delta that reports show.
        trades: The number of trades.
        pnl: The P&L since the previous close.
        previous: The date of that close, or None.
        warnings: The texts of `exceptions`.
        exceptions: What the close's checks found, each with its effect and its acknowledgements so far.
        quotes: Each `Quote`, by name.
        ladder: The rows of the ladder.
        cash: The cash that has moved since the previous close.
        next_date: The next business day.
        payments: The payments that are due by `next_date`.
        resets: The coming rate resets. Each has a `date`, an `index_name`, the number of `trades`, and the first
            of their `ids`.
        exposures: The exposure to each counterparty.
        trade_versions: The number of the last trade version that it took. Any later one falls in the next close.
        reopened: The reason for which it was reopened, or "" if it was not.
        risk: The daily risk report, or None for a close made by a release that had none.
    """

    date: dt.date
    version: int
    reason: str
    recorded_at: dt.datetime
    recorded_by: str
    pv: float
    delta: float
    trades: int
    pnl: Pnl
    previous: dt.date | None
    warnings: tuple[str, ...]
    quotes: Mapping[str, Quote]
    ladder: tuple[LadderRow, ...]
    cash: tuple[Movement, ...]
    next_date: dt.date
    payments: tuple[Movement, ...]
    resets: tuple[Reset, ...]
    exposures: tuple[Exposure, ...]
    deltas: Deltas
    trade_versions: int = 0
    reopened: str = ""
    risk: RiskReport | None = field(default=None, kw_only=True)
    exceptions: tuple[CloseException, ...] = field(default=(), kw_only=True)
    _hedge: HedgeToDo | None = field(default=None, repr=False)

    def __internals__(self) -> HedgeToDo | None:
        """Return the hedge that the close recorded for its report, or None if it recorded none."""
        return self._hedge


def market_record(engine: Engine) -> dict[str, Any]:
    """Return the part of a close's record from which its market and its curves can be rebuilt."""
    market, curves, setup = engine.market, engine.curves, engine.market.setup
    rates = engine.calibration.rates_with_spare_futures(curves)
    return {
        **quotes_record(market),
        "parameters": dict(market.parameters),
        "definitions": [vars(each) for each in setup.definitions.values()],
        "rules": {name: vars(each) for name, each in setup.rules.items()},
        "holidays": [[*key, closed] for key, closed in setup.holidays.items()],
        "meetings": list(setup.meeting_edits.items()),
        "nodes": {name: dates.tolist() for name, dates in curves.nodes.dates.items()},
        "bases": dict(curves.nodes.bases),
        "fronts": {
            name: [each.ends.tolist(), each.weights.tolist(), each.fixed.tolist()]
            for name, each in curves.nodes.fronts.items()
        },
        "turns": {name: list(map(list, turns)) for name, turns in curves.nodes.turns.items()},
        "log_discounts": curves.log_discounts.tolist(),
        "rates": {p.name: [rate, convexity(market, p) if p.kind == "future" else 0.0] for p, rate in rates},
    }


def fixings_of(market: Market) -> dict[FixingKey, float]:
    """Return the fixings that a close depends on: those published up to its date, without the bond yields."""
    rates = market.fixings.published.items()
    return {key: rate for key, rate in rates if key[1] <= market.date and not key[0].startswith(BOND_YIELD)}


def setup_in(record: Mapping[str, Any], like: Setup) -> Setup:
    """Return the record's setup.

    If it equals `like`, return that object, since a setup's calendars are slow to make.
    """
    parts = (
        {each["name"]: TermIndex(**each) for each in record["definitions"]},
        {name: CurveRule(**each) for name, each in record["rules"].items()},
        {(calendar, dt.date.fromisoformat(date)): closed for calendar, date, closed in record["holidays"]},
        {dt.date.fromisoformat(date): held for date, held in record.get("meetings", ())},
    )
    return like if parts == like.parts else Setup(*parts)


def market_of(date: dt.date, record: Mapping[str, Any], fixings: Fixings, like: Setup) -> Market:
    """Rebuild a close's market from its record. `like` is as for `setup_in`."""
    return Market.of(date, quotes_in(record), record["parameters"], fixings, setup_in(record, like))


def baseline_of(
    date: dt.date, record: Mapping[str, Any], fixings: Fixings, values: CloseValues, like: Setup
) -> Baseline:
    """Rebuild a close's market and curves from its record. `like` is as for `setup_in`."""
    market = market_of(date, record, fixings, like)
    dates = {name: as_dates(own) for name, own in record["nodes"].items()}
    fronts = {
        name: Front(as_dates(ends), np.array(weights, float), np.array(fixed, float))
        for name, (ends, weights, fixed) in record.get("fronts", {}).items()
    }
    turns = {
        name: [Turn(one_date(as_dates(start)), one_date(as_dates(end)), interest) for start, end, interest in own]
        for name, own in record.get("turns", {}).items()
    }
    # A close that names no base curves was valued without any, and its P&L must start from the values that it froze.
    nodes = Nodes(date, dates, market.setup, record.get("bases", {}), fronts, turns)
    return Baseline(
        market,
        curves_through(nodes, np.array(record["log_discounts"], float), Volatilities.of(market)),
        record["rates"],
        values,
    )


def closed_day(head: Head, record: Mapping[str, Any]) -> ClosedDay:
    """Return the public view of a close's record."""

    def dated(rows: Sequence[Sequence[Any]]) -> list[list[Any]]:
        return [[dt.date.fromisoformat(str(first)), *rest] for first, *rest in rows]

    ladder = tuple(LadderRow(**each) for each in record["ladder"])
    return ClosedDay(
        *(head.date, head.version, head.reason, head.recorded_at, head.recorded_by),
        *(
            record["pv"],
            record["delta"],
            record["trades"],
            replace(Pnl(**record["pnl"]), realised=record["pnl"].get("realised")),
        ),
        record["previous"] and dt.date.fromisoformat(str(record["previous"])),
        tuple(record["warnings"]),
        quotes_in(record),
        ladder,
        tuple(map(Movement._make, dated(record["cash"]))),
        dt.date.fromisoformat(str(record["next_date"])),
        tuple(map(Movement._make, dated(record["payments"]))),
        tuple(map(Reset._make, dated(record["resets"]))),
        tuple(Exposure(**each) for each in record["exposures"]),
        _stored_deltas(record["deltas"]) if "deltas" in record else _deltas_from(ladder, record["delta"]),
        head.trade_versions,
        head.reopened.reason if head.reopened else "",
        HedgeToDo(**record["hedge"]) if record.get("hedge") else None,
        exceptions=exceptions_in(record),
        risk=report_in(record["risk"]) if "risk" in record else None,
    )


def _stored_deltas(stored: Mapping[str, Any]) -> Deltas:
    """Return a close's deltas. A close of format 0009 has its net delta under the key `unhedged`."""
    return Deltas(**{"net_delta" if key == "unhedged" else key: each for key, each in stored.items()})


def _deltas_from(ladder: Sequence[LadderRow], net: float) -> Deltas:
    """Return the delta totals that follow from the ladder and the net delta, for a close that recorded only those."""
    held = [row for row in ladder if row.held]
    if not held:
        return Deltas(net, None, None, basis_risk(ladder))
    # A running contract counts by its share of unfixed days, which such a close did not keep.
    known = not any(row.pack in (ACCRUING, MONTHLIES) for row in held)
    futures = sum(row.unhedged - row.delta for row in held)
    return Deltas(net - futures if known else None, net, None, basis_risk(ladder))
