"""The P&L ledger: each trade's cash since the last close, which with its change in PV gives its total P&L."""

import datetime as dt
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import fields
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from desk.arrays import Bools, Floats, Ints, Texts, as_dates, totals
from desk.market.market import Market
from desk.pricing.cashflows.table import CASH, FEE, PREMIUM
from desk.pricing.engine import Engine
from desk.pricing.futures_positions import FuturesPositions
from desk.pricing.missing_data import Cause, PricingFailure, merged
from desk.pricing.realised_cash import Payments, payments
from desk.risk.pnl.baseline import ChangesSinceClose, CloseValues, rewrites_cash
from desk.risk.pnl.opening import dealt_before, values_of
from desk.risk.pnl.realised import DayFigures, Held, realised_pnl
from desk.text import counted, listed
from desk.trades.products import Trait, types_with
from desk.trades.table import TradeTable

COUPONS, CORRECTIONS = "coupons", "corrections of earlier cash"
MARGIN, FINAL = "variation margin", "final settlement"


class Movement(NamedTuple):
    """A net payment in a close.

    Attributes:
        date: The payment date.
        party: The counterparty, or a futures contract.
        kind: The kind of payment.
        amount: The dollars that the desk receives. It is negative if the desk pays.
        projected: Whether the amount is an estimate.
    """

    date: dt.date
    party: str
    kind: str
    amount: float
    projected: bool = False


class Ledger:
    """Each trade's PV at the last close and its cash since. It holds for as long as only prices change.

    Its rows are the engine's trades, followed by those that have left the book. `corrections` is the part of `cash`
    that restates earlier payments, whether a close counted them or they came before the first.
    """

    def __init__(self, since: ChangesSinceClose, engine: Engine) -> None:
        self.since, self.engine, self.date = since, engine, engine.market.date
        self.start = since.baseline.date if since.baseline else since.origin
        trades, self._old = engine.trades, since.baseline.values if since.baseline else _none()
        self.id, self._places = _aligned(trades.id, self._old.id)
        if passed := self._passed_through():
            self._old = _with_blanks(self._old, since.versions.versions.take(np.array(passed, np.int64)))
            self.id, self._places = _aligned(trades.id, self._old.id)
        self.count = len(self.id)
        self.live = np.arange(self.count) < len(trades)
        self.was_live, self.pv_before = self._spread(self._old.live), self._spread(self._old.pv)
        self.new = self.live & ~self.was_live
        self.changed = self.was_live & ~self.live
        self.changed[[at for at in self.rows_of(since.touched).values() if not self.new[at]]] = True
        self.problems: list[str] = []
        self.moves_with_prices = False  # true if a rate that fixes and is paid today is still projected
        self.has_payment = np.zeros(self.count, bool)  # the rows of which a payment was counted, even one of zero
        self._rests: dict[object, float] = {}
        self._listed: list[Movement] = []
        counted_cash, recounted = self._cash()
        early = self._by_row(since.early.amounts)
        self.cash, self.corrections = counted_cash + early, recounted + early
        self.cash_to_date = self.cash_before + counted_cash
        self._openings = self._by_row(since.late_openings)  # NaN where today's value stands for it
        if not since.baseline:
            self._openings[np.append(dealt_before(trades, self.date), ~self.live[len(trades) :])] = np.nan

    @property
    def follows_prices(self) -> bool:
        """Whether the cash or an opening balance depends on today's prices, so that a new price outdates the ledger."""
        return self.moves_with_prices or None in self.since.late_openings.values()

    def _by_row(self, amounts: Mapping[str, float | None]) -> Floats:
        found = np.zeros(self.count)
        for name, at in self.rows_of(set(amounts)).items():
            found[at] = np.nan if (amount := amounts[name]) is None else amount
        return found

    def _passed_through(self) -> list[int]:
        """Return the last version of each trade that is in neither the close nor the book, but may have paid."""
        ids = self.since.versions.versions.id.tolist()
        wanted = {*(self.since.touched if self.since.baseline else ()), *self.since.early.amounts}
        last = {name: at for at, name in enumerate(ids) if name in wanted}
        return sorted(last[name] for name in last.keys() - self.rows_of(set(last)).keys())

    def rows_of(self, ids: frozenset[str] | set[str]) -> dict[str, int]:
        if len(ids) > 3:
            return {name: at for at, name in enumerate(self.id.tolist()) if name in ids}
        return {name: int(at) for name in ids for at in np.flatnonzero(self.id == name)}

    def _spread(self, column: NDArray[Any], blank: object = 0) -> NDArray[Any]:
        """Return one of the close's columns on the ledger's rows, with `blank` for the trades that it lacked."""
        found = np.full(self.count, blank, column.dtype)
        found[self._places] = column
        return found

    def named(self, column: str) -> Texts:
        """Return a text column, such as the portfolio, as each trade has it now or last had it."""
        names = self._spread(getattr(self._old, column), "")
        names[self.live] = getattr(self.engine.trades, column)
        return names

    def having(self, names: Mapping[str, str | None]) -> Bools:
        """Return a mask of the rows with this portfolio and counterparty. A name of None matches every row."""
        tests = [self.named(kind) == name for kind, name in names.items() if name is not None]
        return np.asarray(np.logical_and.reduce([np.ones(self.count, bool), *tests]))

    @cached_property
    def hedge(self) -> Bools:
        found: Bools = self._spread(self._old.hedge)
        found[self.live] = self.engine.trades.is_future
        found[list(self.rows_of(self.since.hedges).values())] = True
        return found

    @cached_property
    def cash_before(self) -> Floats:
        return self._spread(self._old.cash_to_date)

    def padded(self, by_trade: Floats | Bools) -> Floats:
        """Extend an array by the engine's trades with zeros for the trades that have left the book."""
        return np.concatenate([by_trade, np.zeros(self.count - len(by_trade))])

    def opening(self, pv: Floats) -> Floats:
        """Return the opening balance that each row brings into this P&L, given the PVs of the engine's trades."""
        return np.where(np.isnan(self._openings), self.padded(pv) + self.cash, self._openings)

    def total(self, pv: Floats) -> Floats:
        """Return each row's P&L, given the PVs of the engine's trades. It is NaN if the PV or the cash is unknown."""
        return np.asarray(self.padded(pv) - self.pv_before + self.cash - self.opening(pv))

    def realised(self, pv: Floats) -> Floats:
        """Return the realised part of each row's P&L, given the PVs of the engine's trades."""
        # A correction that a restated first close puts in its opening balance was realised before the book began.
        earlier = 0.0 if self.since.baseline else np.where(np.isnan(self._openings), self.corrections, 0.0)
        values = self.pv_before, self.padded(pv), self.cash - earlier, self.opening(pv) - earlier, self.total(pv)
        day, trades = DayFigures(self.id, self.named("type"), *values), self.engine.trades
        found, wanted = np.where(day.margined, day.total, 0.0), day.may_realise(self.changed)
        if wanted.any():
            unchanged = trades.take((wanted & ~self.new & ~self.changed)[: len(trades)])
            then = Held(unchanged.joined(self.since.frozen) if self.since.baseline else unchanged, self.start)
            now = Held(trades.take(wanted[: len(trades)]), self.date)
            found[wanted] = realised_pnl(day.take(wanted), then, now, self.since.origin, self.engine.market)
        return found

    def total_of(self, pv: float, **names: str | None) -> tuple[float | None, str]:
        """Return the total P&L of the trades with these names, given their total PV, or else None and the reason.

        All but the PV is cached, so a new price costs nothing even on a large book.
        """
        if (key := tuple(names.items())) not in self._rests:
            opening = self.opening(values_of(self.engine)) if np.isnan(self._openings).any() else self._openings
            self._rests[key] = float((self.cash - self.pv_before - opening)[self.having(names)].sum())
        return (None, self.problems[0]) if np.isnan(self._rests[key]) else (pv + self._rests[key], "")

    # Cash.

    def _cash(self) -> tuple[Floats, Floats]:
        """Return each row's cash since the close, and the part of it that corrects earlier closes."""
        trades, baseline, count = self.engine.trades, self.since.baseline, len(self.engine.trades)
        anew = self.new | self.changed
        if baseline and recounts_cash(baseline.market, self.engine.market):
            anew[:] = True
        due = np.flatnonzero(~anew[:count] & self.due[:count])
        cash = self._counted(trades.take(due), due, self.start, self.date)
        ever = self._ever(anew)
        before = np.where(anew, ever[0] - self.cash_before, 0.0)
        # A delivered bond future is closed out at its value in the last close, since no later market can price it.
        delivered = self.live & self.padded(
            trades.has(Trait.DELIVERS) & (trades.settlement <= as_dates(self.date))
        ).astype(bool)
        before[delivered] = 0.0
        cash += ever[1] + np.where(delivered, self.pv_before, 0.0)
        earlier, lately = self.settled(self.engine.pricer.positions)
        rows = self.engine.pricer.positions.rows
        before[rows] += np.where(anew[rows], earlier, 0.0)
        cash[rows] += lately
        if len(unknown := rows[np.isnan(before[rows] + cash[rows])]):
            self._note_unsettled(unknown)
        before[np.abs(before) < 1e-6] = 0.0
        return cash + before, before

    @cached_property
    def due(self) -> Bools:
        """A mask of the trades that, as the close had them, were due to make a payment by today."""
        return np.asarray(self._spread(self._old.next_payment, "NaT") <= as_dates(self.date))

    def settled(self, futures: FuturesPositions) -> tuple[Floats, Floats]:
        """Return each future's gain if it settled by the last close, and its gain if it has settled since."""
        settles = as_dates([each.settles for each in futures.holdings])[futures.holding]
        gains = np.where(
            futures.settled & (settles > as_dates(self.since.origin)), futures.gains(self.engine.market), 0.0
        )
        lately = settles > as_dates(self.start)
        return np.where(lately, 0.0, gains), np.where(lately, gains, 0.0)

    def _note_unsettled(self, rows: Ints) -> None:
        futures = self.engine.pricer.positions
        for at in np.unique(futures.holding[np.isin(futures.rows, rows)]).tolist():
            code, day = futures.holdings[at].code, futures.holdings[at].settles
            self.problems.append(f"{code} settled on {day}, and the fixings for its final price are missing")

    def _ever(self, anew: Bools) -> tuple[Floats, Floats]:
        """Recount the cash since the origin of the trades in `anew`: the part up to the last close, and the rest."""
        trades, timeline = self.engine.trades, self.since.versions
        several = self.rows_of(set(timeline.versions.id.tolist()))
        whole = anew[: len(trades)].copy()
        whole[[at for at in several.values() if at < len(trades)]] = False
        spans: list[tuple[TradeTable, Ints, dt.date, dt.date, bool | None]]
        spans = [(trades.take(whole), np.flatnonzero(whole), self.since.origin, self.date, None)]
        for table, first, last, only_fees in timeline.spans(self.since.origin, self.date):
            rows = np.array([several.get(name, -1) for name in table.id.tolist()], np.int64)
            kept = np.append(anew, False)[rows]
            spans.append((table.take(kept), rows[kept], first, last, only_fees))
        earlier, lately = np.zeros(self.count), np.zeros(self.count)
        for table, rows, first, last, fees in spans:
            if first < self.start:
                earlier += self._counted(table, rows, first, min(last, self.start), fees)
            if last > self.start:
                lately += self._counted(table, rows, max(first, self.start), last, fees)
        return earlier, lately

    def _counted(
        self, trades: TradeTable, rows: Ints, first: dt.date, last: dt.date, fees: bool | None = None
    ) -> Floats:
        """Return the trades' payments after `first` and up to `last`, by row.

        `fees` is True for only the fees, False for all but the fees, and None for everything.
        """
        if not len(rows := rows[dealt := ~trades.dated_after(last)]) or first >= last:
            return np.zeros(self.count)
        trades = trades.take(dealt)
        paid, unpriced = payments(trades, first, last, self.engine.market, self.engine.curves)
        paid = paid.take(
            ~(paid.pay < trades.trade_date[paid.row]) & (True if fees is None else (paid.leg == FEE) == fees)
        )
        if len(unknown := np.unique(paid.row[np.isnan(paid.amount)])):
            found = {
                failure: own for failure, rows in merged(unpriced).items() if len(own := np.intersect1d(rows, unknown))
            }
            for failure, own in (found or {PricingFailure(Cause.MISSING_QUOTE, "a curve is missing"): unknown}).items():
                whose = f"{counted(len(own), 'trade')} is unknown: {listed(trades.id[own].tolist())}"
                self.problems.append(f"{failure.reason}, so the cash of {whose}")
        self.has_payment[rows[paid.row]] = True
        self.moves_with_prices |= bool(paid.projected.any())
        if first >= self.start:
            self._listed += movements(trades, paid)
        return totals(rows[paid.row], paid.amount, self.count)

    def movements(self, total: Floats) -> list[Movement]:
        """Return the cash movements, netted by date, party and kind.

        `total` is each row's P&L: a future's is its margin.
        """
        trades, futures, found = self.engine.trades, self.engine.pricer.positions, list(self._listed)
        types, parties = self.named("type"), self.named("counterparty")
        margined = np.isin(types, types_with(Trait.FUTURE))
        for at in np.flatnonzero((self.corrections != 0) & ~margined).tolist():
            found.append(Movement(self.date, parties[at], CORRECTIONS, float(self.corrections[at])))
        holdings = {
            row: futures.holdings[at] for row, at in zip(futures.rows.tolist(), futures.holding.tolist(), strict=True)
        }
        gone = dict(zip(self.since.frozen.id.tolist(), self.since.frozen.contract.tolist(), strict=True))
        for at in np.flatnonzero(margined & ((total != 0) | (self.cash != 0))).tolist():
            code = (
                holdings[at].code
                if at in holdings
                else trades.contract[at]
                if self.live[at]
                else gone.get(self.id[at], "")
            )
            ended = at in holdings and self.start < holdings[at].settles <= self.date
            gain = float(total[at])
            if self.live[at] and (was := gone.get(self.id[at])) and was != trades.contract[at]:
                # The trade was amended to another contract, so the margin on the old one is reversed.
                found.append(Movement(self.date, was, MARGIN, -float(self.pv_before[at])))
                gain += float(self.pv_before[at])
            if gain or not np.isnan(self._openings[at]):  # the margin in an opening balance was paid on earlier days
                found.append(Movement(self.date, code, FINAL if ended else MARGIN, gain))
        return netted(found)


def recounts_cash(then: Market, now: Market) -> bool:
    """Return whether cash that an earlier close counted may differ now.

    Beyond what `rewrites_cash` finds, a rate that fixed and was paid on the close's date may have been projected then.
    """
    same_day = ((name, then.date) for name, each in now.setup.indexes.items() if not (each.overnight or each.spot_days))
    late = any(key in now.fixings.rates and key not in then.fixings.rates for key in same_day)
    return late or rewrites_cash(then, now)


def movements(trades: TradeTable, paid: Payments) -> list[Movement]:
    """Return the payments as netted movements. A bond's coupons have no party, since they come from its issuer."""
    security = trades.has(Trait.SECURITY)[paid.row]
    kinds = np.select(
        [paid.leg == FEE, paid.leg == PREMIUM, (paid.leg == CASH) & security, paid.leg == CASH, security],
        ["fees", "premiums", "bond trades", "upfront payments", "bond coupons and principal"],
        COUPONS,
    )
    parties = np.where(security & (paid.leg != CASH), "", trades.counterparty[paid.row])
    return netted(
        list(map(Movement, *(each.tolist() for each in (paid.pay, parties, kinds, paid.amount, paid.projected))))
    )


def netted(found: list[Movement]) -> list[Movement]:
    sums, projected = defaultdict[tuple[dt.date, str, str], float](float), set()
    for date, party, kind, amount, is_projected in found:
        sums[date, party, kind] += amount
        projected |= {(date, party, kind)} if is_projected else set()
    return [Movement(*key, amount, key in projected) for key, amount in sorted(sums.items())]


def _aligned(now: Texts, old: Texts) -> tuple[Texts, Ints]:
    """Return the present ids followed by those that have gone, and the position of each old id among them."""
    if len(old) <= len(now) and np.array_equal(now[: len(old)], old):
        return now, np.arange(len(old))
    places = {name: at for at, name in enumerate(now.tolist())}
    found = [places.setdefault(name, len(places)) for name in old.tolist()]
    return np.array(list(places), object), np.array(found, np.int64)


def _with_blanks(values: CloseValues, trades: TradeTable) -> CloseValues:
    """Return the values with a row for each of these trades, as one that was not live and had paid nothing."""
    no, zero = np.zeros(len(trades), bool), np.zeros(len(trades))
    names = trades.id, trades.type, trades.portfolio, trades.counterparty
    blanks = *names, trades.is_future, no, zero, zero, zero, as_dates(["NaT"] * len(trades))
    old = (getattr(values, each.name) for each in fields(values))
    columns: list[Any] = [np.concatenate(pair) for pair in zip(old, blanks, strict=True)]
    return CloseValues(*columns)


def _none() -> CloseValues:
    dtypes = (*[object] * 4, bool, bool, float, float, float, "datetime64[D]")
    return CloseValues(*(np.empty(0, each) for each in dtypes))
